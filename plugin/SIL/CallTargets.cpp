#include "SIL/CallTargets.h"
#include "Support/Hash.h"
#include <set>

using namespace llvm;

namespace heapmend {

namespace {

/// Stands for a holder that is not followed.
constexpr uint64_t AnyHolder = 0;

/// A holder of more is as good as unknown, and each call through it would cost
/// as much as all of them.
constexpr size_t MaxTargets = 256;

uint64_t holderOfVariable(ProcedureId In, const Unit &Contents,
                          const Variable &Local) {
  // By name, since a patch may renumber the variables.
  return mixed(hashOfBytes(Contents.string(Local.Name)), In);
}

uint64_t holderOfResult(ProcedureId Of) { return mixed(1, Of); }

/// Where the function pointers of one body come from.
struct PointerSources {
  uint64_t holderOf(NodeId Place) const {
    return Body[Place].Kind == NodeKind::Variable ||
                   Body[Place].Kind == NodeKind::Declare
               ? holderOfVariable(In, *Links.Contents,
                                  Body.Variables[Body[Place].Ref])
               : locationOfPlace(Linked, Links, Body, Place);
  }

  /// Not so in a union, where any member may set it, nor in a struct's array,
  /// whose initialiser does not name the field.
  bool isSetByName(NodeId Place) const {
    NodeId Whole = wholeArray(Body, Place);
    return !isInUnion(*Links.Contents, Body, Place) &&
           (Whole == Place || Body[Whole].Kind != NodeKind::Member);
  }

  void trace(NodeId Value, function_ref<void(ProcedureId)> FromFunction,
             function_ref<void(uint64_t)> FromHolder) const {
    const Node &Own = Body[Value];
    bool IsPointer = Links.Contents->isFunctionPointer(Own.Type);
    switch (Own.Kind) {
    case NodeKind::Function:
      return FromFunction(Links.Callees[Own.Ref]);
    case NodeKind::Constant:
      return;
    case NodeKind::Conditional:
      trace(Body.child(Value, 1), FromFunction, FromHolder);
      [[fallthrough]];
    case NodeKind::Cast:
    case NodeKind::AddressOf:
    case NodeKind::Dereference:
    case NodeKind::Assign:
    case NodeKind::Comma:
      return trace(Body.children(Value).back(), FromFunction, FromHolder);
    case NodeKind::Load:
      return FromHolder(IsPointer && isSetByName(Body.child(Value, 0))
                            ? holderOf(Body.child(Value, 0))
                            : AnyHolder);
    case NodeKind::Call:
      if (uint32_t Named = Body.directCallee(Value);
          IsPointer && Named != NoId && Linked.definition(Links.Callees[Named]))
        return FromHolder(holderOfResult(Links.Callees[Named]));
      [[fallthrough]];
    default:
      return FromHolder(AnyHolder);
    }
  }

