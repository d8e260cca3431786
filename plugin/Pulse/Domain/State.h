// One disjunct: a path formula and a symbolic heap.
//
// Only what the path has written is kept. A cell that it has not written holds
// a Content term, which names that cell in the caller's heap; this is how the
// precondition is abduced. Offsets and sizes of cells are in bits.

#ifndef HEAPMEND_PULSE_DOMAIN_STATE_H
#define HEAPMEND_PULSE_DOMAIN_STATE_H

#include "Assumptions/FindingRules.h"
#include "Logic/Formula.h"

namespace heapmend {

/// Index into a Journal's causes or history; 0 is none.
using CauseId = uint32_t;
using HistoryId = uint32_t;

/// The rules that a path, an object or a finding rests on.
struct Assumptions {
  RuleSet Rules;
  /// The Journal's entry for the latest, which leads to where each applied.
  /// 0 in a summary.
  uint32_t Latest = 0;

  bool empty() const { return Rules.empty(); }
};

/// Stands for "to the end of the object".
constexpr int64_t UnboundedBits = int64_t(1) << 50;

struct Cell {
  enum class Form : uint8_t {
    Scalar, ///< Holds Held.
    Zero,   ///< Every scalar in it is zero.
    Mirror, ///< Reads as the Content of Held.Base, Held.Offset bits further on.
  };

  TermId Root = NoTerm; ///< The object.
  TermId Base = NoTerm; ///< The object, or an Index into it.
  int64_t Offset = 0;
  int64_t Bits = 0;
  Value Held;
  uint32_t WrittenAt = 0;
  Form Kind = Form::Scalar;
  Scalar Type;

  int64_t end() const { return Offset + Bits; }
  bool hasSamePlace(const Cell &Other) const {
    return Base == Other.Base && Offset == Other.Offset && Bits == Other.Bits;
  }
  bool operator==(const Cell &Other) const {
    return hasSamePlace(Other) && Kind == Other.Kind && Held == Other.Held;
  }
};

/// What kind of thing is acquired and released; runtime-models/heapmend.h has
/// the same numbers. Each number from Handle on is a family of its own.
enum class Family : uint8_t { Memory, Stream, Descriptor, Directory, Handle };

/// What a path asks of a pointer, from the least to the most.
enum class Need : uint8_t {
  None,
  MaybeValid, ///< Some of the paths that were joined use it.
  NotStale,   ///< It is passed on, and may be null.
  Valid,      ///< It is dereferenced.
};

/// What has happened to an object or a descriptor as a whole.
struct Object {
  enum Flag : uint16_t {
    Owned = 1, ///< Acquired on this path.
    Released = 2,
    /// It was stored or handed over, to a place that is not followed.
    Escaped = 4,
    /// It may be reached in a way that was forgotten; see Assumed.
    Blurred = 8,
    /// Nothing holds it any more. Only repair keeps such a record.
    Lost = 16,
    /// It was released on some of the paths that were joined.
    MaybeReleased = 32,
    /// Shown to a tracing hook: excused, unless it is returned or released.
    Observed = 64,
    /// What it holds may have been copied to places unknown.
    Copied = 128,
    /// The caller's resource went to a new owner, as a descriptor to a stream.
    Disowned = 256,

    /// The caller's block, known to be on the heap because realloc got it.
    Claimed = 512,
    /// Some path dereferenced it without knowing that it is not null.
    Unchecked = 1024,
    /// A callee may not have given it at all, and the path has yet to use it.
    Presumed = 2048,
    /// A rule takes it to be another's, and the run does not follow that rule.
    Excused = 4096,
  };
  /// Either way it is no longer this path's to release.
  static constexpr uint16_t GivenUp = Escaped | Excused;

  TermId Root = NoTerm;
  uint16_t Flags = 0;
  Need Needed = Need::None; ///< Of an object of the caller's.
  Family Kind = Family::Memory;
  Family ReleasedAs = Family::Memory;
  /// The last unknown code that may have written to it and to all it reaches.
  TermId Epoch = NoTerm;
  uint32_t EpochAt = 0;
  /// The last unknown write of its characters or, with HasNewNumbers, of all
  /// its numbers.
  TermId DataEpoch = NoTerm;
  bool HasNewNumbers = false;
  /// The offset from Root of the pointer that was released; only 0 is valid for
  /// a block.
  int32_t ReleasedAt = 0;
  /// A call whose ignored result said that it had not kept the object.
  NodeId Declined = NoId;
  CauseId Acquisition = 0;
  CauseId Release = 0;
  CauseId Access = 0; ///< The first access; for a Lost object, the loss.
  /// What its loss would rest on.
  Assumptions Assumed;

