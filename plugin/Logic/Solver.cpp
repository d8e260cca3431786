#include "Logic/Solver.h"
#include "Logic/BitVectors.h"
#include "Logic/IndependentParts.h"
#include "Logic/LocalSearch.h"
#include <cvc5/cvc5.h>
#include <map>
#include <mutex>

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

/// In cvc5's resource units.
static const char *const WorkPerQuestion = "1000000";

Answer askSolver(const TermTable &Terms, const Formula &Path) {
  try {
    // An incremental solver would keep the circuits of every earlier question.
    cvc5::Solver Cvc5;
    Cvc5.setOption("incremental", "false");
    Cvc5.setOption("rlimit-per", WorkPerQuestion);
    Cvc5.setLogic("QF_BV");
    Cvc5.assertFormula(encodeAsBitVectors(Cvc5, Terms, Path));
    cvc5::Result Found = Cvc5.checkSat();
    return Found.isSat()     ? Answer::Yes
           : Found.isUnsat() ? Answer::No
                             : Answer::Unknown;
  } catch (const cvc5::CVC5ApiException &) {
    return Answer::Unknown;
  }
}

/// Parts of one shape are one question to the solver, so it does not matter
/// which thread asked first.
static Answer recallOrSolve(const TermTable &Terms,
                            const IndependentPart &Part) {
  static std::mutex Lock;
  static std::map<uint64_t, Answer> Known;
  {
    std::lock_guard<std::mutex> Guard(Lock);
    if (auto Found = Known.find(Part.Shape); Found != Known.end())
      return Found->second;
  }
  Answer Found = findsModel(Terms, Part.Facts) ? Answer::Yes
                                               : askSolver(Terms, Part.Facts);
  std::lock_guard<std::mutex> Guard(Lock);
  return Known[Part.Shape] = Found;
}

Answer isSatisfiable(const TermTable &Terms, const Formula &Path) {
  Answer Whole = Answer::Yes;
  for (const IndependentPart &Part : independentParts(Terms, Path)) {
    Answer Own = recallOrSolve(Terms, Part);
    if (Own == Answer::No)
      return Own;
    if (Own == Answer::Unknown)
      Whole = Own;
  }
  return Whole;
}

} // namespace heapmend
