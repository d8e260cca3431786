#include "Ownership/Sole/Punning.h"

using namespace llvm;

namespace heapmend::sharing {

/// A `void *` that is handed on further than this counts as reinterpreted.
static constexpr unsigned MaxHandOvers = 4;

static bool pointsToBytes(const FunctionView &In, NodeId Id) {
  const Type &Target = In.Links.Contents->pointee(In.Body[Id].Type);
  return In.typeOf(Id).isPointer() && Target.isInteger() && Target.Size == 1;
}

/// Whether the function may reach into what its `void *` parameter points to by
/// an offset, or copy it.
static bool treatsAsBytes(const Program &Linked, ProcedureId Id, uint32_t Index,
                          unsigned HandOvers) {
  const Function *Body = Linked.definition(Id);
  if (!Linked.isProjectCode(Id) || Body->Body == NoId ||
      Index >= Body->ParameterCount)
    return false;
  if (HandOvers > MaxHandOvers)
    return true;
  FunctionView In = FunctionView::of(Linked, Id);
  const Unit &Contents = *In.Links.Contents;
  auto IsIt = [&](NodeId Part) {
    return Body->variableRead(Body->uncast(Part)) == Index;
  };
  std::vector<NodeId> Parents = Body->parents();
  return Body->any(Body->Body, [&](NodeId Part) {
    const Node &Own = (*Body)[Part];
    // An allocator steps back to its header.
    if (Own.Kind == NodeKind::Cast && IsIt(Part) && pointsToBytes(In, Part))
      return (*Body)[Parents[Part]].Op != Operator::Subtract;
    if (Own.Kind == NodeKind::Binary && Own.Op == Operator::Add)
      return IsIt(Body->child(Part, 0)) &&
             Contents.pointee(Own.Type).Kind == TypeKind::Void;
    if (Own.Kind != NodeKind::Call || Body->directCallee(Part) == NoId)
      return false;
    ProcedureId Callee = In.Links.Callees[Body->directCallee(Part)];
    for (uint32_t Next = 0; Next + 1 < Own.ChildCount; ++Next) {
      NodeId Passed = Body->child(Part, Next + 1);
      const Type &Target = Contents.pointee((*Body)[Passed].Type);
      if (IsIt(Passed) && Target.Kind == TypeKind::Void && Callee != Id &&
          (Linked.isProjectCode(Callee)
               ? treatsAsBytes(Linked, Callee, Next, HandOvers + 1)
               : Target.IsConst))
        return true;
    }
    return false;
  });
}

bool punsHolder(const FunctionView &In, const OwningPlace &Place, NodeId Id) {
  const Function &Body = In.Body;
  const Unit &Contents = *In.Links.Contents;
  auto OffsetBehind = [&](NodeId Pointer) {
    return In.typeOf(Pointer).isPointer()
               ? Place.offsetIn(Contents, In.typeOf(Pointer).Element)
               : std::nullopt;
  };
  if (Body[Id].Kind == NodeKind::Call && Body.directCallee(Id) != NoId) {
    for (uint32_t Index = 0; Index + 1 < Body[Id].ChildCount; ++Index)
      if (NodeId Passed = Body.child(Id, Index + 1);
          !OffsetBehind(Passed) && OffsetBehind(Body.uncast(Passed)) &&
          treatsAsBytes(In.Linked, In.Links.Callees[Body.directCallee(Id)],
                        Index, 0))
        return true;
    return false;
  }
  if (Body[Id].Kind != NodeKind::Cast || !In.typeOf(Id).isPointer())
    return false;
  NodeId Source = Body.uncast(Id);
  std::optional<int64_t> From = OffsetBehind(Source);
  std::optional<int64_t> To = OffsetBehind(Id);
  if (From.has_value() == To.has_value() || !In.typeOf(Source).isPointer())
    return false;
  // `(char *)(header + 1)` is what follows the struct.
  if (From && pointsToBytes(In, Id))
    return Body[Source].Kind != NodeKind::Binary;
  const Type &Other = Contents.pointee(Body[From ? Id : Source].Type);
  return (Other.Kind == TypeKind::Record || (From && Other.isPointer())) &&
         8 * Other.Size > (From ? *From : *To);
}

} // namespace heapmend::sharing
