// A set of program states, seen from one call of a function.
//
// The blocks and variables that the call has made are Objects. Until one
// escapes, every reference to it is among the state's values, so "nothing else
// refers to it" is certain. All other memory is outside, and known only by
// what was last read or written through a named pointer.

#ifndef HEAPMEND_FACTS_FLOW_STATE_H
#define HEAPMEND_FACTS_FLOW_STATE_H

#include "Facts/Flow/Value.h"
#include "Facts/FunctionFacts.h"

namespace heapmend::flow {

/// How memory is reached, for telling which accesses cannot overlap.
struct Access {
  MemoryLocation Place = AnyLocation;
  int64_t Within = 0; ///< Bits from the pointer.
  Scalar Type;

  bool operator==(const Access &Other) const {
    return Place == Other.Place && Within == Other.Within && Type == Other.Type;
  }
};

/// A part of an object.
struct Cell {
  enum class Form : uint8_t {
    Scalar,
    Fill,     ///< Each scalar in the range is Held.
    WeakFill, ///< Each scalar in the range is Held, or what it was before.
    /// Held was stored at some offset, in a scalar of this width and location.
    Scattered,
  };

  Form Kind = Form::Scalar;
  int64_t Begin = 0; ///< In bits.
  int64_t Bits = 0;
  MemoryLocation Place = AnyLocation;
  Value Held;

  auto key() const {
    return std::tuple(Begin, Bits, Kind, Kind == Form::Scattered ? Place : 0);
  }
  bool operator==(const Cell &Other) const {
    return key() == Other.key() && Place == Other.Place && Held == Other.Held;
  }
};

struct Object {
  /// The bits of Life. Each says that it holds on some path.
  enum Condition : uint8_t {
    Live = 1,
    Released = 2,
    /// A callee has released one of several objects, and perhaps this one.
    Pruned = 16,
    Busy = 4,   ///< For a monitor: a new call is at work on it.
    Barred = 8, ///< A monitor wants no use of it.
  };

  ObjectId Id = 0;
  bool IsVariable = false;
  uint8_t Life = Live;
  /// Where it became reachable from outside, or NoId. It then has no cells.
  NodeId EscapedAt = NoId;
  Value Rest; ///< What the object holds where it has no cell.
  std::vector<Cell> Cells;

  bool mayBeReleased() const { return (Life & (Released | Pruned)) != 0; }
  bool hasEscaped() const { return EscapedAt != NoId; }
  bool operator==(const Object &Other) const {
    return Id == Other.Id && Life == Other.Life &&
           hasEscaped() == Other.hasEscaped() && Rest == Other.Rest &&
           Cells == Other.Cells;
  }

  /// What it holds at \p Begin, which may be unknown. Only the value of an
  /// exactly matching cell keeps its name.
  Value read(int64_t Begin, const Access &How) const;
  /// Any of the values in it that may be a \p Pointer.
  Value contents(Scalar Pointer) const;
  /// Adds the objects that its contents may refer to.
  void addTargetsTo(Value &Into) const;
  void write(int64_t Begin, const Access &How, const Value &New,
             bool IsCertain);
  void fill(int64_t Begin, int64_t Bits, const Value &New, bool IsCertain);
  void insert(Cell New);
};

/// Either of the two, with \p Join for each pair of values.
Object joined(const Object &A, const Object &B,
              llvm::function_ref<Value(const Value &, const Value &)> Join);

/// What a named pointer was last seen to lead to.
struct Observation {
  Name Base = 0;
  int64_t Begin = 0;
  Access How;
  Value Held;
  /// Where it was stored outside, or NoId. What it refers to is then *exposed*,
  /// and escapes unless this is overwritten before other code can read it.
  NodeId StoredAt = NoId;
  /// The pointer leads to none of the function's own objects.
  bool IsOutside = false;

  bool isStore() const { return StoredAt != NoId; }
  bool isNumber() const {
    return !How.Type.isPointer() && !isStore() && Held.Targets.empty();
  }
  bool operator==(const Observation &Other) const {
    return Base == Other.Base && Begin == Other.Begin && How == Other.How &&
           isStore() == Other.isStore() && IsOutside == Other.IsOutside &&
           Held == Other.Held;
  }
};

/// A named value plus an offset, or without a name a constant.
struct Term {
  Name Id = 0;
  int64_t Offset = 0;

