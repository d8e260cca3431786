// A release that the proof cannot follow, but that has precedents. The call is
// taken on trust, and all the rest of the edit is proved as ever.

#include "Proof/LargeFunctions.h"
#include "Proof/RefinementCheck.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

/// Whether the state itself shows that the release would do harm.
static bool isUnfit(const State &At, const Value &Given,
                    AssumedRelease::Null Nulls) {
  bool IsNeverSet = Given.Traits == Value::Undefined && Given.Targets.empty();
  bool IsOwnOnly = !Given.Targets.empty() && !Given.has(Value::Foreign);
  return IsNeverSet || Given.has(Value::Barred) ||
         (Given.has(Value::Invalid) && !Given.isNull()) ||
         (Nulls == AssumedRelease::Null::Refused && Given.mayBeNull()) ||
         (Nulls == AssumedRelease::Null::Unexpected && Given.isNull()) ||
         (IsOwnOnly && Given.Offset != 0 && Given.Offset != UnknownOffset) ||
         any_of(Given.Targets, [&](ObjectId Id) {
           const Object *One = At.find(Id);
           return One && ((One->Life & Object::Live) == 0 ||
                          (One->Life & Object::Barred) != 0);
         });
}

void EditMonitor::aroundCall(const Instruction &Step, State At,
                             std::vector<State> &Next, CallRunner Run) {
  const auto *Trusted = find_if(In.Assumed, [&](const AssumedRelease &One) {
    return One.Call == Step.Node;
  });
  if (Trusted == In.Assumed.end())
    return Run(std::move(At), Next);
  uint32_t Position = Trusted->Position;
  const CallSite &Site = In.Whole.Blocks.Calls[Step.Ref];
  Operand Passed = (Site.NamedArguments.empty() ? Site.Arguments
                                                : Site.NamedArguments)[Position]
                       .Value;
  Value Given = At.named(At.Slots[Passed.Slot]);
  if (Trusted->IsEmbedded)
    Given.Offset = 0;
  if (isUnfit(At, Given, Trusted->Nulls))
    return fail(Obligation::NewCodeIsSafe, At.Now);
  if (Trusted->IsEmbedded) {
    touch(At);
  } else if (!Given.isNull()) {
    touch(At);
    bool ReleasesParts = (In.Facts.factsOf(In.Whole.View, Step.Node).Released &
                          contentsOf(Position)) != 0;
    SmallVector<ObjectId, 4> Gone(Given.Targets.begin(), Given.Targets.end());
    if (ReleasesParts)
      append_range(Gone, At.reachable(Given));
    for (ObjectId Id : Gone)
      if (Object *One = At.find(Id); One && !One->IsVariable)
        One->Life |= Object::Released | Object::Barred;
    if ((Given.Id & FixedName) == 0)
      At.forEachCopy(Given, [](Value &Copy) {
        Copy.Traits |= Value::Invalid | Value::Barred;
      });
  }
  if (Step.Result != NoId)
    At.Slots[Step.Result] = Value::unknown(Step.Type);
  Next.push_back(std::move(At));
}

/// Whether a precedent can stand in for the obligation.
static bool mayBeGuessed(Obligation Failed) {
  return is_contained(
      ArrayRef<Obligation>{Obligation::NewCodeIsSafe, Obligation::NoNewEffect,
                           Obligation::FitsBudget, Obligation::IsOwn,
                           Obligation::IsLive, Obligation::IsNotHeldElsewhere},
      Failed);
}

/// Whether the command does no more than release what has evidence, and test
/// that for null, so that it needs no run.
static bool isAllAssumed(const Function &Body, NodeId Command,
                         ArrayRef<AssumedRelease> Assumed,
                         uint64_t Tested = 0) {
  auto IsReleased = [&](uint64_t Shape) {
    return any_of(
        Assumed, [&](const AssumedRelease &One) { return One.Shape == Shape; });
  };
  ArrayRef<NodeId> Parts = Body.children(Command);
  switch (Body[Command].Kind) {
  case NodeKind::If: {
    NodeId Test = Body.uncast(Parts[0]);
    if (Body[Test].Op == Operator::NotEqual &&
        Body[Body.uncast(Body.child(Test, 1))].Kind == NodeKind::Constant)
      Test = Body.uncast(Body.child(Test, 0));
    return Parts.size() == 2 && IsReleased(Body.shapeOf(Test)) &&
           isAllAssumed(Body, Parts[1], Assumed, Body.shapeOf(Test));
  }
  case NodeKind::Block:
  case NodeKind::Evaluate:
    return all_of(Parts, [&](NodeId Part) {
      return isAllAssumed(Body, Part, Assumed, Tested);
    });
  default:
    return any_of(Assumed, [&](const AssumedRelease &One) {
      return One.Call == Command && !One.NeedsRun &&
             (One.Nulls != AssumedRelease::Null::Refused ||
              One.Shape == Tested);
    });
  }
}

