#include "Repair/Builds/Holders.h"
#include "Support/Words.h"

using namespace llvm;

namespace heapmend {

Holders::Holders(const FunctionView &In, const ProgramFacts &Facts, Seeds Given,
                 function_ref<bool(NodeId)> Runs)
    : In(In), Facts(Facts), Held(std::move(Given)),
      Feeding(In.Body.Nodes.size()) {
  BitVector &Variables = Held.Variables;
  Variables.resize(In.Body.Variables.size() +
                   In.Links.Contents->Globals.size());
  std::vector<NodeId> Steps;
  In.Body.walk(In.Body.Body, [&](NodeId Id) {
    NodeKind Kind = In.Body[Id].Kind;
    if ((Kind == NodeKind::Return || Kind == NodeKind::Assign ||
         Kind == NodeKind::Declare || Kind == NodeKind::Call) &&
        Runs(Id))
      Steps.push_back(Id);
    return true;
  });
  for (size_t Before = NoId;
       std::exchange(Before, Variables.count()) != Variables.count();)
    for (NodeId Id : Steps)
      spreadThrough(Id);
}

uint32_t Holders::indexOf(NodeId Id) const {
  const Node &Own = In.Body[Id];
  if (Own.Kind == NodeKind::Global)
    return In.Body.Variables.size() + Own.Ref;
  return Own.Kind == NodeKind::Variable || Own.Kind == NodeKind::Declare
             ? Own.Ref
             : NoId;
}

bool Holders::canHold(NodeId Id) const {
  const Type &Of = In.typeOf(Id);
  return Of.isPointer() || Of.isAggregate() ||
         (Of.isInteger() &&
          (Held.IsDescriptor
               ? Of.Size >= 4
               : In.Body[Id].Kind == NodeKind::Cast && Of.HoldsAddress));
}

/// The variable that a place is, or is reached from; else NoId.
uint32_t Holders::rootOf(NodeId Place) const {
  while (indexOf(Place) == NoId && In.Body[Place].ChildCount != 0)
    Place = In.Body.child(Place, 0);
  return indexOf(Place);
}

bool Holders::isAmongArguments(NodeId Call, Origins Wanted) const {
  ArrayRef<NodeId> Arguments = In.Body.children(Call).drop_front();
  for (size_t Index = 0; Index < Arguments.size(); ++Index)
    if ((Wanted & (pointeeOf(Index) | contentsOf(Index))) != 0 &&
        isIn(Arguments[Index]))
      return true;
  return false;
}

bool Holders::leadsToObject(NodeId Id) const {
  if (indexOf(Id) != NoId && Held.Variables[indexOf(Id)])
    return true;
  if (In.Body[Id].Kind == NodeKind::Call)
    return isAmongArguments(Id, Facts.factsOf(In, Id).Returned);
  return any_of(In.Body.children(Id),
                [&](NodeId Part) { return leadsToObject(Part); });
}

bool Holders::isIn(NodeId Expression) const {
  return canHold(Expression) && leadsToObject(Expression);
}

/// A variable that is copied to a holder is one. What a call is given is left
/// to its callee.
void Holders::feed(NodeId Value) {
  In.Body.walk(Value, [&](NodeId Id) {
    if (!canHold(Id) && In.Body[Id].Kind != NodeKind::Element)
      return false;
    Feeding.set(Id);
    if (uint32_t Copied = In.Body.variableRead(Id); Copied != NoId)
      Held.Variables.set(Copied);
    return In.Body[Id].Kind != NodeKind::Call;
  });
}

void Holders::spreadThrough(NodeId Id) {
  const Node &Own = In.Body[Id];
  ArrayRef<NodeId> Parts = In.Body.children(Id);
  if (Parts.empty())
    return;
  if (Own.Kind == NodeKind::Return && Held.HasResult)
    feed(Parts[0]);
  if (Own.Kind == NodeKind::Assign || Own.Kind == NodeKind::Declare) {
    uint32_t Set = rootOf(Id);
    if (Set != NoId && isIn(Parts.back()))
      Held.Variables.set(Set);
    if (Set != NoId && Held.Variables[Set])
      feed(Parts.back());
  }
  // As `end` in `strtol(text, &end, 10)`.
  if (Own.Kind == NodeKind::Call && isAmongArguments(Id, AllArguments) &&
      isAmongArguments(Id, Facts.factsOf(In, Id).Kept))
    for (NodeId Part : Parts.drop_front())
      if (NodeId Passed = In.Body.uncast(Part);
          In.Body[Passed].Kind == NodeKind::AddressOf &&
          In.typeOf(In.Body.child(Passed, 0)).Kind != TypeKind::Array &&
          canHold(In.Body.child(Passed, 0)) && rootOf(Passed) != NoId)
        Held.Variables.set(rootOf(Passed));
}

bool Holders::isAmong(const std::set<StringRef> &Names) const {
  const Unit &Contents = *In.Links.Contents;
  size_t Locals = In.Body.Variables.size();
  for (size_t Index : Held.Variables.set_bits())
    if (Names.count(Contents.string(
            Index < Locals ? In.Body.Variables[Index].Name
                           : Contents.Globals[Index - Locals].Name)) != 0)
      return true;
  return false;
}

std::set<GlobalId> Holders::globals() const {
  std::set<GlobalId> Found;
  size_t Locals = In.Body.Variables.size();
  for (size_t Index : Held.Variables.set_bits())
    if (Index >= Locals)
      Found.insert(In.Links.Globals[Index - Locals]);
  return Found;
}

bool Holders::mayBePastedFrom(const std::set<StringRef> &Parts) const {
  for (size_t Index = 0; Index < In.Body.Variables.size(); ++Index) {
    StringRef Name = In.Links.Contents->string(In.Body.Variables[Index].Name);
    if (Held.Variables[Index] && any_of(Parts, [&](StringRef Part) {
          return Part != Name &&
                 (startsWith(Name, Part) || endsWith(Name, Part));
        }))
      return true;
  }
  return false;
}

} // namespace heapmend
