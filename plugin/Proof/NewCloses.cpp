// A program can rely on an open file without ever using it again. So a new
// close is proved only of a plain file, of a channel that nothing has used, and
// of a command whose output has ended. Any other takes a guess, or is refuted.

#include "Facts/Errno.h"
#include "Facts/Streams.h"
#include "Proof/CallOutcomes.h"
#include "Proof/Callers.h"
#include "Proof/EditMonitor.h"
#include "Proof/HandleFamilies.h"
#include "SIL/Reachability.h"
#include "Support/Words.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

namespace {

constexpr uint32_t AnyRead =
    ProcessFacts::ReadsToNull | ProcessFacts::ReadsToNegative;

/// The paths of the original from where a file is opened to where the edit
/// closes it.
class OpenFile {
public:
  OpenFile(Interpreter &Machine, const ProgramFacts &Facts, const Code &Whole,
           NodeId Origin, NodeId Close)
      : Machine(Machine), Facts(Facts), Whole(Whole), Origin(Origin),
        Close(Close), FromOrigin(pathsFrom(Origin, NoStops)) {}

  uint32_t actionsOf(NodeId Call) const;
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
  /// Whether the original closes the file or hands it on at the end of its main
  /// path, and so does not mean to leave it open.
  bool isSettledOnMainPath() const;
  /// A call that may take a lock in the mapping, and may still hold it.
  NodeId heldLock() const;
  /// A store of a pointer into the object, whose release would free it too.
  NodeId storeOfPointer() const;
  /// What shows that the path names a device or a FIFO, in any function.
  ProgramPoint deviceSign() const;
  /// A caller's call that may start a process once the function has succeeded.
  ProgramPoint heir() const;

