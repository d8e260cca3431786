// Keeps the number of states small without dropping any path.
//
// States that are equal but for one decision merge exactly. Past the limit,
// states that agree on who owns what are joined: where they differ, the joined
// state holds a forgotten value. Only then are unlike heaps joined too.

#ifndef HEAPMEND_PULSE_DOMAIN_MERGE_H
#define HEAPMEND_PULSE_DOMAIN_MERGE_H

#include "Pulse/Domain/LiveTerms.h"

namespace heapmend {

/// The ways in which an analysis can fall short of exact, as bits.
enum Approximation : uint8_t {
  /// A loop ran past its bound, and what it writes was forgotten.
  LongLoop = 1,
  /// Paths with like heaps were joined.
  JoinedPaths = 2,
  /// Paths with unlike heaps were joined, so a bug on them may go unseen.
  JoinedHeaps = 4,
  /// The analysis stopped before the end of the function.
  OutOfWork = 8,
  /// Some block got no focused run, or one that stopped early.
  UnfollowedBlocks = 16,
  /// The solver gave up on the path to a bug, which is not reported.
  UndecidedPath = 32,
};

class Merger {
public:
  /// \p Live and \p IsStatus are by slot. Both null means that the states have
  /// returned, and hold the result in their one slot.
  Merger(Journal &Log, Memory &Heap, const llvm::BitVector *Live,
         const llvm::BitVector *IsStatus)
      : Log(Log), Terms(Log.Terms), Heap(Heap), Live(Live), IsStatus(IsStatus),
        FirstOwnTerm(Terms.size()) {}

  /// Leaves at most \p Limit states. Unlike heaps are joined only past
  /// \p HeapLimit. Returns the Approximation bits that it took.
  uint8_t reduce(std::vector<State> &States, size_t Limit, size_t HeapLimit);

  /// Makes \p Into cover \p Other too.
  void join(State &Into, State &Other);

private:
  /// How much of a state two must share to be joined, from most to least.
  enum class Likeness : uint8_t {
    Signs,    ///< The heap, and the sign of every live slot.
    Statuses, ///< The heap, and the signs of status slots.
    /// Those signs, and the objects that variables and arguments hold directly.
    Handles,
    Ownership, ///< Those objects alone.
  };

  bool isLive(const State &Of, SlotId Slot) const;
  template <class Visitor>
  void forEachLive(const State &Of, Visitor Visit) const;
  LiveTerms liveTerms(const State &Of) const;
  uint64_t exactHash(const State &Of) const;
  uint64_t signature(const State &Of, Likeness Level) const;
  uint64_t traitOf(const State &In, uint64_t Candidates, Value Held) const;
  bool isAlike(const State &A, const State &B) const;
  uint8_t joinPastLimit(std::vector<State> &States, size_t Limit,
                        size_t HeapLimit);
  void mergeExactly(std::vector<State> &States);
  void joinGroups(std::vector<State> &States, Likeness Level, size_t Limit);
  void liftDoubts(std::vector<State> &States);
  void joinOverGlobals(std::vector<State> &States);
  void absorb(State &Into, const State &Other);
  void alignObjects(const State &Into, State &Other, Value Mine, Value Theirs);
  RuleSet liftedForSomeInputs(const State &A, const State &B) const;
  void joinCells(State &Into, State &Other, std::vector<Fact> &Ranges);
  void joinObjects(State &Into, const State &Other);
  Value joinValues(State &Into, State &Other, Value A, Value B, Scalar Type,
                   Marking IfForgotten, bool IsSlot, std::vector<Fact> &Ranges);

  Journal &Log;
  TermTable &Terms;
  Memory &Heap;
  const llvm::BitVector *Live;
  const llvm::BitVector *IsStatus;
  /// A leaf from here on was made by a join, for one slot or cell alone.
  TermId FirstOwnTerm;
  bool HasJoined = false;
};

} // namespace heapmend

#endif