  /// \pre It has a name or is constant.
  static Term of(const Value &Known) {
    return Known.isConstant() ? Term{0, Known.low()}
                              : Term{Known.Id, Known.Offset};
  }
  bool operator==(Term Other) const {
    return Id == Other.Id && Offset == Other.Offset;
  }
};

/// An operation that has been done, so that doing it again gives the same.
struct Derivation {
  Opcode Code = Opcode::Binary;
  Operator Op = Operator::None;
  Scalar Type;
  int64_t Size = 0;
  Term Left;
  Term Right;
  Value Result;

  bool asksSame(const Derivation &Other) const {
    return Code == Other.Code && Op == Other.Op && Type == Other.Type &&
           Size == Other.Size && Left == Other.Left && Right == Other.Right;
  }
  bool operator==(const Derivation &Other) const {
    return asksSame(Other) && Result == Other.Result;
  }
};

/// A value that a monitor follows.
struct Watch {
  Value Held;
  uint32_t Tag = 0;

  bool operator==(const Watch &Other) const {
    return Tag == Other.Tag && Held == Other.Held;
  }
};

struct State {
  std::vector<Value> Slots;    ///< Of all frames, the outermost first.
  std::vector<Object> Objects; ///< Sorted.
  std::vector<Observation> Seen;
  std::vector<Derivation> Derived;
  std::vector<Watch> Watched;
  /// A monitor's own. States that differ in it, or in tags, are never joined.
  uint64_t Phase = 0;
  Name NextName = 1;
  NodeId Now = 0; ///< What the outermost function is doing.
  /// A value or an object that is marked Barred has escaped.
  bool IsBreached = false;
  /// As the target keeps one in memory; the same in all states of a run.
  Scalar PointerType = Scalar::pointer();

  // State.cpp: values and objects.
  Object *find(ObjectId Id);
  const Object *find(ObjectId Id) const {
    return const_cast<State *>(this)->find(Id);
  }
  Object &add(ObjectId Id);
  /// Gives it a name unless it has one or is constant.
  Value &named(Value &Held);
  void forEachValue(llvm::function_ref<void(Value &)> Visit);
  /// Visits every value that is equal to \p One for certain.
  void forEachCopy(const Value &One, llvm::function_ref<void(Value &)> Visit);
  /// Marks `&p[i]` and the like, for a `p` that is null or dangles.
  void invalidateOffsetsFrom(Name Start);
  bool mayBeOutside(const Value &Pointer) const;
  /// The one unescaped object that it points into for certain, if not null.
  Object *soleTarget(const Value &Pointer);
  /// The unescaped objects that it leads to.
  llvm::SmallVector<ObjectId, 4> reachable(const Value &From) const;
  bool isExposed(ObjectId Id) const;
  void escape(const Value &Held, NodeId At = NoId);
  void escapeExposed();
  /// Merges a site's latest block into its older ones, before the site makes
  /// another.
  void age(ObjectId Latest);
  /// Drops what nothing refers to any more, and returns the blocks among it.
  std::vector<Object> collect();

  // Memory.cpp
  Value load(const Value &Pointer, const Access &How);
  void store(const Value &Pointer, const Access &How, Value New);
  /// \p Bits is 0 if it is not known how far the write goes.
  void fill(const Value &Pointer, int64_t Bits, const Value &New);
  void copy(const Value &To, const Value &From, int64_t Bits);
  /// Writes characters, which leaves all pointers, and the wider numbers in the
  /// function's own objects, as they are.
  void writeText(const Value &Pointer);
  Value contentsOf(const Value &Pointer) const;
  void forget(llvm::function_ref<bool(const Observation &)> Matches);

  // Join.cpp
  uint64_t partition() const;
  /// Equal for states that agree on who holds which block.
  /// With \p IsCoarse only the blocks in a variable count, so that a loop that
  /// builds a structure settles soon.
  uint64_t ownership(bool IsCoarse) const;
  /// Makes this stand for \p Other too. Returns whether it had to change.
  bool include(const State &Other, bool Widens);

  /// A hash of the whole state.
  uint64_t digest() const;
};

/// A state that covers both.
State joined(const State &A, const State &B);

} // namespace heapmend::flow

#endif
