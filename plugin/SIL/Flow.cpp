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

/// Turns the slots live after \p Current into those live before it.
void stepBack(const Graph &Lowered, const Block &Current, BitVector &Live) {
  auto Use = [&](Operand Read) {
    if (Read.isSlot())
      Live.set(Read.Slot);
  };
  Use(Current.Value);
  for (const Instruction &Step : reverse(Current.Instructions)) {
    if (Step.Result != NoId)
      Live.reset(Step.Result);
    if (Step.Code == Opcode::Begin)
      Live.reset(Step.Ref);
    Use(Step.A);
    Use(Step.B);
    if (Step.Code != Opcode::Call && Step.Code != Opcode::Unknown)
      continue;
    Use(Lowered.Calls[Step.Ref].Pointer);
    for (const Argument &Passed : Lowered.Calls[Step.Ref].Arguments)
      Use(Passed.Value);
  }
}

} // namespace

void computeFlow(Graph &Lowered) {
  findLoops(Lowered.Blocks);
  for (Block &Current : Lowered.Blocks)
    Current.LiveIn.resize(Lowered.SlotCount);
  bool HasLoops = any_of(Lowered.Blocks,
                         [](const Block &B) { return B.LoopEnd != NoId; });
  BitVector Live(Lowered.SlotCount);
  bool Changed = false;
  do {
    Changed = false;
    for (Block &Current : reverse(Lowered.Blocks)) {
      Live.reset();
      for (BlockId Target : Current.Targets)
        Live |= Lowered.Blocks[Target].LiveIn;
      // What follows a fragment may read any variable.
      if (Current.Exit == Transfer::Leave)
        Live.set(0, Lowered.VariableCount);
      stepBack(Lowered, Current, Live);
      if (Live != Current.LiveIn) {
        Current.LiveIn = Live;
        Changed = true;
      }
    }
  } while (Changed && HasLoops);
}

} // namespace heapmend
