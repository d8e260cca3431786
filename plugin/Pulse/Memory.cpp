#include "Pulse/Memory.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Past this many cells an object is a table of data, whose numbers are
/// forgotten so that states stay small.
constexpr size_t MaxCellsPerObject = 48;
/// What a caller stored further down a chain of pointers is not followed.
constexpr unsigned MaxTrackedDepth = 5;

/// The cell that holds all of the range; else the first that overlaps it.
const Cell *cellAt(ArrayRef<Cell> Cells, Address At, int64_t Bits) {
  for (const Cell &One : Cells)
    if (One.Base == At.Base && One.Offset < At.Bits + Bits &&
        One.end() > At.Bits)
      return &One;
  return nullptr;
}

/// The bits that an access may touch, given that its index is not known.
Interval reach(const TermTable &Terms, TermId Base, int64_t Offset,
               int64_t Bits) {
  if (Terms[Base].Kind != TermKind::Index)
    return {Offset, Offset + Bits - 1};
  // The offset holds the array's start and any constant part of the index.
  int64_t Extent = Terms[Base].Data * 8;
  return Extent == 0 ? Interval() : Interval{Offset, Offset + Extent - 1};
}

bool mayAlias(const TermTable &Terms, const Cell &One, Address At,
              int64_t Bits) {
  if (One.Base == At.Base || One.Kind != Cell::Form::Scalar || One.Bits != Bits)
    return false;
  Interval A = reach(Terms, One.Base, One.Offset, One.Bits);
  Interval B = reach(Terms, At.Base, At.Bits, Bits);
  return A.Low <= B.High && B.Low <= A.High;
}

} // namespace

bool Memory::isTracked(TermId Root) const {
  const Term &Target = Terms[Root];
  return Target.Kind == TermKind::Resource ||
         (Target.Flags == Term::Input && Target.Depth <= MaxTrackedDepth);
}

bool Memory::holdsObject(const Cell &Held) const {
  TermId Root = Terms.root(Held.Held);
  return Held.Kind == Cell::Form::Scalar && isTracked(Root) &&
         (Held.Bits == 64 || Held.Type.isPointer() ||
          Terms[Root].Kind == TermKind::Resource);
}

bool Memory::isImmutable(TermId Root) const {
  const Term &Target = Terms[Root];
  return Root == NoTerm || Target.Kind == TermKind::String ||
         Target.Kind == TermKind::Function ||
         (Target.Kind == TermKind::Global && Facts.keepsInitialValue(Target.Data));
}

/// The term whose Content the unwritten cells at \p Base hold.
TermId Memory::identity(const State &In, TermId Base) {
  if (Terms[Base].Kind == TermKind::Version)
    return Base;
  const Object *Latest = nullptr;
  for (TermId Root = Terms[Base].Root;; Root = Terms.root(Terms[Root].Left)) {
    const Object *Known = In.find(Root);
    if (Known && Known->Epoch != NoTerm &&
        (!Latest || Known->EpochAt > Latest->EpochAt))
      Latest = Known;
    if (Terms[Root].Kind != TermKind::Content &&
        Terms[Root].Kind != TermKind::Version)
      break;
  }
  return Latest ? Terms.named(TermKind::Version, 0, Scalar::pointer(),
                              Value::of(Base), Value::of(Latest->Epoch))
                : Base;
}

Value Memory::content(TermId Source, int64_t BitOffset, Scalar Type) {
  Value Known;
  if (readConstant({Source, BitOffset}, Type, Known))
    return Known;
  return Value::of(
      Terms.named(TermKind::Content, BitOffset, Type, Value::of(Source)));
}

bool Memory::readConstant(Address At, Scalar Type, Value &Result) {
  const Term Target = Terms[At.Base];
  if (Target.Kind == TermKind::String && Type.Bits == 8 &&
      (At.Bits == 0 || At.Bits == 8 * Target.Left.Offset)) {
    Result = {};
    return At.Bits == 8 * Target.Left.Offset;
  }
  if (Target.Kind != TermKind::Global || !Facts.keepsInitialValue(Target.Data))
    return false;
  const Global &Declared = Linked.global(Target.Data);
  const LinkedUnit &Links = Linked.units()[Linked.globals()[Target.Data].Unit];
  auto Entry = partition_point(Declared.Initialiser, [&](const InitialValue &V) {
    return V.BitOffset < At.Bits;
  });
  if (Entry == Declared.Initialiser.end() || Entry->BitOffset != At.Bits) {
    Result = {};
    return Declared.has(Global::Complete) && Type.Bits >= 32;
  }
  switch (Entry->Kind) {
  case InitialValue::Form::Integer:
    Result = Value::constant(wrapped(Entry->Value, Type));
    return true;
  case InitialValue::Form::Function:
    Result = Value::of(Terms.named(TermKind::Function, Links.Callees[Entry->Ref]));
    return true;
  case InitialValue::Form::Global:
    Result = Value::of(Terms.named(TermKind::Global, Links.Globals[Entry->Ref]),
                       Entry->Value);
    return true;
  case InitialValue::Form::Address:
    // A literal of unknown length, named by the cell that points to it.
    Result = Value::of(Terms.named(TermKind::String, Target.Data << 32 ^ At.Bits,
                                   Scalar::pointer(), Value::constant(-1)));
    return true;
  default:
    return false;
  }
}

