// A struct is closed if each one is a heap block of its own, which the program
// reaches only by the names of its fields. Every store to a field is then in
// sight, and so is every place where such a struct begins.

#include "Ownership/Sole/Confinement.h"

using namespace llvm;

namespace heapmend::sharing {
namespace {

struct StructUses {
  bool isStruct(TypeId Id) const {
    return Contents.Types[Id].Kind == TypeKind::Record &&
           Contents.string(Contents.Types[Id].Tag) == Tag;
  }
  bool pointsToStruct(NodeId Id) const {
    return In.typeOf(Id).isPointer() && isStruct(In.typeOf(Id).Element);
  }
  bool isZero(NodeId Id) const {
    const Node &Own = Body[Body.uncast(Id)];
    return Own.Kind == NodeKind::Constant && Own.Value == 0;
  }
  bool isAllocation(NodeId Id) const;
  bool releasesOrZeroes(NodeId Call) const;
  bool isAllowedCast(NodeId Id) const;
  bool isAllowed(NodeId Id) const;

  const FunctionView &In;
  const ProgramFacts &Facts;
  ArrayRef<NodeId> Parents;
  StringRef Tag;
  const Function &Body = In.Body;
  const Unit &Contents = *In.Links.Contents;
};

/// The program's own allocator may hand out a struct that was used before.
bool StructUses::isAllocation(NodeId Id) const {
  return callsLibrary(In, Id) &&
         Facts.factsOf(In, Id).has(FunctionFacts::Acquires) &&
         all_of(Body.children(Id).drop_front(),
                [&](NodeId Passed) { return In.typeOf(Passed).isInteger(); });
}

bool StructUses::releasesOrZeroes(NodeId Call) const {
  if (!callsLibrary(In, Call))
    return false;
  if (In.Linked[In.Links.Callees[Body.directCallee(Call)]].Name == "memset")
    return isZero(Body.child(Call, 2));
  return Body[Call].ChildCount == 2 &&
         (Facts.factsOf(In, Call).Released & pointeeOf(0)) != 0;
}

bool StructUses::isAllowedCast(NodeId Id) const {
  NodeId Source = Body.uncast(Id);
  if (pointsToStruct(Id))
    return pointsToStruct(Source) || isZero(Source) || isAllocation(Source);
  NodeId User = Parents[Id];
  if (pointsToStruct(Source))
    return In.typeOf(Id).Kind <= TypeKind::Bool ||
           isComparison(Body[User].Op) || releasesOrZeroes(User);
  if (Body[Source].Kind != NodeKind::AddressOf)
    return true;
  // `(void **)&it` takes any memory, and `memcpy(&it->first, ...)` may run on
  // into the next fields.
  NodeId Place = Body.child(Source, 0);
  return !pointsToStruct(Place) &&
         (Body[Place].Kind != NodeKind::Member ||
          !isStruct(Body[Body.child(Place, 0)].Type) ||
          In.typeOf(Place).Kind == TypeKind::Array);
}

bool StructUses::isAllowed(NodeId Id) const {
  const Node &Own = Body[Id];
  if (Own.Kind == NodeKind::Declare)
    return !isStruct(Body.Variables[Own.Ref].Type);
  if (Own.isStatement())
    return true;
  if (isStruct(Own.Type))
    return Own.Kind == NodeKind::Dereference && !In.typeOf(Id).IsInHeader &&
           Body[Parents[Id]].Kind == NodeKind::Member;
  if (Own.Kind == NodeKind::Cast)
    return isAllowedCast(Id);
  if (!pointsToStruct(Id))
    return true;
  switch (Own.Kind) {
  case NodeKind::Constant:
  case NodeKind::Variable:
  case NodeKind::Global:
  case NodeKind::Member:
  case NodeKind::Dereference:
  case NodeKind::Subscript:
  case NodeKind::Element:
  case NodeKind::Load:
  case NodeKind::Assign:
  case NodeKind::Conditional:
  case NodeKind::Call:
    return Body[Parents[Id]].Kind != NodeKind::Unknown &&
           Body[Parents[Id]].Kind != NodeKind::Assembly;
  default:
    return false;
  }
}

} // namespace

bool opensStruct(const FunctionView &In, const ProgramFacts &Facts,
                 ArrayRef<NodeId> Parents, StringRef Tag, NodeId Id) {
  return !StructUses{In, Facts, Parents, Tag}.isAllowed(Id);
}

} // namespace heapmend::sharing