  // Each of these gives a node that stands in the way of a proof, or NoId.
  /// For a close after which the original goes on.
  NodeId doubtOfKind() const;
  /// A call that may start a process while the file is open.
  NodeId spawn() const;
  /// A call that may tie other code or memory to the stream, or change its file
  /// behind the text that the close flushes.
  NodeId entanglement() const;
  /// A call that may keep a command from having ended.
  NodeId doubtOfEnd() const;
  /// An earlier close of what may be a standard descriptor.
  NodeId possibleVacancy() const;
  /// A comparison of the descriptor with another, for which it may stand.
  /// With \p IsKnown, one with a constant counts too.
  NodeId testOfNumber(bool IsKnown) const;
  /// A call after which the file, or its space, lasts only while it is open.
  NodeId lossOfName() const;
  /// A later look at `errno` that is not surely about a later call.
  NodeId lookAtErrno() const;

private:
  NodeId useOfChannel() const;
  uint32_t channelVariable(ArrayRef<NodeId> Parents) const;
  bool isReadInLoop() const;
  bool onlyFailsAfter(NodeId Id) const;
  /// Whether the call gets a variable that the close gets.
  bool sharesVariable(NodeId Call) const;
  bool sharesPath(NodeId Call) const;
  NodeId firstCall(function_ref<bool(NodeId)> Matches) const;
  /// The results with which the call may run between the open and the close.
  IntervalSet resultsOnTheWay(NodeId Call) const;
  std::vector<NodeId> callsThat(uint32_t Any) const;
  std::vector<NodeId> callsOnStream(uint32_t Any) const;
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

uint32_t OpenFile::actionsOf(NodeId Call) const {
  if (Whole.View.Body[Call].Kind != NodeKind::Call)
    return 0;
  for (ProcedureId Callee : Facts.targetsOf(Whole.View, Call))
    Machine.noteRead(Callee);
  return Facts.process().ofCall(Whole.View, Facts, Call);
}

std::vector<NodeId> OpenFile::callsThat(uint32_t Any) const {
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
std::vector<NodeId> OpenFile::callsOnStream(uint32_t Any) const {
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
         !isReadInLoop();
}

bool OpenFile::isReadInLoop() const {
  return any_of(callsOnStream(AnyRead), [&](NodeId Read) {
    return pathsFrom(Read, NoStops).reaches(Read);
  });
}

NodeId OpenFile::firstCall(function_ref<bool(NodeId)> Matches) const {
  const Function &Body = Whole.View.Body;
  NodeId Found = NoId;
  Body.any(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Call && Id != Close && Matches(Id))
      Found = Id;
    return Found != NoId;
  });
  return Found;
}

IntervalSet OpenFile::resultsOnTheWay(NodeId Call) const {
  if (!FromOrigin.reaches(Call))
    return {};
  BitVector IsOrigin(Whole.View.Body.Nodes.size());
  IsOrigin.set(Origin);
  return pathsFrom(Call, IsOrigin).at(Close);
}

bool OpenFile::sharesVariable(NodeId Call) const {
  const Function &Body = Whole.View.Body;
  auto IsClosed = [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Variable && Body[Close].ChildCount > 1 &&
           Body.any(Body.child(Close, 1), [&](NodeId Part) {
             return Body[Part].Kind == NodeKind::Variable &&
                    Body[Part].Ref == Body[Id].Ref;
           });
  };
  return Body.any(Call, IsClosed);
}

bool OpenFile::sharesPath(NodeId Call) const {
  const Function &Body = Whole.View.Body;
  return Call != Origin && Body[Origin].ChildCount > 1 &&
         any_of(Body.children(Call).drop_front(), [&](NodeId Passed) {
           return Body.shapeOf(Body.uncast(Passed)) ==
                  Body.shapeOf(Body.uncast(Body.child(Origin, 1)));
         });
}

/// Whether each return that can follow gives a negative constant.
bool OpenFile::onlyFailsAfter(NodeId Id) const {
  const Function &Body = Whole.View.Body;
  CallOutcomes Later = pathsFrom(Id, NoStops);
  bool Returns = false;
  bool MaySucceed = Body.any(Body.Body, [&](NodeId Exit) {
    if (Body[Exit].Kind != NodeKind::Return || !Later.reaches(Exit))
      return false;
    Returns = true;
    if (Body[Exit].ChildCount == 0)
      return true;
    const Node &Result = Body[Body.uncast(Body.child(Exit, 0))];
    return Result.Kind != NodeKind::Constant || Result.Value >= 0;
  });
  return Returns && !MaySucceed;
}

bool OpenFile::isSettledOnMainPath() const {
  const Function &Body = Whole.View.Body;
  if (Body[Close].ChildCount < 2)
    return false;
  std::vector<NodeId> Parents = Body.parents();
  size_t Written = Whole.View.Linked.definition(Whole.View.Id)->Nodes.size();
  uint64_t Closed = Body.shapeOf(Body.uncast(Body.child(Close, 1)));
  auto IsIt = [&](NodeId Id) {
    return Body.shapeOf(Body.uncast(Id)) == Closed;
  };
  auto Settles = [&](NodeId Id) {
    return (Body[Id].Kind == NodeKind::Return ||
            Body[Id].Kind == NodeKind::Assign ||
            (actionsOf(Id) & ProcessFacts::Closes) != 0) &&
           Body[Id].ChildCount != 0 && IsIt(Body.children(Id).back());
  };
  // Only `if (file)` may stand between it and a block that has the open.
  auto IsOnMainPath = [&](NodeId Id) {
    for (; Parents[Id] != NoId; Id = Parents[Id]) {
      NodeId Parent = Parents[Id];
      if (Body.any(Id, [&](NodeId Part) { return Part == Origin; }))
        break;
      if (Body[Parent].Kind != NodeKind::If || Body.child(Parent, 0) == Id)
        continue;
      NodeId Test = Body.uncast(Body.child(Parent, 0));
      if (!IsIt(isComparison(Body[Test].Op) ? Body.child(Test, 0) : Test))
        return false;
    }
    return true;
  };
  return Body.any(Body.Body, [&](NodeId Id) {
    return Id < Written && FromOrigin.reaches(Id) && Settles(Id) &&
           IsOnMainPath(Id) && !onlyFailsAfter(Id);
  });
}

NodeId OpenFile::heldLock() const {
  const Function &Body = Whole.View.Body;
  auto Turns = [&](NodeId Call, Toggle::Way Kind) {
    return Body[Call].Kind == NodeKind::Call &&
           any_of(Facts.factsOf(Whole.View, Call).Unbalanced,
                  [&](Toggle One) { return One.IsSystem && One.Kind == Kind; });
  };
  BitVector Unlocks(Body.Nodes.size());
  Body.walk(Body.Body, [&](NodeId Id) {
    Unlocks[Id] = Turns(Id, Toggle::Way::Down);
    return true;
  });
  return firstCall([&](NodeId Call) {
    if (!Turns(Call, Toggle::Way::Up) || !FromOrigin.reaches(Call))
      return false;
    IntervalSet Results = pathsFrom(Call, Unlocks).at(Close);
    return libraryCalledBy(Whole.View, Call).empty() ? !Results.empty()
                                                     : Results.contains(0);
  });
}

ProgramPoint OpenFile::deviceSign() const {
  const Function &Body = Whole.View.Body;
  StringRef Name = libraryCalledBy(Whole.View, Origin);
  if ((actionsOf(Origin) & ProcessFacts::OpensFile) == 0 ||
      is_contained(ArrayRef<StringRef>{"opendir", "tmpfile", "memfd_create"},
                   Name) ||
      startsWith(Name, "mk"))
    return {};
  NodeId Found = NoId;
  Body.walk(Body.Body, [&](NodeId Id) {
    // The path and the flags of another open say nothing of this one.
    if (Id != Origin && startsWith(libraryCalledBy(Whole.View, Id), "open") &&
        !sharesPath(Id))
      return false;
    if (Found == NoId && showsDevice(Whole.View, Id))
      Found = Id;
    return true;
  });
  if (Found != NoId)
    return {Whole.View.Id, Found};
  if ((actionsOf(Origin) & ProcessFacts::MeetsDevice) == 0) {
    ProcessFacts::Sign Shown =
        Facts.process().signOf(ProcessFacts::Hint::Device, Whole.View.Id);
    return {Shown.In, Shown.Node};
  }
  for (ProcedureId Callee : Facts.targetsOf(Whole.View, Origin)) {
    if (!Whole.View.Linked.isProjectCode(Callee))
      continue;
    FunctionView Theirs = FunctionView::of(Whole.View.Linked, Callee);
    for (NodeId Id = 0; Id < Theirs.Body.Nodes.size(); ++Id)
      if (showsDevice(Theirs, Id))
        return {Callee, Id};
  }
  return {Whole.View.Id, Origin};
}

ProgramPoint OpenFile::heir() const {
  auto SpawnsLater = [&](const FunctionView &In, NodeId Other, NodeId Down) {
    return any_of(Facts.targetsOf(In, Other),
                  [&](ProcedureId Id) {
                    Machine.noteRead(Id);
                    return Facts[Id].has(FunctionFacts::Spawns);
                  }) &&
           mayPrecede(In.Body, Down, Other);
  };
  return onlyFailsAfter(Close)
             ? ProgramPoint()
             : findInCallers(Machine, Facts, Whole.View, SpawnsLater);
}

NodeId OpenFile::lossOfName() const {
  NodeId Found = firstCall([&](NodeId Call) {
    StringRef Name = libraryCalledBy(Whole.View, Call);
    bool Unlinks =
        (startsWith(Name, "unlink") || Name == "remove") && sharesPath(Call);
    return (Unlinks || endsWith(Name, "fallocate")) &&
           !resultsOnTheWay(Call).empty();
  });
  return Found == NoId || onlyFailsAfter(Close) ? NoId : Found;
}

NodeId OpenFile::spawn() const {
  // A child that a callee starts for its own ends knows nothing of the file,
  // but it holds a command's pipe open all the same.
  bool MindsAny = (actionsOf(Origin) & ProcessFacts::OpensCommand) != 0;
  return firstCall([&](NodeId Call) {
    if (!Facts.factsOf(Whole.View, Call).has(FunctionFacts::Spawns))
      return false;
    if (Call == Origin)
      return libraryCalledBy(Whole.View, Call) != "popen";
    if (!MindsAny && libraryCalledBy(Whole.View, Call).empty() &&
        (actionsOf(Call) & ProcessFacts::Forks) == 0 && !sharesVariable(Call))
      return false;
    IntervalSet Results = resultsOnTheWay(Call);
    return !Results.empty() && (libraryCalledBy(Whole.View, Call) != "fork" ||
                                Results.hull().High >= 0);
  });
}

NodeId OpenFile::doubtOfEnd() const {
  // A helper may tell that it is ready by closing its output, and go on.
  bool IsAwaited = any_of(callsOnStream(ProcessFacts::Closes),
                          [&](NodeId Call) { return isAtEndBy(Call); });
  if (libraryCalledBy(Whole.View, Origin) != "popen" || !isAtEnd() ||
      (isReadInLoop() && !IsAwaited))
    return Origin;
  return firstCall(
      [&](NodeId Call) { return actionsOf(Call) & ProcessFacts::Signals; });
}

NodeId OpenFile::possibleVacancy() const {
  const Function &Body = Whole.View.Body;
  return firstCall([&](NodeId Call) {
    if ((actionsOf(Call) & ProcessFacts::Closes) == 0)
      return false;
    bool IsLibrary = !libraryCalledBy(Whole.View, Call).empty();
    auto MayBeStandard = [&](NodeId Passed) {
      Passed = Body.uncast(Passed);
      if (Body[Passed].Kind == NodeKind::Constant)
        return Body[Passed].Value >= 0 && Body[Passed].Value <= StandardError &&
               Body[Call].ChildCount == 2;
      uint32_t Variable = Body.variableRead(Passed);
      if (Variable == NoId)
        return IsLibrary;
      if (Variable < Body.ParameterCount)
        return IsLibrary || Whole.View.typeOf(Passed).isInteger();
      return IsLibrary &&
             none_of(callsThat(ProcessFacts::Opens), [&](NodeId Open) {
               return pathsFrom(Open, NoStops).reaches(Call);
             });
    };
    // In a loop, the close of what the last pass has opened is none.
    return any_of(Body.children(Call).drop_front(), MayBeStandard) &&
           (Call == Origin || (!FromOrigin.reaches(Call) &&
                               pathsFrom(Call, NoStops).reaches(Origin)));
  });
}

NodeId OpenFile::lookAtErrno() const {
  CallOutcomes Later = pathsFrom(Close, NoStops);
  return firstCall([&](NodeId Call) {
    if (!Later.reaches(Call) ||
        (actionsOf(Call) & ProcessFacts::ReadsErrno) == 0)
      return false;
    NodeId Source = errnoSourceAt(Whole.View, Facts, Call);
    if (Source == NoId)
      return true;
    BitVector IsSource(Whole.View.Body.Nodes.size());
    IsSource.set(Source);
    return pathsFrom(Close, IsSource).reaches(Call);
  });
}

/// The variable of `fd = socket(...)` or of `pipe(ends)`, or NoId.
uint32_t OpenFile::channelVariable(ArrayRef<NodeId> Parents) const {
  const Function &Body = Whole.View.Body;
  StringRef Name = libraryCalledBy(Whole.View, Origin);
  if (Name.empty())
    return NoId;
  NodeId Holder = Parents[Origin];
  if (Name == "pipe" || Name == "pipe2" || Name == "socketpair")
    Holder = Body.uncast(Name == "socketpair" ? Body.children(Origin).back()
                                              : Body.child(Origin, 1));
  else if (Body[Holder].Kind == NodeKind::Declare)
    return Body[Holder].Ref;
  else if (Body[Holder].Kind == NodeKind::Assign &&
           Body[Parents[Holder]].Kind != NodeKind::Evaluate &&
           !isComparison(Body[Parents[Holder]].Op))
    return NoId;
  if (Body[Holder].Kind != NodeKind::Assign &&
      Body[Holder].Kind != NodeKind::AddressOf)
    return NoId;
  const Node &Place = Body[Body.child(Holder, 0)];
  return Place.Kind == NodeKind::Variable ? Place.Ref : NoId;
}

/// A channel has no peer if the paths through the close only set it up, test it
/// and close it. That goes for both ends of a pipe.
NodeId OpenFile::useOfChannel() const {
  const Function &Body = Whole.View.Body;
  std::vector<NodeId> Parents = Body.parents();
  uint32_t Variable = channelVariable(Parents);
  if (Variable == NoId)
    return Origin;
  Reachability Paths(Whole.Blocks, Body.Nodes.size());
  BitVector None(Body.Nodes.size());
  BitVector IsOnPath = Paths.leadingTo(Close, None);
  IsOnPath |= Paths.following(Close, None);
  Machine.charge(Body.Nodes.size() / 16);
  // Without blocking, -1 may stand for a connection that is under way.
  bool MayBeUnderWay = Body.any(Body.Body,
                                [&](NodeId Id) {
                                  return Whole.View.Links.Contents->string(
                                             Body[Id].Macro) == "EINPROGRESS";
                                }) &&
                       !onlyFailsAfter(Close) && !isSettledOnMainPath();
  auto IsIdle = [&](NodeId User, NodeId Operand) {
    if (actionsOf(User) & ProcessFacts::Connects)
      return !MayBeUnderWay && !libraryCalledBy(Whole.View, User).empty() &&
             !resultsOnTheWay(User).contains(0);
    return User == Origin || isComparison(Body[User].Op) ||
           (Body[User].Kind == NodeKind::Assign &&
            Body.child(User, 0) == Operand) ||
           ((actionsOf(User) & ProcessFacts::OpensShared) == 0 &&
            is_contained(
                ArrayRef<StringRef>{"close", "fcntl", "setsockopt", "bind"},
                libraryCalledBy(Whole.View, User)));
  };
  for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id) {
    if (Body[Id].Kind != NodeKind::Variable || Body[Id].Ref != Variable ||
        Parents[Id] == NoId)
      continue;
    NodeId Operand = Id;
    while (is_contained(ArrayRef<NodeKind>{NodeKind::Load, NodeKind::Cast,
                                           NodeKind::AddressOf,
                                           NodeKind::Subscript},
                        Body[Parents[Operand]].Kind))
      Operand = Parents[Operand];
    NodeId User = Parents[Operand];
    NodeId Outer = User;
    while (!IsOnPath[Outer] && !Body[Outer].isStatement())
      Outer = Parents[Outer];
    if (Body[Outer].Kind == NodeKind::Declare && !IsOnPath[Outer])
      Outer = Parents[Outer];
    if (IsOnPath[Outer] && !IsIdle(User, Operand))
      return User;
  }
  return NoId;
}

