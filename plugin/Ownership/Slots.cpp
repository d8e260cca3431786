// The contracts of the methods that only code outside the program implements.
// With no body to check, the slot's type and the struct's destructor say what
// each implementation has to keep to.

#include "Ownership/Ownership.h"

using namespace llvm;

namespace heapmend {

bool Ownership::callsOpenSlot(const FunctionView &In, NodeId Call) const {
  const Function &Body = In.Body;
  if (Body[Call].Kind != NodeKind::Call || Body.directCallee(Call) != NoId ||
      slotOf(In.Linked, In.Links, Body, Call) == AnyLocation ||
      hookOf(In.Links, Body, Call) != NoId)
    return false;
  const Targets *Known =
      Facts.staticFacts().targetsOf(In.Linked, In.Links, Body, Call);
  return !Known || (Known->Functions.empty() && !Known->IsOpen);
}

bool Ownership::slotBorrows(const FunctionView &In, NodeId Call,
                            NodeId Argument) const {
  ArrayRef<NodeId> Given = In.Body.children(Call).drop_front();
  const NodeId *Length = find(Given, Argument) + 1;
  // What the method gives back may lie in the buffer.
  bool MayGivePointer =
      In.typeOf(Call).isPointer() || In.typeOf(Call).isAggregate() ||
      any_of(Given, [&](NodeId One) {
        const Type &Pointee = In.Links.Contents->pointee(In.Body[One].Type);
        return In.typeOf(One).isPointer() &&
               (Pointee.isPointer() ||
                (Pointee.isAggregate() && One != Given[0]));
      });
  return callsOpenSlot(In, Call) && Length < Given.end() && !MayGivePointer &&
         In.typeOf(*Length).isInteger() && In.typeOf(Argument).isPointer() &&
         In.Links.Contents->pointee(In.Body[Argument].Type).Size <= 1;
}

SmallVector<int64_t, 4> Ownership::fieldsFilledBySlot(const FunctionView &In,
                                                      NodeId Call,
                                                      NodeId Argument) const {
  const Function &Body = In.Body;
  const Unit &Contents = *In.Links.Contents;
  if (Body[Argument].Kind != NodeKind::AddressOf ||
      Body[Body.child(Argument, 0)].Kind != NodeKind::Variable ||
      !callsOpenSlot(In, Call))
    return {};
  const Type &Record = In.typeOf(Body.child(Argument, 0));
  // With no other such call, it cannot matter whether the method keeps the
  // address.
  if (Body.any(Body.Body, [&](NodeId Id) {
        return Id != Call && Body[Id].Kind == NodeKind::Call &&
               Facts.factsOf(In, Id).has(FunctionFacts::RunsUnknown);
      }))
    return {};
  SmallVector<int64_t, 4> Found;
  for (const Field &One : Record.Fields)
    if (Contents.Types[One.Type].isPointer() &&
        !Contents.pointee(One.Type).IsConst &&
        destructorReleases(Contents.string(Record.Tag), One.BitOffset) &&
        !habitsOf(locationOfField(Contents.string(One.Name))).Borrows)
      Found.push_back(One.BitOffset);
  return Found;
}

} // namespace heapmend
