#include "Proof/CopyResets.h"
#include "Facts/Flow/Arithmetic.h"
#include "Proof/FieldUses.h"
#include "Proof/ProcessEnds.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

namespace {

constexpr size_t MaxWorkPerSharingRun = 300000;
/// Of the callers that a failed copy is followed through.
constexpr unsigned MaxHeightOfSharing = 3;
constexpr size_t MaxCallersOfSharing = 16;

/// What the runs about one field have in common.
struct SharedField {
  Interpreter &Machine;
  const ProgramFacts &Facts;
  const CopiedField &Field;
  StringRef Name;
  FieldUses Uses;
  CopyResets::Judgement Found = {};
  size_t CallersLeft = MaxCallersOfSharing;

  void doubt(ProgramPoint At) {
    addGuess(Found.OfReset.Guesses,
             {GuessRule::UnfinishedCopy, NoId, Name.str(), {At}});
  }
};

/// How a function returns while the copy shares the block.
struct FailedCopy {
  ProcedureId By = NoId;
  IntervalSet Results = {};
  bool MayLive = false;     ///< The copy is there for the caller to see.
  bool IsDestroyed = false; ///< The field may have been released.
  /// Only a caller can show that the two are not one struct.
  bool MayBeSame = false;
  /// The parameters that point to the two structs, or NoId.
  uint32_t Copy = NoId;
  uint32_t Source = NoId;
};

/// Watches the original program from where the copy shares the block, in the
/// function that copies or in a caller.
class SharingMonitor : public Monitor {
public:
  SharingMonitor(SharedField &Of, const Code &Whole,
                 const ErrorConvention &Failing)
      : Of(Of), Whole(Whole), In(Whole.View), Failing(Failing),
        Parents(In.Body.parents()) {
    Left.By = In.Id;
  }

  /// Also follows the failures through the callers.
  void run(unsigned Height);

protected:
  enum Stage : uint8_t {
    Copying = 1,
    Shares = 2,
    Destroyed = 4, ///< The copy's field may have been released.
    SourceReleased = 8,
    Renamed = 16, ///< The copy's own expressions may mean other structs now.
  };
  enum Role : uint8_t {
    Copy,
    Source,
    Holder, ///< It may lead to the copy.
    Block,  ///< What the source's field holds.
  };

  static const Value *watched(const State &At, Role Wanted);
  static void watch(State &At, Role As, const Value &Held);
  static void settle(State &At);
  static bool mayLeadTo(const State &At, Role Whose, const Value &Passed);
  static bool isPrivate(const State &At, Role Whose);
  static bool isPartOf(const State &At, Role Whose, const Value &Part);
  static bool areApart(const State &At);
  static bool isOutermost(Position Where) {
    return Where.Calls == 0 && !Where.IsInModel;
  }
  bool isFieldOf(Role Whose, const State &At, const Value &Pointer,
                 const Access &How, Position Where) const;
  void doubt(NodeId At) { Of.doubt({In.Id, At}); }
  void fail(Obligation Broken, NodeId At);
  /// For the reads and stores that cannot reach a copy that is gone.
  virtual bool copyMayLive() const { return true; }
  /// Whether the place is spelled as that struct's field.
  virtual bool spells(Role, NodeId) const { return false; }
  /// Whether the function may return so while the block is shared.
  virtual void checkResult(const State &At, const Value &Result) = 0;
  bool isFailure(const Value &Result) const;

  bool wantsDetail(const State &At, ArrayRef<Value> Arguments) const override;
  void onUse(State &At, const Value &, Use, Position Where) override;
  void onLoad(State &At, const Value &Pointer, const Access &How, Value &Held,
              Position Where) override;
  void beforeStore(State &At, const Value &Pointer, const Access *How,
                   const Value &, Position Where) override;
  void onCall(State &At, ProcedureId, ArrayRef<Value> Arguments,
              Position Where) override;
  bool onFault(State &At, const Value &, Position) override;
  void onReturn(State &At, const Value &Result) override;

