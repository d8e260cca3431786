// What each node of a function does that others can see, on any path of a run.
// A call answers for all that happens below it, and a store goes by its place.

#ifndef HEAPMEND_PROOF_EFFECTRECORDER_H
#define HEAPMEND_PROOF_EFFECTRECORDER_H

#include "Facts/Flow/Interpreter.h"
#include <map>
#include <optional>
#include <set>

namespace heapmend {

struct NodeEffects {
  enum Kind : uint8_t {
    Stores = 1,   ///< To memory that others can reach.
    Releases = 2, ///< An object that is not the function's alone.
    Locks = 4,    ///< Changes a lock or a setting of the process.
    Outputs = 8,
    Spawns = 16,
    Unknown = 32,
    Keeps = 64, ///< A library holds on to an argument, as `dup2` does.
  };

  uint8_t Kinds = 0;
  std::set<MemoryLocation> Stored;
  /// Those, and what it writes in the function's own objects.
  std::set<MemoryLocation> Written;
  bool WritesText = false;
  /// For a store: all that the place may have held.
  std::optional<flow::Value> Overwritten;
  /// It is a call that leaves the function with a new object.
  bool Acquires = false;
  bool AcquiresHandle = false;
  /// It is given a stream or a descriptor that the function alone holds.
  bool UsesOwnHandle = false;

  bool has(uint8_t Any) const { return (Kinds & Any) != 0; }
  bool isOnly(uint8_t Allowed) const { return (Kinds & ~Allowed) == 0; }
};

struct RecordedEffects {
  std::map<NodeId, NodeEffects> ByNode;
  llvm::BitVector IsReached; ///< By statement.
  bool Returns = false;
  bool MayReturnNull = false;
  bool MayReturnFreshBlock = false;

  const NodeEffects &operator[](NodeId Id) const;
};

class EffectRecorder : public flow::Monitor {
public:
  /// Paths end at the statements in \p Ends.
  EffectRecorder(const flow::Interpreter &Machine, const FunctionView &In,
                 const ProgramFacts &Facts, std::vector<NodeId> Ends = {});

  RecordedEffects take() { return std::move(Seen); }

private:
  using State = flow::State;
  using Value = flow::Value;
  using Position = flow::Position;

  bool stopsAt(NodeId) const override { return true; }
  void atStatement(State At, NodeId Statement,
                   std::vector<State> &Next) override;
  void onLoad(State &At, const Value &Pointer, const flow::Access &How, Value &,
              Position Where) override;
  bool onStore(State &At, const Value &Pointer, const flow::Access *How,
               const Value &, Position) override;
  void onCall(State &At, ProcedureId, llvm::ArrayRef<Value> Arguments,
              Position Where) override;
  void afterCall(State &At) override;
  void onOpaqueCall(State &At, const FunctionFacts &Does,
                    llvm::ArrayRef<Value> Arguments,
                    llvm::ArrayRef<Argument> Declared, Position) override;
  void onRelease(State &At, const Value &Given, Allocator, Position) override;
  bool onKeep(State &At, const Value &) override;
  void onReturn(State &At, const Value &Result) override;

  bool isHandle(const flow::Object &One) const;

  const flow::Interpreter &Machine;
  FunctionView In;
  const ProgramFacts &Facts;
  std::vector<NodeId> Ends;
  RecordedEffects Seen;
};

} // namespace heapmend

#endif
