#include "Logic/Solver.h"
#include "Logic/BitVectors.h"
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

/// In cvc5's resource units.
static const char *const WorkPerQuestion = "1000000";

Answer isSatisfiable(const TermTable &Terms, const Formula &Path) {
  // Sets of leaves that are not empty have nothing to contradict.
  if (llvm::none_of(Path.facts(), [&](const Fact &Known) {
        return Terms[Known.Subject].isArithmetic();
      }))
    return Answer::Yes;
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

} // namespace heapmend
