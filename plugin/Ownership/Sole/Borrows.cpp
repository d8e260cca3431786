// Follows the pointers to a tracked block through one function's variables.

#include "Facts/Sharing/FunctionHeap.h"
#include "Ownership/Sole/SoleReferences.h"

using namespace llvm;

namespace heapmend::sharing {
namespace {

using Step = FunctionHeap::Step;

/// What may hold at a point. The sets are by slot.
struct Borrows {
  BitVector Live;
  BitVector Stale;     ///< Borrowed before a cut.
  BitVector Displaced; ///< The place has been given another block since.
  bool IsPastCut = false;
  bool HasAdopted = false;
  bool Dangles = false;

  bool include(const Borrows &More) {
    Borrows Before = *this;
    Live |= More.Live;
    Stale |= More.Stale;
    Displaced &= More.Displaced;
    IsPastCut |= More.IsPastCut;
    HasAdopted |= More.HasAdopted;
    Dangles |= More.Dangles;
    return std::tie(Live, Stale, Displaced, IsPastCut, HasAdopted, Dangles) !=
           std::tie(Before.Live, Before.Stale, Before.Displaced,
                    Before.IsPastCut, Before.HasAdopted, Before.Dangles);
  }
};

class BorrowCheck {
public:
  BorrowCheck(const FunctionHeap &Heap, const Cut &At, bool ChecksReleases)
      : Heap(Heap), Code(Heap.code()), At(At), ChecksReleases(ChecksReleases) {
    for (const Step &One : Heap.steps()) {
      Steps[One.Does] = &One;
      Owners.include(One.Owners);
    }
  }

  bool run();

private:
  bool isOwned(const Regions &Any, const Borrows &Now) const {
    return Any.has(Tracked) || Any.has(TrackedParts) ||
           (Now.HasAdopted && Any.meets(Heap.graph().Adopted));
  }
  bool isIn(const BitVector &Slots, Operand One) const {
    return One.isSlot() && Slots[One.Slot];
  }
  void cut(Borrows &Now);
  void call(const Step &One, Borrows &Now);
  void execute(const Step &One, Borrows &Now);

  const FunctionHeap &Heap;
  const Graph &Code;
  const Cut &At;
  bool ChecksReleases;
  DenseMap<const Instruction *, const Step *> Steps;
  Regions Owners;
  bool Fails = false;
};

void BorrowCheck::cut(Borrows &Now) {
  Fails |= Now.Dangles;
  Now.Stale |= Now.Live;
  Now.IsPastCut = true;
}

void BorrowCheck::call(const Step &One, Borrows &Now) {
  ArrayRef<Argument> Passed = *One.Called.Arguments;
  bool Cuts = !At.Callees.empty() && One.Does->Code == Opcode::Call &&
              (One.Called.Possible.empty()
                   ? !One.Called.IsTracer
                   : any_of(One.Called.Possible,
                            [&](ProcedureId Id) { return At.Callees[Id]; }));
  for (const Callback &Given : One.Called.Callbacks)
    Cuts |= !At.Callees.empty() &&
            (Given.Function == NoId || At.Callees[Given.Function]);
  bool IsDisplaced = false;
  bool IsBorrowed = false;
  for (auto [Declared, Holder] : zip(Passed, One.Arguments)) {
    Regions Inside = Heap.graph()
                         .closure(Heap.valueOf(Holder).All)
                         .without(Heap.valueOf(Holder).All);
    Fails |= isIn(Now.Stale, Declared.Value) ||
             (Cuts && (isIn(Now.Live, Declared.Value) || isOwned(Inside, Now)));
    IsDisplaced |= isIn(Now.Displaced, Declared.Value);
    IsBorrowed |= isIn(Now.Live, Declared.Value);
  }
  if (Cuts)
    cut(Now);
  if (One.Releases.has(Tracked) ||
      (IsBorrowed && One.Releases.meets(Heap.graph().Adopted)))
    Now.Dangles |= ChecksReleases && !IsDisplaced;
  else if (One.Releases.meets(Owners))
    Now.Dangles = false;
}

void BorrowCheck::execute(const Step &One, Borrows &Now) {
  const Instruction &Does = *One.Does;
  Fails |= isIn(Now.Stale, Does.A) || isIn(Now.Stale, Does.B);
  if (One.Called.Arguments)
    call(One, Now);
  if (One.Overwrites) {
    Now.Dangles = false;
    Now.Displaced |= Now.Live;
  }
  if (!One.Adopts.All.empty()) {
    Now.HasAdopted = true;
    for (SlotId Slot = 0; Slot < Code.VariableCount; ++Slot)
      if (Heap.valueOfVariable(Slot).All.meets(One.Adopts.All)) {
        Now.Live.set(Slot);
        Now.Displaced.reset(Slot);
      }
  }
  if (Does.Result == NoId)
    return;
  bool Copies = Does.Code == Opcode::Move || Does.Code == Opcode::Offset;
  // A block that is only now made is not the one that an earlier turn stored.
  bool IsOwned =
      Copies ? isIn(Now.Live, Does.A)
             : isOwned(One.Called.Arguments
                           ? Heap.valueOf(One.Result)
                                 .All.without(Heap.graph().Adopted.without(
                                     Regions(Tracked)))
                           : Heap.valueOf(One.Result).All,
                       Now);
  // A variable in memory may have held it since before the cut.
  bool IsStale = IsOwned && Does.Code == Opcode::Load && One.Owners.empty() &&
                 !isIn(Now.Live, Does.A) && Now.IsPastCut;
  Now.Displaced[Does.Result] = Copies && isIn(Now.Displaced, Does.A);
  Now.Live[Does.Result] = IsOwned;
  Now.Stale[Does.Result] = IsStale;
}

bool BorrowCheck::run() {
  BitVector None(Code.SlotCount);
  std::vector<std::optional<Borrows>> Entries(Code.Blocks.size());
  Entries[0] = {None, None, None};
  for (SlotId Slot : At.Lent)
    Entries[0]->Live.set(Slot);
  for (std::set<BlockId> Pending{0}; !Pending.empty() && !Fails;) {
    BlockId Id = Pending.extract(Pending.begin()).value();
    const Block &Current = Code.Blocks[Id];
    Borrows Now = *Entries[Id];
    for (const Instruction &Does : Current.Instructions)
      if (const Step *One = Steps.lookup(&Does))
        execute(*One, Now);
      else if (Does.Code == Opcode::Mark && Does.Node == At.Statement)
        cut(Now);
    Fails |= isIn(Now.Stale, Current.Value) ||
             (Current.Exit == Transfer::Return && Now.Dangles);
    for (BlockId Next : Current.Targets) {
      if (!Entries[Next] || Entries[Next]->include(Now))
        Pending.insert(Next);
      if (!Entries[Next])
        Entries[Next] = Now;
    }
  }
  return Fails;
}

} // namespace

bool borrowsAcross(const FunctionHeap &Heap, const Cut &At,
                   bool ChecksReleases) {
  return BorrowCheck(Heap, At, ChecksReleases).run();
}

} // namespace heapmend::sharing
