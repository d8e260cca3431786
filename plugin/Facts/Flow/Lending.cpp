// The arguments that a callee only borrows, by the user's declaration or by the
// contract of its slot.

#include "Facts/Flow/Interpreter.h"

using namespace llvm;

namespace heapmend::flow {

/// The callee reads and may write it, and is then run on a pointer that leads
/// to none of the function's objects.
void Interpreter::lend(const Frame &Now, State &At, Invocation &Call,
                       size_t Index) {
  Value &Passed = Call.Values[Index];
  Watcher->onUse(At, Passed, Use::Pass, Now.Where);
  pass(Now, At, Passed);
  // Nothing has been said of the blocks that it leads to.
  At.escape(At.contentsOf(Passed));
  if (Call.Declared[Index].Access >= Argument::Use::WriteText)
    overwrite(Now, At, Passed, Call.Declared[Index]);
  Passed = Value::unknown(Scalar::pointer());
}

void Interpreter::fillStructs(const Frame &Now, State &At, Invocation &Call) {
  const FunctionView &In = Now.In.View;
  ArrayRef<NodeId> Written = In.Body.children(Call.Step.Node);
  if (!FilledBySlot || Call.Site.Direct != NoId ||
      Call.Step.Code != Opcode::Call ||
      Written.size() != Call.Values.size() + 1)
    return;
  for (size_t Index = 0; Index < Call.Values.size(); ++Index) {
    Value Address = Call.Values[Index];
    if (!At.soleTarget(Address) ||
        Call.Declared[Index].Access != Argument::Use::Write)
      continue;
    SmallVector<int64_t, 4> Offsets =
        FilledBySlot(In, Call.Step.Node, Written[Index + 1]);
    // The method may leave a field as it finds it.
    if (Offsets.empty() || any_of(Offsets, [&](int64_t Offset) {
          return !At.load(Address, {AnyLocation, Offset, At.PointerType})
                      .isNull();
        }))
      continue;
    lend(Now, At, Call, Index);
    for (int64_t Offset : Offsets)
      At.store(Address, {AnyLocation, Offset, At.PointerType},
               Value::unknown(Scalar::pointer(), Value::Entrusted));
  }
}

void Interpreter::lendArguments(const Frame &Now, State &At, Invocation &Call) {
  fillStructs(Now, At, Call);
  if (Call.Site.Named == NoId || Call.Site.Named != Call.Site.Direct)
    return;
  auto Said = trusted().Borrowers.find(Linked[Call.Site.Named].Name);
  if (Said == trusted().Borrowers.end())
    return;
  size_t First = Now.In.View.typeOf(Call.Step.Node).isAggregate();
  for (size_t Index = First; Index < Call.Values.size() && Index < 32; ++Index)
    if ((Said->second >> (Index - First) & 1) != 0 &&
        Call.Declared[Index].IsPointer && !Call.Values[Index].isInvalid())
      lend(Now, At, Call, Index);
}

} // namespace heapmend::flow
