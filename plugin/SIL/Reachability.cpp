#include "SIL/Reachability.h"

using namespace llvm;

namespace heapmend {

Reachability::Reachability(const Graph &Code, size_t NodeCount)
    : Code(Code), NodeCount(NodeCount), Predecessors(Code.Blocks.size()) {
  for (BlockId Id = 0; Id < Code.Blocks.size(); ++Id)
    for (BlockId Target : Code.Blocks[Id].Targets)
      Predecessors[Target].push_back(Id);
}

/// Such a step has the node of a statement that is over.
static bool tidiesUp(const Instruction &Step) {
  return Step.Code == Opcode::Collect || Step.Code == Opcode::End;
}

/// Returns whether it comes to a `return`.
bool Reachability::search(NodeId Start, const BitVector &Stops, bool IsForward,
                          BitVector &Reached) const {
  // A block, and how many of its instructions are behind already.
  std::vector<std::pair<BlockId, size_t>> Pending;
  for (BlockId Id = 0; Id < Code.Blocks.size(); ++Id) {
    ArrayRef<Instruction> Steps = Code.Blocks[Id].Instructions;
    for (size_t At = 0; At < Steps.size(); ++At)
      if (Steps[At].Node == Start && !tidiesUp(Steps[At]))
        Pending.emplace_back(Id, IsForward ? At + 1 : Steps.size() - At);
  }
  BitVector IsEntered(Code.Blocks.size());
  bool Returns = false;
  while (!Pending.empty()) {
    auto [Id, Done] = Pending.back();
    Pending.pop_back();
    const Block &Current = Code.Blocks[Id];
    size_t Count = Current.Instructions.size();
    for (; Done < Count; ++Done) {
      const Instruction &Step =
          Current.Instructions[IsForward ? Done : Count - 1 - Done];
      if (tidiesUp(Step))
        continue;
      Reached.set(Step.Node);
      if (Stops[Step.Node])
        break;
    }
    if (Done < Count)
      continue;
    Returns |= Current.Exit == Transfer::Return;
    for (BlockId Next : IsForward ? Current.Targets : Predecessors[Id])
      if (!IsEntered[Next]) {
        IsEntered.set(Next);
        Pending.emplace_back(Next, 0);
      }
  }
  return Returns;
}

BitVector Reachability::following(NodeId From, const BitVector &Stops) const {
  BitVector Reached(NodeCount);
  search(From, Stops, true, Reached);
  return Reached;
}

BitVector Reachability::leadingTo(NodeId To, const BitVector &Stops) const {
  BitVector Reached(NodeCount);
  search(To, Stops, false, Reached);
  return Reached;
}

bool Reachability::returnsFrom(NodeId From, const BitVector &Stops) const {
  BitVector Reached(NodeCount);
  return search(From, Stops, true, Reached);
}

} // namespace heapmend
