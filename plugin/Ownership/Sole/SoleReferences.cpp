#include "Ownership/Sole/SoleReferences.h"
#include "Facts/Sharing/FunctionHeap.h"
#include "Ownership/Sole/Confinement.h"

using namespace llvm;

namespace heapmend::sharing {

using Form = RegionName::Form;

namespace {

/// A place with more users is too widely known to be one owner's.
constexpr size_t MaxUsers = 120;
/// Each round follows the getters one call further up.
constexpr unsigned MaxRounds = 6;

BitVector withCallers(const Program &Linked, const ProgramFacts &Facts,
                      std::vector<ProcedureId> Pending) {
  BitVector Found(Linked.procedures().size());
  while (!Pending.empty()) {
    ProcedureId Id = Pending.back();
    Pending.pop_back();
    if (!Found[Id])
      append_range(Pending, Facts.callersOf(Id));
    Found.set(Id);
  }
  return Found;
}

/// One function, with all its arguments told apart.
struct SolvedFunction {
  SolvedFunction(HeapSummaries &Others, const FunctionView &In,
                 const OwningPlace &Place)
      : Body(withPointerFor(Place, *In.Links.Contents, In.Body)),
        Heap(Others, {In.Linked, In.Id, In.Links, Body}, {~ArgumentMask()}) {
    Others.settle([&] { Heap.solve(); });
  }

  Function Body;
  FunctionHeap Heap;
};

class ProgramCheck {
public:
  ProgramCheck(const Program &Linked, const ProgramFacts &Facts,
               const OwningPlace &Place, ProcedureId Releasing)
      : Linked(Linked), Facts(Facts), Place(Place), Releasing(Releasing),
        MayRelease(withCallers(Linked, Facts, {Releasing})) {}

  std::optional<SoleReference> run();

private:
  bool followCallers(ProcedureId Id);
  bool isAdoptedOnce(const FunctionHeap &Heap, Region Block) const;
  bool adoptsOnlyItsOwn(ProcedureId Id, const FunctionHeap &Heap);
  bool sharesNothing(ProcedureId Id, const HeapGraph &Heap);

