// What a call by contract does to its arguments, and to the blocks behind them.

#include "Facts/ProgramFacts.h"
#include "Pulse/Execution/ContractCall.h"

using namespace llvm;

namespace heapmend {

static void findHolders(const TermTable &Terms, const State &In, Address From,
                        int64_t Bits, SmallVectorImpl<Cell> &Found,
                        SmallVectorImpl<TermId> &Seen) {
  TermId Root = Terms[From.Base].Root;
  if (Root == NoTerm || is_contained(Seen, Root))
    return;
  Seen.push_back(Root);
  for (const Cell &One : In.cellsOf(Root)) {
    if (One.Kind != Cell::Form::Scalar || One.Held.isConstant() ||
        (One.Base == From.Base &&
         (One.end() <= From.Bits || One.Offset >= From.Bits + Bits)))
      continue;
    size_t Before = Found.size();
    TermId Held = Terms.root(One.Held);
    findHolders(Terms, In, {Held, 0}, UnboundedBits, Found, Seen);
    if (const Object *Known = In.find(Held);
        Found.size() != Before || (Known && Known->isHeld()))
      Found.push_back(One);
  }
}

SmallVector<Cell, 2> holdersBehind(const TermTable &Terms, const State &In,
                                   Value Pointer, const Argument &Passed) {
  SmallVector<Cell, 2> Found;
  SmallVector<TermId, 8> Seen;
  if (any_of(In.Objects, [](const Object &Known) { return Known.isHeld(); }))
    findHolders(Terms, In, Address::of(Pointer),
                Passed.PointeeSize ? Passed.PointeeSize * 8 : UnboundedBits,
                Found, Seen);
  return Found;
}

/// Whether it may copy the argument's struct as a whole.
bool Executor::ContractCall::mayCopy(size_t Index) const {
  auto IsArgument = [&](TermId Id) {
    const Term &Of = Footprint->Terms[Footprint->Terms[Id].Root];
    return Of.Kind == TermKind::Parameter && size_t(Of.Data) == Index;
  };
  return !Footprint || any_of(Footprint->Effects, [&](const Effect &One) {
    return any_of(One.At.Cells,
                  [&](const Cell &Copy) {
                    return Copy.Kind == Cell::Form::Mirror &&
                           IsArgument(Copy.Held.Base);
                  }) ||
           any_of(One.At.Objects, [&](const Object &Known) {
             return Known.has(Object::Copied) &&
                    !Known.hasAny(Object::GivenUp) && Known.Epoch == NoTerm &&
                    IsArgument(Known.Root);
           });
  });
}

/// Deals with the blocks that the argument leads to. False after an error.
bool Executor::ContractCall::passContents(size_t Index) {
  Address Start = Address::of(Arguments[Index]);
  SmallVector<Cell, 2> Holders =
      holdersBehind(Terms, Path, Arguments[Index], Site.Arguments[Index]);
  // A destructor may be given a larger struct by the type of its first part.
  // Other calls hide the rest from view, so its release proves nothing.
  if (Called.destroys(Index))
    for (const Cell &One : holdersBehind(Terms, Path, Arguments[Index], {}))
      if (!is_contained(Holders, One))
        Heap.markDeep(Path, Terms.root(One.Held), mayTake());
  // What takes a struct apart may return the part that it leaves.
  bool HandsBackPart =
      (Called.Returned & contentsOf(Index)) != 0 && !Site.IsResultIgnored &&
      Call.Type.isPointer() &&
      any_of(Called.Fields, [&](const FieldEffect &One) {
        return One.Argument == Index && One.MayRelease && !One.Fills;
      });
  for (const Cell &One : Holders) {
    TermId Block = Terms.root(One.Held);
    if (!isHeld(Block))
      continue;
    auto Done = find_if(Called.Fields, [&](const FieldEffect &Field) {
      return Field.Argument == Index && One.Base == Start.Base &&
             One.Offset == Start.Bits + Field.BitOffset;
    });
    bool IsKnown = Done != Called.Fields.end();
    if (IsKnown && Done->MayRelease && !Done->Fills && !Called.ReturnsOwned) {
      if (!Caller.release(Path, One.Held, Path.find(Block)->Kind, Where))
        return false;
      Heap.store(Path, {One.Base, One.Offset}, One.Type, {});
      continue;
    }
    if (IsKnown && !Done->Fills) {
      Caller.noteRelease(Path, Block);
      Heap.markDeep(Path, Block, mayTake());
      continue;
    }
    if (HandsBackPart) {
      Heap.markDeep(Path, Block, mayTake());
      continue;
    }
    const Suspect::Site *Filled =
        Aim.siteAt(Caller.Log.cause(Path.find(Block)->Acquisition).Node);
    if (!IsKnown && Filled && (Filled->IsCertain || Aim.IsCleared))
      Caller.noteOwning(Path, Block, Caller.Result.Used);
    Origins Taken = Called.Kept | Called.Released |
                    (Site.IsResultIgnored ? 0 : Called.Returned);
    // The whole program has been searched for a release of a forgotten field,
    // and a struct that is cleared by habit is cleared in plain sight.
    bool IsInSight =
        (Aim.Kind == Suspect::Form::Forgotten && !Aim.NeedsWitness) ||
        (Aim.IsCleared && One.Base == Start.Base && !mayCopy(Index));
    if (IsKnown ? Done->MayRelease
                : (Taken & contentsOf(Index)) != 0 && !IsInSight) {
      Offered.push_back(Block);
      IsOfferedAsConstant = false;
    }
  }
  return true;
}

bool Executor::ContractCall::pass(size_t Index) {
  const Argument &Passed = Site.Arguments[Index];
  Value Pointer = Arguments[Index];
  TermId Root = Terms.root(Pointer);
  if (Root == NoTerm || (!Passed.IsPointer && !isHeld(Root)))
    return true;
  if (!passContents(Index))
    return false;
  // With further arguments, it may first take the block out of a container.
  if (Called.destroys(Index) && Caller.Options.IsProbe && Arguments.size() > 1)
    Heap.markDeep(Path, Root, mayTake());
  if (Called.destroys(Index) && Pointer == Value::of(Root))
    return Caller.release(Path, Pointer,
                          isHeld(Root) ? Path.find(Root)->Kind : Family::Memory,
                          Where);
  if (Path.has(Root, Object::Released) && Path.has(Root, Object::Owned))
    return Caller.require(Path, Pointer, Need::NotStale, Where);
  size_t Position = Passed.IsVariadic ? LastArgument : Index;
  bool IsReturned = (Called.Returned & pointeeOf(Position)) != 0 &&
                    !Site.IsResultIgnored && Call.Type.isPointer();
  // Nobody can free a block by text from the middle of it.
  bool IsInnerText = Passed.IsText && Passed.Access == Argument::Use::Read &&
                     Pointer.Base == Root && Pointer.Offset != 0;
  bool MayTake = !IsInnerText && !isFormatted(Site, Passed) &&
                 (Called.mayTake(Position) || IsReturned);
  Caller.noteUse(Path, Root);
  // As realloc does, it makes its result of the block.
  if (MayTake && Called.ReturnsOwned && Passed.Access != Argument::Use::Read) {
    Heap.markDeep(Path, Root, mayTake());
  } else if (MayTake && isHeld(Root)) {
    Offered.push_back(Root);
    IsOfferedAsConstant &= Passed.Access == Argument::Use::Read;
  } else if (MayTake) {
    Heap.exposeBlurred(Path, Pointer);
  }
  return true;
}

/// The cells that hold blocks stay, since the contract has dealt with those.
void Executor::ContractCall::forgetWrites(size_t Index) {
  const Argument &Passed = Site.Arguments[Index];
  size_t Position = Passed.IsVariadic ? LastArgument : Index;
  TermId Root = Terms.root(Arguments[Index]);
  bool MayWrite = Passed.IsVariadic
                      ? !isFormatted(Site, Passed)
                      : (Called.Written &
                         (pointeeOf(Position) | contentsOf(Position))) != 0;
  if (Root == NoTerm || !MayWrite || Passed.Access < Argument::Use::WriteText)
    return;
  SmallVector<Cell, 2> Holders =
      holdersBehind(Terms, Path, Value::of(Root), {});
  for (const Cell &One : Path.Cells)
    if (const Object *Known = Path.find(Terms.root(One.Held));
        Known && Known->isHeld() && Heap.descendsFrom(One.Root, Root))
      Holders.push_back(One);
  erase_if(Path.Cells,
           [&](const Cell &One) { return is_contained(Holders, One); });
  Heap.havoc(
      Path, Root,
      Caller.named(TermKind::Fresh, Call.Node, -1, Scalar::pointer()).Base,
      mayTake());
  for (const Cell &One : Holders)
    Path.put(One);
}

} // namespace heapmend
