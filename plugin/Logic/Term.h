// Symbolic values.
//
// Terms are interned and named by where they come from, never by a counter.
// Two paths, or two runs over versions of one function, that compute the same
// thing therefore get the same TermId, and states compare without renaming.

#ifndef HEAPMEND_LOGIC_TERM_H
#define HEAPMEND_LOGIC_TERM_H

#include "Logic/IntervalSet.h"
#include "SIL/Graph.h"

namespace heapmend {

using TermId = uint32_t;
constexpr TermId NoTerm = 0;

/// The first item whose \p Key is not below \p Wanted. It has no branches:
/// these searches are the hottest code, and their comparisons cannot be
/// predicted.
template <class T>
const T *lowerBound(llvm::ArrayRef<T> Sorted, TermId T::*Key, TermId Wanted) {
  const T *First = Sorted.data();
  size_t Count = Sorted.size();
  for (; Count > 1; Count -= Count / 2)
    First += First[Count / 2 - 1].*Key < Wanted ? Count / 2 : 0;
  return First + (Count == 1 && First->*Key < Wanted);
}

/// Base + Offset; a constant when there is no base.
struct Value {
  int64_t Offset = 0;
  TermId Base = NoTerm;
  /// For the analysis, to tell where a null came from. Not part of equality.
  uint32_t Origin = 0;

  static Value constant(int64_t Known) { return {Known, NoTerm, 0}; }
  static Value of(TermId Term, int64_t Offset = 0) { return {Offset, Term, 0}; }
  bool isConstant() const { return Base == NoTerm; }
  bool isZero() const { return Base == NoTerm && Offset == 0; }
  Value plus(int64_t Change) const {
    return {static_cast<int64_t>(static_cast<uint64_t>(Offset) + Change), Base,
            Origin};
  }
  bool operator==(Value Other) const {
    return Base == Other.Base && Offset == Other.Offset;
  }
  bool operator!=(Value Other) const { return !(*this == Other); }
};

enum class TermKind : uint8_t {
  // Named by Data.
  Parameter,
  Global,
  Function,
  String, ///< Left.Offset: its length
  Local,
  Uninitialised,
  // Named by Left, a Site with the node as its offset, and Data.
  Site,      ///< A pass (Data) of the loop at Left.
  Resource,  ///< A block or a descriptor acquired there.
  Fresh,     ///< Any value at all: the environment's choice.
  Forgotten, ///< A value that the analysis has given up knowing.
  Count,     ///< A number that a loop has stepped some number of times.
  // Built from operands.
  Version,   ///< The object Left as unknown code Right left it.
  Content,   ///< What was at Data bits past Left before any store.
  Index,     ///< Pointer Left plus Right bytes, in an array of Data bytes.
  Operation, ///< Left Op Right
  /// Left - Right, without wrapping. With an unsigned Type, both are read as
  /// unsigned, and the result stops at the ends of the signed range.
  Difference,
  Test,    ///< 1 if Left lies in [Data, Right] (Equal) or not (NotEqual).
  Convert, ///< Left as a Type; Data is 1 if Left is floating.
  Pure,    ///< Function Data, which has no effects, of Left and Right.
};

struct Term {
  enum Flag : uint8_t {
    /// Depends on the arguments, or on memory as the caller left it.
    Input = 1,
    /// Depends on memory that unknown code may have written.
    Shared = 2,
    Vague = 4,     ///< Depends on a Forgotten term.
    Undefined = 8, ///< Depends on memory that was never written.
    Counted = 32,  ///< Depends on a Count.
    Chosen = 16,   ///< Depends on a Fresh term or a Resource.
  };

  TermKind Kind = TermKind::Fresh;
  Operator Op = Operator::None;
  Scalar Type;
  // Flags, Depth, Root and Range are derived when the term is interned. The
  // first three lie beside Kind, so that most readers touch one cache line.
  uint8_t Flags = 0;
  uint8_t Depth = 0;
  TermId Root = NoTerm; ///< The object that it points into.

  int64_t Data = 0;
  Value Left;
  Value Right;
  Interval Range;

  bool has(Flag Wanted) const { return (Flags & Wanted) != 0; }
  bool hasOperands() const { return Kind >= TermKind::Version; }
  /// Computed from its operands' values, as opposed to read through them.
  bool isArithmetic() const {
    return Kind >= TermKind::Index && Kind <= TermKind::Convert;
  }
  /// Likewise, and on no floating number: the solver knows its exact value.
  bool isIntegerArithmetic() const {
    if (Kind != TermKind::Operation && Kind != TermKind::Convert)
      return isArithmetic();
    return Type.Kind != Scalar::Class::Floating && Type.Bits != 0 &&
           Type.Bits <= 64 && (Kind == TermKind::Operation || Data == 0);
  }
  bool isUnsignedDifference() const {
    return Kind == TermKind::Difference && !Type.isSigned();
  }
  /// The address of something that is certain to exist.
  bool isStaticAddress() const {
    return Kind >= TermKind::Global && Kind <= TermKind::Local;
  }
};

Interval rangeOf(Scalar Type);

/// \p Bits as a value of the type.
int64_t wrapped(int64_t Bits, Scalar Type);

class TermTable {
public:
  TermTable() : Terms(1), Buckets(16) {}

  /// The reference lasts until the next term is interned.
  const Term &operator[](TermId Id) const { return Terms[Id]; }
  size_t size() const { return Terms.size(); }
  TermId root(Value Pointer) const { return Terms[Pointer.Base].Root; }

  /// Interns \p New as it is, with no simplification.
  TermId intern(Term New);
  TermId named(TermKind Kind, int64_t Data, Scalar Type = Scalar::pointer(),
               Value Left = {}, Value Right = {});

  /// Frees the hash table. No term can be interned afterwards.
  void freeze() {
    Buckets = {};
    Buckets.shrink_to_fit();
    Terms.shrink_to_fit();
  }

  /// A leaf unlike any other.
  TermId unique(TermKind Kind, Scalar Type);

  // These fold and simplify; Logic/Arithmetic.cpp has the rules.
  Value operation(Operator Op, Scalar Type, Value Left, Value Right);
  Value convert(Value Operand, Scalar To, bool FromFloating);
  Value index(Value Pointer, Value Bytes, int64_t Extent);
  Value difference(Value Left, Value Right);
  /// For the order of two 64-bit unsigned numbers.
  Value unsignedDifference(Value Left, Value Right);
  Value test(Value Operand, Interval Bounds, bool Inside);

  /// Whether the two cannot point to one object, as when one is this function's
  /// own and the other an input.
  bool areDistinctObjects(Value Left, Value Right) const;

  /// \p Like, an arithmetic term, with other operands.
  Value rebuild(const Term &Like, Value Left, Value Right);

private:
  struct Bucket {
    uint32_t Hash = 0;
    TermId Id = NoTerm;
  };

  Value compare(Operator Op, Scalar Type, Value Left, Value Right);
  Value compareWithConstant(Operator Op, Scalar Type, Value Left,
                            int64_t Bound);
  Value opaque(Operator Op, Scalar Type, Value Left, Value Right);
  void derive(Term &New) const;

  std::vector<Term> Terms;
  std::vector<Bucket> Buckets; ///< Open addressing.
  size_t Interned = 0;
};

/// Folds an operation on constants; false if C leaves it undefined.
bool foldConstants(Operator Op, Scalar Type, int64_t Left, int64_t Right,
                   int64_t &Result);

} // namespace heapmend

#endif