  SharedField &Of;
  const Code &Whole;
  const FunctionView &In;
  const ErrorConvention &Failing;
  const std::vector<NodeId> Parents;
  FailedCopy Left;

private:
  static bool isGone(const State &At);
};

/// In the function that copies.
class CopierMonitor : public SharingMonitor {
public:
  CopierMonitor(SharedField &Of, const Code &Whole,
                const ErrorConvention &Failing, const StructCopy &Made,
                NodeId Hole);

private:
  uint32_t parameterOf(NamedStruct Named) const;
  bool spells(Role Whose, NodeId Place) const override {
    return (Whose == Copy ? Made.To : Made.From)
        .hasPart(In.Body, Place, Of.Field.BitOffset);
  }
  void checkResult(const State &At, const Value &Result) override;
  bool stopsAt(NodeId) const override { return true; }
  void atStatement(State At, NodeId Statement,
                   std::vector<State> &Next) override;
  void beforeAssignment(State &At, uint32_t Variable) override;
  void beforeStore(State &At, const Value &Pointer, const Access *How,
                   const Value &New, Position Where) override;
  void beforeUnseenStores(State &At, const FunctionFacts &Does) override;
  void onCall(State &At, ProcedureId Callee, ArrayRef<Value> Arguments,
              Position Where) override;

  const StructCopy &Made;
  const NodeId Hole;
  /// What the expressions for the two structs read.
  std::set<uint32_t> Variables;
  std::set<MemoryLocation> Places;
};

/// In a caller, after the call has failed.
class CopyCallerMonitor : public SharingMonitor {
public:
  CopyCallerMonitor(SharedField &Of, const Code &Whole,
                    const ErrorConvention &Failing, const FailedCopy &Below)
      : SharingMonitor(Of, Whole, Failing), Below(Below) {}

private:
  bool copyMayLive() const override { return Below.MayLive; }
  void checkResult(const State &At, const Value &Result) override;
  void aroundCall(const Instruction &Step, State At, std::vector<State> &Next,
                  CallRunner Run) override;
  void beforeStore(State &At, const Value &Pointer, const Access *How,
                   const Value &New, Position Where) override;
  void onCall(State &At, ProcedureId Callee, ArrayRef<Value> Arguments,
              Position Where) override;

