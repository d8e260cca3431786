#include "Facts/ProgramFacts.h"
#include "Facts/Cursors.h"
#include "Facts/Streams.h"
#include "SIL/Borrowers.h"
#include "SIL/Components.h"
#include "SIL/Lowering.h"
#include "Support/Hash.h"
#include "Support/Parallel.h"
#include "Support/Words.h"
#include "llvm/Support/Path.h"
#include <optional>

using namespace llvm;

namespace heapmend {

namespace {

/// A function with more unbalanced toggles is no lock or counter by nature.
constexpr size_t MaxToggles = 12;

FunctionFacts factsOfBorrower(ContractEffect Kind, StringRef Name) {
  FunctionFacts Known;
  Known.Returned = AllArguments | Outside;
  Known.Effects = effectsOf(Kind);
  if (Kind == ContractEffect::Sets)
    Known.Unbalanced.push_back({hashOfBytes(Name), Toggle::Way::Sets, true});
  else if (Kind == ContractEffect::Locks)
    Known.Unbalanced.push_back({AnyLocation, Toggle::Way::Up, true});
  else if (Kind == ContractEffect::Unlocks)
    Known.Unbalanced.push_back({AnyLocation, Toggle::Way::Down, true});
  // The bytes of a lock are nothing that the program reads.
  if (Kind != ContractEffect::Locks && Kind != ContractEffect::Unlocks)
    Known.Written = AllArguments;
  return Known;
}

std::optional<Toggle::Way> wayOfStore(const FunctionView &In, NodeId Store) {
  const Node &Operand = In.Body[In.Body.uncast(In.Body.child(Store, 1))];
  switch (In.Body[Store].Op) {
  case Operator::Add:
  case Operator::BitOr:
    return Toggle::Way::Up;
  case Operator::Subtract:
  case Operator::BitAnd:
    return Toggle::Way::Down;
  default:
    if (In.Body[Store].Kind != NodeKind::Assign ||
        Operand.Kind != NodeKind::Constant)
      return std::nullopt;
    return Operand.Value == 0 ? Toggle::Way::Down : Toggle::Way::Up;
  }
}

} // namespace

bool FunctionView::isVarargList(TypeId Id) const {
  const Unit &Contents = *Links.Contents;
  const Type &Own = Contents.Types[Id];
  return Contents
      .string((Own.Element && !Own.Tag ? Contents.Types[Own.Element] : Own).Tag)
      .contains("va_list");
}

std::vector<FunctionView> projectFunctions(const Program &Linked) {
  std::vector<FunctionView> All;
  for (ProcedureId Id = 0; Id < Linked.procedures().size(); ++Id)
    if (Linked.isProjectCode(Id) && Linked.definition(Id)->Body != NoId)
      All.push_back(FunctionView::of(Linked, Id));
  return All;
}

UnitId libraryOf(const Program &Linked, ProcedureId Model) {
  StringRef Folder = sys::path::parent_path(Linked.fileOf(Model).Path);
  return endsWith(Folder, "runtime-models/libc") ||
                 Linked.linksOf(Model).ExtendsLibc
             ? StandardLibrary
             : Linked[Model].Unit;
}

UnitId libraryOf(const Program &Linked, ProcedureId Model,
                 const CallSite &Site) {
  UnitId Own = Model != NoId && Linked.isModel(Model) ? libraryOf(Linked, Model)
                                                      : StandardLibrary;
  return Own == StandardLibrary && Site.Direct == NoId ? ReplaceableLibrary
                                                       : Own;
}

/// A contract gives way to the program's own definition, and to a user's model.
void ProgramFacts::findBorrowers(const Program &Linked) {
  for (ProcedureId Id = 0; Id < Facts.size(); ++Id) {
    StringRef Name = subjectOfContract(Linked, Id);
    if (Name.empty())
      continue;
    if (std::optional<Borrower> Said = borrowerOf(Linked, Id)) {
      Borrowers[Id] = true;
      Facts[Id] = factsOfBorrower(Said->Effect, Name);
    }
  }
}

std::vector<ProcedureId> ProgramFacts::calleesIn(const FunctionView &In,
                                                 const Graph &Code) const {
  std::set<ProcedureId> All;
  for (const Block &One : Code.Blocks)
    for (const Instruction &Step : One.Instructions) {
      if (Step.Code != Opcode::Call)
        continue;
      Callees Called = calleesOf(In, Code.Calls[Step.Ref], Step.Node);
      All.insert(Called.Possible.begin(), Called.Possible.end());
      for (const Callback &Given : Called.Callbacks)
        All.insert(Given.Function);
    }
  All.erase(NoId);
  return {All.begin(), All.end()};
}

ProgramFacts::ProgramFacts(const Program &Linked, const StaticFacts &Static,
                           unsigned Threads)
    : Static(Static), Versions(Linked, Threads),
      Facts(Linked.procedures().size()), Borrowers(Facts.size()),
      Exhaustive(Facts.size()), Shallow(Facts.size()), Callers(Facts.size()) {
  findBorrowers(Linked);
  Cursors = placesWithCursors(Linked);
  for (MemoryLocation Place : Cursors)
    DigestOfPlaces = mixed(DigestOfPlaces, Place);
  Statistics = allocatorStatistics(Linked);
  for (MemoryLocation Place : make_first_range(Statistics))
    DigestOfPlaces = mixed(DigestOfPlaces, Place, isStatistic(Place));
  Process.findInText(Linked);
  std::vector<Graph> Bodies(Facts.size());
  Edges Calls(Facts.size());
  runInParallel(Threads, Facts.size(), [&](size_t Id) {
    const Function *Body = Linked.definition(Id);
    if (Borrowers[Id])
      return;
    if (!Body || Body->Body == NoId) {
      Facts[Id] = factsWithoutBody(Linked, Id);
      return;
    }
    FunctionView In = FunctionView::of(Linked, Id);
    Bodies[Id] = lowerFunction(Linked, Static, In.Links, In.Body);
    Calls[Id] = calleesIn(In, Bodies[Id]);
  });
  for (ProcedureId Id = 0; Id < Calls.size(); ++Id)
    for (ProcedureId Callee : Calls[Id])
      Callers[Callee].push_back(Id);
  for (const std::vector<ProcedureId> &Cycle : components(Calls)) {
    solve(Linked, Cycle, Bodies);
    for (ProcedureId Id : Cycle) {
      Exhaustive[Id] =
          Linked[Id].Builtin == Intrinsic::Exhaustive ||
          (Linked.isModel(Id) && any_of(Calls[Id], [&](ProcedureId Callee) {
             return isExhaustive(Callee);
           }));
      Shallow[Id] =
          Linked.isModel(Id) && any_of(Calls[Id], [&](ProcedureId Callee) {
            return Linked[Callee].Builtin == Intrinsic::Shallow;
          });
    }
  }
  Process.findActions(Linked, *this);
}

bool ProgramFacts::mayReadBack(const CallSite &Site,
                               const Argument &Passed) const {
  if (!isFormatted(Site, Passed) || !Passed.IsPointer || Passed.IsText)
    return false;
  return Process.scansAddresses() ||
         any_of(Site.Arguments, [](const Argument &One) {
           return !One.IsVariadic && One.Access == Argument::Use::WriteText;
         });
}

uint64_t ProgramFacts::digestOf(ProcedureId Id) const {
  return mixed((*this)[Id].digest(), Process.digest(Id), DigestOfPlaces);
}

/// `void *f(...)` or `void f(void *)`, which passes the work on to a model or
/// to a hook that the program does set.
bool ProgramFacts::isAllocator(const FunctionView &In) const {
  const Unit &Contents = *In.Links.Contents;
  auto IsOpaque = [&](TypeId Id) {
    return Contents.Types[Id].isPointer() &&
           Contents.pointee(Id).Kind == TypeKind::Void;
  };
  const Function &Body = In.Body;
  return (IsOpaque(Body.Result) ||
          (Body.ParameterCount != 0 && IsOpaque(Body.Variables[0].Type))) &&
         Body.any(Body.Body, [&](NodeId Id) {
           if (Body[Id].Kind != NodeKind::Call)
             return false;
           uint32_t Named = Body.directCallee(Id);
           return Named == NoId
                      ? Static.keepsInitialValue(hookOf(In.Links, Body, Id))
                      : In.Linked.isModel(In.Links.Callees[Named]) &&
                            (IsOpaque(Body[Id].Type) ||
                             In.typeOf(Id).Kind == TypeKind::Void);
         });
}

SmallVector<ProcedureId, 1> ProgramFacts::targetsOf(const FunctionView &In,
                                                    NodeId Call) const {
  if (uint32_t Named = In.Body.directCallee(Call); Named != NoId)
    return {contractOr(In.Links.Callees[Named])};
  SmallVector<ProcedureId, 1> Found;
  for (ProcedureId Id :
       Static.pointers().of(In.Linked, In.Id, In.Links, In.Body, Call))
    Found.push_back(contractOr(Id));
  return Found;
}

Callees ProgramFacts::withCallbacks(Callees Called, const FunctionView &In,
                                    NodeId Call) const {
  const Function &Body = In.Body;
  // What one model passes to another, the program gave to the first.
  if (Call >= Body.Nodes.size() || Body[Call].Kind != NodeKind::Call ||
      In.Linked.isModel(In.Id) || none_of(Called.Possible, [&](ProcedureId Id) {
        return In.Linked.isModel(Id);
      }))
    return Called;
  size_t Position = In.typeOf(Call).isAggregate();
  for (NodeId Given : Body.children(Call).drop_front()) {
    NodeId Plain = Body.uncast(Given);
    while (Body[Plain].Kind == NodeKind::AddressOf)
      Plain = Body.uncast(Body.child(Plain, 0));
    if (Body[Plain].Kind == NodeKind::Function)
      Called.Callbacks.push_back(
          {Position, contractOr(In.Links.Callees[Body[Plain].Ref])});
    else if (Body[Plain].Kind != NodeKind::Constant &&
             In.Links.Contents->isFunctionPointer(Body[Given].Type))
      Called.Callbacks.push_back({Position, NoId});
    ++Position;
  }
  if (Process.hasCustomStreams() && getsForeignStream(In, Call))
    Called.Callbacks.push_back({Position, NoId});
  return Called;
}

Callees ProgramFacts::calleesOf(const FunctionView &In, const CallSite &Site,
                                NodeId Call, ProcedureId Known) const {
  Callees Called{{}, &Site.Arguments};
  if (Known != NoId)
    Called.Possible = {contractOr(Known)};
  else if (Site.Named != Site.Direct && contractOr(Site.Named) != Site.Named)
    Called = {{contractOr(Site.Named)}, &Site.NamedArguments};
  else if (Site.Direct != NoId)
    Called.Possible = {contractOr(Site.Direct)};
  else if (Site.ThroughHook && In.typeOf(Call).Kind == TypeKind::Void &&
           (!Site.Possible || Site.Possible->Functions.empty()) &&
           isAllocator(In))
    Called.IsTracer = true;
  else
    Called.Possible = targetsOf(In, Call);
  Called.Possible = definitionsOf(In, Called.Possible);
  return withCallbacks(std::move(Called), In, Call);
}

std::optional<FunctionFacts>
ProgramFacts::factsOfCallbacks(const Callees &Called) const {
  std::optional<FunctionFacts> All;
  for (const Callback &One : Called.Callbacks)
    if (any_of(Called.Possible, [&](ProcedureId Id) {
          return ((*this)[Id].Kept & pointeeOf(One.Position)) == 0;
        }))
      (All ? *All : All.emplace()).include((*this)[One.Function]);
  if (!All)
    return All;
  for (Origins *Of : {&All->Kept, &All->Released, &All->Written})
    *Of = *Of != 0 ? AllArguments : 0;
  All->Returned = 0;
  return All;
}

FunctionFacts ProgramFacts::factsOf(const Callees &Called) const {
  if (Called.Possible.empty())
    return Called.IsTracer ? FunctionFacts() : Unknown;
  FunctionFacts All = (*this)[Called.Possible[0]];
  for (ProcedureId Id : drop_begin(Called.Possible))
    All.include((*this)[Id]);
  if (std::optional<FunctionFacts> Back = factsOfCallbacks(Called))
    All.include(*Back);
  return All;
}

FunctionFacts ProgramFacts::factsOf(const FunctionView &In, NodeId Call) const {
  FunctionFacts All = factsOf(
      withCallbacks(Callees{definitionsOf(In, targetsOf(In, Call))}, In, Call));
  for (Toggle &One : All.Unbalanced)
    if (One.Of == AnyLocation && In.Body[Call].ChildCount > 1)
      One.Of =
          locationBehind(In.Linked, In.Links, In.Body, In.Body.child(Call, 1));
  return All;
}

Toggles ProgramFacts::togglesOf(const FunctionView &In, NodeId Id) const {
  NodeKind Kind = In.Body[Id].Kind;
  if (Kind == NodeKind::Call)
    return factsOf(In, Id).Unbalanced;
  if (Kind != NodeKind::Assign && Kind != NodeKind::Update)
    return {};
  NodeId Place = In.Body.child(Id, 0);
  std::optional<Toggle::Way> Way = wayOfStore(In, Id);
  if (!Way || !In.typeOf(Place).isInteger() || isLocalPlace(In.Body, Place))
    return {};
  // `*depth` has no location of its own, so its spelling stands for one.
  MemoryLocation Of = In.locationOf(Place);
  return {{Of == AnyLocation ? In.Body.shapeOf(Place) : Of, *Way}};
}

void ProgramFacts::findToggles(const FunctionView &In) {
  Toggles All;
  In.Body.walk(In.Body.Body, [&](NodeId Id) {
    append_range(All, togglesOf(In, Id));
    return true;
  });
  Toggles Left;
  for (const Toggle &One : All)
    if (!is_contained(Left, One) && none_of(All, [&](const Toggle &Other) {
          return &Other != &One && Other.reverses(One);
        }))
      Left.push_back(One);
  if (Left.size() > MaxToggles)
    erase_if(Left, [](Toggle One) { return !One.IsSystem; });
  Facts[In.Id].Unbalanced = std::move(Left);
}

} // namespace heapmend
