#include "Proof/SharingMonitor.h"
#include "Proof/CopyCallerMonitor.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

static constexpr size_t MaxWorkPerSharingRun = 300000;
/// Of the callers that a failed copy is followed through.
static constexpr unsigned MaxHeightOfSharing = 3;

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
    if (copyMayLive() && Of.Uses.isBesideAt(In, Parents, Id))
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

} // namespace heapmend