  const FailedCopy &Below;
};

const Value *SharingMonitor::watched(const State &At, Role Wanted) {
  auto Found =
      find_if(At.Watched, [&](const Watch &One) { return One.Tag == Wanted; });
  return Found == At.Watched.end() ? nullptr : &Found->Held;
}

void SharingMonitor::watch(State &At, Role As, const Value &Held) {
  erase_if(At.Watched, [&](const Watch &One) { return One.Tag == As; });
  At.Watched.push_back({Held, As});
}

/// From here the two versions run alike.
void SharingMonitor::settle(State &At) {
  At.Phase = 0;
  At.Watched.clear();
}

void SharingMonitor::fail(Obligation Broken, NodeId At) {
  // A blocker names a node of the edited function alone.
  Of.Found.OfReset.include(ProofResult::refuted(
      {Broken, Of.CallersLeft == MaxCallersOfSharing ? At : NoId}));
}

bool SharingMonitor::isFieldOf(Role Whose, const State &At,
                               const Value &Pointer, const Access &How,
                               Position Where) const {
  auto BitsOf = [](const Value &One) {
    return One.Offset == UnknownOffset ? 0 : 8 * One.Offset;
  };
  const Value *Start = watched(At, Whose);
  return (Start && Start->Id != 0 && Start->Id == Pointer.Id &&
          (Start->Offset == UnknownOffset) ==
              (Pointer.Offset == UnknownOffset) &&
          How.Type.isPointer() &&
          BitsOf(Pointer) + How.Within ==
              BitsOf(*Start) + Of.Field.BitOffset) ||
         (isOutermost(Where) && (At.Phase & Renamed) == 0 &&
          spells(Whose, At.Now));
}

/// Whether anything shows that it does. Only of a private struct is the reverse
/// certain.
bool SharingMonitor::mayLeadTo(const State &At, Role Whose,
                               const Value &Passed) {
  const Value *Start = watched(At, Whose);
  return Start && ((Start->Id != 0 && Start->Id == Passed.Id) ||
                   any_of(Start->Targets, [&](ObjectId Id) {
                     return is_contained(Passed.Targets, Id) ||
                            is_contained(At.reachable(Passed), Id);
                   }));
}

/// Whether no other code has a way to it.
bool SharingMonitor::isPrivate(const State &At, Role Whose) {
  const Value *Start = watched(At, Whose);
  return Start && !At.mayBeOutside(*Start) &&
         none_of(At.Seen, [&](const Observation &One) {
           return One.isStore() && mayLeadTo(At, Whose, One.Held);
         });
}

bool SharingMonitor::isPartOf(const State &At, Role Whose, const Value &Part) {
  const Value *Start = watched(At, Whose);
  return Start && any_of(Part.Targets, [&](ObjectId Id) {
           return is_contained(At.reachable(*Start), Id);
         });
}

bool SharingMonitor::areApart(const State &At) {
  auto IsOwn = [&](Role One, Role Other) {
    return isPrivate(At, One) &&
           (!watched(At, Other) || !mayLeadTo(At, One, *watched(At, Other)));
  };
  return IsOwn(Copy, Source) ||
         (IsOwn(Source, Copy) && !isPartOf(At, Holder, *watched(At, Source)));
}

/// At a return.
bool SharingMonitor::isGone(const State &At) {
  const Value *Start = watched(At, Copy);
  bool IsCopy = Start != nullptr;
  if (!IsCopy && (At.Phase & Destroyed))
    Start = watched(At, Holder);
  return Start && !Start->Targets.empty() && !Start->has(Value::Foreign) &&
         all_of(Start->Targets, [&](ObjectId Id) {
           const Object *One = At.find(Id);
           return !One || One->IsVariable ? IsCopy
                                          : (One->Life & Object::Live) == 0;
         });
}

bool SharingMonitor::wantsDetail(const State &At,
                                 ArrayRef<Value> Arguments) const {
  return (At.Phase & Shares) != 0 &&
         any_of(Arguments, [&](const Value &Passed) {
           return mayLeadTo(At, Copy, Passed);
         });
}

/// Text that is not compiled may read any field of a struct that it names.
void SharingMonitor::onUse(State &At, const Value &Used, Use, Position Where) {
  NodeKind Kind = In.Body[At.Now].Kind;
  if ((At.Phase & Shares) && isOutermost(Where) && !Used.isConstant() &&
      (Kind == NodeKind::Unknown || Kind == NodeKind::Assembly) &&
      (!isPrivate(At, Copy) || mayLeadTo(At, Copy, Used) ||
       mayLeadTo(At, Source, Used)))
    doubt(At.Now);
}

void SharingMonitor::onLoad(State &At, const Value &Pointer, const Access &How,
                            Value &Held, Position Where) {
  if ((At.Phase & Shares) == 0 || !isOutermost(Where) ||
      In.locationOf(At.Now) != Of.Field.Place)
    return;
  bool Releases = Of.Uses.ofRead(In, Parents, At.Now) == FieldUses::Releases;
  if (isFieldOf(Source, At, Pointer, How, Where)) {
    watch(At, Block, Held);
    At.Phase |= Releases ? SourceReleased : 0;
  } else if (!copyMayLive() ||
             (isPrivate(At, Copy) && !mayLeadTo(At, Copy, Pointer))) {
    return;
  } else if (Releases) {
    At.Phase |= Destroyed;
  } else if (isFieldOf(Copy, At, Pointer, How, Where)) {
    fail(Obligation::CopyIsNotRead, At.Now);
  } else {
    doubt(At.Now);
  }
}

void SharingMonitor::beforeStore(State &At, const Value &Pointer,
                                 const Access *How, const Value &,
                                 Position Where) {
  if ((At.Phase & Shares) == 0)
    return;
  if (!How) {
    // A struct is copied, be it from the copy or over the source.
    if (isOutermost(Where) && libraryCalledBy(In, At.Now).empty() &&
        (!In.typeOf(At.Now).isAggregate() ||
         Of.Uses.isPartOf(In, In.Body[At.Now].Type)))
      doubt(At.Now);
  } else if (isFieldOf(Copy, At, Pointer, *How, Where)) {
    // After a release the versions differ, whatever the field gets.
    if ((At.Phase & Destroyed) == 0)
      settle(At);
  } else if (isFieldOf(Source, At, Pointer, *How, Where)) {
    if ((At.Phase & SourceReleased) == 0)
      fail(Obligation::SourceKeepsBlock, At.Now);
  } else if (isOutermost(Where) && How->Place == Of.Field.Place &&
             (At.mayBeOutside(Pointer) || mayLeadTo(At, Source, Pointer))) {
    doubt(At.Now);
  }
}

/// A callee is judged by its text, whether or not the run steps into it.
void SharingMonitor::onCall(State &At, ProcedureId, ArrayRef<Value> Arguments,
                            Position Where) {
  if ((At.Phase & Shares) == 0 || !isOutermost(Where) ||
      In.Body[At.Now].Kind != NodeKind::Call)
    return;
  unsigned Does = Of.Uses.ofCall(In, At.Now);
  auto Gets = [&](Role Whose) {
    return any_of(Arguments, [&](const Value &Passed) {
      return mayLeadTo(At, Whose, Passed);
    });
  };
  bool GetsCopy = Gets(Copy) || Gets(Holder);
  bool GetsSource = Gets(Source);
  bool MayReach = copyMayLive() && (GetsCopy || !isPrivate(At, Copy));
  bool Releases = (Does & FieldUses::Releases) != 0;
  if ((Does & FieldUses::Reads) && copyMayLive() && Gets(Copy))
    fail(Obligation::CopyIsNotRead, At.Now);
  if ((MayReach && (Does & (FieldUses::Reads | FieldUses::IsUnclear))) ||
      (copyMayLive() && (Does & FieldUses::Jumps)))
    doubt(At.Now);
  if ((Does & (FieldUses::Sets | FieldUses::Discards)) &&
      (At.Phase & SourceReleased) == 0) {
    if (GetsSource && !Releases)
      fail(Obligation::SourceKeepsBlock, At.Now);
    else if (GetsSource ? GetsCopy && Arguments.size() > 1
                        : !GetsCopy && !Releases && !isPrivate(At, Source))
      doubt(At.Now);
  }
  // It may take the source apart by hand, and count on the copy's release.
  auto MayBeOfSource = [&](const Value &Passed) {
    return !isPrivate(At, Source) || isPartOf(At, Source, Passed);
  };
  if (!Releases && !GetsCopy && any_of(Arguments, MayBeOfSource) &&
      (At.Phase & (Destroyed | SourceReleased)) == Destroyed &&
      Of.Facts.factsOf(In, At.Now).Released != 0)
    doubt(At.Now);
  if (Releases)
    At.Phase |= (MayReach ? Destroyed : 0) | (GetsSource ? SourceReleased : 0);
}

/// The second release may be in plain sight.
bool SharingMonitor::onFault(State &At, const Value &, Position) {
  Of.Found.StaysShared |= (At.Phase & Destroyed) != 0;
  return false;
}

bool SharingMonitor::isFailure(const Value &Result) const {
  const Type &Own = In.Links.Contents->Types[In.Body.Result];
  if (Own.isPointer())
    return Result.isNull() && Failing.isFailureValue(0) &&
           Failing.closingValue() != 0;
  if (!Own.isInteger() || Result.Range.empty())
    return false;
  if (std::optional<int64_t> Usual = Failing.closingValue();
      Usual && Result.Range.contains(*Usual))
    return false;
  return (Own.IsSigned && Result.Range.hull().High < 0) ||
         (Result.isConstant() &&
          any_of(Failing.exits(), [&](const EarlyExit &One) {
            return One.FollowsAcquisition && One.Returned != NoId &&
                   In.Body[One.Returned].Value == Result.low();
          }));
}

void SharingMonitor::onReturn(State &At, const Value &Result) {
  const Value *Held = watched(At, Block);
  if ((At.Phase & Shares) == 0 || (Held && Held->isNull()))
    return;
  bool IsGone = !copyMayLive() || isGone(At);
  bool IsDestroyed = (At.Phase & Destroyed) != 0;
  Of.Found.StaysShared |= IsDestroyed || !IsGone;
  if (copyMayLive() && Of.Uses.isPartOf(In, In.Body.Result))
    doubt(At.Now);
  // Nothing has used the field, or the block has been released twice.
  if (IsGone && (!IsDestroyed || (At.Phase & SourceReleased)))
    return;
  // A source that ends here has left its block to the copy.
  if (const Value *Start = watched(At, Source);
      Start && (At.Phase & SourceReleased) == 0 &&
      any_of(Start->Targets, [&](ObjectId Id) {
        return !At.find(Id) || At.find(Id)->IsVariable ||
               !At.find(Id)->hasEscaped();
      }))
    doubt(At.Now);
  if (!copyMayLive())
    return;
  Left.MayLive |= !IsGone;
  Left.IsDestroyed |= IsDestroyed;
  Left.Results = Left.Results.unite(Result.Range);
  checkResult(At, Result);
}

void SharingMonitor::run(unsigned Height) {
  const Function &Body = In.Body;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (copyMayLive() && Of.Uses.isDisguisedAt(In, Parents, Id) &&
        !(Body[Id].Kind == NodeKind::AddressOf &&
          spells(Copy, Body.child(Id, 0)) &&
          Of.Uses.isResultOfCall(In, Parents, Id)))
      doubt(Id);
    return true;
  });
  if (!Of.Machine.runFromEntry(Whole, *this, MaxWorkPerSharingRun))
    return Height == 0 ? fail(Obligation::FitsBudget, NoId) : doubt(Body.Body);
  if (Left.Results.empty() || (Height != 0 && !Left.MayLive))
    return;
  for (ProcedureId Id : Of.Machine.callersOf(In.Id)) {
    if (Of.Found.OfReset.isRefuted())
      return;
    if (Height == MaxHeightOfSharing || Of.CallersLeft == 0 ||
        !In.Linked.isProjectCode(Id))
      return doubt(Body.Body);
    --Of.CallersLeft;
    Of.Machine.noteRead(Id);
    Code Caller = Of.Machine.lower(FunctionView::of(In.Linked, Id));
    ErrorConvention Theirs(Caller.View, Of.Facts, Of.Machine.callersOf(Id),
                           FailureCause::OutOfMemory);
    CopyCallerMonitor(Of, Caller, Theirs, Left).run(Height + 1);
  }
}

