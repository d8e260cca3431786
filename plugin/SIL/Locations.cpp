#include "SIL/Locations.h"
#include "Support/Hash.h"

using namespace llvm;

namespace heapmend {

NodeId wholeArray(const Function &Body, NodeId Place) {
  while (Body[Place].Kind == NodeKind::Subscript &&
         Body[Body.child(Place, 0)].Kind == NodeKind::AddressOf)
    Place = Body.child(Body.child(Place, 0), 0);
  return Place;
}

MemoryLocation locationOfGlobal(const Program &Linked, GlobalId Id) {
  return Linked.globals()[Id].Identity | 1;
}

MemoryLocation locationOfField(StringRef Name) {
  return Name.empty() ? AnyLocation : hashOfBytes(Name) | 1;
}

MemoryLocation locationOfPlace(const Program &Linked, const LinkedUnit &Links,
                               const Function &Body, NodeId Place) {
  const Node &Whole = Body[wholeArray(Body, Place)];
  if (Whole.Kind == NodeKind::Global)
    return locationOfGlobal(Linked, Links.Globals[Whole.Ref]);
  return Whole.Kind == NodeKind::Member
             ? locationOfField(Links.Contents->string(Whole.Name))
             : AnyLocation;
}

MemoryLocation locationBehind(const Program &Linked, const LinkedUnit &Links,
                              const Function &Body, NodeId Pointer) {
  Pointer = Body.uncast(Pointer);
  NodeKind Kind = Body[Pointer].Kind;
  return Kind == NodeKind::AddressOf || Kind == NodeKind::Load
             ? locationOfPlace(Linked, Links, Body, Body.child(Pointer, 0))
             : AnyLocation;
}

DenseMap<NodeId, MemoryLocation> initialisedFields(const Unit &Contents,
                                                   const Function &Body) {
  DenseMap<NodeId, MemoryLocation> Found;
  for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id)
    if (Body[Id].Kind == NodeKind::Element)
      Found[Body.child(Id, 0)] =
          locationOfField(Contents.string(Body[Id].Name));
  return Found;
}

static bool visitFields(const Unit &Contents, const Field &Member,
                        int64_t Start,
                        function_ref<void(const Field &, int64_t)> Visit) {
  const Type &Own = Contents.Types[Member.Type];
  Start += Member.BitOffset;
  if (Own.Kind == TypeKind::Array)
    return visitFields(Contents, {Member.Name, Own.Element, 0}, Start, Visit);
  if (Own.Kind != TypeKind::Record) {
    Visit(Member, Start);
    return true;
  }
  bool AreKnown = !Own.Fields.empty();
  for (const Field &Inner : Own.Fields)
    AreKnown &= visitFields(Contents, Inner, Start, Visit);
  return AreKnown;
}

bool forEachScalarField(const Unit &Contents, TypeId Of,
                        function_ref<void(const Field &, int64_t)> Visit) {
  return visitFields(Contents, {0, Of, 0}, 0, Visit);
}

NodeId wholeObject(const Function &Body, NodeId Place) {
  for (Place = wholeArray(Body, Place); Body[Place].Kind == NodeKind::Member;)
    Place = wholeArray(Body, Body.child(Place, 0));
  return Place;
}

bool hasScalarField(const Unit &Contents, TypeId Of, MemoryLocation Place) {
  bool Found = false;
  forEachScalarField(Contents, Of, [&](const Field &One, int64_t) {
    Found |= locationOfField(Contents.string(One.Name)) == Place;
  });
  return Found;
}

bool isLocalPlace(const Function &Body, NodeId Place) {
  return Body[wholeObject(Body, Place)].Kind == NodeKind::Variable;
}

bool isInUnion(const Unit &Contents, const Function &Body, NodeId Place) {
  auto IsAtStart = [&](const Field &One) {
    return One.BitOffset == 0 && Contents.Types[One.Type].Size != 0;
  };
  for (Place = wholeArray(Body, Place); Body[Place].Kind == NodeKind::Member;
       Place = wholeArray(Body, Body.child(Place, 0)))
    if (count_if(Contents.Types[Body[Body.child(Place, 0)].Type].Fields,
                 IsAtStart) > 1)
      return true;
  return false;
}

} // namespace heapmend
