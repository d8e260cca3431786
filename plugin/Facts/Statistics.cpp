#include "Facts/Statistics.h"
#include "Facts/NullReleases.h"
#include "Facts/ProgramFacts.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

namespace {

/// As bits: what a function does for the allocator.
enum Duty : uint8_t {
  Allocates = 1,
  Releases = 2,
  Copies = 4, ///< As `strdup` does. Such a count may stand for what texts say.
  Other = 8,
};

/// Wrappers may wrap one another this deep, and so may their helpers.
constexpr unsigned MaxLayers = 3;

struct DirectCall {
  ProcedureId Caller;
  ProcedureId Callee;
};

unsigned dutyOfLibrary(StringRef Name) {
  if (is_contained(ArrayRef<StringRef>{"malloc", "calloc", "realloc",
                                       "reallocarray", "aligned_alloc"},
                   Name))
    return Allocates;
  return Name == "free"                          ? Releases
         : Name == "strdup" || Name == "strndup" ? Copies
                                                 : 0;
}

/// The duties that its type allows: it knows no type of the block.
unsigned possibleDuties(const Program &Linked, ProcedureId Id) {
  const Function &Body = *Linked.definition(Id);
  const Unit &Contents = Linked.unitOf(Id);
  auto IsUntyped = [&](TypeId Of) {
    return Contents.Types[Of].isPointer() &&
           Contents.pointee(Of).Kind == TypeKind::Void;
  };
  auto Given =
      ArrayRef<Variable>(Body.Variables).take_front(Body.ParameterCount);
  if (IsUntyped(Body.Result) && any_of(Given, [&](const Variable &One) {
        return Contents.Types[One.Type].isInteger();
      }))
    return Allocates;
  if (Contents.Types[Body.Result].isPointer())
    return Contents.pointee(Body.Result).Size == 1 ? Copies : 0;
  return !Given.empty() && IsUntyped(Given[0].Type) ? Releases : 0;
}

/// Whether it looks into the block as a struct that starts there. A header lies
/// before the block.
bool looksInside(const Program &Linked, ProcedureId Id) {
  const Function &Body = *Linked.definition(Id);
  const Unit &Contents = Linked.unitOf(Id);
  auto Has = [&](auto Matches) { return any_of(Body.Nodes, Matches); };
  return Has([&](const Node &One) {
           return One.Kind == NodeKind::Dereference &&
                  Contents.Types[One.Type].Kind == TypeKind::Record;
         }) &&
         !Has([&](const Node &One) {
           return One.Kind == NodeKind::Binary &&
                  Contents.Types[One.Type].isPointer();
         });
}

/// By procedure. A helper takes no pointer, and has the duties of its callers.
std::vector<uint8_t> findDuties(const Program &Linked,
                                std::vector<bool> &IsHelper) {
  std::vector<uint8_t> Duties(Linked.procedures().size());
  std::vector<DirectCall> Calls;
  for (ProcedureId Id = 0; Id < Duties.size(); ++Id) {
    if (!Linked.isProjectCode(Id)) {
      Duties[Id] = dutyOfLibrary(Linked[Id].Name);
      continue;
    }
    const Function &Body = *Linked.definition(Id);
    IsHelper[Id] =
        all_of(
            ArrayRef<Variable>(Body.Variables).take_front(Body.ParameterCount),
            [&](const Variable &One) {
              return Linked.unitOf(Id).Types[One.Type].isInteger();
            }) &&
        !Linked.unitOf(Id).Types[Body.Result].isPointer();
    for (const Node &One : Body.Nodes)
      if (One.Kind == NodeKind::Function)
        Calls.push_back({Id, Linked.linksOf(Id).Callees[One.Ref]});
  }
  for (unsigned Layer = 0; Layer < MaxLayers; ++Layer)
    for (auto [Caller, Callee] : Calls)
      if (Duties[Callee] != 0 && Duties[Caller] == 0 &&
          !looksInside(Linked, Caller))
        Duties[Caller] =
            possibleDuties(Linked, Caller) &
            (Duties[Callee] == Allocates ? Allocates | Copies : Duties[Callee]);
  for (unsigned Layer = 0; Layer < MaxLayers; ++Layer)
    for (auto [Caller, Callee] : Calls)
      if (IsHelper[Callee])
        Duties[Callee] |=
            Duties[Caller] != 0 || IsHelper[Caller] ? Duties[Caller] : +Other;
  return Duties;
}

/// Whether the node runs only while a global still has the constant that this
/// function then replaces.
bool runsOnce(const FunctionView &In, NodeId Id) {
  const Function &Body = In.Body;
  std::vector<NodeId> Parents = Body.parents();
  while (Id != NoId && Body[Id].Kind != NodeKind::If)
    Id = Parents[Id];
  return Id != NoId && Body.any(Body.child(Id, 0), [&](NodeId Read) {
    return Body[Read].Kind == NodeKind::Global &&
           Body.any(Body.child(Id, 1), [&](NodeId Write) {
             return Body[Write].Kind == NodeKind::Assign &&
                    shapeOfPlaceSetBy(Body, Write) == Body.shapeOf(Read);
           });
  }) && !Body.any(Body.child(Id, 0), [&](NodeId Part) {
    return Body[Part].Kind == NodeKind::Variable;
  });
}

} // namespace

