// Follows a block that a struct's copy shares with its source, for the proof of
// Proof/CopyResets.h.

#ifndef HEAPMEND_PROOF_SHARINGMONITOR_H
#define HEAPMEND_PROOF_SHARINGMONITOR_H

#include "Proof/CopyResets.h"
#include "Proof/FieldUses.h"

namespace heapmend {

/// Of the callers that a failed copy is followed through.
constexpr size_t MaxCallersOfSharing = 16;

/// What the runs about one field have in common.
struct SharedField {
  flow::Interpreter &Machine;
  const ProgramFacts &Facts;
  const CopiedField &Field;
  llvm::StringRef Name;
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
class SharingMonitor : public flow::Monitor {
public:
  SharingMonitor(SharedField &Of, const flow::Code &Whole,
                 const ErrorConvention &Failing)
      : Of(Of), Whole(Whole), In(Whole.View), Failing(Failing),
        Parents(In.Body.parents()) {
    Left.By = In.Id;
  }

  /// Also follows the failures through the callers.
  void run(unsigned Height);

protected:
  using State = flow::State;
  using Value = flow::Value;
  using Position = flow::Position;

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
                 const flow::Access &How, Position Where) const;
  void doubt(NodeId At) { Of.doubt({In.Id, At}); }
  void fail(Obligation Broken, NodeId At);
  /// For the reads and stores that cannot reach a copy that is gone.
  virtual bool copyMayLive() const { return true; }
  /// Whether the place is spelled as that struct's field.
  virtual bool spells(Role, NodeId) const { return false; }
  /// Whether the function may return so while the block is shared.
  virtual void checkResult(const State &At, const Value &Result) = 0;
  bool isFailure(const Value &Result) const;

  bool wantsDetail(const State &At,
                   llvm::ArrayRef<Value> Arguments) const override;
  void onUse(State &At, const Value &, flow::Use, Position Where) override;
  void onLoad(State &At, const Value &Pointer, const flow::Access &How,
              Value &Held, Position Where) override;
  void beforeStore(State &At, const Value &Pointer, const flow::Access *How,
                   const Value &, Position Where) override;
  void onCall(State &At, ProcedureId, llvm::ArrayRef<Value> Arguments,
              Position Where) override;
  bool onFault(State &At, const Value &, Position) override;
  void onReturn(State &At, const Value &Result) override;

  SharedField &Of;
  const flow::Code &Whole;
  const FunctionView &In;
  const ErrorConvention &Failing;
  const std::vector<NodeId> Parents;
  FailedCopy Left;

private:
  static bool isGone(const State &At);
};

} // namespace heapmend

#endif