  bool has(Flag Wanted) const { return (Flags & Wanted) != 0; }
  bool hasAny(unsigned Wanted) const { return (Flags & Wanted) != 0; }
  /// Whether this path has the duty to release it.
  bool isHeld() const {
    return hasAny(Owned | Claimed) &&
           !hasAny(Released | GivenUp | Observed | Lost);
  }
};

/// What becomes of an object that the path loses sight of.
struct Marking {
  uint16_t Flags = 0;
  RuleSet Rules;

  static Marking escape() { return {Object::Escaped, {}}; }
  static Marking excuse(RuleSet By) { return {Object::Excused, By}; }
  static Marking blur(RuleSet By) { return {Object::Blurred, By}; }
  /// Those that \p Marked has.
  static Marking of(const Object &Marked) {
    return {uint16_t(Marked.Flags & (Object::GivenUp | Object::Blurred)),
            Marked.Assumed.Rules};
  }
};

/// Keeps the order of the others.
template <class T>
void eraseMarked(std::vector<T> &Items, const llvm::BitVector &Gone) {
  if (Gone.none())
    return;
  size_t Kept = 0;
  for (size_t Index = 0; Index < Items.size(); ++Index)
    if (!Gone[Index] && Kept++ != Index)
      Items[Kept - 1] = std::move(Items[Index]);
  Items.resize(Kept);
}

struct State {
  std::vector<Value> Slots;
  std::vector<Cell> Cells;     ///< By root, base and offset; disjoint per base.
  std::vector<Object> Objects; ///< By root.
  Formula Path;
  HistoryId History = 0;
  /// Why the path may not exist, as when it has branched on something
  /// forgotten. That bears on the objects that it had by then.
  Assumptions Assumed;
  /// Why it may not exist for some of the inputs that it admits. The function's
  /// own bugs need only one of the others, but a caller may have just those.
  RuleSet AssumedForSomeInputs;
  /// A Bloom filter of the losses on the way here.
  uint64_t Losses = 0;
  /// When a pointer was last stored through one that has been forgotten.
  uint32_t StoredBlindlyAt = 0;
  /// When what a node links to was last changed, as by
  /// `node->prev->next = node->next`. That place may be the list's head.
  uint32_t BypassedAt = 0;
  uint8_t Failures = 0; ///< How many acquisitions have failed.
  bool AllocationFailed = false;
  /// An allocation failed on one or more of the paths that were joined.
  bool MayLackMemory = false;
  /// One of the descriptors 0 to 2 is closed, so the next one opened is meant
  /// to stay in its place.
  bool HasVacancy = false;
  /// It has branched on a value that stands for a failure, so a constant that
  /// it returns stands for that failure too.
  bool SawFailure = false;
  /// Its formula leaves out conditions that it does depend on.
  bool IsInexact = false;
  /// Globals may have changed in ways that no cell records.
  bool ChangedGlobals = false;
  bool CalledUnknown = false;
  /// It has called a library's function that has no model.
  bool CalledLibrary = false;
  bool DidOutput = false;

  /// Of two paths to one place, the lesser is the likelier.
  std::pair<bool, uint8_t> misfortune() const {
    return {AllocationFailed, Failures};
  }

  const Object *find(TermId Root) const {
    const Object *At = lowerBound<Object>(Objects, &Object::Root, Root);
    return At != Objects.data() + Objects.size() && At->Root == Root ? At
                                                                     : nullptr;
  }
  Object *find(TermId Root) {
    return const_cast<Object *>(std::as_const(*this).find(Root));
  }
  /// Creates the record if need be, which moves the others.
  Object &object(TermId Root);
  bool has(TermId Root, unsigned AnyOfFlags) const {
    const Object *Found = find(Root);
    return Found && Found->hasAny(AnyOfFlags);
  }

  bool dereferences(TermId Root) const {
    const Object *Found = find(Root);
    return Found && Found->Needed == Need::Valid;
  }

  llvm::ArrayRef<Cell> cellsOf(TermId Root) const {
    const Cell *First = lowerBound<Cell>(Cells, &Cell::Root, Root);
    const Cell *Last = First;
    while (Last != Cells.data() + Cells.size() && Last->Root == Root)
      ++Last;
    return {First, Last};
  }
  /// A copy that need not grow to take in what \p More holds.
  State withRoomFor(const State &More) const;
  void shrinkToFit() { *this = State(*this); }

  void eraseCells(TermId Root);
  /// Replaces whatever the cell overlaps at its base.
  void put(const Cell &New);
};

} // namespace heapmend

#endif
