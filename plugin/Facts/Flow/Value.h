// What is known of one scalar on all the paths that a state stands for.

#ifndef HEAPMEND_FACTS_FLOW_VALUE_H
#define HEAPMEND_FACTS_FLOW_VALUE_H

#include "Logic/IntervalSet.h"
#include "SIL/Graph.h"

namespace heapmend::flow {

/// Twice the index of an allocation site. The even number is the block that the
/// site made last, and the odd one stands for all that it made before.
using ObjectId = uint32_t;
constexpr bool standsForMany(ObjectId Id) { return (Id & 1) != 0; }
constexpr uint32_t siteNumberOf(ObjectId Id) { return Id / 2; }

/// Values with one name and one offset are equal. 0 is no name.
using Name = uint32_t;
/// A name with this bit is a variable's address, the same in every state.
constexpr Name FixedName = 1U << 31;

/// Of those, the ones with this bit too are globals'.
constexpr Name GlobalName = FixedName | FixedName >> 1;

/// And those with this one are string literals' whose text is known.
constexpr Name LiteralName = FixedName | FixedName >> 2;

constexpr int64_t UnknownOffset = MinValue;

struct Value {
  enum Trait : uint16_t {
    // These hold on some path.
    Foreign = 1, ///< It refers to something other than its Targets.
    /// Foreign, and what it refers to is older than the call or within reach of
    /// other code.
    Inherited = 2,
    Undefined = 4,
    GivenAway = 8, ///< It was passed to code that may have released it.
    Barred = 16,   ///< A monitor wants no use of it.
    Replaced = 32, ///< For a monitor: a patch holds another value here.
    /// It is the global that the program keeps in a field that has no block.
    Placeholder = 256,
    /// It comes from a call that was not followed, so it may be no new block.
    Unvouched = 1024,
    /// A method out of sight has put it in a field that owns its block.
    Entrusted = 4096,
    /// It has been stepped back, and may lie in the header of its block.
    InHeader = 8192,
    // These hold on all paths.
    Invalid = 64, ///< It is null or dangles.
    Grown = 128,  ///< It is not zero, unless the arithmetic wrapped.
    /// The place that it was read from holds something else now, and it has not
    /// been put anywhere since.
    Displaced = 512,
    /// It is null, or right behind the header of its block; see SIL/Headers.h.
    PastHeader = 2048,
  };
  static constexpr uint16_t CertainTraits =
      Invalid | Grown | Displaced | PastHeader;

  /// An unsigned 64-bit value above 2^63 counts as negative.
  IntervalSet Range = Interval();
  /// The function's own objects that it may refer to, sorted.
  llvm::SmallVector<ObjectId, 2> Targets;
  int64_t Offset = 0; ///< In bytes, from the start of a target or of its name.
  Name Id = 0;
  ProcedureId Function = NoId; ///< Unless it is null, it is this function.
  uint16_t Traits = Undefined;

  static Value constant(int64_t Known);
  static Value number(IntervalSet Range);
  /// Any value of the type, from outside the function.
  static Value unknown(Scalar Type, uint16_t MoreTraits = Inherited);
  static Value address(ObjectId Of, Name Id);

  bool has(uint16_t Any) const { return (Traits & Any) != 0; }
  bool isConstant() const { return Range.isPoint() && Targets.empty(); }
  int64_t low() const { return Range.hull().Low; }
  bool isNull() const { return isConstant() && low() == 0; }
  bool mayBeNull() const { return Range.contains(0); }
  /// Whether a dereference is certain to go wrong.
  bool isInvalid() const {
    return has(Invalid) || (isConstant() && low() >= 0 && low() < NullPageSize);
  }
  /// \pre It has targets. No address is that small, and no descriptor large.
  bool isDescriptor() const {
    return low() < NullPageSize && Range.hull().High <= INT32_MAX;
  }
  bool isGrown() const { return has(Grown) || !mayBeNull(); }
  bool isSame(const Value &Other) const {
    return Id != 0 && Id == Other.Id && Offset == Other.Offset;
  }
  void addTargets(llvm::ArrayRef<ObjectId> More) {
    // One walk passes over a sorted list's known ones, which are mostly all.
    const ObjectId *Own = Targets.begin();
    More = More.drop_while([&](ObjectId One) {
      Own = std::find(Own, std::as_const(Targets).end(), One);
      return Own != Targets.end();
    });
    for (ObjectId One : More)
      if (auto *At = llvm::lower_bound(Targets, One);
          At == Targets.end() || *At != One)
        Targets.insert(At, One);
  }

  bool operator==(const Value &Other) const {
    return Id == Other.Id && Traits == Other.Traits && Offset == Other.Offset &&
           Function == Other.Function && Targets == Other.Targets &&
           Range == Other.Range;
  }
};

/// A value that covers both. It has no name.
Value joined(const Value &A, const Value &B);

} // namespace heapmend::flow

#endif