CopierMonitor::CopierMonitor(SharedField &Of, const Code &Whole,
                             const ErrorConvention &Failing,
                             const StructCopy &Made, NodeId Hole)
    : SharingMonitor(Of, Whole, Failing), Made(Made), Hole(Hole) {
  const Function &Body = In.Body;
  for (NamedStruct Named : {Made.To, Made.From})
    Body.walk(Named.Node, [&](NodeId Id) {
      if (uint32_t Read = Body.variableRead(Id);
          Read != NoId && !Whole.Blocks.InMemory[Read])
        Variables.insert(Read);
      else if (Body[Id].Kind == NodeKind::Load)
        Places.insert(In.extentOf(Body.child(Id, 0)));
      return Body[Id].Kind != NodeKind::Declare;
    });
  Left.Copy = parameterOf(Made.To);
  Left.Source = parameterOf(Made.From);
}

uint32_t CopierMonitor::parameterOf(NamedStruct Named) const {
  uint32_t Read = Named.IsPointer ? In.Body.variableRead(Named.Node) : NoId;
  return Read < In.Body.ParameterCount && !setsVariable(In.Body, Read) &&
                 !Whole.Blocks.InMemory[Read] &&
                 !In.Links.Contents->Types[In.Body.Result].isAggregate()
             ? Read
             : NoId;
}

