// A program can rely on an open file without ever using it again, so a new
// close needs an argument for why nobody notices.

#include "Proof/CallOutcomes.h"
#include "Proof/EditMonitor.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

namespace {

constexpr uint16_t AnyRead =
    ProcessFacts::ReadsToNull | ProcessFacts::ReadsToNegative;

/// The paths of the original from where a file is opened to where the edit
/// closes it.
class OpenFile {
public:
  OpenFile(Interpreter &Machine, const ProgramFacts &Facts, const Code &Whole,
           NodeId Origin, NodeId Close)
      : Machine(Machine), Facts(Facts), Whole(Whole), Origin(Origin),
        Close(Close), FromOrigin(pathsFrom(Origin, NoStops)) {}

  uint16_t actionsOf(NodeId Call) const;
  /// A call that closes a standard descriptor before the file is opened.
  NodeId vacancy() const;
  /// A fork whose child may come to the close.
  NodeId fork() const;
  /// A call after whose success the close cuts a socket that the original, on
  /// no path after such a success, gives up.
  NodeId connection() const;
  /// Whether each path to the close has read the stream to its end.
  bool isAtEnd() const { return isAtEndBy(Close); }
  /// Whether the original closes the stream only where a single read has found
  /// it at its end, and so never waits for what may still come.
  bool isNeverAwaited() const;

private:
  std::vector<NodeId> callsThat(uint16_t Any) const;
  std::vector<NodeId> callsOnStream(uint16_t Any) const;
  bool isAtEndBy(NodeId Call) const;
  CallOutcomes pathsFrom(NodeId From, const BitVector &Stops) const {
    CallOutcomes Paths(Whole.Blocks, From, Stops);
    Machine.charge(Paths.work());
    return Paths;
  }

  Interpreter &Machine;
  const ProgramFacts &Facts;
  const Code &Whole;
  NodeId Origin;
  NodeId Close;
  const BitVector NoStops;
  CallOutcomes FromOrigin;
};

uint16_t OpenFile::actionsOf(NodeId Call) const {
  if (Whole.View.Body[Call].Kind != NodeKind::Call)
    return 0;
  for (ProcedureId Callee : Facts.targetsOf(Whole.View, Call))
    Machine.noteRead(Callee);
  return Facts.process().ofCall(Whole.View, Facts, Call);
}

std::vector<NodeId> OpenFile::callsThat(uint16_t Any) const {
  std::vector<NodeId> Found;
  const Function &Body = Whole.View.Body;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Id != Close && (actionsOf(Id) & Any) != 0)
      Found.push_back(Id);
    return true;
  });
  return Found;
}

NodeId OpenFile::vacancy() const {
  for (NodeId Call : callsThat(ProcessFacts::Vacates))
    if (Call == Origin || pathsFrom(Call, NoStops).reaches(Origin))
      return Call;
  return NoId;
}

NodeId OpenFile::fork() const {
  for (NodeId Call : callsThat(ProcessFacts::Forks)) {
    if (!FromOrigin.reaches(Call))
      continue;
    // A function of the program's may give anything in the child.
    SmallVector<ProcedureId, 1> Called = Facts.targetsOf(Whole.View, Call);
    bool IsOwn = any_of(Called, [&](ProcedureId Id) {
      return Whole.View.Linked.isProjectCode(Id);
    });
    IntervalSet Results = pathsFrom(Call, NoStops).at(Close);
    if (IsOwn ? !Results.empty() : Results.contains(0))
      return Call;
  }
  return NoId;
}

NodeId OpenFile::connection() const {
  std::vector<NodeId> Closes = callsThat(ProcessFacts::Closes);
  for (NodeId Call : callsThat(ProcessFacts::Connects)) {
    CallOutcomes Paths = pathsFrom(Call, NoStops);
    auto FollowsSuccess = [&](NodeId Id) { return Paths.at(Id).contains(0); };
    if (FromOrigin.reaches(Call) && FollowsSuccess(Close) &&
        none_of(Closes, FollowsSuccess))
      return Call;
  }
  return NoId;
}

/// Those whose last argument is spelled as that of the close.
std::vector<NodeId> OpenFile::callsOnStream(uint16_t Any) const {
  const Function &Body = Whole.View.Body;
  std::vector<NodeId> Found = callsThat(Any);
  erase_if(Found, [&](NodeId Call) {
    return Body.shapeOf(Body.children(Call).back()) !=
           Body.shapeOf(Body.children(Close).back());
  });
  return Found;
}

bool OpenFile::isAtEndBy(NodeId Call) const {
  std::vector<NodeId> Reads = callsOnStream(AnyRead);
  BitVector IsRead(Whole.View.Body.Nodes.size());
  for (NodeId Read : Reads)
    IsRead.set(Read);
  return !pathsFrom(Origin, IsRead).reaches(Call) &&
         all_of(Reads, [&](NodeId Read) {
           IntervalSet Ends = actionsOf(Read) & ProcessFacts::ReadsToNull
                                  ? Interval{0, 0}
                                  : Interval{MinValue, -1};
           return Ends.includes(pathsFrom(Read, IsRead).at(Call));
         });
}