Value Memory::load(const State &From, Address At, Scalar Type,
                   SmallVectorImpl<TermId> &Aliased) {
  if (At.Base == NoTerm)
    return Log.unique(TermKind::Fresh, Type);
  TermId Root = Terms[At.Base].Root;
  ArrayRef<Cell> Cells = From.cellsOf(Root);
  const Cell *Found = cellAt(Cells, At, Type.Bits);
  if (Found && Found->Kind == Cell::Form::Scalar) {
    bool IsFloating = Type.Kind == Scalar::Class::Floating;
    if (Found->Offset != At.Bits || Found->Bits != Type.Bits ||
        Found->Type.Bits != Type.Bits ||
        IsFloating != (Found->Type.Kind == Scalar::Class::Floating)) {
      if (holdsObject(*Found))
        Aliased.push_back(Terms.root(Found->Held));
      return Log.unique(TermKind::Forgotten, Type);
    }
    return Type.Bits == 64 || IsFloating || Type == Found->Type ||
                   Type.isPointer()
               ? Found->Held
               : Terms.convert(Found->Held, Type, false);
  }

  const Object *Known = From.find(Root);
  if (Type.Bits == 8 && Known && Known->TextEpoch != NoTerm)
    return content(Terms.named(TermKind::Version, 0, Scalar::pointer(),
                               Value::of(At.Base), Value::of(Known->TextEpoch)),
                   At.Bits, Type);
  uint32_t AliasedAt = 0;
  for (const Cell &Other : Cells) {
    bool IsUnderIndex = At.Base != Root && Other.Kind != Cell::Form::Scalar;
    if (!IsUnderIndex && !mayAlias(Terms, Other, At, Type.Bits))
      continue;
    AliasedAt = std::max(AliasedAt, Other.WrittenAt);
    if (holdsObject(Other))
      Aliased.push_back(Terms.root(Other.Held));
  }
  if (Cells.size() == 1 && Cells[0].Kind == Cell::Form::Zero &&
      Cells[0].Offset == 0 && Cells[0].Bits == UnboundedBits)
    return Cells[0].Held;
  if (AliasedAt != 0) {
    // Data that the environment supplied is as arbitrary at any index.
    bool IsSupplied = all_of(Cells, [&](const Cell &One) {
      return One.Kind == Cell::Form::Mirror &&
             !Terms[One.Held.Base].has(Term::Vague);
    });
    return content(Terms.named(IsSupplied ? TermKind::Fresh : TermKind::Forgotten,
                               AliasedAt, Scalar::pointer(), Value::of(At.Base)),
                   At.Bits, Type);
  }
  if (!Found)
    return content(identity(From, At.Base), At.Bits, Type);
  if (Found->Offset > At.Bits || Found->end() < At.Bits + Type.Bits)
    return Log.unique(TermKind::Forgotten, Type);
  return Found->Kind == Cell::Form::Zero
             ? Found->Held
             : content(Found->Held.Base, At.Bits + Found->Held.Offset, Type);
}

Value Memory::load(State &From, Address At, Scalar Type) {
  SmallVector<TermId, 4> Aliased;
  Value Loaded = load(From, At, Type, Aliased);
  for (TermId Root : Aliased)
    markDeep(From, Root, Object::Blurred);
  return Loaded;
}

void Memory::put(State &To, Address At, int64_t Bits, Cell::Form Kind,
                 Value Held, Scalar Type) {
  if (At.Base == NoTerm || Bits <= 0)
    return;
  TermId Root = Terms[At.Base].Root;
  To.put({Root, At.Base, At.Bits, std::min(Bits, UnboundedBits), Held, Log.Clock,
          Kind, Type});
  if (To.Cells.size() > MaxCellsPerObject &&
      To.cellsOf(Root).size() > MaxCellsPerObject)
    compact(To, Root);
}