  const Program &Linked;
  ProcedureId In;
  const LinkedUnit &Links;
  const Function &Body;
};

/// Returns whether that adds anything.
bool addTargets(Targets &Into, const Targets &From) {
  if (Into.Functions.size() > MaxTargets)
    return false;
  std::tuple Before(Into.IsOpen, Into.IsPublic, Into.Functions.size());
  for (ProcedureId Id : From.Functions)
    if (!is_contained(Into.Functions, Id))
      Into.Functions.push_back(Id);
  Into.IsOpen |= From.IsOpen || Into.Functions.size() > MaxTargets;
  Into.IsPublic |= From.IsPublic;
  return std::tuple(Into.IsOpen, Into.IsPublic, Into.Functions.size()) !=
         Before;
}

/// A library's function, or one of the program's with the type of an allocator
/// or its release. Whatever takes its place has to do the same.
bool isAllocatorLike(const Program &Linked, ProcedureId Id) {
  if (!Linked.isProjectCode(Id))
    return true;
  const Function &Body = *Linked.definition(Id);
  const Unit &Contents = Linked.unitOf(Id);
  return Contents.Types[Body.Result].isPointer() ||
         (Body.ParameterCount == 1 &&
          Contents.Types[Body.Variables[0].Type].isPointer() &&
          Contents.pointee(Body.Variables[0].Type).Kind == TypeKind::Void);
}

/// Whether it reads nothing and does nothing but give a constant.
bool isStub(const Program &Linked, ProcedureId Id) {
  const Function *Body =
      Linked.isProjectCode(Id) ? Linked.definition(Id) : nullptr;
  return Body && Body->Body != NoId && !Body->any(Body->Body, [&](NodeId Part) {
    const Node &Own = (*Body)[Part];
    return Own.Kind == NodeKind::Return
               ? Own.ChildCount != 0 &&
                     (*Body)[Body->uncast(Body->child(Part, 0))].Kind !=
                         NodeKind::Constant
               : !Own.isStatement() && Body->hasSideEffects(Part);
  });
}

/// The place that the Call node reads its target from, or NoId.
NodeId placeOfTarget(const Function &Body, NodeId Call) {
  NodeId Id = Body.uncast(Body.child(Call, 0));
  while (Body[Id].Kind == NodeKind::AddressOf ||
         Body[Id].Kind == NodeKind::Dereference)
    Id = Body.uncast(Body.child(Id, 0));
  return Body[Id].Kind == NodeKind::Load ? Body.child(Id, 0) : NoId;
}

} // namespace

class CallTargets::Builder {
public:
  Builder(const Program &Linked, CallTargets &Into)
      : Linked(Linked), Held(Into.Held), Hooks(Into.Hooks),
        PublicHooks(Into.PublicHooks), IsCalled(Linked.procedures().size()),
        IsPointedTo(Linked.procedures().size()) {}

  void run();

private:
  void flow(const PointerSources &In, NodeId Value, uint64_t To);
  void scanCall(const PointerSources &In, NodeId Call);
  void scan(const PointerSources &In, NodeId Id, bool IsIndexed);
  void scanInitialisers(const LinkedUnit &Links);
  bool isExported(ProcedureId Id) const {
    return IsLibrary && Linked.isProjectCode(Id) &&
           !Linked.declaration(Id).has(Callee::Static);
  }
  void openEntries();
  void openFields(const Unit &Contents, TypeId Record, bool IsShown = false);
  void openHandedOutTables();
  void openPublicHooks();
  void findHooks();
  void propagate();
  void settle(uint64_t Holder, Targets &Own) const;