NodeId OpenFile::doubtOfKind() const {
  switch (actionsOf(Origin) & ProcessFacts::Opens) {
  case ProcessFacts::OpensChannel:
    return useOfChannel();
  case ProcessFacts::OpensFile:
  case ProcessFacts::OpensCommand:
    return NoId;
  default:
    // The close of the descriptor under such a stream is checked for itself.
    return startsWith(libraryCalledBy(Whole.View, Origin), "fdopen") ? NoId
                                                                     : Origin;
  }
}

NodeId OpenFile::entanglement() const {
  return firstCall([&](NodeId Call) {
    StringRef Name = libraryCalledBy(Whole.View, Call);
    bool Entangles = (actionsOf(Call) & ProcessFacts::Entangles) != 0 &&
                     (Call == Origin || !Name.empty() || sharesVariable(Call));
    bool Reopens =
        (actionsOf(Call) & ProcessFacts::OpensFile) != 0 && sharesPath(Call);
    return (Entangles || Reopens || endsWith(Name, "truncate")) &&
           (Call == Origin || !resultsOnTheWay(Call).empty());
  });
}

NodeId OpenFile::testOfNumber(bool IsKnown) const {
  const Function &Body = Whole.View.Body;
  uint64_t Closed = Body.shapeOf(Body.uncast(Body.children(Close).back()));
  auto IsIt = [&](NodeId Side) {
    return Body.shapeOf(Body.uncast(Side)) == Closed ||
           Body.any(Side, [&](NodeId Id) { return Id == Origin; });
  };
  auto IsConstant = [&](NodeId Side) {
    return Body[Body.uncast(Side)].Kind == NodeKind::Constant;
  };
  NodeId Found = NoId;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (isComparison(Body[Id].Op) &&
        (IsKnown || none_of(Body.children(Id), IsConstant)) &&
        any_of(Body.children(Id), IsIt))
      Found = Id;
    return true;
  });
  return Found == NoId && IsKnown ? Origin : Found;
}

