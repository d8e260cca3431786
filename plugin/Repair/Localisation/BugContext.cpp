#include "Repair/Localisation/BugContext.h"
#include "Rewrite/Diff.h"
#include "Rewrite/Lexical.h"
#include "SIL/Lowering.h"

using namespace llvm;

namespace heapmend {

BugContext::BugContext(const Analysis &Analysed, const ProgramFacts &Facts,
                       const Sources &Texts, Target Aim, Projector &Z3)
    : Analysed(Analysed), Facts(Facts), Linked(Analysed.program()),
      Bug(std::move(Aim)), Z3(Z3), Links(Linked.linksOf(Bug.In)),
      Contents(*Links.Contents), Body(*Linked.definition(Bug.In)),
      Text(Texts.current(Linked.fileOf(Bug.In).Path)),
      Layout(inferStyle(Text, Contents, Body)), Parents(Body.parents()),
      Prover(Linked, Facts,
             [&Analysed](ProcedureId Id) { Analysed.noteRead(Id); }),
      Owners(Linked, Facts, Bug.In), Texts(Texts), Callees(view()) {
  Prover.consult(Analysed.trusted(),
                 [&Analysed](ProcedureId Id) { (void)Analysed.callers(Id); });
  runBaseline();
}

void BugContext::runBaseline() {
  Graph Code = lowerFunction(Linked, Analysed.facts(), Links, Body);
  Log = Journal();
  Baseline = Executor(Linked, Analysed.facts(), Log, Callees, Code,
                      Body.Nodes.size(), options())
                 .runFromEntry();
}

bool BugContext::showsBug() const {
  return any_of(Baseline.Findings, [&](const Finding &Found) {
    return isTarget(Log, Found) && !Found.IsNested;
  });
}

void BugContext::aimAt(Target Next) {
  // A few seconds, for all the proofs of one bug.
  constexpr size_t MaxProofWork = 4000000;
  Bug = std::move(Next);
  ProofWorkLimit = Prover.work() + MaxProofWork;
  // With more states, other paths come to be joined, which can hide the bug.
  if (!std::exchange(HasMoreStates, true))
    runBaseline();
  if (!showsBug() && (Baseline.Approximations & OutOfWork) == 0) {
    HasMoreStates = false;
    runBaseline();
  }
}

RunOptions BugContext::options() const {
  RunOptions Options = Analysed.optionsFor(Bug.In);
  if (HasMoreStates) {
    Options.MaxStates *= 2;
    Options.MaxHeaps *= 2;
  }
  // Each location begins with a run from the entry, and needs as much again.
  Options.StopsAt = shareOfWork() / 2;
  Options.Followed = followed();
  Options.UntestedAt = Bug.Fault;
  if (Bug.Aim.Kind == Suspect::Form::Tested)
    Options.Supposed = &Bug.Aim.Test;
  else if (Bug.Aim.isSet())
    Options.Aim = &Bug.Aim;
  Options.KeepsRecords = true;
  Options.ToleratesStale = true;
  return Options;
}

SummaryProvider BugContext::view() const {
  SummaryProvider Seen(Analysed, Bug.In);
  Seen.admitAddedCallees();
  return Seen;
}

bool BugContext::isTarget(const Journal &In, const Finding &Found,
                          bool AnyLoss) const {
  if (!isSameSort(Found.Kind, Bug.Kind) ||
      In.cause(Found.Origin).Node != Bug.Origin)
    return false;
  if (Bug.Declined != NoId || Found.Declined != NoId)
    return Found.Declined == Bug.Declined;
  bool FaultMatters = Bug.Origin == NoId || (isLeak(Bug.Kind) && !AnyLoss);
  return !FaultMatters || In.cause(Found.Fault).Node == Bug.Fault;
}

bool BugContext::isLostByTarget(const Journal &In, const Object &Known,
                                bool AnyLoss) const {
  return Known.has(Object::Lost) &&
         In.cause(Known.Acquisition).Node == Bug.Origin &&
         (AnyLoss ||
          (Known.Declined == Bug.Declined &&
           (Bug.Declined != NoId || In.cause(Known.Access).Node == Bug.Fault)));
}

std::vector<NodeId> BugContext::statementsOf(const State &Path) const {
  std::vector<NodeId> Ran;
  for (HistoryId At = Path.History; At != 0; At = Log.event(At).Previous)
    if (Log.event(At).Kind == Event::Form::Statement)
      Ran.push_back(Log.event(At).Node);
  std::reverse(Ran.begin(), Ran.end());
  return Ran;
}

NodeId BugContext::visibleStatement(NodeId Id) const {
  for (; Id != NoId && Id != Body.Body; Id = Parents[Id]) {
    const Node &Own = Body[Id];
    NodeId Outer = Parents[Id];
    if (Outer == NoId)
      return NoId;
    const Node &Around = Body[Outer];
    bool IsHeader = Around.Kind == NodeKind::For && Body.child(Outer, 3) != Id;
    bool IsInExpression =
        Parents[Outer] != NoId && !Body[Parents[Outer]].isStatement();
    if (Own.isStatement() && Own.Kind != NodeKind::Declare &&
        Around.isStatement() && !IsHeader && !IsInExpression &&
        !Own.has(Node::InMacroArgument) && !Around.has(Node::Hidden) &&
        Around.Range.Begin < Own.Range.Begin &&
        Own.Range.Begin < Own.Range.End && Around.Range.End >= Own.Range.End)
      return Id;
  }
  return NoId;
}

bool BugContext::isWithin(NodeId Id, NodeId Ancestor) const {
  while (Id < Parents.size() && Id != Ancestor)
    Id = Parents[Id];
  return Id == Ancestor && Id != NoId;
}

std::string BugContext::spelling(NodeId Id) const {
  return withoutBlanks(Text.slice(Body[Id].Range.Begin, Body[Id].Range.End));
}

SourceLine BugContext::lineOf(ProgramPoint Point) const {
  const std::string &Path = Linked.fileOf(Point.In).Path;
  StringRef OnDisk = Texts.original(Path);
  uint32_t Offset =
      offsetAfter(editBetween(Texts.current(Path), OnDisk),
                  Point.Node == NoId
                      ? Point.Offset
                      : faultOffset(*Linked.definition(Point.In), Point.Node));
  return {Path, lineColumnAt(OnDisk, Offset).Line};
}

const Summary *BugContext::calleeOf(const Function &In, NodeId Call) const {
  uint32_t Named =
      In[Call].Kind == NodeKind::Call ? In.directCallee(Call) : NoId;
  if (Named >= Links.Callees.size() ||
      Analysed.callGraph().rank(Links.Callees[Named]) == NoId)
    return nullptr;
  return Analysed[Links.Callees[Named]].Footprint.get();
}

unsigned BugContext::usesOf(ProcedureId Callee, StringRef Macro) const {
  constexpr unsigned WeightOfOwnFunction = 100;
  if (Uses.empty())
    for (const Function &Other : Contents.Functions)
      for (const Node &Named : Other.Nodes)
        if (Named.Kind == NodeKind::Function)
          Uses[{Links.Callees[Named.Ref], Contents.string(Named.Macro)}] +=
              &Other == &Body ? WeightOfOwnFunction : 1;
  auto Found = Uses.find({Callee, Macro});
  return Found == Uses.end() ? 0 : Found->second;
}

bool BugContext::isPassedTo(ProcedureId Callee, const Type &Passed) const {
  if (FirstArguments.empty())
    for (const Function &Other : Contents.Functions)
      for (NodeId Call = 0; Call < Other.Nodes.size(); ++Call)
        if (Other[Call].Kind == NodeKind::Call && Other[Call].ChildCount > 1 &&
            Other.directCallee(Call) != NoId)
          FirstArguments.insert(
              {Links.Callees[Other.directCallee(Call)],
               Contents.Types[Other[Other.uncast(Other.child(Call, 1))].Type]
                   .Spelling});
  return FirstArguments.contains({Callee, Passed.Spelling});
}

bool BugContext::acquires(NodeId Call) const {
  const Summary *Footprint = calleeOf(Body, Call);
  return Footprint && any_of(Footprint->Effects, [](const Effect &One) {
           return any_of(One.At.Objects, [](const Object &Known) {
             return Known.has(Object::Owned);
           });
         });
}

bool BugContext::onlyReleases(NodeId Call) const {
  // A destructor may allocate for its own ends.
  return isRelease(Call) &&
         (!acquires(Call) ||
          (calleeOf(Body, Call)->ReleasedParameters != 0 &&
           Contents.Types[Body[Call].Type].Kind == TypeKind::Void));
}

bool BugContext::isRelease(NodeId Call) const {
  if (Call >= Body.Nodes.size() || Body[Call].Kind != NodeKind::Call)
    return false;
  const Summary *Footprint = calleeOf(Body, Call);
  if (!Footprint)
    // Through a pointer, the run has to tell.
    return Body.directCallee(Call) == NoId &&
           any_of(Baseline.Findings, [&](const Finding &Found) {
             return isStale(Found.Kind) &&
                    (Log.cause(Found.Origin).Node == Call ||
                     (Found.Kind == BugKind::DoubleFree &&
                      Log.cause(Found.Fault).Node == Call));
           });
  return any_of(Footprint->Effects, [](const Effect &One) {
    return !One.At.DidOutput && any_of(One.At.Objects, [](const Object &Known) {
      return Known.has(Object::Released);
    });
  });
}

} // namespace heapmend