  const Program &Linked;
  std::unordered_map<uint64_t, Targets> &Held;
  std::set<GlobalId> &Hooks;
  std::set<GlobalId> &PublicHooks;
  /// The stubs that each slot of a writable table starts with.
  std::set<std::pair<uint64_t, ProcedureId>> Stubs;
  std::vector<std::pair<uint64_t, uint64_t>> Flows;
  std::vector<bool> IsCalled;
  std::vector<bool> IsPointedTo;
  /// The program has no `main`, so other code calls what it exports.
  bool IsLibrary = true;
};

void CallTargets::Builder::flow(const PointerSources &In, NodeId Value,
                                uint64_t To) {
  Held[To].IsAssigned = true;
  In.trace(
      Value, [&](ProcedureId Id) { addTargets(Held[To], {{Id}}); },
      [&](uint64_t From) { Flows.emplace_back(From, To); });
}

void CallTargets::Builder::scanCall(const PointerSources &In, NodeId Call) {
  ProcedureId Id = In.Links.Callees[In.Body.directCallee(Call)];
  IsCalled[Id] = true;
  const Function *Callee = Linked.definition(Id);
  ArrayRef<NodeId> Arguments = In.Body.children(Call).drop_front();
  for (size_t Index = 0; Index < Arguments.size(); ++Index) {
    if (Callee && Index < Callee->ParameterCount &&
        Linked.unitOf(Id).isFunctionPointer(Callee->Variables[Index].Type))
      flow(In, Arguments[Index],
           holderOfVariable(Id, Linked.unitOf(Id), Callee->Variables[Index]));
    scan(In, Arguments[Index], false);
  }
  const Unit &Contents = *In.Links.Contents;
  // A library may copy bytes of any origin over a table.
  if (!Linked.isProjectCode(Id) && Arguments.size() > 1 &&
      Contents.Types[In.Body[Arguments[0]].Type].isPointer() &&
      Contents.pointee(In.Body[Arguments[0]].Type).Kind == TypeKind::Void &&
      !Contents.pointee(In.Body[Arguments[0]].Type).IsConst) {
    const Type &To = Contents.Types[In.Body[In.Body.uncast(Arguments[0])].Type];
    auto IsOtherData = [&](NodeId Passed) {
      TypeId From = In.Body[In.Body.uncast(Passed)].Type;
      return Contents.Types[From].isPointer() &&
             !Contents.isFunctionPointer(From) &&
             Contents.pointee(From).Tag != Contents.Types[To.Element].Tag;
    };
    if (To.isPointer() && any_of(Arguments.drop_front(), IsOtherData))
      forEachScalarField(Contents, To.Element, [&](const Field &One, int64_t) {
        if (Contents.isFunctionPointer(One.Type))
          Held[locationOfField(Contents.string(One.Name))].IsOpen = true;
      });
  }
  if (Callee)
    return;
  // Code out of sight may fill in the structs that it takes or gives.
  auto Open = [&](NodeId Value) {
    if (Contents.Types[In.Body[Value].Type].isPointer())
      openFields(Contents, Contents.Types[In.Body[Value].Type].Element);
  };
  Open(Call);
  for (NodeId Passed : Arguments)
    if (!Contents.pointee(In.Body[Passed].Type).IsConst)
      Open(Passed);
}

void CallTargets::Builder::scan(const PointerSources &In, NodeId Id,
                                bool IsIndexed) {
  const Function &Body = In.Body;
  const Unit &Contents = *In.Links.Contents;
  const Node &Own = Body[Id];
  bool GivesPointer =
      Own.ChildCount != 0 &&
      Contents.isFunctionPointer(Body[Body.children(Id).back()].Type);
  if (Own.Kind == NodeKind::Call && Body.directCallee(Id) != NoId)
    return scanCall(In, Id);
  if (Own.Kind == NodeKind::Function) {
    IsPointedTo[In.Links.Callees[Own.Ref]] = true;
  } else if (Own.Kind == NodeKind::AddressOf && !IsIndexed) {
    // Whoever gets the address of a function pointer may store anything.
    TypeId Stored = Body[Body.child(Id, 0)].Type;
    while (Contents.Types[Stored].Kind == TypeKind::Array)
      Stored = Contents.Types[Stored].Element;
    if (Contents.isFunctionPointer(Stored))
      Held[In.holderOf(Body.child(Id, 0))].IsOpen = true;
  } else if (GivesPointer && Own.Kind == NodeKind::Assign) {
    flow(In, Body.child(Id, 1), In.holderOf(Body.child(Id, 0)));
  } else if (GivesPointer && Own.Kind == NodeKind::Declare) {
    flow(In, Body.child(Id, 0), In.holderOf(Id));
  } else if (GivesPointer && Own.Kind == NodeKind::Element) {
    flow(In, Body.child(Id, 0), locationOfField(Contents.string(Own.Name)));
  } else if (GivesPointer && Own.Kind == NodeKind::Return) {
    flow(In, Body.child(Id, 0), holderOfResult(In.In));
  }
  for (NodeId Child : Body.children(Id))
    scan(In, Child, Own.Kind == NodeKind::Subscript);
}

void CallTargets::Builder::scanInitialisers(const LinkedUnit &Links) {
  for (auto [Declared, Id] : zip(Links.Contents->Globals, Links.Globals))
    for (const InitialValue &One : Declared.Initialiser)
      if (One.Kind == InitialValue::Form::Function) {
        IsPointedTo[Links.Callees[One.Ref]] = true;
        uint64_t Slot = One.Field
                            ? locationOfField(Links.Contents->string(One.Field))
                            : locationOfGlobal(Linked, Id);
        addTargets(Held[Slot], {{Links.Callees[One.Ref]}});
        if (!Declared.has(Global::Const) &&
            isStub(Linked, Links.Callees[One.Ref]))
          Stubs.emplace(Slot, Links.Callees[One.Ref]);
      }
}

/// Where the callers are not in sight, nor are the arguments.
void CallTargets::Builder::openEntries() {
  for (ProcedureId Id = 0; Id < IsCalled.size(); ++Id) {
    const Function *Body = Linked.definition(Id);
    if (!Body || (IsCalled[Id] && !IsPointedTo[Id] && !isExported(Id)))
      continue;
    for (const Variable &Given :
         ArrayRef<Variable>(Body->Variables).take_front(Body->ParameterCount))
      if (Linked.unitOf(Id).isFunctionPointer(Given.Type))
        Held[holderOfVariable(Id, Linked.unitOf(Id), Given)].IsOpen = true;
  }
}

/// Unless \p IsShown, other code knows only the structs of a header.
void CallTargets::Builder::openFields(const Unit &Contents, TypeId Record,
                                      bool IsShown) {
  const Type &Own = Contents.Types[Record];
  if (Own.Kind == TypeKind::Array)
    return openFields(Contents, Own.Element, IsShown);
  if (!Own.IsInHeader && !IsShown)
    return;
  for (const Field &Member : Own.Fields)
    if (Contents.isFunctionPointer(Member.Type))
      Held[locationOfField(Contents.string(Member.Name))].IsPublic = true;
    else
      openFields(Contents, Member.Type, IsShown);
}

/// A program with no `main` is a library. Its user may set its exported
/// function pointers, and those in the structs that its entries take or give.
void CallTargets::Builder::openPublicHooks() {
  for (ProcedureId Id = 0; Id < IsCalled.size(); ++Id) {
    if (!isExported(Id))
      continue;
    const Function &Body = *Linked.definition(Id);
    const Unit &Contents = Linked.unitOf(Id);
    std::vector<TypeId> Types{Body.Result};
    for (uint32_t Index = 0; Index < Body.ParameterCount; ++Index)
      Types.push_back(Body.Variables[Index].Type);
    for (TypeId One : Types)
      if (Contents.Types[One].isPointer())
        openFields(Contents, Contents.Types[One].Element);
  }
  for (GlobalId Id = 0; Id < Linked.globals().size(); ++Id) {
    const Global &Declared = Linked.global(Id);
    const LinkedUnit &Links = Linked.units()[Linked.globals()[Id].Unit];
    auto IsAllocator = [&](const InitialValue &One) {
      return One.Kind == InitialValue::Form::Function &&
             isAllocatorLike(Linked, Links.Callees[One.Ref]);
    };
    auto TakesSize = [&](const InitialValue &One) {
      ProcedureId Named = Links.Callees[One.Ref];
      ArrayRef<TypeId> Types = Linked.declaration(Named).Parameters;
      return !Types.empty() && Linked.unitOf(Named).Types[Types[0]].isInteger();
    };
    if (Declared.has(Global::Static) || Declared.has(Global::Const) ||
        (!Declared.Initialiser.empty() &&
         all_of(Declared.Initialiser, IsAllocator) &&
         (Links.Contents->isFunctionPointer(Declared.Type) ||
          any_of(Declared.Initialiser, TakesSize))))
      continue;
    openFields(*Links.Contents, Declared.Type);
    if (Links.Contents->isFunctionPointer(Declared.Type)) {
      PublicHooks.insert(Id);
      Held[locationOfGlobal(Linked, Id)].IsPublic = true;
    }
  }
}

/// A library that gives out the address of a writable table, under whatever
/// type, lets its user change it.
void CallTargets::Builder::openHandedOutTables() {
  auto Open = [&](const Unit &Contents, const Global &Table) {
    if (!Table.has(Global::Const))
      openFields(Contents, Table.Type, true);
  };
  // By tag: the structs that exported results, parameters and globals lead to.
  std::set<StringRef> Given;
  auto Give = [&](const Unit &Contents, TypeId Pointer) {
    while (Contents.pointee(Pointer).isPointer())
      Pointer = Contents.Types[Pointer].Element;
    if (const Type &To = Contents.pointee(Pointer); To.Tag != 0 && !To.IsConst)
      Given.insert(Contents.string(To.Tag));
  };
  for (ProcedureId Id = 0; Id < IsCalled.size(); ++Id) {
    if (!isExported(Id))
      continue;
    const Function &Body = *Linked.definition(Id);
    const Unit &Contents = Linked.unitOf(Id);
    auto IsUntyped = [&](TypeId Of) {
      const Type &To = Contents.pointee(Of);
      return Contents.Types[Of].isPointer() && To.Kind == TypeKind::Void &&
             !To.IsConst;
    };
    Give(Contents, Body.Result);
    bool GivesUntyped = IsUntyped(Body.Result);
    for (uint32_t Index = 0; Index < Body.ParameterCount; ++Index)
      if (TypeId Out = Body.Variables[Index].Type;
          Contents.pointee(Out).isPointer()) {
        Give(Contents, Out);
        GivesUntyped |= IsUntyped(Contents.Types[Out].Element);
      }
    for (NodeId At = 0; GivesUntyped && At < Body.Nodes.size(); ++At)
      if (Body[At].Kind == NodeKind::AddressOf)
        if (const Node &Whole = Body[wholeObject(Body, Body.child(At, 0))];
            Whole.Kind == NodeKind::Global)
          Open(Contents, Contents.Globals[Whole.Ref]);
  }
  for (const LinkedUnit &Links : Linked.units())
    for (const Global &One : Links.Contents->Globals)
      if (One.has(Global::Defined) && !One.has(Global::Static))
        Give(*Links.Contents, One.Type);
  for (const LinkedUnit &Links : Linked.units())
    for (const Global &One : Links.Contents->Globals) {
      const Unit &Contents = *Links.Contents;
      const Type *Record = &Contents.Types[One.Type];
      while (Record->Kind == TypeKind::Array)
        Record = &Contents.Types[Record->Element];
      if (Given.count(Contents.string(Record->Tag)) != 0)
        Open(Contents, One);
    }
}

/// A stub is there to be replaced, so it says nothing of what takes its place.
void CallTargets::Builder::findHooks() {
  for (GlobalId Id = 0; Id < Linked.globals().size(); ++Id) {
    const Global &Declared = Linked.global(Id);
    const Unit &Contents = *Linked.units()[Linked.globals()[Id].Unit].Contents;
    if (!Contents.isFunctionPointer(Declared.Type) ||
        Declared.Initialiser.size() != 1 ||
        Declared.Initialiser[0].Kind != InitialValue::Form::Function)
      continue;
    uint64_t Slot = locationOfGlobal(Linked, Id);
    const Targets &Named = Held[Slot];
    if (Named.Functions.size() == 1 &&
        !(Named.IsAssigned && Stubs.count({Slot, Named.Functions[0]})))
      Hooks.insert(Id);
  }
}

void CallTargets::Builder::propagate() {
  std::set<uint64_t> Fixed;
  for (GlobalId Id : Hooks)
    if (PublicHooks.count(Id) == 0)
      Held[*Fixed.insert(locationOfGlobal(Linked, Id)).first].IsOpen = false;
  Held[AnyHolder].IsOpen = true;
  llvm::sort(Flows);
  Flows.erase(std::unique(Flows.begin(), Flows.end()), Flows.end());
  std::set<uint64_t> Pending;
  for (auto [From, To] : Flows)
    Pending.insert(From);
  while (!Pending.empty()) {
    uint64_t From = Pending.extract(Pending.begin()).value();
    for (auto Out = llvm::lower_bound(Flows, std::pair(From, uint64_t(0)));
         Out != Flows.end() && Out->first == From; ++Out)
      if (uint64_t To = Out->second;
          To != From && !Fixed.count(To) && addTargets(Held[To], Held[From]))
        Pending.insert(To);
  }
}

void CallTargets::Builder::settle(uint64_t Holder, Targets &Own) const {
  std::vector<ProcedureId> Working = Own.Functions;
  if (Own.IsAssigned && Working.size() > 1)
    erase_if(Working, [&](ProcedureId Id) {
      return Stubs.count({Holder, Id});
    });
  bool ReplacesStub = Working.size() != Own.Functions.size();
  // Whatever gives untyped blocks is an allocator, but a typed method may lend.
  auto MayLend = [&](ProcedureId Id) {
    const Unit &Contents = Linked.unitOf(Id);
    const Function *Body = Linked.definition(Id);
    return Linked.isProjectCode(Id) &&
           Contents.Types[Body->Result].isPointer() &&
           Contents.pointee(Body->Result).Kind != TypeKind::Void;
  };
  if (Working.size() == 1 &&
      (!Own.IsOpen || (ReplacesStub && !MayLend(Working[0]))))
    Own.Likely = Working[0];
}

void CallTargets::Builder::run() {
  for (const LinkedUnit &Links : Linked.units()) {
    scanInitialisers(Links);
    for (auto [Body, Id] : zip(Links.Contents->Functions, Links.Definitions))
      if (Body.Body != NoId)
        scan({Linked, Id, Links, Body}, Body.Body, false);
  }
  for (ProcedureId Id = 0; Id < IsCalled.size(); ++Id)
    if (isExported(Id) && Linked[Id].Name == "main")
      IsLibrary = false;
  openEntries();
  if (IsLibrary) {
    openPublicHooks();
    openHandedOutTables();
  }
  findHooks();
  propagate();
  for (auto &[Holder, Own] : Held)
    settle(Holder, Own);
}

CallTargets::CallTargets(const Program &Linked) {
  Builder(Linked, *this).run();
}

const Targets *CallTargets::in(MemoryLocation Slot) const {
  auto Found = Held.find(Slot);
  return Slot == AnyLocation || Found == Held.end() ? nullptr : &Found->second;
}

MemoryLocation slotOf(const Program &Linked, const LinkedUnit &Links,
                      const Function &Caller, NodeId Call) {
  NodeId Place = placeOfTarget(Caller, Call);
  return Place == NoId ? AnyLocation
                       : locationOfPlace(Linked, Links, Caller, Place);
}

GlobalId hookOf(const LinkedUnit &Links, const Function &Caller, NodeId Call) {
  NodeId Place = placeOfTarget(Caller, Call);
  return Place != NoId && Caller[Place].Kind == NodeKind::Global
             ? Links.Globals[Caller[Place].Ref]
             : NoId;
}

std::vector<ProcedureId> CallTargets::of(const Program &Linked,
                                         ProcedureId Caller,
                                         const LinkedUnit &Links,
                                         const Function &Body,
                                         NodeId Call) const {
  Targets Found;
  PointerSources{Linked, Caller, Links, Body}.trace(
      Body.child(Call, 0), [&](ProcedureId Id) { addTargets(Found, {{Id}}); },
      [&](uint64_t Holder) {
        auto Known = Held.find(Holder);
        // A pointer that nothing in sight sets is set by something else.
        Found.IsOpen |= Known == Held.end() || Known->second.Functions.empty();
        if (Known != Held.end())
          addTargets(Found, Known->second);
      });
  if (Found.IsOpen || Found.IsPublic)
    return {};
  llvm::sort(Found.Functions);
  return std::move(Found.Functions);
}

} // namespace heapmend
