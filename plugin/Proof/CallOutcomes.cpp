#include "Proof/CallOutcomes.h"
#include "Facts/Flow/Ranges.h"
#include <optional>

using namespace llvm;

namespace heapmend {

/// A block that more paths come to is entered once more, with nothing known.
static constexpr size_t MaxPathsPerBlock = 12;

CallOutcomes::CallOutcomes(const Graph &Code, NodeId From,
                           const BitVector &Stops)
    : Code(Code), From(From), Stops(Stops), Entered(Code.Blocks.size()) {
  if (From == NoId)
    enter(0, {All, {}});
  auto IsCall = [&](const Instruction &One) {
    return One.Node == From && One.Code == Opcode::Call;
  };
  // What stores a call's result may have the call's node too.
  bool StartsAtCall = any_of(Code.Blocks, [&](const Block &One) {
    return any_of(One.Instructions, IsCall);
  });
  for (BlockId Id = 0; From != NoId && Id < Code.Blocks.size(); ++Id) {
    ArrayRef<Instruction> Steps = Code.Blocks[Id].Instructions;
    auto IsOwn = [&](const Instruction &One) { return One.Node == From; };
    const Instruction *Start = find_if(Steps, IsCall);
    if (StartsAtCall && Start == Steps.end())
      continue;
    Path First{All, {}};
    if (Start != Steps.end() && Start->Result != NoId) {
      First.Range = All = flow::rangeOf(Start->Type);
      First.Slots[Start->Result] = {IntervalSet::point(0).complement(), true};
    } else if (auto Last = find_if(reverse(Steps), IsOwn);
               Last != Steps.rend()) {
      Start = &*Last;
    }
    Work += Steps.size();
    if (Start != Steps.end())
      follow(Id, Start - Steps.begin() + 1, std::move(First));
  }
  while (!Pending.empty()) {
    std::pair<BlockId, Path> Next = std::move(Pending.back());
    Pending.pop_back();
    follow(Next.first, 0, std::move(Next.second));
  }
}

IntervalSet CallOutcomes::at(NodeId Node) const {
  auto Found = Results.find(Node);
  return Found == Results.end() ? IntervalSet() : Found->second;
}

void CallOutcomes::enter(BlockId Id, Path Now) {
  const BitVector &IsLive = Code.Blocks[Id].LiveIn;
  for (auto One = Now.Slots.begin(); One != Now.Slots.end();)
    One = IsLive[One->first] ? std::next(One) : Now.Slots.erase(One);
  std::vector<Path> &Known = Entered[Id];
  if (Now.Range.empty() || Known.size() > MaxPathsPerBlock ||
      any_of(Known, [&](const Path &Old) {
        return Old.Slots == Now.Slots && Old.Range.includes(Now.Range);
      }))
    return;
  if (Known.size() == MaxPathsPerBlock) {
    IsBlurred = true;
    Now = {All, {}};
  }
  Known.push_back(Now);
  Pending.emplace_back(Id, std::move(Now));
}

void CallOutcomes::execute(const Instruction &Step, Path &Now) {
  if (Step.Result == NoId)
    return;
  bool IsMirrored = Step.Code == Opcode::Binary && !Step.A.isSlot();
  Operand Other = IsMirrored ? Step.A : Step.B;
  auto Source = Now.Slots.find((IsMirrored ? Step.B : Step.A).Slot);
  std::optional<std::pair<IntervalSet, bool>> New;
  if (Source == Now.Slots.end()) {
    Now.Slots.erase(Step.Result);
    return;
  }
  const auto &[IsTrue, IsResult] = Source->second;
  if (Step.Code == Opcode::Move ||
      (Step.Code == Opcode::Convert &&
       (!IsResult || flow::rangeOf(Step.Type).includes(Now.Range)))) {
    New = Source->second;
  } else if (Step.Code == Opcode::Binary && isComparison(Step.Op) &&
             !Other.isSlot()) {
    Operator Op = IsMirrored ? mirrored(Step.Op) : Step.Op;
    if (IsResult)
      New = {flow::satisfying(Op, Step.Type, Now.Range,
                              IntervalSet::point(Other.Constant)),
             false};
    else if (Other.Constant == 0 && Op >= Operator::Equal)
      New = {Op == Operator::Equal ? IsTrue.complement() : IsTrue, false};
  }
  if (New)
    Now.Slots[Step.Result] = std::move(*New);
  else
    Now.Slots.erase(Step.Result);
}

void CallOutcomes::follow(BlockId Id, size_t Skipped, Path Now) {
  const Block &Current = Code.Blocks[Id];
  auto Arrive = [&](NodeId Node) {
    IntervalSet &Known = Results[Node];
    Known = Known.unite(Now.Range);
  };
  const Instruction *Last = nullptr;
  for (const Instruction &Step :
       ArrayRef<Instruction>(Current.Instructions).drop_front(Skipped)) {
    ++Work;
    Arrive(Step.Node);
    if ((Step.Node < Stops.size() && Stops[Step.Node]) ||
        (Step.Node == From && Step.Code == Opcode::Call))
      return;
    if (Step.Code == Opcode::Call &&
        (Code.Calls[Step.Ref].Flags & Callee::NoReturn) != 0)
      return;
    // A null that a pointer is compared with gets a slot just before.
    Instruction Plain = Step;
    if (Last && Last->Code == Opcode::Move && !Last->A.isSlot() &&
        Step.Code == Opcode::Binary && Step.B.Slot == Last->Result)
      Plain.B = Last->A;
    execute(Plain, Now);
    Last = &Step;
  }
  if (Current.Node != NoId)
    Arrive(Current.Node);
  auto Test = Now.Slots.find(Current.Value.Slot);
  for (size_t Side = 0; Side < Current.Targets.size(); ++Side) {
    Path Next = Now;
    if (Current.Exit == Transfer::Branch && Test != Now.Slots.end()) {
      const IntervalSet &IsTrue = Test->second.first;
      Next.Range =
          Now.Range.intersect(Side == 0 ? IsTrue : IsTrue.complement());
    }
    enter(Current.Targets[Side], std::move(Next));
  }
}

} // namespace heapmend
