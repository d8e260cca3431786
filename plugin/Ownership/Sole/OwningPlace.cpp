#include "Ownership/Sole/OwningPlace.h"
#include "Ownership/Sole/Punning.h"

using namespace llvm;

namespace heapmend::sharing {
namespace {

bool pointsTo(const Unit &Contents, TypeId Type, StringRef Record) {
  return Contents.Types[Type].isPointer() &&
         Contents.string(Contents.pointee(Type).Tag) == Record;
}

bool isLink(const Unit &Contents, const Node &Place, StringRef Record) {
  return Place.Kind == NodeKind::Member &&
         Contents.string(Place.Name).rsplit('.').first == Record;
}

class UseSearch {
public:
  UseSearch(const Program &Linked, const OwningPlace &Place)
      : Linked(Linked), Place(Place) {}

  std::optional<std::set<ProcedureId>> run();

private:
  bool isUse(const FunctionView &In, NodeId Id) const;
  bool isInitialised(const LinkedUnit &Links) const;
  bool copiesHolder(const FunctionView &In, NodeId Id) const;
  bool canFollow(const FunctionView &In, NodeId Use, ArrayRef<NodeId> Parents);

  const Program &Linked;
  const OwningPlace &Place;
  std::set<MemoryLocation> Heads;
};

bool UseSearch::isUse(const FunctionView &In, NodeId Id) const {
  const Node &Own = In.Body[Id];
  const Unit &Contents = *In.Links.Contents;
  if (Place.Kind == OwningPlace::Form::Links)
    return pointsTo(Contents, Own.Type, Place.Name);
  if (Place.Kind == OwningPlace::Form::Global)
    return Own.Kind == NodeKind::Global && In.locationOf(Id) == Place.Location;
  return (Own.Kind == NodeKind::Member || Own.Kind == NodeKind::Element) &&
         Contents.string(Own.Name) == Place.Name;
}

/// Whether a global starts with something in the place, or with its address.
bool UseSearch::isInitialised(const LinkedUnit &Links) const {
  const Unit &Contents = *Links.Contents;
  for (auto [Own, Id] : zip(Contents.Globals, Links.Globals))
    for (const InitialValue &One : Own.Initialiser)
      if ((One.Kind != InitialValue::Form::Integer || One.Value != 0) &&
          (Place.Kind == OwningPlace::Form::Links
               ? One.Kind == InitialValue::Form::Global &&
                     Contents.string(
                         Contents.Types[Contents.Globals[One.Ref].Type].Tag) ==
                         Place.Name
           : Place.Kind != OwningPlace::Form::Global
               ? Contents.string(One.Field) == Place.Name
               : locationOfGlobal(Linked, Id) == Place.Location ||
                     (One.Kind == InitialValue::Form::Global &&
                      locationOfGlobal(Linked, Links.Globals[One.Ref]) ==
                          Place.Location)))
        return true;
  return false;
}

/// As a value, or as bytes for something like memcpy.
bool UseSearch::copiesHolder(const FunctionView &In, NodeId Id) const {
  const Unit &Contents = *In.Links.Contents;
  const Node &Own = In.Body[Id];
  auto Holds = [&](TypeId Type) {
    return Place.Kind == OwningPlace::Form::Links
               ? any_of(Contents.Types[Type].Fields,
                        [&](const Field &One) {
                          return pointsTo(Contents, One.Type, Place.Name);
                        })
               : Place.offsetIn(Contents, Type).has_value();
  };
  if (Own.Kind == NodeKind::Load)
    return Holds(Own.Type);
  if (Own.Kind != NodeKind::Cast || !In.typeOf(Id).isPointer())
    return false;
  const Type &Target = Contents.pointee(Own.Type);
  const Type &Source = In.typeOf(In.Body.child(Id, 0));
  return Target.Kind == TypeKind::Void && Target.IsConst &&
         Source.isPointer() && Holds(Source.Element);
}

bool UseSearch::canFollow(const FunctionView &In, NodeId Use,
                          ArrayRef<NodeId> Parents) {
  const Function &Body = In.Body;
  const Unit &Contents = *In.Links.Contents;
  NodeId Outer = Parents[Use];
  if (Place.Kind == OwningPlace::Form::Embedded)
    return Body[Use].Kind != NodeKind::Element &&
           Body[Outer].Kind != NodeKind::Load &&
           Body[Outer].Kind != NodeKind::Assign;
  if (Place.Kind != OwningPlace::Form::Links) {
    NodeId User = Outer;
    do
      User = Parents[User];
    while (Body[Outer].Kind == NodeKind::AddressOf &&
           Body[User].Kind == NodeKind::Cast);
    return Body[Outer].Kind != NodeKind::AddressOf ||
           Body[User].Kind == NodeKind::Call;
  }
  auto IsHead = [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    return (Kind == NodeKind::Member || Kind == NodeKind::Global ||
            Kind == NodeKind::Subscript) &&
           !isLink(Contents, Body[Id], Place.Name);
  };
  if (IsHead(Use))
    Heads.insert(In.locationOf(Use));
  // Two heads would share their nodes.
  NodeId Source = Body[Use].Kind == NodeKind::Assign
                      ? Body.uncast(Body.child(Use, 1))
                      : Use;
  return Heads.size() <= 1 && (Source == Use || !IsHead(Body.child(Use, 0)) ||
                               Body[Source].Kind != NodeKind::Load ||
                               !IsHead(Body.child(Source, 0)));
}

std::optional<std::set<ProcedureId>> UseSearch::run() {
  std::set<ProcedureId> Users;
  for (const LinkedUnit &Links : Linked.units()) {
    const Unit &Contents = *Links.Contents;
    if (Links.Role != UnitRole::Code || !Contents.Strings.contains(Place.Name))
      continue;
    if (isInitialised(Links))
      return std::nullopt;
    for (auto [Body, Id] : zip(Contents.Functions, Links.Definitions)) {
      // What is too large to capture may do anything.
      if (Body.Body == NoId)
        return std::nullopt;
      FunctionView In{Linked, Id, Links, Body};
      std::vector<NodeId> Parents;
      bool IsLost = Body.any(Body.Body, [&, Id = Id](NodeId Part) {
        if (!isUse(In, Part))
          return copiesHolder(In, Part) || punsHolder(In, Place, Part);
        if (Parents.empty())
          Parents = In.Body.parents();
        Users.insert(Id);
        return !canFollow(In, Part, Parents);
      });
      if (IsLost)
        return std::nullopt;
    }
  }
  return Users;
}

} // namespace

std::optional<OwningPlace> OwningPlace::of(const FunctionView &In,
                                           NodeId Place) {
  const Unit &Contents = *In.Links.Contents;
  const Node &Own = In.Body[Place];
  const Type &Held = In.typeOf(Place);
  if (isInUnion(*In.Links.Contents, In.Body, Place))
    return std::nullopt;
  if (Own.Kind == NodeKind::Member && Own.Name != 0 &&
      (Held.isPointer() || Held.Kind == TypeKind::Record))
    return OwningPlace{Held.isPointer() ? OwningPlace::Form::Field
                                        : OwningPlace::Form::Embedded,
                       In.locationOf(Place), Contents.string(Own.Name).str()};
  if (!Held.isPointer())
    return std::nullopt;
  if (Own.Kind == NodeKind::Global) {
    GlobalId Id = In.Links.Globals[Own.Ref];
    return !In.Linked.global(Id).has(Global::Defined)
               ? std::nullopt
               : std::optional(OwningPlace{
                     OwningPlace::Form::Global, In.locationOf(Place),
                     Contents.string(Contents.Globals[Own.Ref].Name).str()});
  }
  const Type &Record = Contents.Types[Held.Element];
  StringRef Tag = Contents.string(Record.Tag);
  if (Tag.empty() || count_if(Record.Fields, [&](const Field &One) {
                       return pointsTo(Contents, One.Type, Tag);
                     }) != 1)
    return std::nullopt;
  return OwningPlace{OwningPlace::Form::Links, locationOfField(Tag), Tag.str()};
}

std::optional<int64_t> OwningPlace::offsetIn(const Unit &Contents,
                                             TypeId Type) const {
  const heapmend::Type &Own = Contents.Types[Type];
  if (Own.Kind == TypeKind::Array)
    return offsetIn(Contents, Own.Element);
  for (const Field &Member : Own.Fields) {
    if (Contents.string(Member.Name) == Name)
      return Member.BitOffset;
    if (std::optional<int64_t> Inner = offsetIn(Contents, Member.Type))
      return Member.BitOffset + *Inner;
  }
  return std::nullopt;
}

std::optional<std::set<ProcedureId>> usersOf(const Program &Linked,
                                             const OwningPlace &Place) {
  return UseSearch(Linked, Place).run();
}

Function withPointerFor(const OwningPlace &Place, const Unit &Contents,
                        Function Body) {
  for (NodeId Id = 0, Count = Body.Nodes.size();
       Place.Kind == OwningPlace::Form::Embedded && Id < Count; ++Id) {
    Node Pointer = Body[Id];
    if (Pointer.Kind != NodeKind::Member ||
        Contents.string(Pointer.Name) != Place.Name)
      continue;
    Pointer.Type = VoidPointerType;
    NodeId Member = Body.add(Pointer, std::vector<NodeId>(Body.children(Id)));
    Pointer.Kind = NodeKind::Load;
    NodeId Read = Body.add(Pointer, Member);
    Node &Whole = Body.Nodes[Id];
    Whole.Kind = NodeKind::Dereference;
    Whole.Value = 0;
    Whole.FirstChild = Body.Children.size();
    Body.Children.push_back(Read);
  }
  return Body;
}

} // namespace heapmend::sharing