/// A store may hit a cell at another index, whose number is then out of date.
/// A pointer is left, so that it does not seem lost.
void Memory::dropAliases(State &To, Address At, int64_t Bits) {
  ArrayRef<Cell> Cells = To.cellsOf(Terms[At.Base].Root);
  auto IsOutdated = [&](const Cell &One) {
    return mayAlias(Terms, One, At, Bits) && !holdsObject(One);
  };
  if (none_of(Cells, IsOutdated))
    return;
  auto First = To.Cells.begin() + (Cells.begin() - To.Cells.data());
  auto Last = First + static_cast<ptrdiff_t>(Cells.size());
  To.Cells.erase(std::remove_if(First, Last, IsOutdated), Last);
}

void Memory::store(State &To, Address At, Scalar Type, Value Held) {
  if (At.Base == NoTerm) {
    markDeep(To, Terms.root(Held), Object::Escaped);
    return;
  }
  if (Type.Bits == 8 && Terms[At.Base].Kind == TermKind::Index)
    return overwriteText(To, Terms[At.Base].Root,
                         Terms.named(TermKind::Fresh, At.Bits, Scalar::pointer(),
                                     Value::of(At.Base), Held));
  dropAliases(To, At, Type.Bits);
  put(To, At, Type.Bits, Cell::Form::Scalar, Held, Type);
}

void Memory::compact(State &In, TermId Root) {
  std::vector<Cell> Old = In.cellsOf(Root);
  In.eraseCells(Root);
  TermId Source = Log.unique(TermKind::Forgotten, Scalar::pointer()).Base;
  int64_t Low = UnboundedBits;
  int64_t High = -UnboundedBits;
  SmallVector<Cell, 16> Pointers;
  for (const Cell &One : Old) {
    bool IsData = One.Kind == Cell::Form::Scalar && !holdsObject(One);
    if (!IsData && Pointers.size() < MaxCellsPerObject / 2) {
      Pointers.push_back(One);
      continue;
    }
    if (holdsObject(One))
      markDeep(In, Terms.root(One.Held), Object::Escaped);
    Low = std::min(Low, One.Base == Root ? One.Offset : 0);
    High = std::max(High, One.Base == Root ? One.end() : UnboundedBits);
  }
  In.put({Root, Root, Low, High - Low, Value::of(Source), Log.Clock,
          Cell::Form::Mirror, {}});
  for (const Cell &One : Pointers)
    In.put(One);
}

void Memory::zero(State &To, Address At, int64_t Bits, CauseId Origin) {
  put(To, At, Bits, Cell::Form::Zero, {0, NoTerm, Origin});
  Object *Known = To.find(At.Base);
  if (Known && At.Bits == 0 && Bits == UnboundedBits)
    Known->TextEpoch = NoTerm;
}

void Memory::overwriteData(State &To, Address At, int64_t Bits, Address Source) {
  if (isImmutable(Terms[At.Base].Root))
    return;
  SmallVector<Cell, 4> Pointers;
  for (const Cell &One : To.cellsOf(Terms[At.Base].Root))
    if (holdsObject(One))
      Pointers.push_back(One);
  put(To, At, Bits, Cell::Form::Mirror,
 Value::of(Source.Base, Source.Bits - At.Bits));
  for (const Cell &One : Pointers)
    To.put(One);
}

void Memory::overwriteText(State &To, TermId Root, TermId Epoch) {
  if (isImmutable(Root))
    return;
  erase_if(To.Cells, [&](const Cell &One) {
    return One.Root == Root && One.Kind == Cell::Form::Scalar && One.Bits == 8;
  });
  Object &Written = To.object(Root);
  Written.TextEpoch = Epoch;
}