bool OpenFile::isNeverAwaited() const {
  std::vector<NodeId> Closes = callsOnStream(ProcessFacts::Closes);
  return !Closes.empty() &&
         all_of(Closes, [&](NodeId Call) { return isAtEndBy(Call); }) &&
         none_of(callsOnStream(AnyRead), [&](NodeId Read) {
           return pathsFrom(Read, NoStops).reaches(Read);
         });
}

} // namespace

void EditMonitor::checkNewDescriptorClose(State &At, const Value &Given,
                                          ObjectId Id) {
  constexpr int64_t StandardError = 2;
  NodeId Origin = In.Machine.siteOf(Id).Node;
  At.Phase |= Closed;
  if (Given.Range.hull().High <= StandardError)
    fail(Obligation::IsNoStandardDescriptor, Origin);
  bool IsUnderStream = false;
  for (const Object &Holder : At.Objects)
    if (!Holder.IsVariable &&
        In.Machine.siteOf(Holder.Id).Kind.Family != Allocator::Memory &&
        is_contained(Holder.contents(At.PointerType).Targets, Id)) {
      IsUnderStream = true;
      if (!is_contained(Destroyed, Holder.Id))
        fail(Obligation::IsNotHeldElsewhere, In.Machine.siteOf(Holder.Id).Node);
    }
  if (IsUnderStream || In.Original.surelyTakesCareOf(Id))
    return;
  // The contract of each call that needs a file to stay open lets it escape.
  // One that is given to no call at all was opened for its own sake.
  uint16_t Opens =
      In.Whole.View.Body[Origin].Kind == NodeKind::Call
          ? In.Facts.process().ofCall(In.Whole.View, In.Facts, Origin)
          : 0;
  bool IsPlainFile =
      (Opens & (ProcessFacts::OpensFile | ProcessFacts::OpensChannel)) ==
      ProcessFacts::OpensFile;
  if (!IsPlainFile || !In.Original.passesOn(Id))
    fail(Obligation::IsClosedElsewhere, Origin);
}

void EditMonitor::checkNewClose(State &At, const Value &Given, ObjectId Id) {
  const AllocationSite &Made = In.Machine.siteOf(Id);
  if (Made.Kind.Family == Allocator::Descriptor)
    checkNewDescriptorClose(At, Given, Id);
  if (Made.Kind.Family < Allocator::Handle)
    At.Phase |= SpoiledErrno;
  if (!CheckedCloses.insert({Made.Node, At.Now}).second)
    return;
  OpenFile File(In.Machine, In.Facts, In.Whole, Made.Node, At.Now);
  uint16_t Opens = File.actionsOf(Made.Node);
  // On a new exit the original goes no further, and relies on nothing.
  bool GoesOn = roleOf(At) == Role::Added;
  bool IsStream = Made.Kind.Family == Allocator::Stream;
  if (GoesOn && (IsStream || Made.Kind.Family == Allocator::Descriptor) &&
      (File.vacancy() != NoId ||
       (In.Facts.process().has(In.Whole.View.Id, ProcessFacts::FillsVacancy) &&
        !In.Original.passesOn(Id))))
    fail(Obligation::IsNoStandardDescriptor, Made.Node);
  if (NodeId Fork = File.fork();
      Fork != NoId && (IsStream || (Opens & ProcessFacts::OpensCommand)))
    fail(Obligation::FlushesInNoChild, Fork);
  if (NodeId Call = File.connection();
      Call != NoId && GoesOn && (Opens & ProcessFacts::OpensChannel))
    fail(Obligation::CutsNoConnection, Call);
  if ((Opens & ProcessFacts::OpensCommand) && GoesOn &&
      Made.Kind.Family >= Allocator::Handle && !File.isAtEnd() &&
      (!In.Original.surelyTakesCareOf(Id) || File.isNeverAwaited()))
    fail(Obligation::WaitsForNoChild, Made.Node);
  if ((IsStream || Made.Kind.Family == Allocator::Descriptor) &&
      ((Opens & ProcessFacts::OpensFile) || Opens == 0))
    assumeUnlocked(Made.Node);
}

/// Which file a path names is not known, so any may be the locked one.
void EditMonitor::assumeUnlocked(NodeId Origin) {
  ProcedureId Locker = In.Facts.process().recordLocker();
  if (Locker == NoId)
    return;
  In.Machine.noteRead(Locker);
  FunctionView Theirs = FunctionView::of(In.Whole.View.Linked, Locker);
  Guess New{GuessRule::UnlockedFile, Origin, "", {}};
  Theirs.Body.walk(Theirs.Body.Body, [&](NodeId Id) {
    if (takesRecordLock(Theirs, Id))
      New.Evidence.push_back({Locker, Id});
    return true;
  });
  addGuess(Guesses, std::move(New));
}

/// At a call of the original's: the `errno` that a new close may have set must
/// be set anew before it is read.
void EditMonitor::checkErrno(State &At) {
  const FunctionView &View = In.Whole.View;
  if ((At.Phase & SpoiledErrno) == 0 ||
      View.Body[At.Now].Kind != NodeKind::Call)
    return;
  if (In.Facts.process().ofCall(View, In.Facts, At.Now) &
      ProcessFacts::ReadsErrno)
    fail(Obligation::KeepsErrno, At.Now);
  else if (setsErrno(View, In.Facts, At.Now) || assignsErrno(View, At.Now))
    At.Phase &= ~uint64_t(SpoiledErrno);
}

} // namespace heapmend
