#include "SIL/StaticFacts.h"
#include "SIL/Varargs.h"

using namespace llvm;

namespace heapmend {
namespace {

std::string keyOfGlobal(GlobalId Id) { return std::to_string(Id); }

/// Names the field or global that \p Place is or is an element of; empty for
/// any other place.
std::string keyOfPlace(const LinkedUnit &Links, const Function &Body,
                       NodeId Place) {
  while (Body[Place].Kind == NodeKind::Subscript &&
         Body[Body.child(Place, 0)].Kind == NodeKind::AddressOf)
    Place = Body.child(Body.child(Place, 0), 0);
  if (Body[Place].Kind == NodeKind::Global)
    return keyOfGlobal(Links.Globals[Body[Place].Ref]);
  if (Body[Place].Kind == NodeKind::Member)
    return Links.Contents->string(Body[Place].Name).str();
  return "";
}

/// Steps over the `*` and `&` that change nothing about a function pointer.
NodeId plainTarget(const Function &Body, NodeId Id) {
  Id = Body.uncast(Id);
  while (Body[Id].Kind == NodeKind::AddressOf ||
         Body[Id].Kind == NodeKind::Dereference)
    Id = Body.uncast(Body.child(Id, 0));
  return Id;
}

void addTarget(Targets &Into, ProcedureId Target) {
  if (!is_contained(Into.Functions, Target))
    Into.Functions.push_back(Target);
}

} // namespace

StaticFacts::StaticFacts(const Program &Linked)
    : MayChange(Linked.globals().size()),
      KeepsInitialValue(Linked.globals().size()) {
  findContracts(Linked);
  for (ProcedureId Id = 0; Id < Linked.procedures().size(); ++Id)
    ReadsVarargs.push_back(takesPointerFromVarargs(Linked, Id));
  for (ProcedureId Id = 0; Id < Linked.procedures().size(); ++Id)
    IsClosed.push_back(Linked.isProjectCode(Id) &&
                       Linked.declaration(Id).has(Callee::Static));
  std::vector<std::string> DefiningSource(Linked.globals().size());
  std::vector<bool> HasRivals(Linked.globals().size());
  for (const LinkedUnit &Links : Linked.units()) {
    const Unit &Contents = *Links.Contents;
    scanInitialisers(Links);
    for (const Function &Body : Contents.Functions)
      if (Body.Body != NoId)
        scanUses(Links, Body, Body.Body, false);
    for (auto [Declared, Id] : zip(Contents.Globals, Links.Globals))
      if (!Declared.Initialiser.empty()) {
        HasRivals[Id] =
            HasRivals[Id] || (!DefiningSource[Id].empty() &&
                              DefiningSource[Id] != Contents.Header.Source);
        DefiningSource[Id] = Contents.Header.Source;
      }
  }

  for (GlobalId Id = 0; Id < Linked.globals().size(); ++Id) {
    const Global &Declared = Linked.global(Id);
    const Unit &Contents = *Linked.units()[Linked.globals()[Id].Unit].Contents;
    bool IsHook =
        Contents.isFunctionPointer(Declared.Type) &&
        Declared.Initialiser.size() == 1 &&
        Declared.Initialiser[0].Kind == InitialValue::Form::Function &&
        Stored[keyOfGlobal(Id)].Functions.size() == 1;
    KeepsInitialValue[Id] = Declared.has(Global::Defined) && !HasRivals[Id] &&
                            (Declared.has(Global::Const) || IsHook ||
                             (Declared.has(Global::Static) && !MayChange[Id]));
  }
}

bool StaticFacts::keepsInitialValue(const Program &Linked, GlobalId Id,
                                    const InitialValue &Entry) const {
  if (keepsInitialValue(Id) || Entry.Kind != InitialValue::Form::Function ||
      !Linked.global(Id).has(Global::Static))
    return keepsInitialValue(Id);
  const Unit &Contents = *Linked.units()[Linked.globals()[Id].Unit].Contents;
  auto Field = Stored.find(Contents.string(Entry.Field));
  return Field != Stored.end() && !Field->second.IsAssigned &&
         !Field->second.IsOpen;
}

StringRef subjectOfContract(const Program &Linked, ProcedureId Id) {
  StringRef Name = Linked[Id].Name;
  return Linked.isModel(Id) && Name.consume_front(ContractPrefix) ? Name
                                                                  : StringRef();
}

void StaticFacts::findContracts(const Program &Linked) {
  size_t Count = Linked.procedures().size();
  StringMap<ProcedureId> ByName;
  for (ProcedureId Id = 0; Id < Count; ++Id)
    if (StringRef Name = subjectOfContract(Linked, Id); !Name.empty())
      ByName[Name] = Id;
  for (ProcedureId Id = 0; Id < Count; ++Id) {
    auto Found = ByName.find(Linked[Id].Name);
    bool Applies =
        Found != ByName.end() && !Linked.isProjectCode(Id) &&
        !Linked.isNamesake(Linked[Id].Unit, Linked.declaration(Id)) &&
        (!Linked.isModel(Id) ||
         Linked.linksOf(Id).Role <= Linked.linksOf(Found->second).Role);
    Contracts.push_back(Applies ? Found->second : NoId);
  }
}

void StaticFacts::scanInitialisers(const LinkedUnit &Links) {
  const Unit &Contents = *Links.Contents;
  for (auto [Declared, Id] : zip(Contents.Globals, Links.Globals))
    for (const InitialValue &Value : Declared.Initialiser) {
      if (Value.Kind == InitialValue::Form::Global)
        MayChange[Links.Globals[Value.Ref]] = true;
      if (Value.Kind != InitialValue::Form::Function)
        continue;
      IsClosed[Links.Callees[Value.Ref]] = false;
      addTarget(Stored[Value.Field ? Contents.string(Value.Field).str()
                                   : keyOfGlobal(Id)],
                Links.Callees[Value.Ref]);
    }
}

/// \p IsRead tells that the place \p Id is only loaded from.
void StaticFacts::scanUses(const LinkedUnit &Links, const Function &Body,
                           NodeId Id, bool IsRead) {
  const Node &Use = Body[Id];
  const Unit &Contents = *Links.Contents;
  switch (Use.Kind) {
  case NodeKind::Global:
    if (!IsRead)
      MayChange[Links.Globals[Use.Ref]] = true;
    return;
  case NodeKind::Function:
    IsClosed[Links.Callees[Use.Ref]] = false;
    return;
  case NodeKind::Load:
  case NodeKind::Member:
    return scanUses(Links, Body, Body.child(Id, 0),
                    IsRead || Use.Kind == NodeKind::Load);
  case NodeKind::Subscript:
    if (NodeId Array = Body.child(Id, 0);
        Body[Array].Kind == NodeKind::AddressOf) {
      scanUses(Links, Body, Body.child(Array, 0), IsRead);
      return scanUses(Links, Body, Body.child(Id, 1), false);
    }
    break;
  case NodeKind::Assign:
    if (Contents.isFunctionPointer(Use.Type))
      noteStore(Links, Body, keyOfPlace(Links, Body, Body.child(Id, 0)),
                Body.child(Id, 1));
    break;
  case NodeKind::Element:
    if (Contents.isFunctionPointer(Use.Type))
      noteStore(Links, Body, Contents.string(Use.Name).str(),
                Body.child(Id, 0));
    break;
  case NodeKind::AddressOf:
    // Whoever gets the address of a function pointer may store anything.
    if (NodeId Place = Body.child(Id, 0);
        Contents.isFunctionPointer(Body[Place].Type))
      Stored[keyOfPlace(Links, Body, Place)].IsOpen = true;
    break;
  default:
    break;
  }
  bool NamesCallee =
      Use.Kind == NodeKind::Call && Body.directCallee(Id) != NoId;
  for (NodeId Child : Body.children(Id).drop_front(NamesCallee))
    scanUses(Links, Body, Child, false);
}

void StaticFacts::noteStore(const LinkedUnit &Links, const Function &Body,
                            const std::string &Key, NodeId Value) {
  Stored[Key].IsAssigned = true;
  Value = plainTarget(Body, Value);
  const Node &Source = Body[Value];
  if (Source.Kind == NodeKind::Function) {
    addTarget(Stored[Key], Links.Callees[Source.Ref]);
  } else if (Source.Kind == NodeKind::Conditional) {
    noteStore(Links, Body, Key, Body.child(Value, 1));
    noteStore(Links, Body, Key, Body.child(Value, 2));
  } else if (Source.Kind == NodeKind::Assign) {
    noteStore(Links, Body, Key, Body.child(Value, 1));
  } else if (Source.Kind != NodeKind::Constant &&
             (Source.Kind != NodeKind::Load ||
              keyOfPlace(Links, Body, Body.child(Value, 0)) != Key)) {
    Stored[Key].IsOpen = true;
  }
}

const Targets *StaticFacts::targetsOf(const LinkedUnit &Links,
                                      const Function &Caller,
                                      NodeId Call) const {
  NodeId Target = plainTarget(Caller, Caller.child(Call, 0));
  if (Caller[Target].Kind != NodeKind::Load)
    return nullptr;
  std::string Key = keyOfPlace(Links, Caller, Caller.child(Target, 0));
  auto Found = Stored.find(Key);
  return Key.empty() || Found == Stored.end() ? nullptr : &Found->second;
}

GlobalId hookOf(const LinkedUnit &Links, const Function &Caller, NodeId Call) {
  NodeId Target = plainTarget(Caller, Caller.child(Call, 0));
  if (Caller[Target].Kind != NodeKind::Load)
    return NoId;
  const Node &Place = Caller[Caller.child(Target, 0)];
  return Place.Kind == NodeKind::Global ? Links.Globals[Place.Ref] : NoId;
}

} // namespace heapmend