ProofResult RefinementCheck::checkWithPrecedents(const Edit &Change,
                                                 size_t WorkLimit,
                                                 ProofResult Refused) {
  Obligation Failed = Refused.Blocker->Failed;
  if (Change.Kind != Edit::Action::Insert || !mayBeGuessed(Failed) ||
      Open.deadBranch() != NoId ||
      Open.site().Prepared.Kind == Preparation::Form::Hoist)
    return Refused;
  if (NodeId Like = precedentWithoutRun(Open, Change, Failing);
      Failed == Obligation::FitsBudget && Like != NoId)
    return {std::nullopt,
            {{GuessRule::TooLarge, NoId, "", {{Opened.View.Id, Like}}}}};
  if (addsExit(Open, Change, Failing))
    return Refused;
  const Function &Body = Open.body();
  std::vector<AssumedRelease> Found;
  std::set<uint64_t> Released;
  for (NodeId Command : Change.Commands)
    Body.walk(Command, [&](NodeId Id) {
      if (Body[Id].Kind != NodeKind::Call)
        return true;
      auto [Entry, IsNew] = Evidence.try_emplace(Body.shapeOf(Id));
      if (IsNew)
        Entry->second = evidenceFor(Machine, Facts, Known, Opened, Open.hole(),
                                    Opened.View, Id, Lost ? &*Lost : nullptr);
      if (Entry->second && Released.insert(Entry->second->Shape).second)
        Found.emplace_back(*Entry->second).Call = Id;
      return false;
    });
  // The proof has seen the object get away where no precedent speaks of it.
  bool IsUnanswered = Failed == Obligation::IsNotHeldElsewhere &&
                      none_of(Found, [&](const AssumedRelease &One) {
                        return is_contained(One.Answered, Refused.Blocker->At);
                      });
  if (Found.empty() || IsUnanswered)
    return Refused;
  ProofResult Result;
  if (Failed == Obligation::FitsBudget) {
    if (!all_of(Change.Commands,
                [&](NodeId Id) { return isAllAssumed(Body, Id, Found); }))
      return Refused;
  } else {
    auto CheckWith = [&](std::vector<AssumedRelease> Trusted) {
      Assumed = std::move(Trusted);
      ProofResult Again = decide(Change, WorkLimit);
      Assumed.clear();
      return Again;
    };
    Result = CheckWith(Found);
    if (Result.isRefuted())
      return Refused;
    // Ask about no release that can be proved.
    for (size_t Index = Found.size(); Index-- > 0 && Found.size() > 1;) {
      std::vector<AssumedRelease> Fewer = Found;
      Fewer.erase(Fewer.begin() + Index);
      if (ProofResult Other = CheckWith(Fewer); !Other.isRefuted())
        std::tie(Found, Result) = std::pair(std::move(Fewer), std::move(Other));
    }
  }
  for (AssumedRelease &One : Found) {
    if (Failed == Obligation::FitsBudget)
      addGuess(Result.Guesses,
               {GuessRule::TooLarge, NoId, "",
                One.Reasons.empty()
                    ? std::vector<ProgramPoint>{{Opened.View.Id,
                                                 Open.site().Statement}}
                    : One.Reasons[0].Evidence});
    // Only a callee that may keep or release the object can be declared away.
    if (Failed != Obligation::IsNotHeldElsewhere &&
        Failed != Obligation::IsLive && !One.Reasons.empty())
      One.Reasons[0].Declared.clear();
    for (Guess &Reason : One.Reasons)
      addGuess(Result.Guesses, std::move(Reason));
  }
  return Result;
}

} // namespace heapmend