std::map<MemoryLocation, Statistic> allocatorStatistics(const Program &Linked) {
  std::vector<bool> IsHelper(Linked.procedures().size());
  std::vector<uint8_t> Duties = findDuties(Linked, IsHelper);
  std::map<MemoryLocation, Statistic> Found;
  std::map<MemoryLocation, ProgramPoint> Indices;
  std::set<MemoryLocation> Stepped;
  std::multimap<MemoryLocation, ProgramPoint> StepsDown;
  for (const FunctionView &In : projectFunctions(Linked)) {
    ProcedureId Id = In.Id;
    for (NodeId At = 0; At < In.Body.Nodes.size(); ++At) {
      const Node &Write = In.Body[At];
      if (Write.Kind == NodeKind::Subscript)
        In.Body.walk(In.Body.child(At, 1), [&](NodeId Part) {
          if (In.Body[Part].Kind == NodeKind::Global)
            Indices[In.locationOf(Part)] = {Id, Part};
          return true;
        });
      if ((Write.Kind != NodeKind::Assign && Write.Kind != NodeKind::Update) ||
          !In.typeOf(At).isInteger())
        continue;
      NodeId Place = In.Body.child(At, 0);
      if (In.locationOf(Place) == AnyLocation)
        continue;
      Statistic &Own = Found[In.locationOf(Place)];
      const Node &Whole = In.Body[wholeObject(In.Body, Place)];
      // What both sides set up on their first use, as a thread's slot, is part
      // of the accounts.
      bool IsSetUp = IsHelper[Id] && (Duties[Id] & Allocates) &&
                     (Duties[Id] & Releases) && runsOnce(In, At);
      // A reallocation steps both ways, but a release only down.
      bool IsStep = Write.Op == Operator::Subtract ||
                    (Write.Op == Operator::Add && !(Duties[Id] & Releases));
      if (Duties[Id] == 0 || (Duties[Id] & Other) ||
          Whole.Kind != NodeKind::Global || !(IsStep || IsSetUp)) {
        Own.Spoiler = {Id, At};
        continue;
      }
      if (!IsSetUp)
        Stepped.insert(In.locationOf(Place));
      const Unit &Contents = *In.Links.Contents;
      Own.Name = Contents
                     .string(In.Body[Place].Kind == NodeKind::Member
                                 ? In.Body[Place].Name
                                 : Contents.Globals[Whole.Ref].Name)
                     .str();
      if ((Duties[Id] & Allocates) && Write.Op != Operator::Subtract)
        Own.Raised = {Id, At};
      if (Duties[Id] & Releases)
        Own.Lowered = {Id, At};
      if ((Duties[Id] & Releases) && !IsSetUp)
        StepsDown.emplace(In.locationOf(Place), Own.Lowered);
    }
  }
  // What selects an element is the height of a stack.
  for (auto [Place, Use] : Indices)
    if (Stepped.count(Place) != 0)
      Found[Place].Spoiler = Use;
  for (auto One = Found.begin(); One != Found.end();)
    One = One->second.Raised.In == NoId || One->second.Lowered.In == NoId
              ? Found.erase(One)
              : std::next(One);
  std::optional<NullReleases> Nulls;
  for (auto [Place, Step] : StepsDown)
    if (auto Own = Found.find(Place);
        Own != Found.end() && Own->second.Spoiler.In == NoId) {
      if (!Nulls)
        Nulls.emplace(Linked, IsHelper);
      Own->second.Spoiler = Nulls->causeOf(Step);
    }
  return Found;
}

} // namespace heapmend
