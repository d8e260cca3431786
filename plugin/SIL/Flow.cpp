#include "SIL/Graph.h"

using namespace llvm;

namespace heapmend {
namespace {

void findLoops(std::vector<Block> &Blocks) {
  for (BlockId Id = 0; Id < Blocks.size(); ++Id)
    for (BlockId Target : Blocks[Id].Targets)
      if (Target <= Id)
        Blocks[Target].LoopEnd = Id;
  // A goto can make two loops overlap; the earlier then grows to hold both.
  std::vector<BlockId> Later;
  for (BlockId Head = Blocks.size(); Head-- > 0;) {
    BlockId &End = Blocks[Head].LoopEnd;
    if (End == NoId)
      continue;
    for (; !Later.empty() && Later.back() <= End; Later.pop_back())
      End = std::max(End, Blocks[Later.back()].LoopEnd);
    Later.push_back(Head);
  }
}

/// The slots that are read from the block's last jump on.
void findLiveAtExit(const Graph &Lowered, const Block &Current,
                    BitVector &Live) {
  Live.reset();
  for (BlockId Target : Current.Targets)
    Live |= Lowered.Blocks[Target].LiveIn;
  // What follows a fragment may read any variable.
  if (Current.Exit == Transfer::Leave)
    Live.set(0, Lowered.VariableCount);
  if (Current.Value.isSlot())
    Live.set(Current.Value.Slot);
}

/// Turns the slots live after \p Step into those live before it.
void stepBack(const Graph &Lowered, const Instruction &Step, BitVector &Live) {
  auto Use = [&](Operand Read) {
    if (Read.isSlot())
      Live.set(Read.Slot);
  };
  if (Step.Result != NoId)
    Live.reset(Step.Result);
  if (Step.Code == Opcode::Begin)
    Live.reset(Step.Ref);
  Use(Step.A);
  Use(Step.B);
  if (Step.Code != Opcode::Call && Step.Code != Opcode::Unknown)
    return;
  const CallSite &Site = Lowered.Calls[Step.Ref];
  Use(Site.Pointer);
  for (const Argument &Passed :
       concat<const Argument>(Site.Arguments, Site.NamedArguments))
    Use(Passed.Value);
}

void findJoins(std::vector<Block> &Blocks) {
  BitVector Reached(Blocks.size());
  for (const Block &From : Blocks)
    for (BlockId Target : From.Targets) {
      Blocks[Target].IsJoin = Reached[Target];
      Reached.set(Target);
    }
}

void findStatusSlots(Graph &Lowered) {
  Lowered.IsStatus.resize(Lowered.SlotCount, true);
  BitVector IsComputed(Lowered.SlotCount);
  for (const Block &Current : Lowered.Blocks)
    for (const Instruction &Step : Current.Instructions) {
      if (Step.Result == NoId)
        continue;
      bool Passes = Step.Code == Opcode::Move || Step.Code == Opcode::Convert;
      IsComputed[Step.Result] =
          Passes ? Step.A.isSlot() && IsComputed[Step.A.Slot]
                 : Step.Code != Opcode::Call && !isComparison(Step.Op);
      if (IsComputed[Step.Result] && Step.Result < Lowered.VariableCount)
        Lowered.IsStatus.reset(Step.Result);
    }
}

} // namespace

void computeFlow(Graph &Lowered) {
  findLoops(Lowered.Blocks);
  findJoins(Lowered.Blocks);
  findStatusSlots(Lowered);
  for (Block &Current : Lowered.Blocks)
    Current.LiveIn.resize(Lowered.SlotCount);
  bool HasLoops =
      any_of(Lowered.Blocks, [](const Block &B) { return B.LoopEnd != NoId; });
  BitVector Live(Lowered.SlotCount);
  bool Changed = false;
  do {
    Changed = false;
    for (Block &Current : reverse(Lowered.Blocks)) {
      findLiveAtExit(Lowered, Current, Live);
      for (const Instruction &Step : reverse(Current.Instructions))
        stepBack(Lowered, Step, Live);
      if (Live != Current.LiveIn) {
        Current.LiveIn = Live;
        Changed = true;
      }
    }
  } while (Changed && HasLoops);
}

std::vector<BitVector> slotsLiveAfterCalls(const Graph &Lowered) {
  std::vector<BitVector> ByCall(Lowered.Calls.size());
  BitVector Live(Lowered.SlotCount);
  for (const Block &Current : Lowered.Blocks) {
    findLiveAtExit(Lowered, Current, Live);
    for (const Instruction &Step : reverse(Current.Instructions)) {
      if (Step.Code == Opcode::Call)
        ByCall[Step.Ref] |= Live;
      stepBack(Lowered, Step, Live);
    }
  }
  return ByCall;
}

} // namespace heapmend
