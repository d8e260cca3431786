#include "Pulse/Bug.h"
#include "Logic/Solver.h"
#include "Pulse/Summary.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

/// The branches nearest to the fault are the ones that explain it.
constexpr size_t MaxBranchesShown = 6;

std::vector<Bug::Step> stepsOf(const Journal &Log, const Finding &Found) {
  HistoryId Start = Log.cause(Found.Origin).History;
  NodeId Origin = Log.cause(Found.Origin).Node;
  std::vector<Bug::Step> Steps;
  size_t Branches = 0;
  for (HistoryId At = Found.At.History; At > Start; At = Log.event(At).Previous) {
    const Event &Past = Log.event(At);
    bool IsBranch = Past.Kind == Event::Form::True || Past.Kind == Event::Form::False;
    bool Matters =
        IsBranch ? Branches++ < (Found.Origin ? MaxBranchesShown : 1)
        : Past.Kind == Event::Form::NotKept
            ? Past.Subject == Found.Culprit.Base && isLeak(Found.Kind)
            : Past.Kind == Event::Form::Failed && (Past.Node != Origin || isLeak(Found.Kind));
    if (Matters)
      Steps.push_back({Past.Kind, Past.Node});
  }
  std::reverse(Steps.begin(), Steps.end());
  return Steps;
}

} // namespace

uint32_t faultOffset(const Function &Body, NodeId Fault) {
  const Node &At = Body[Fault];
  return At.Kind == NodeKind::Block && !At.has(Node::Hidden) ? At.Range.End - 1
                                                             : At.Range.Begin;
}

std::vector<Bug> confirmBugs(ProcedureId Id, const Function &Body,
                             const Journal &Log, ArrayRef<Finding> Findings) {
  std::vector<const Finding *> Manifest;
  for (const Finding &Found : Findings)
    if (Found.isManifest())
      Manifest.push_back(&Found);
  auto Position = [&](const Finding *Found) {
    return std::make_pair(faultOffset(Body, Log.cause(Found->Fault).Node),
                          Found->At.Failures);
  };
  llvm::stable_sort(Manifest, [&](const Finding *A, const Finding *B) {
    return Position(A) < Position(B);
  });

  Solver Confirm;
  std::set<std::tuple<BugKind, NodeId, NodeId>> Reported;
  std::vector<Bug> Bugs;
  for (const Finding *Found : Manifest) {
    const Cause &Fault = Log.cause(Found->Fault);
    const Cause &Origin = Log.cause(Found->Origin);
    std::tuple Key(Found->Kind, Origin.Node,
                   isLeak(Found->Kind) || !Found->Origin ? Fault.Node : NoId);
    if (Reported.count(Key) ||
        Confirm.isSatisfiable(Log.Terms, Found->At.Path) != Answer::Yes)
      continue;
    Reported.insert(Key);
    Bug &New = Bugs.emplace_back();
    New.Kind = Found->Kind;
    New.Resource = Found->Resource;
    New.In = Id;
    New.Fault = Fault.Node;
    New.Origin = Origin.Node;
    New.FaultTrail = trailOf(Id, Body, Fault);
    if (Found->Origin != 0)
      New.OriginTrail = trailOf(Id, Body, Origin);
    const Object *Known = Found->At.find(Log.Terms.root(Found->Culprit));
    if (isStale(Found->Kind) && Known && Known->Acquisition != 0)
      New.AcquisitionTrail = trailOf(Id, Body, Log.cause(Known->Acquisition));
    New.IsIndirect = Origin.IsIndirect || (Known && Known->has(Object::Claimed));
    New.IsFailure = Origin.IsFailure;
    New.Steps = stepsOf(Log, *Found);
  }
  return Bugs;
}

} // namespace heapmend
