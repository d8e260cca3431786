#include "SIL/StaticFacts.h"
#include "SIL/Varargs.h"

using namespace llvm;

namespace heapmend {

StaticFacts::StaticFacts(const Program &Linked)
    : Pointers(Linked), Headers(Linked), MayChange(Linked.globals().size()),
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
    KeepsInitialValue[Id] =
        Declared.has(Global::Defined) && !HasRivals[Id] &&
        (Declared.has(Global::Const) || Pointers.isHook(Id) ||
         (Declared.has(Global::Static) && !MayChange[Id]));
  }
}

bool StaticFacts::keepsInitialValue(const Program &Linked, GlobalId Id,
                                    const InitialValue &Entry) const {
  if (keepsInitialValue(Id) || Entry.Kind != InitialValue::Form::Function ||
      !Linked.global(Id).has(Global::Static))
    return keepsInitialValue(Id);
  const Unit &Contents = *Linked.units()[Linked.globals()[Id].Unit].Contents;
  const Targets *Field =
      Pointers.in(locationOfField(Contents.string(Entry.Field)));
  return Field && !Field->IsAssigned && !Field->IsOpen;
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
  for (const Global &Declared : Links.Contents->Globals)
    for (const InitialValue &Value : Declared.Initialiser) {
      if (Value.Kind == InitialValue::Form::Global)
        MayChange[Links.Globals[Value.Ref]] = true;
      if (Value.Kind == InitialValue::Form::Function)
        IsClosed[Links.Callees[Value.Ref]] = false;
    }
}

/// \p IsRead tells that the place \p Id is only loaded from.
void StaticFacts::scanUses(const LinkedUnit &Links, const Function &Body,
                           NodeId Id, bool IsRead) {
  const Node &Use = Body[Id];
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
  default:
    break;
  }
  bool NamesCallee =
      Use.Kind == NodeKind::Call && Body.directCallee(Id) != NoId;
  for (NodeId Child : Body.children(Id).drop_front(NamesCallee))
    scanUses(Links, Body, Child, false);
}

} // namespace heapmend
