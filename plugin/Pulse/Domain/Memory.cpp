#include "Pulse/Domain/Memory.h"
#include "Support/Hash.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Past this many cells an object is a table of data, whose numbers are
/// forgotten so that states stay small.
constexpr size_t MaxNumbersPerObject = 24;
constexpr size_t MaxCellsPerObject = 64;
/// Of the numbers stored at unknown indices, the latest few are remembered.
constexpr size_t MaxIndexedNumbers = 3;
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
  if (Target.Kind == TermKind::Resource)
    return true;
  if (Target.Flags != Term::Input || Target.Depth > MaxTrackedDepth)
    return false;
  // A pointer, a descriptor, or a pointer with its tag masked off.
  return Target.isArithmetic()
             ? Target.Op == Operator::BitAnd && Target.Type.HoldsAddress
             : Target.Type.HoldsAddress || Target.Type == Scalar::integer();
}

bool Memory::holdsObject(const Cell &Held) const {
  TermId Root = Terms.root(Held.Held);
  if (Held.Kind != Cell::Form::Scalar || !isTracked(Root))
    return false;
  return Held.Type.isPointer() || Terms[Root].Kind == TermKind::Resource ||
         (Terms[Root].Kind == TermKind::Parameter &&
          (Held.Held.Offset == 0 || Terms[Root].Type.isPointer()));
}

bool Memory::isImmutable(TermId Root) const {
  const Term &Target = Terms[Root];
  return Root == NoTerm || Target.Kind == TermKind::String ||
         Target.Kind == TermKind::Function ||
         (Target.Kind == TermKind::Global &&
          Facts.keepsInitialValue(Target.Data));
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
  if (Target.Kind != TermKind::Global)
    return false;
  const Global &Declared = Linked.global(Target.Data);
  const LinkedUnit &Links = Linked.units()[Linked.globals()[Target.Data].Unit];
  auto Entry =
      partition_point(Declared.Initialiser, [&](const InitialValue &V) {
        return V.BitOffset < At.Bits;
      });
  if (Entry == Declared.Initialiser.end() || Entry->BitOffset != At.Bits) {
    Result = {};
    return Facts.keepsInitialValue(Target.Data) &&
           Declared.has(Global::Complete) &&
           (Type.Bits >= 32 || Type.isPointer());
  }
  if (!Facts.keepsInitialValue(Linked, Target.Data, *Entry))
    return false;
  switch (Entry->Kind) {
  case InitialValue::Form::Integer:
    Result = Value::constant(wrapped(Entry->Value, Type));
    return true;
  case InitialValue::Form::Function:
    Result =
        Value::of(Terms.named(TermKind::Function, Links.Callees[Entry->Ref]));
    return true;
  case InitialValue::Form::Global:
    Result = Value::of(Terms.named(TermKind::Global, Links.Globals[Entry->Ref]),
                       Entry->Value);
    return true;
  case InitialValue::Form::Address:
    // A literal of unknown length, named by the cell that points to it.
    Result = Value::of(
        Terms.named(TermKind::String,
                    static_cast<int64_t>(
                        mixed(Linked.globals()[Target.Data].Identity, At.Bits)),
                    Scalar::pointer(), Value::constant(-1)));
    return true;
  default:
    return false;
  }
}

/// Inputs are taken not to alias, but a node's back pointer may well lead to
/// the very cell that the node was read from:
///
///   node = list->first; *node->back = node->next; free(node);
///
/// After a store through it, the cell need not hold the released node any more.
/// Returns the time of the last such store, or 0.
uint32_t Memory::unlinkingOf(const State &In, TermId Node) const {
  if ((Terms[Node].Kind != TermKind::Content &&
       Terms[Node].Kind != TermKind::Forgotten) ||
      !Terms[Node].Type.isPointer() ||
      none_of(In.Objects, [&](const Object &Known) {
        return Known.has(Object::Released) && descendsFrom(Known.Root, Node);
      }))
    return 0;
  uint32_t Last = 0;
  for (const Cell &One : In.Cells)
    if (One.Type.isPointer() && One.Root != Node &&
        (One.Offset == 0 || One.Offset == Terms[Node].Data) &&
        descendsFrom(One.Root, Node))
      Last = std::max(Last, One.WrittenAt);
  return Last;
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
    // A later store at an unknown index may have hit this cell.
    for (const Cell &Other : Cells)
      if (Other.Base != Root && Other.WrittenAt > Found->WrittenAt &&
          holdsObject(Other) && mayAlias(Terms, Other, At, Type.Bits))
        Aliased.push_back(Terms.root(Other.Held));
    return Type.Bits == 64 || IsFloating || Type == Found->Type ||
                   Type.isPointer()
               ? Found->Held
               : Terms.convert(Found->Held, Type, false);
  }

  const Object *Known = From.find(Root);
  if (Known && Known->DataEpoch != NoTerm &&
      (Type.Bits == 8 || (Known->HasNewNumbers && !Type.isPointer())))
    return content(Terms.named(TermKind::Version, 0, Scalar::pointer(),
                               Value::of(At.Base), Value::of(Known->DataEpoch)),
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
    return content(
        Terms.named(IsSupplied ? TermKind::Fresh : TermKind::Forgotten,
                    AliasedAt, Scalar::pointer(), Value::of(At.Base)),
        At.Bits, Type);
  }
  if (!Found) {
    Value Held = content(identity(From, At.Base), At.Bits, Type);
    while (uint32_t UnlinkedAt = unlinkingOf(From, Held.Base))
      Held = Value::of(Terms.named(TermKind::Forgotten, UnlinkedAt, Type,
                                   Value::of(Held.Base)));
    return Held;
  }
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
    markDeep(From, Root, Marking::blur(FindingRule::ForgottenPointer));
  return Loaded;
}

