#include "Logic/Term.h"
#include "llvm/Support/MathExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

/// No object lies in the first pages, nor where error codes are encoded.
constexpr Interval Addresses{1 << 16, int64_t(1) << 62};
/// The three standard descriptors are taken to be open.
constexpr Interval Descriptors{3, INT32_MAX};

uint64_t hashOf(const Term &Of) {
  uint64_t Hash = static_cast<uint64_t>(Of.Kind) << 8 | unsigned(Of.Op);
  for (uint64_t Part :
       {uint64_t(Of.Data), uint64_t(Of.Left.Offset), uint64_t(Of.Right.Offset),
        uint64_t(Of.Left.Base) << 32 | Of.Right.Base}) {
    Hash = (Hash ^ Part) * 0x9e3779b97f4a7c15ULL;
    Hash ^= Hash >> 32;
  }
  return Hash;
}

bool isSame(const Term &A, const Term &B) {
  return A.Kind == B.Kind && A.Data == B.Data && A.Left == B.Left &&
         A.Right == B.Right && A.Op == B.Op && A.Type == B.Type;
}

Interval rangeOfOperation(const Term &Of, Interval Left) {
  Interval Whole = rangeOf(Of.Type);
  int64_t Right = Of.Right.Offset;
  if (isComparison(Of.Op))
    return {0, 1};
  if (!Of.Right.isConstant() || Right <= 0 ||
      Of.Type.Kind == Scalar::Class::Floating)
    return Whole;
  if (Of.Op == Operator::BitAnd)
    return {0, Right};
  if (Of.Op == Operator::Remainder)
    return {Left.Low >= 0 || !Of.Type.isSigned() ? 0 : 1 - Right, Right - 1};
  if (Left.Low < 0)
    return Whole;
  if (Of.Op == Operator::BitOr)
    return {Right, Whole.High};
  if (Of.Op == Operator::Divide)
    return {Left.Low / Right, Left.High / Right};
  if (Of.Op == Operator::ShiftRight && Right < 64)
    return {Left.Low >> Right, Left.High >> Right};
  int64_t Most = 0;
  if (Of.Op == Operator::Multiply && !MulOverflow(Left.High, Right, Most) &&
      Most <= Whole.High)
    return {Left.Low * Right, Most};
  return Whole;
}

} // namespace

Interval rangeOf(Scalar Type) {
  if (Type.Bits >= 64 || Type.isPointer() ||
      Type.Kind == Scalar::Class::Floating)
    return {};
  if (Type.isSigned())
    return {minIntN(Type.Bits), maxIntN(Type.Bits)};
  return {0, static_cast<int64_t>(maxUIntN(Type.Bits))};
}

int64_t wrapped(int64_t Bits, Scalar Type) {
  if (rangeOf(Type).Low == MinValue)
    return Bits;
  return Type.isSigned() ? SignExtend64(Bits, Type.Bits)
                         : static_cast<int64_t>(Bits & maxUIntN(Type.Bits));
}

void TermTable::derive(Term &New) const {
  New.Root = Terms.size();
  New.Range = rangeOf(New.Type);
  New.Flags = New.Depth = 0;
  const Term &Left = Terms[New.Left.Base];
  const Term &Right = Terms[New.Right.Base];
  if (New.hasOperands()) {
    New.Flags = Left.Flags | Right.Flags;
    New.Depth = std::min(std::max(Left.Depth, Right.Depth) + 1, 255);
  }
  const Term &Object = Terms[Left.Root];
  switch (New.Kind) {
  case TermKind::Parameter:
    New.Flags = Term::Input;
    break;
  case TermKind::Global:
  case TermKind::Function:
  case TermKind::String:
  case TermKind::Local:
    New.Range = Addresses;
    break;
  case TermKind::Uninitialised:
    New.Flags = Term::Undefined;
    break;
  case TermKind::Resource:
    New.Range = New.Type.isPointer() ? Addresses : Descriptors;
    [[fallthrough]];
  case TermKind::Fresh:
    New.Flags = Term::Chosen;
    break;
  case TermKind::Forgotten:
    New.Flags = Term::Vague;
    break;
  case TermKind::Count:
    New.Flags = Term::Counted;
    break;
  case TermKind::Version:
    New.Flags = Term::Shared | (New.Flags & Term::Vague);
    New.Depth = Left.Depth;
    break;
  case TermKind::Content:
    if (Left.has(Term::Counted))
      New.Flags |= Term::Vague;
    if (Object.Kind == TermKind::Global)
      New.Flags |= Term::Input;
    else if (Object.Kind == TermKind::Local ||
             Object.Kind == TermKind::Resource)
      New.Flags |= Left.Root == New.Left.Base ? Term::Undefined : Term::Vague;
    else if (Object.Kind == TermKind::Fresh || Object.Kind == TermKind::String)
      New.Flags |= Term::Shared;
    break;
  case TermKind::Index:
    New.Root = Left.Root;
    if (Addresses.contains(Left.Range))
      New.Range = Addresses;
    break;
  case TermKind::Operation:
    New.Range = rangeOfOperation(New, Left.Range.shifted(New.Left.Offset));
    // Whatever is done to its bits, the pointer may be recovered.
    for (const Term *Operand : {&Left, &Right})
      if (Terms[Operand->Root].Kind == TermKind::Resource &&
          Terms[Operand->Root].Type.isPointer() && New.Type.HoldsAddress)
        New.Root = Operand->Root;
    break;
  case TermKind::Test:
    New.Range = {0, 1};
    break;
  case TermKind::Pure:
    New.Flags &= Term::Vague;
    break;
  default:
    break;
  }
}

TermId TermTable::intern(Term New) {
  New.Left.Origin = New.Right.Origin = 0;
  // One cell read as a pointer and as an integer holds one value.
  if (New.Kind == TermKind::Content && New.Type.Bits == 64)
    New.Type = Scalar::pointer();
  auto Hash = static_cast<uint32_t>(hashOf(New));
  size_t Mask = Buckets.size() - 1;
  size_t At = Hash & Mask;
  for (; Buckets[At].Id != NoTerm; At = (At + 1) & Mask)
    if (Buckets[At].Hash == Hash && isSame(Terms[Buckets[At].Id], New))
      return Buckets[At].Id;
  derive(New);
  Buckets[At] = {Hash, static_cast<TermId>(Terms.size())};
  Terms.push_back(New);
  if (2 * ++Interned > Buckets.size()) {
    std::vector<Bucket> Old =
        std::exchange(Buckets, std::vector<Bucket>(4 * Buckets.size()));
    Mask = Buckets.size() - 1;
    for (Bucket Moved : Old) {
      if (Moved.Id == NoTerm)
        continue;
      for (At = Moved.Hash & Mask; Buckets[At].Id != NoTerm;)
        At = (At + 1) & Mask;
      Buckets[At] = Moved;
    }
  }
  return Terms.size() - 1;
}

TermId TermTable::unique(TermKind Kind, Scalar Type) {
  // Nothing can ask for it again, so it needs no bucket.
  Term New;
  New.Kind = Kind;
  New.Type = Type;
  derive(New);
  Terms.push_back(New);
  return Terms.size() - 1;
}

TermId TermTable::named(TermKind Kind, int64_t Data, Scalar Type, Value Left,
                        Value Right) {
  Term New;
  New.Kind = Kind;
  New.Type = Type;
  New.Data = Data;
  New.Left = Left;
  New.Right = Right;
  return intern(New);
}

} // namespace heapmend