void CopierMonitor::checkResult(const State &At, const Value &Result) {
  if (!isFailure(Result))
    fail(Obligation::CopyIsDeepened, At.Now);
}

void CopierMonitor::atStatement(State At, NodeId Statement,
                                std::vector<State> &Next) {
  if (const Value *Held = watched(At, Block); Held && Held->isNull())
    settle(At);
  erase_if(At.Watched, [](const Watch &One) { return One.Tag == Block; });
  if (Statement == Made.Statement) {
    // An earlier turn of a loop has left its copy as it was.
    if (At.Phase & Shares)
      fail(Obligation::CopyIsDeepened, Statement);
    settle(At);
    At.Phase = Copying;
  } else if (Statement == Hole) {
    const Value *To = watched(At, Copy);
    const Value *From = watched(At, Source);
    if (At.Phase != Copying || !To || !From || To->isSame(*From))
      fail(Obligation::CopyIsDeepened, Made.Statement);
    Left.MayBeSame |= !areApart(At);
    // A handler may look at the copy, whatever the status of the exit.
    if (!isPrivate(At, Copy) && hasExitHandlers(Of.Machine, In.Linked))
      doubt(Made.Statement);
    At.Phase = Shares;
  }
  Next.push_back(std::move(At));
}

void CopierMonitor::beforeAssignment(State &At, uint32_t Variable) {
  if ((At.Phase & Shares) && Variables.count(Variable) != 0)
    At.Phase |= Renamed;
}