NodeId OpenFile::storeOfPointer() const {
  const Function &Body = Whole.View.Body;
  std::vector<uint32_t> Released = variablesIn(Body, Close);
  NodeId Found = NoId;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Assign || !Whole.View.typeOf(Id).isPointer())
      return true;
    NodeId Place = Body.child(Id, 0);
    if (!isLocalPlace(Body, Place) && mentionsAny(Body, Place, Released) &&
        FromOrigin.reaches(Place))
      Found = Id;
    return true;
  });
  return Found;
}

} // namespace

void EditMonitor::checkNewDescriptorClose(State &At, const Value &Given,
                                          ObjectId Id) {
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
  uint32_t Opens =
      In.Whole.View.Body[Origin].Kind == NodeKind::Call
          ? In.Facts.process().ofCall(In.Whole.View, In.Facts, Origin)
          : 0;
  bool IsPlainFile = (Opens & ProcessFacts::Opens) == ProcessFacts::OpensFile;
  if (!IsPlainFile || !In.Original.passesOn(Id))
    fail(Obligation::IsClosedElsewhere, Origin);
}

void EditMonitor::checkNewClose(State &At, const Value &Given, ObjectId Id) {
  const AllocationSite &Made = In.Machine.siteOf(Id);
  if (Made.Kind.Family == Allocator::Descriptor)
    checkNewDescriptorClose(At, Given, Id);
  uint32_t Opens =
      In.Whole.View.Body[Made.Node].Kind == NodeKind::Call
          ? In.Facts.process().ofCall(In.Whole.View, In.Facts, Made.Node)
          : 0;
  uint8_t Family = Made.Kind.Family;
  bool IsCommand = Family == Command;
  // The other handles, such as a pattern or a locale, are only memory.
  if (Family >= Allocator::Handle && !IsCommand && Family != MountTable) {
    OpenFile Held(In.Machine, In.Facts, In.Whole, Made.Node, At.Now);
    if (NodeId Cause =
            Family == Mapping ? Held.heldLock() : Held.storeOfPointer();
        Cause != NoId)
      fail(Family == Mapping ? Obligation::IsNotHeldElsewhere
                             : Obligation::IsOwn,
           Cause);
    return;
  }
  At.Phase |= SpoiledErrno;
  if (!CheckedCloses.insert({Made.Node, At.Now}).second)
    return;
  OpenFile File(In.Machine, In.Facts, In.Whole, Made.Node, At.Now);
  bool IsDescriptor = Family == Allocator::Descriptor;
  auto DoubtBy = [&](ProgramPoint Sign) {
    if (Sign.Node == NoId)
      return;
    In.Machine.noteRead(Sign.In);
    // The user cannot be shown a node of the edit.
    if (Sign.Node >= In.Whole.View.Linked.definition(Sign.In)->Nodes.size())
      Sign.Node = Made.Node;
    addGuess(Guesses, {GuessRule::UnnoticedClose, Made.Node, "", {Sign}});
  };
  auto Doubt = [&](NodeId Cause) { DoubtBy({In.Whole.View.Id, Cause}); };
  bool IsChannel = (Opens & ProcessFacts::Opens) == ProcessFacts::OpensChannel;
  if (NodeId Fork = File.fork(); Fork != NoId && !IsDescriptor)
    fail(Obligation::FlushesInNoChild, Fork);
  Doubt(File.spawn());
  Doubt(File.lookAtErrno());
  if (!IsDescriptor)
    Doubt(File.entanglement());
  // `exit` flushes only libc's streams. Another's close may complete a file
  // that the original leaves for a broken one.
  if (Made.Kind.Library != StandardLibrary &&
      !opensOnlyToRead(In.Whole.View, Made.Node))
    Doubt(Made.Node);
  if (IsCommand)
    Doubt(File.doubtOfEnd());
  else if (!IsChannel && libraryCalledBy(In.Whole.View, Made.Node) != "fdopen")
    assumeUnlocked(Made.Node);
  // On a new exit the original goes no further, and relies on nothing.
  if (roleOf(At) != Role::Added)
    return;
  ProcessFacts::Sign Vacancy =
      In.Facts.process().signOf(ProcessFacts::Hint::Vacancy, In.Whole.View.Id);
  bool IsSettled = File.isSettledOnMainPath();
  if (!IsCommand &&
      (File.vacancy() != NoId ||
       (Vacancy.In != NoId && !IsSettled && !In.Original.passesOn(Id))))
    fail(Obligation::IsNoStandardDescriptor, Made.Node);
  if (NodeId Call = File.connection();
      Call != NoId && (Opens & ProcessFacts::OpensChannel))
    fail(Obligation::CutsNoConnection, Call);
  if (IsCommand && !File.isAtEnd() &&
      (!In.Original.surelyTakesCareOf(Id) || File.isNeverAwaited()))
    fail(Obligation::WaitsForNoChild, Made.Node);
  Doubt(File.doubtOfKind());
  DoubtBy(File.deviceSign());
  if (IsDescriptor)
    Doubt(File.testOfNumber(Given.Range.isPoint()));
  // A file may be left open for a child, for its own sake, or for its number.
  if (IsSettled)
    return;
  if (IsDescriptor || Family == Allocator::Stream)
    DoubtBy(File.heir());
  if (IsChannel)
    return;
  Doubt(File.lossOfName());
  Doubt(File.possibleVacancy());
  DoubtBy({Vacancy.In, Vacancy.Node});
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
  else if (maySetErrno(View, In.Facts, At.Now) || assignsErrno(View, At.Now))
    At.Phase &= ~uint64_t(SpoiledErrno);
}

} // namespace heapmend