void Memory::copy(const State &From, Address Source, State &To, Address Target,
                  int64_t Bits) {
  if (Source.Base == NoTerm)
    return overwriteData(
        To, Target, Bits, Address::of(Log.unique(TermKind::Fresh, Scalar::pointer())));
  TermId Root = Terms[Source.Base].Root;
  ArrayRef<Cell> Own = From.cellsOf(Root);
  SmallVector<Cell, 16> Cells(Own.begin(), Own.end());
  const Object *Known = From.find(Root);
  TermId TextEpoch = Known ? Known->TextEpoch : NoTerm;
  TermId Unwritten = identity(From, Source.Base);
  if (any_of(Cells, [&](const Cell &One) { return One.Base != Source.Base; }) &&
      Source.Base != Root)
    Unwritten = Log.unique(TermKind::Forgotten, Scalar::pointer()).Base;

  int64_t Shift = Target.Bits - Source.Bits;
  put(To, Target, Bits, Cell::Form::Mirror, Value::of(Unwritten, -Shift));
  for (const Cell &One : Cells) {
    int64_t Low = std::max(One.Offset, Source.Bits);
    int64_t High = std::min(One.end(), Source.Bits + Bits);
    if (One.Base != Source.Base) {
      if (holdsObject(One))
        markDeep(To, Terms.root(One.Held), Object::Blurred);
    } else if (Low < High) {
      put(To, {Target.Base, Low + Shift}, High - Low, One.Kind,
          One.Kind == Cell::Form::Mirror ? One.Held.plus(-Shift) : One.Held,
          One.Type);
    }
  }
  if (TextEpoch != NoTerm && Target.Base != NoTerm)
    To.object(Terms[Target.Base].Root).TextEpoch = TextEpoch;
}

void Memory::markDeep(State &In, TermId Root, uint16_t Flags) {
  if (!isTracked(Root) && Terms[Root].Kind != TermKind::Local)
    return;
  Object &Marked = In.object(Root);
  if ((Marked.Flags & Flags) == Flags)
    return;
  Marked.Flags |= Flags;
  markHeld(In, Root, Flags);
}

void Memory::markHeld(State &In, TermId Root, uint16_t Flags) {
  // Marking adds objects, never cells.
  for (const Cell &One : In.cellsOf(Root)) {
    TermId Held = Terms.root(One.Held);
    if (One.Kind == Cell::Form::Mirror && isTracked(Held) && Held != Root) {
      In.object(Held).Flags |= Object::Copied;
    } else if (One.Kind == Cell::Form::Scalar && Held != Root) {
      markDeep(In, Held, Flags);
    }
  }
}

bool Memory::descendsFrom(TermId Root, TermId Ancestor) const {
  while (Root != Ancestor && (Terms[Root].Kind == TermKind::Content ||
                              Terms[Root].Kind == TermKind::Version))
    Root = Terms.root(Terms[Root].Left);
  return Root == Ancestor;
}

void Memory::havoc(State &In, TermId Root, TermId Epoch) {
  if (isImmutable(Root) || In.has(Root, Object::Released))
    return;
  Object &Changed = In.object(Root);
  if (Changed.Epoch == Epoch)
    return;
  Changed.Epoch = Epoch;
  Changed.EpochAt = Log.Clock;
  Changed.TextEpoch = NoTerm;

  SmallVector<Cell, 8> Reached;
  erase_if(In.Cells, [&](const Cell &One) {
    if (!descendsFrom(One.Root, Root))
      return false;
    Reached.push_back(One);
    return true;
  });
  for (const Cell &One : Reached) {
    TermId Held = Terms.root(One.Held);
    if (One.Kind == Cell::Form::Mirror) {
      if (isTracked(Held))
        In.object(Held).Flags |= Object::Copied;
    } else if (holdsObject(One) || Terms[Held].Kind == TermKind::Local) {
      markDeep(In, Held, Object::Escaped);
      havoc(In, Held, Epoch);
    }
  }
  // A field that this path set more likely still has that value than any
  // other, so no report may rest on its having changed. A local is different:
  // it was passed in order to be filled.
  for (Cell One : Reached)
    if (One.Kind == Cell::Form::Scalar && One.Base == One.Root &&
        Terms[One.Root].Kind != TermKind::Local && !One.Held.isZero()) {
      Interval Range = Terms[One.Held.Base].Range;
      One.Held = Value::of(Terms.named(TermKind::Forgotten, One.Offset, One.Type,
                                       Value::of(Epoch), Value::of(One.Base)));
      if (One.Type.isPointer() && Range.Low > 0)
        In.Path.replace(One.Held.Base, Range, 0);
      In.put(One);
    }
}

void Memory::havocGlobals(State &In) {
  In.CalledUnknown = true;
  for (Cell &One : In.Cells) {
    if (Terms[One.Root].Kind != TermKind::Global ||
        Terms[One.Held.Base].has(Term::Vague))
      continue;
    if (holdsObject(One))
      markDeep(In, Terms.root(One.Held), Object::Escaped);
    bool IsScalar = One.Kind == Cell::Form::Scalar;
    One.Kind = IsScalar ? Cell::Form::Scalar : Cell::Form::Mirror;
    One.Held = Value::of(Terms.named(
        TermKind::Forgotten, One.WrittenAt, IsScalar ? One.Type : Scalar::pointer(),
        Value::of(One.Base, One.Offset)));
  }
}

} // namespace heapmend
