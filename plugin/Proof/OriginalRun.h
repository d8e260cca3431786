// One run over all paths of the function as it is: the states that reach the
// site, and what becomes of each kind of object on the other paths.

#ifndef HEAPMEND_PROOF_ORIGINALRUN_H
#define HEAPMEND_PROOF_ORIGINALRUN_H

#include "Facts/Flow/Interpreter.h"
#include "Proof/RecordedCalls.h"
#include "Tree/Edit.h"

namespace heapmend {

class OriginalRun : flow::Monitor {
public:
  /// Runs the function. \p Ignored has the nodes outside a slice, and may be
  /// empty.
  OriginalRun(flow::Interpreter &Machine, RecordedCalls &Recorded,
              const flow::Code &Whole, const Draft &Open,
              llvm::BitVector Ignored, size_t MaxWork);

  bool ignores(const flow::State &At) const override {
    return At.Now < Ignored.size() && Ignored[At.Now];
  }

  /// The statement at which the edit is made.
  NodeId site() const { return Edited; }
  const flow::Code &code() const { return Whole; }
  NodeId hole() const { return Hole; }
  bool isComplete() const { return IsComplete; }
  const std::vector<flow::State> &arrivals() const { return Arrivals; }

  /// Whether some path releases or hands on an object of the site, or none
  /// gets far enough to leave one behind.
  bool takesCareOf(flow::ObjectId Id) const {
    NodeId Site = Machine.siteOf(Id).Node;
    return Seen.CaredFor.count(Site) != 0 || Seen.LeftBehind.count(Site) == 0;
  }
  /// As takesCareOf, but a path that was not followed to its end counts as
  /// leaving the object behind.
  bool surelyTakesCareOf(flow::ObjectId Id) const {
    NodeId Site = Machine.siteOf(Id).Node;
    return Seen.CaredFor.count(Site) != 0 ||
           Seen.LeftBehind.count(Site) + Unfollowed.count(Site) == 0;
  }
  /// Whether some path gives an object of the site to a call.
  bool passesOn(flow::ObjectId Id) const {
    return Seen.Passed.count(Machine.siteOf(Id).Node) != 0;
  }
  /// Whether some path releases such an object with that library.
  bool releasesWith(flow::ObjectId Id, UnitId Library) const {
    return Seen.Releases.count({Machine.siteOf(Id).Kind.Library, Library}) != 0;
  }
  /// Whether it releases such a block before or after the hole, and not only on
  /// a side exit.
  bool releasesOnTheWay(flow::ObjectId Id) const {
    return ReleasedOnTheWay.count(Machine.siteOf(Id).Node) != 0;
  }

private:
  /// What the site's own statement releases decides what the hole may do.
  bool wantsDetail(const flow::State &At,
                   llvm::ArrayRef<flow::Value>) const override {
    return At.Now < IsBeforeHole.size() && IsBeforeHole[At.Now];
  }
  bool stopsAt(NodeId Statement) const override {
    return Statement == Hole || !LeadsToHole[Statement];
  }
  void atStatement(flow::State At, NodeId,
                   std::vector<flow::State> &Next) override;
  void aroundCall(const Instruction &Step, flow::State At,
                  std::vector<flow::State> &Next, CallRunner Run) override;
  void onRelease(flow::State &At, const flow::Value &Given, Allocator Kind,
                 flow::Position) override;
  void onCall(flow::State &At, ProcedureId,
              llvm::ArrayRef<flow::Value> Arguments,
              flow::Position Where) override;
  void beforeStore(flow::State &, const flow::Value &Pointer,
                   const flow::Access *, const flow::Value &,
                   flow::Position) override;
  void onGone(flow::State &, const flow::Object &Gone) override;
  void onEnd(flow::State &At, bool) override;
  void noteCare(const flow::Object &One);
  void notePruned(const Instruction &Step, const flow::State &Before,
                  flow::State &After) const;
  CallKey keyOf(const Instruction &Step, const flow::State &At) const;

  flow::Interpreter &Machine;
  RecordedCalls &Recorded;
  const flow::Code &Whole;
  const Graph &Blocks;
  size_t OriginalNodes;
  NodeId Hole;
  NodeId Edited;
  llvm::BitVector Ignored;
  llvm::BitVector
      IsBeforeHole; ///< The nodes of the statement that the hole follows.
  SlotId FirstTemporary;
  llvm::BitVector LeadsToHole; ///< By node.
  /// The nodes that can run before or after the hole.
  llvm::BitVector MeetsHole;
  std::set<NodeId> ReleasedOnTheWay;
  /// Past this much work, paths that cannot reach the hole are no longer
  /// followed.
  size_t EnoughWork;
  std::vector<flow::State> Arrivals;
  Precedents Seen;
  std::set<NodeId> Unfollowed;
  bool IsComplete = false;
  bool HasStored = false; ///< The running call has written to an object.
};

} // namespace heapmend

#endif