void CopierMonitor::beforeStore(State &At, const Value &Pointer,
                                const Access *How, const Value &New,
                                Position Where) {
  if (At.Phase == Copying && !How && !watched(At, Copy)) {
    watch(At, Copy, Pointer);
    watch(At, Source, New);
  }
  SharingMonitor::beforeStore(At, Pointer, How, New, Where);
  if ((At.Phase & Shares) && How && !Where.IsInModel && !Places.empty() &&
      (How->Place == AnyLocation || Places.count(How->Place) != 0 ||
       Places.count(AnyLocation) != 0))
    At.Phase |= Renamed;
}

void CopierMonitor::beforeUnseenStores(State &At, const FunctionFacts &Does) {
  if ((At.Phase & Shares) && any_of(Places, [&](MemoryLocation Place) {
        return Does.mayWrite(Place);
      }))
    At.Phase |= Renamed;
}

void CopierMonitor::onCall(State &At, ProcedureId Callee,
                           ArrayRef<Value> Arguments, Position Where) {
  if (At.Phase == Copying && isOutermost(Where) && Arguments.size() >= 2) {
    watch(At, Copy, Arguments[0]);
    watch(At, Source, Arguments[1]);
  }
  SharingMonitor::onCall(At, Callee, Arguments, Where);
}

/// The callers in the program are followed. Others have only the result to tell
/// them that the copy is not whole.
void CopyCallerMonitor::checkResult(const State &At, const Value &Result) {
  if (Left.MayLive && !isFailure(Result) && In.Linked[In.Id].Name != "main" &&
      !In.Linked.declaration(In.Id).has(Callee::Static))
    doubt(At.Now);
}

void CopyCallerMonitor::aroundCall(const Instruction &Step, State At,
                                   std::vector<State> &Next, CallRunner Run) {
  if (!is_contained(Of.Facts.targetsOf(In, Step.Node), Below.By))
    return Run(std::move(At), Next);
  // A second failure starts afresh, beside the run that follows the first.
  if (At.Phase & Shares) {
    Run(At, Next);
    settle(At);
  }
  At.Phase = Copying;
  std::vector<State> Ends;
  Run(std::move(At), Ends);
  for (State &End : Ends) {
    State Failed = End;
    settle(End);
    Next.push_back(std::move(End));
    if (Step.Result != NoId) {
      Value Result = Failed.named(Failed.Slots[Step.Result]);
      if (Result.Range.intersect(Below.Results).empty() ||
          !narrow(Failed, Result, Below.Results))
        continue;
    }
    Failed.Phase = Shares | (Below.IsDestroyed ? Destroyed : 0);
    Next.push_back(std::move(Failed));
  }
}