void Memory::put(State &To, Address At, int64_t Bits, Cell::Form Kind,
                 Value Held, Scalar Type) {
  if (At.Base == NoTerm || Bits <= 0)
    return;
  TermId Root = Terms[At.Base].Root;
  To.put({Root, At.Base, At.Bits, std::min(Bits, UnboundedBits), Held,
          Log.Clock, Kind, Type});
  if (At.Base != Root || To.Cells.size() > MaxNumbersPerObject)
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
    markDeep(To, Terms.root(Held), Marking::escape());
    return;
  }
  if (Type.Bits == 8 && Terms[At.Base].Kind == TermKind::Index)
    return overwriteText(To, Terms[At.Base].Root,
                         Terms.named(TermKind::Fresh, At.Bits,
                                     Scalar::pointer(), Value::of(At.Base),
                                     Held));
  if (Type.isPointer()) {
    exposeBlurred(To, Held);
    if (Terms[At.Base].has(Term::Vague))
      To.StoredBlindlyAt = Log.Clock;
    if (At.Base != Held.Base && Terms[At.Base].Kind == TermKind::Content &&
        Terms[Held.Base].Kind == TermKind::Content &&
        Terms[At.Base].Left.Base == Terms[Held.Base].Left.Base)
      To.BypassedAt = Log.Clock;
  }
  dropAliases(To, At, Type.Bits);
  put(To, At, Type.Bits, Cell::Form::Scalar, Held, Type);
}

void Memory::compact(State &In, TermId Root) {
  ArrayRef<Cell> Cells = In.cellsOf(Root);
  size_t Numbers = 0;
  size_t Indexed = 0;
  const Cell *Oldest = nullptr;
  for (const Cell &One : Cells) {
    if (holdsObject(One))
      continue;
    Numbers += One.Kind == Cell::Form::Scalar && !One.Type.isPointer();
    Indexed += One.Base != Root;
    if (One.Base != Root && (!Oldest || One.WrittenAt < Oldest->WrittenAt))
      Oldest = &One;
  }
  if (Indexed > MaxIndexedNumbers) {
    In.Cells.erase(In.Cells.begin() + (Oldest - In.Cells.data()));
  } else if (Cells.size() > MaxCellsPerObject) {
    markHeld(In, Root,
             markOfContent(Cells[0], Marking::excuse(FindingRule::FarStore)));
    In.eraseCells(Root);
    put(In, {Root, 0}, UnboundedBits, Cell::Form::Mirror,
        Log.unique(TermKind::Forgotten, Scalar::pointer()));
  } else if (Numbers > MaxNumbersPerObject) {
    overwriteText(In, Root,
                  Terms.named(TermKind::Forgotten, -int64_t(Log.Clock)), true);
  }
}

void Memory::zero(State &To, Address At, int64_t Bits, CauseId Origin) {
  put(To, At, Bits, Cell::Form::Zero, {0, NoTerm, Origin});
  Object *Known = To.find(At.Base);
  if (Known && At.Bits == 0 && Bits == UnboundedBits)
    Known->DataEpoch = NoTerm;
}

void Memory::overwriteData(State &To, Address At, int64_t Bits,
                           Address Source) {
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

void Memory::overwriteText(State &To, TermId Root, TermId Epoch,
                           bool AllNumbers) {
  if (isImmutable(Root))
    return;
  erase_if(To.Cells, [&](const Cell &One) {
    return One.Root == Root && One.Kind == Cell::Form::Scalar &&
           (AllNumbers ? !One.Type.isPointer() && !holdsObject(One)
                       : One.Bits == 8);
  });
  Object &Written = To.object(Root);
  Written.DataEpoch = Epoch;
  Written.HasNewNumbers |= AllNumbers;
}

void Memory::copy(const State &From, Address Source, State &To, Address Target,
                  int64_t Bits) {
  if (Source.Base == NoTerm)
    return overwriteData(
        To, Target, Bits,
        Address::of(Log.unique(TermKind::Fresh, Scalar::pointer())));
  TermId Root = Terms[Source.Base].Root;
  ArrayRef<Cell> Own = From.cellsOf(Root);
  SmallVector<Cell, 16> Cells(Own.begin(), Own.end());
  const Object *Known = From.find(Root);
  TermId DataEpoch = Known ? Known->DataEpoch : NoTerm;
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
        markDeep(To, Terms.root(One.Held),
                 Marking::excuse(FindingRule::CopiedStruct));
    } else if (Low < High) {
      put(To, {Target.Base, Low + Shift}, High - Low, One.Kind,
          One.Kind == Cell::Form::Mirror ? One.Held.plus(-Shift) : One.Held,
          One.Type);
    }
  }
  if (DataEpoch != NoTerm && Target.Base != NoTerm)
    To.object(Terms[Target.Base].Root).DataEpoch = DataEpoch;
}