  const Program &Linked;
  const ProgramFacts &Facts;
  const OwningPlace &Place;
  ProcedureId Releasing;
  BitVector MayRelease;
  SoleReference Found;
  Tracking Next; ///< For the next round.
  bool HasMaker = false;
};

/// False if only code outside the program calls it.
bool ProgramCheck::followCallers(ProcedureId Id) {
  Next.Users.insert(Facts.callersOf(Id).begin(), Facts.callersOf(Id).end());
  return !Facts.callersOf(Id).empty();
}

bool ProgramCheck::isAdoptedOnce(const FunctionHeap &Heap, Region Block) const {
  using Step = FunctionHeap::Step;
  const RegionName &Name = Heap.graph()[Block];
  SmallVector<const Step *, 2> Stores;
  const Step *Maker = nullptr;
  for (const Step &One : Heap.steps()) {
    if (One.Adopts.All.has(Block))
      Stores.push_back(&One);
    if (Name.Kind == Form::Fresh && One.Does->Code == Opcode::Call &&
        One.Does->Ref == Name.Of)
      Maker = &One;
  }
  return all_of(Stores, [&](const Step *First) {
    return all_of(Stores, [&](const Step *Second) {
      // A loop may make a block for each turn.
      return !Heap.mayFollow(*Second, *First) ||
             (First == Second && Maker && !Heap.mayRepeat(*First, *Maker));
    });
  });
}

bool ProgramCheck::adoptsOnlyItsOwn(ProcedureId Id, const FunctionHeap &Heap) {
  bool IsOwn = all_of(Heap.steps(), [](const FunctionHeap::Step &One) {
    return One.Adopts.Inside.empty();
  });
  Heap.graph().Adopted.forEach([&](Region One) {
    const RegionName &Name = Heap.graph()[One];
    if (Name.Kind == Form::Fresh) {
      IsOwn &=
          (!HasMaker || Name.Maker == Found.Maker) && isAdoptedOnce(Heap, One);
      Found.Maker = Name.Maker;
      HasMaker = true;
    } else if (Name.Kind == Form::Argument) {
      IsOwn &= followCallers(Id) && isAdoptedOnce(Heap, One);
    } else {
      // A list moves its nodes from link to link.
      IsOwn &= One == Tracked && Place.Kind == OwningPlace::Form::Links;
    }
  });
  return IsOwn;
}

bool ProgramCheck::sharesNothing(ProcedureId Id, const HeapGraph &Heap) {
  Regions Owned = Heap.Adopted;
  Owned.add(Tracked);
  Owned.add(TrackedParts);
  bool IsShared = Heap.Kept.meets(Owned);
  Regions Inside = Heap.closure(Owned);
  bool Lends = Heap.Result.All.meets(Owned);
  for (Region One = Tracked; One < Heap.size(); ++One)
    for (const HeapCell &Part : Heap.cellsOf(One)) {
      bool IsOutParameter =
          Heap[One].Kind == Form::Argument && Part.Field == AnyLocation;
      if (!Inside.has(One)) {
        IsShared |= Part.Held.All.meets(Owned) &&
                    Heap[One].Kind != Form::Local && !IsOutParameter;
        Lends |= Part.Held.All.meets(Owned) && IsOutParameter;
        continue;
      }
      Part.Held.All.forEach([&](Region Held) {
        if (Held != Statics && !Owned.has(Held) &&
            (Heap[Held].Kind != Form::Fresh || Heap.Kept.has(Held)))
          Next.Borrowing.insert(Part.Field);
      });
    }
  if (Lends)
    Found.IsLent |= !followCallers(Id);
  return !IsShared;
}

std::optional<SoleReference> ProgramCheck::run() {
  std::optional<std::set<ProcedureId>> Users = usersOf(Linked, Place);
  if (!Users)
    return std::nullopt;
  bool IsList = Place.Kind == OwningPlace::Form::Links;
  Found.MayRead = withCallers(Linked, Facts, {Users->begin(), Users->end()});
  Next = {Place.Location, IsList ? Place.Name : "", std::move(*Users), {}};
  for (unsigned Round = 0; Round < MaxRounds && Next.Users.size() <= MaxUsers;
       ++Round) {
    Found.Aim = Next;
    HeapSummaries Others(
        Linked, Facts, [](ProcedureId) {}, &Found.Aim);
    bool IsSole = true;
    for (ProcedureId Id : Found.Aim.Users) {
      SolvedFunction Own(Others, FunctionView::of(Linked, Id), Place);
      if (!adoptsOnlyItsOwn(Id, Own.Heap))
        return std::nullopt;
      // What turns out to be another's may be kept.
      IsSole &= sharesNothing(Id, Own.Heap.graph()) &&
                !borrowsAcross(Own.Heap, {MayRelease}, !IsList);
    }
    if (Next.Users != Found.Aim.Users || Next.Borrowing != Found.Aim.Borrowing)
      continue;
    bool IsInStruct = Place.Kind <= OwningPlace::Form::Embedded;
    if (!IsSole || (!HasMaker && Place.Kind != OwningPlace::Form::Embedded) ||
        (IsInStruct && !isAlwaysInitialised(Linked, Facts, Place, MayRelease)))
      break;
    Found.Doubt = findUnconfinedUse(Linked, Facts, Place, Releasing, MayRelease,
                                    Found.MayRead);
    return std::move(Found);
  }
  return std::nullopt;
}

} // namespace

ProgramPoint doubtAbout(const Program &Linked, const ProgramFacts &Facts,
                        const OwningPlace &Place, ProcedureId Releasing,
                        ProgramPoint Otherwise) {
  // Most places fail this test, which is far cheaper than the search.
  BitVector MayRelease = withCallers(Linked, Facts, {Releasing});
  if (std::optional<ProgramPoint> Use =
          findUnconfinedUse(Linked, Facts, Place, Releasing, MayRelease,
                            BitVector(MayRelease.size())))
    return *Use;
  std::optional<SoleReference> Found =
      ProgramCheck(Linked, Facts, Place, Releasing).run();
  return Found ? Found->Doubt.value_or(ProgramPoint()) : Otherwise;
}

const SoleReference *SoleReferences::of(const OwningPlace &Place) {
  auto [Entry, IsNew] = Known.try_emplace(Place.Location);
  std::optional<SoleReference> &Answer = Entry->second;
  if (IsNew) {
    Answer = ProgramCheck(Linked, Facts, Place, Function).run();
    HasConfirmed |= Answer.has_value();
    if (!Answer)
      Refused.push_back(Place);
  }
  return Answer ? &*Answer : nullptr;
}

const SoleReference *SoleReferences::at(const FunctionView &In, NodeId Hole,
                                        const OwningPlace &Place) {
  const SoleReference *Answer = of(Place);
  if (!Answer)
    return nullptr;
  const SoleReference &Found = *Answer;
  const Unit &Contents = *In.Links.Contents;
  auto MayPointToBlock = [&](TypeId Type) {
    const heapmend::Type &Target = Contents.pointee(Type);
    return Contents.Types[Type].isPointer() &&
           (Place.Kind == OwningPlace::Form::Links
                ? Target.Kind == TypeKind::Void ||
                      Contents.string(Target.Tag) == Place.Name
                : Found.IsLent &&
                      !Place.offsetIn(Contents, Contents.Types[Type].Element));
  };
  std::vector<SlotId> Lent;
  for (SlotId Slot = 0; Slot < In.Body.ParameterCount; ++Slot)
    if (MayPointToBlock(In.Body.Variables[Slot].Type))
      Lent.push_back(Slot);
  // A function that is given a node, or gives one, may leave it to its caller.
  if (Place.Kind == OwningPlace::Form::Links)
    return Lent.empty() && !Found.IsLent && !MayPointToBlock(In.Body.Result)
               ? &Found
               : nullptr;
  HeapSummaries Others(
      Linked, Facts, [](ProcedureId) {}, &Found.Aim);
  SolvedFunction Own(Others, In, Place);
  return borrowsAcross(Own.Heap, {BitVector(), Hole, Lent}, true) ? nullptr
                                                                  : &Found;
}

} // namespace heapmend::sharing