/// A flag beside the copy may record that it borrows the block from now on.
void CopyCallerMonitor::beforeStore(State &At, const Value &Pointer,
                                    const Access *How, const Value &New,
                                    Position Where) {
  if ((At.Phase & (Shares | Destroyed)) == Shares && Below.MayLive && How &&
      !How->Type.isPointer() && isOutermost(Where) &&
      (mayLeadTo(At, Copy, Pointer) || mayLeadTo(At, Holder, Pointer)))
    doubt(At.Now);
  SharingMonitor::beforeStore(At, Pointer, How, New, Where);
}

void CopyCallerMonitor::onCall(State &At, ProcedureId Callee,
                               ArrayRef<Value> Arguments, Position Where) {
  if (At.Phase != Copying || !isOutermost(Where))
    return SharingMonitor::onCall(At, Callee, Arguments, Where);
  const FunctionFacts &Does = Of.Facts[Below.By];
  SmallVector<size_t, 2> Written;
  for (size_t Index = 0; Index < Arguments.size(); ++Index)
    if (Does.Written & (pointeeOf(Index) | contentsOf(Index)))
      Written.push_back(Index);
  // A struct that is deepened in place would lose what it is to copy.
  if (std::max(Below.Copy, Below.Source) < Arguments.size() &&
      Arguments[Below.Copy].isSame(Arguments[Below.Source]))
    fail(Obligation::CopyIsNotRead, NoId);
  if (Below.Source < Arguments.size())
    watch(At, Source, Arguments[Below.Source]);
  if (Below.Copy < Arguments.size())
    watch(At, Copy, Arguments[Below.Copy]);
  else if (Written.size() == 1 && !Does.has(FunctionFacts::WritesOutside))
    watch(At, Holder, Arguments[Written[0]]);
  if (Below.MayBeSame && !areApart(At) &&
      (watched(At, Source) || !isPrivate(At, Holder)))
    doubt(At.Now);
}

} // namespace

const CopyResets::Judgement &CopyResets::judge(const CopiedField &Reset) {
  auto [Entry, IsNew] = Judged.try_emplace(Reset.BitOffset);
  if (!IsNew)
    return Entry->second;
  SharedField Of{Machine, Facts, Reset,
                 Open.unit().fieldName(Reset.Path.back().Name),
                 FieldUses(Machine, Facts, Reset.Place)};
  if (Facts.process().isSeenByHandler(Reset.Place))
    Of.doubt({Opened.View.Id, Copy->Statement});
  CopierMonitor(Of, Opened, Failing, *Copy, Open.hole()).run(0);
  return Entry->second = std::move(Of.Found);
}

std::optional<ProofResult> CopyResets::check(const Edit &Change) {
  if (!Copy || Change.Kind != Edit::Action::Insert || Change.Commands.empty())
    return std::nullopt;
  const Function &Body = Open.body();
  std::vector<const CopiedField *> Resets;
  for (NodeId Command : Change.Commands) {
    if (Body[Command].Kind != NodeKind::Evaluate ||
        Body[Body.child(Command, 0)].Kind != NodeKind::Assign)
      return std::nullopt;
    ArrayRef<NodeId> Sides = Body.children(Body.child(Command, 0));
    auto Reset = find_if(Copy->Replaced, [&](const CopiedField &One) {
      return Copy->To.hasPart(Body, Sides[0], One.BitOffset) &&
             Opened.View.locationOf(Sides[0]) == One.Place;
    });
    const Node &New = Body[Body.uncast(Sides[1])];
    if (Reset == Copy->Replaced.end() || New.Kind != NodeKind::Constant ||
        New.Value != 0)
      return std::nullopt;
    Resets.push_back(&*Reset);
  }
  // Nothing reads a field that is proved, so it changes no other's paths.
  ProofResult Found;
  for (const CopiedField *One : Resets)
    Found.include(judge(*One).OfReset);
  return Found.Blocker ? ProofResult::refuted(*Found.Blocker) : Found;
}

} // namespace heapmend
