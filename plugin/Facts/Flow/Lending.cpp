// The arguments that the user has declared a callee only to borrow.

#include "Facts/Flow/Interpreter.h"

using namespace llvm;

namespace heapmend::flow {

/// The callee reads and may write each, and is then run on a pointer that leads
/// to none of the function's objects.
void Interpreter::lendArguments(const Frame &Now, State &At, Invocation &Call) {
  if (Call.Site.Named == NoId || Call.Site.Named != Call.Site.Direct)
    return;
  auto Said = trusted().Borrowers.find(Linked[Call.Site.Named].Name);
  if (Said == trusted().Borrowers.end())
    return;
  size_t First = Now.In.View.typeOf(Call.Step.Node).isAggregate();
  for (size_t Index = First; Index < Call.Values.size() && Index < 32;
       ++Index) {
    Value &Passed = Call.Values[Index];
    const Argument &Declared = Call.Declared[Index];
    if ((Said->second >> (Index - First) & 1) == 0 || !Declared.IsPointer ||
        Passed.isInvalid())
      continue;
    Watcher->onUse(At, Passed, Use::Pass, Now.Where);
    pass(Now, At, Passed);
    // Nothing has been said of the blocks that it leads to.
    At.escape(At.contentsOf(Passed));
    if (Declared.Access >= Argument::Use::WriteText)
      overwrite(Now, At, Passed, Declared);
    Passed = Value::unknown(Scalar::pointer());
  }
}

} // namespace heapmend::flow
