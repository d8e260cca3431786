#include "Logic/Solver.h"
#include "Logic/Encoding.h"
#include <cvc5/cvc5.h>

#if LLVM_ADDRESS_SANITIZER_BUILD
/// cvc5's library of numbers leaks a block as it is loaded.
extern "C" const char *__lsan_default_suppressions() {
  return "leak:libcln.so";
}
extern "C" const char *__lsan_default_options() {
  return "print_suppressions=0";
}
#endif

namespace heapmend {

/// In cvc5's resource units; a typical path takes a few hundred.
static const char *const WorkPerQuestion = "50000";

struct Solver::Engine {
  using Expression = cvc5::Term;
  static constexpr bool Scales = true;

  Engine() {
    Cvc5.setOption("incremental", "true");
    Cvc5.setOption("rlimit-per", WorkPerQuestion);
    Cvc5.setLogic("QF_LIA");
  }

  Expression integer(int64_t Known) const { return Cvc5.mkInteger(Known); }
  Expression truth(bool Known) const { return Cvc5.mkBoolean(Known); }
  Expression variable() const { return Cvc5.mkConst(Cvc5.getIntegerSort()); }
  Expression apply(Connective With, const Expression &A,
                   const Expression &B) const {
    static constexpr cvc5::Kind Kinds[] = {cvc5::ADD, cvc5::SUB, cvc5::MULT,
                                           cvc5::LEQ, cvc5::AND, cvc5::OR};
    return Cvc5.mkTerm(Kinds[static_cast<unsigned>(With)], {A, B});
  }
  Expression choose(const Expression &If, const Expression &Then,
                    const Expression &Else) const {
    return Cvc5.mkTerm(cvc5::ITE, {If, Then, Else});
  }

  cvc5::Solver Cvc5;
};

Solver::Solver() = default;
Solver::~Solver() = default;

Answer Solver::isSatisfiable(const TermTable &Terms, const Formula &Path) {
  if (Path.facts().empty())
    return Answer::Yes;
  try {
    if (!Lazy)
      Lazy = std::make_unique<Engine>();
    cvc5::Solver &Cvc5 = Lazy->Cvc5;
    Encoding<Engine> Encode(*Lazy, Terms);
    Cvc5.push();
    Cvc5.assertFormula(Encode.formula(Path));
    Cvc5.assertFormula(Encode.definitions());
    cvc5::Result Found = Cvc5.checkSat();
    Cvc5.pop();
    return Found.isSat()     ? Answer::Yes
           : Found.isUnsat() ? Answer::No
                             : Answer::Unknown;
  } catch (const cvc5::CVC5ApiException &) {
    Lazy.reset();
    return Answer::Unknown;
  }
}

} // namespace heapmend