void Memory::markDeep(State &In, TermId Root, Marking What) {
  if (!isTracked(Root) && Terms[Root].Kind != TermKind::Local)
    return;
  Object &Marked = In.object(Root);
  auto Shown = [&] {
    // Once it is given up, the reason makes no difference to what it holds.
    return Marked.hasAny(Object::GivenUp)
               ? std::pair(Marked.Flags | Object::GivenUp, RuleSet())
               : std::pair(+Marked.Flags, Marked.Assumed.Rules);
  };
  auto Before = Shown();
  Log.mark(Marked, What);
  if (Shown() != Before)
    markHeld(In, Root, What);
}

void Memory::markHeld(State &In, TermId Root, Marking What) {
  // Marking adds objects, never cells.
  for (const Cell &One : In.cellsOf(Root)) {
    TermId Held = Terms.root(One.Held);
    if (One.Kind == Cell::Form::Mirror && isTracked(Held) && Held != Root) {
      In.object(Held).Flags |= Object::Copied;
    } else if (Held != Root &&
               (holdsObject(One) || Terms[Held].Kind == TermKind::Local)) {
      markDeep(In, Held, What);
    }
  }
}

void Memory::exposeBlurred(State &In, Value Pointer) {
  if (!Terms[Terms.root(Pointer)].has(Term::Vague) ||
      !Terms[Pointer.Base].Type.isPointer())
    return;
  for (Object &Known : In.Objects)
    if (Known.has(Object::Blurred))
      Log.mark(Known, Marking::excuse(Known.Assumed.Rules));
}

bool Memory::descendsFrom(TermId Root, TermId Ancestor) const {
  while (Root != Ancestor && (Terms[Root].Kind == TermKind::Content ||
                              Terms[Root].Kind == TermKind::Version))
    Root = Terms.root(Terms[Root].Left);
  return Root == Ancestor;
}

Marking Memory::markOfContent(const Cell &Forgotten, Marking Otherwise) const {
  TermKind Holder = Terms[Forgotten.Root].Kind;
  return Holder == TermKind::Local || Holder == TermKind::Resource
             ? Otherwise
             : Marking::escape();
}

void Memory::havoc(State &In, TermId Root, TermId Epoch, Marking Kept) {
  if (isImmutable(Root) || In.has(Root, Object::Released))
    return;
  Object &Changed = In.object(Root);
  if (Changed.Epoch == Epoch)
    return;
  Changed.Epoch = Epoch;
  Changed.EpochAt = Log.Clock;
  Changed.DataEpoch = NoTerm;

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
      markDeep(In, Held, markOfContent(One, Kept));
      havoc(In, Held, Epoch, Kept);
    }
  }
  // A field that this path set more likely still has that value than any
  // other, so no report may rest on its having changed. A local is different:
  // it was passed in order to be filled.
  for (Cell One : Reached)
    if (One.Kind == Cell::Form::Scalar && One.Base == One.Root &&
        Terms[One.Root].Kind != TermKind::Local && !One.Held.isZero()) {
      Interval Range = Terms[One.Held.Base].Range;
      One.Held =
          Value::of(Terms.named(TermKind::Forgotten, One.Offset, One.Type,
                                Value::of(Epoch), Value::of(One.Base)));
      if (One.Type.isPointer() && Range.Low > 0)
        In.Path.replace(One.Held.Base, Range, 0);
      In.put(One);
    }
}

void Memory::havocGlobals(State &In) {
  In.ChangedGlobals = true;
  for (Cell &One : In.Cells) {
    if (Terms[One.Root].Kind != TermKind::Global ||
        Terms[One.Held.Base].has(Term::Vague))
      continue;
    if (holdsObject(One))
      markDeep(In, Terms.root(One.Held), Marking::escape());
    bool IsScalar = One.Kind == Cell::Form::Scalar;
    One.Kind = IsScalar ? Cell::Form::Scalar : Cell::Form::Mirror;
    One.Held = Value::of(Terms.named(TermKind::Forgotten, One.WrittenAt,
                                     IsScalar ? One.Type : Scalar::pointer(),
                                     Value::of(One.Base, One.Offset)));
  }
}

} // namespace heapmend
