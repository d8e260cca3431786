#include "Pulse/Summaries/Visibility.h"
#include "Pulse/Domain/Merge.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Per effect; the nearest are kept.
constexpr size_t MaxPointerCells = 24;
constexpr size_t MaxDataCells = 12;
constexpr size_t MaxInputObjects = 20;
constexpr size_t MaxFacts = 24;
/// A function that changes more of the globals is taken to change any.
constexpr size_t MaxChangesToGlobals = 6;
/// The distance of `p->a->b`, whose cells are never kept.
constexpr unsigned Far = 5;

class Cutter {
public:
  Cutter(Journal &Log, Memory &Heap, State &Final)
      : Log(Log), Terms(Log.Terms), Heap(Heap), Final(Final),
        FilledSlot(Terms.named(TermKind::Forgotten, MinValue + 1,
                               Scalar::pointer())) {}

  void run() {
    nameFilledSlot();
    dropInvisibleCells();
    dropGlobals();
    dropFarCells();
    dropObjects();
    dropFacts();
  }

private:
  TermId startOf(TermId Input) const {
    while (Terms[Input].hasOperands())
      Input = Terms[Input].Left.Base;
    return Input;
  }
  bool startsAtGlobal(TermId Input) const {
    return Terms[startOf(Input)].Kind == TermKind::Global;
  }
  unsigned distanceOfInput(TermId Root) const {
    return 1 + 2 * Terms[Root].Depth + startsAtGlobal(Root);
  }
  unsigned distance(TermId Root) const {
    if (Terms[Root].Kind != TermKind::Resource)
      return distanceOfInput(Root);
    auto Known = Distances.find(Root);
    return Known == Distances.end() ? Far : Known->second;
  }
  bool isData(const Cell &One) const {
    return One.Kind == Cell::Form::Scalar
               ? !One.Type.isPointer() && !Heap.holdsObject(One)
               : One.Bits < Heap.Pointer.Bits;
  }
  /// One name for all that is cut, so that like effects stay equal.
  TermId epoch() { return Terms.named(TermKind::Forgotten, MinValue); }

  void measureResources();
  void nameFilledSlot();
  void dropInvisibleCells();
  void dropGlobals();
  void dropFarCells();
  void dropObjects();
  void dropFacts();

  Journal &Log;
  TermTable &Terms;
  Memory &Heap;
  State &Final;
  TermId FilledSlot;
  bool ForgetsGlobals = false;
  /// Of the resources that the result or an input leads to.
  SmallDenseMap<TermId, unsigned, 8> Distances;
};

void Cutter::measureResources() {
  Distances.clear();
  if (TermId Returned = Terms.root(Final.Slots[0]);
      Terms[Returned].Kind == TermKind::Resource)
    Distances[Returned] = 0;
  for (bool Changed = true; std::exchange(Changed, false);)
    for (const Cell &One : Final.Cells) {
      TermId Held = Terms.root(One.Held);
      if (Terms[Held].Kind != TermKind::Resource ||
          (Terms[One.Root].Kind == TermKind::Resource &&
           !Distances.count(One.Root)))
        continue;
      unsigned Through = distance(One.Root) + 1;
      auto [Entry, IsNew] = Distances.try_emplace(Held, Through);
      Changed |= IsNew || Through < Entry->second;
      Entry->second = std::min(Entry->second, Through);
    }
}

/// A find-or-insert returns a slot somewhere in a structure. Where it is gets
/// cut, but the caller tests what it holds, so that is kept.
void Cutter::nameFilledSlot() {
  Address Slot = Address::of(Final.Slots[0]);
  TermId Root = Terms.root(Final.Slots[0]);
  if (Root == NoTerm || Terms[Root].Kind == TermKind::Resource ||
      (Heap.isTracked(Root) && distance(Root) < Far))
    return;
  auto Filled = find_if(Final.Cells, [&](const Cell &One) {
    return One.Base == Slot.Base && One.Offset == Slot.Bits &&
           One.Kind == Cell::Form::Scalar &&
           Terms[Terms.root(One.Held)].Kind == TermKind::Resource;
  });
  if (Filled == Final.Cells.end())
    return;
  TermId Entry =
      Terms.named(TermKind::Forgotten, MinValue + 2, Scalar::pointer());
  for (TermId Pointer : {FilledSlot, Entry})
    Final.Path.replace(Pointer, Interval{1, MaxValue}, 0);
  Final.Slots[0] = Value::of(FilledSlot);
  Heap.store(Final, Address::of(Final.Slots[0]), Heap.Pointer,
             Value::of(Entry));
}

void Cutter::dropInvisibleCells() {
  auto IsVisible = [&](TermId Root) {
    return Terms[Root].Kind == TermKind::Global || Root == FilledSlot ||
           (Terms[Root].Kind == TermKind::Resource ? Final.find(Root) != nullptr
                                                   : Heap.isTracked(Root));
  };
  for (const Cell &One : Final.Cells)
    if (!IsVisible(One.Root) && Terms[One.Root].Kind != TermKind::Local)
      Heap.markHeld(Final, One.Root, Marking::escape());
  erase_if(Final.Cells, [&](const Cell &One) {
    // Putting back what was there, as `n++; n--` does, is no change.
    const Term &Held = Terms[One.Held.Base];
    return !IsVisible(One.Root) ||
           (One.Kind == Cell::Form::Scalar && One.Held.Offset == 0 &&
            Held.Kind == TermKind::Content && Held.Left.Base == One.Base &&
            Held.Data == One.Offset && Held.Flags == Term::Input &&
            !Final.ChangedGlobals);
  });
}

/// What a logger or an error queue does to its own state would otherwise be
/// carried up through nearly every function of the program.
void Cutter::dropGlobals() {
  auto IsGlobal = [&](const auto &Part) { return startsAtGlobal(Part.Root); };
  size_t Changes = count_if(Final.Cells, IsGlobal) +
                   count_if(Final.Objects, [&](const Object &Known) {
                     return IsGlobal(Known) && (Known.Epoch || Known.DataEpoch);
                   });
  if (Changes <= MaxChangesToGlobals)
    return;
  ForgetsGlobals = Final.ChangedGlobals = true;
  for (const Cell &One : Final.Cells)
    if (IsGlobal(One))
      Heap.markHeld(Final, One.Root, Marking::escape());
  erase_if(Final.Cells, IsGlobal);
  erase_if(Final.Objects, IsGlobal);
}

void Cutter::dropFarCells() {
  measureResources();
  SmallVector<std::pair<unsigned, const Cell *>, 32> Ranked;
  for (const Cell &One : Final.Cells)
    Ranked.emplace_back(distance(One.Root) + (One.Base != One.Root), &One);
  llvm::stable_sort(Ranked, less_first());

  size_t Counts[2] = {0, 0};
  SmallVector<Cell, 16> Data;
  SmallVector<TermId, 8> Changed;
  for (auto [Distance, One] : Ranked) {
    bool IsData = isData(*One);
    bool IsNoise = IsData && Terms[One->Held.Base].has(Term::Vague) &&
                   Terms[One->Root].Kind == TermKind::Resource;
    if (distance(One->Root) < Far && !IsNoise &&
        Counts[IsData]++ < (IsData ? MaxDataCells : MaxPointerCells))
      continue;
    if (IsData)
      Data.push_back(*One);
    else if (!is_contained(Changed, One->Root))
      Changed.push_back(One->Root);
  }
  for (TermId Root : Changed) {
    Heap.markHeld(Final, Root, Marking::escape());
    Object &Known = Final.object(Root);
    Known.Epoch = epoch();
    Known.EpochAt = Log.Clock;
  }
  for (const Cell &One : Data) {
    Object &Known = Final.object(One.Root);
    Known.HasNewNumbers = true;
    Known.DataEpoch = epoch();
  }
  erase_if(Final.Cells, [&](const Cell &One) {
    return is_contained(Changed, One.Root) || is_contained(Data, One);
  });

  measureResources();
  auto IsGone = [&](TermId Root) {
    return Terms[Root].Kind == TermKind::Resource && !Distances.count(Root);
  };
  for (const Cell &One : Final.Cells)
    if (IsGone(One.Root))
      Heap.markHeld(Final, One.Root, Marking::escape());
  erase_if(Final.Cells, [&](const Cell &One) { return IsGone(One.Root); });
  erase_if(Final.Objects,
           [&](const Object &Known) { return IsGone(Known.Root); });
}

void Cutter::dropObjects() {
  TermId Returned = Terms.root(Final.Slots[0]);
  for (Object &Known : Final.Objects) {
    if (Known.has(Object::Observed) && Known.Root != Returned &&
        !Known.has(Object::Released))
      Log.mark(Known, Marking::excuse(FindingRule::TracingHook));
    Known.Flags &= ~Object::Observed;
  }
  erase_if(Final.Objects, [&](const Object &Known) {
    return Terms[Known.Root].Kind != TermKind::Global &&
           !Heap.isTracked(Known.Root);
  });

  SmallVector<std::pair<unsigned, TermId>, 32> Ranked;
  for (const Object &Known : Final.Objects)
    // A destructor's summary must list all that it releases.
    if (!Known.hasAny(Object::Owned | Object::Released | Object::MaybeReleased))
      Ranked.emplace_back(distance(Known.Root), Known.Root);
  if (Ranked.size() <= MaxInputObjects)
    return;
  llvm::sort(Ranked);
  for (auto [Distance, Root] : drop_begin(Ranked, MaxInputObjects)) {
    if (Terms[Root].Kind == TermKind::Parameter)
      continue;
    Object Known = *Final.find(Root);
    Final.Objects.erase(Final.Objects.begin() +
                        (Final.find(Root) - Final.Objects.data()));
    if (Known.Epoch == NoTerm &&
        !Known.hasAny(Object::GivenUp | Object::Blurred))
      continue;
    if (startsAtGlobal(Root))
      Final.ChangedGlobals = true;
    else
      Final.object(startOf(Root)).Flags |= Object::Copied;
  }
}

void Cutter::dropFacts() {
  LiveTerms Held(Terms);
  Held.add(Final.Slots[0]);
  Held.addHeap(Final);
  auto IsUseful = [&](TermId Subject) {
    return !(ForgetsGlobals && startsAtGlobal(Subject)) &&
           Terms[Subject].Depth <= MaxExportedDepth &&
           Held.canRecur(Subject, true);
  };
  SmallVector<std::pair<unsigned, TermId>, 32> Ranked;
  Final.Path.forEachSubject([&](const Fact &First, const IntervalSet &Values) {
    // That an input is not null follows from its being accessed.
    const Term &Subject = Terms[First.Subject];
    bool IsImplied = First.DecidedAt == 0 && Subject.has(Term::Input) &&
                     Values == Interval{1, MaxValue};
    if (!IsImplied && IsUseful(First.Subject))
      Ranked.emplace_back(
          Subject.has(Term::Input) ? distanceOfInput(First.Subject) : 0,
          First.Subject);
  });
  llvm::sort(Ranked);
  Ranked.resize(std::min(Ranked.size(), MaxFacts));

  Formula Kept;
  Final.Path.forEachSubject([&](const Fact &First, const IntervalSet &Values) {
    if (is_contained(make_second_range(Ranked), First.Subject))
      Kept.replace(First.Subject, Values, First.DecidedAt);
    else if (First.DecidedAt != 0 && Terms[First.Subject].Flags != Term::Chosen)
      Final.IsInexact = true;
  });
  for (TermId Subject : Final.Path.blurred())
    if (Terms[Subject].Depth <= 1 && IsUseful(Subject) &&
        Kept.blurred().size() < MaxFacts)
      Kept.blur(Subject);
  Final.Path = std::move(Kept);
}

} // namespace

void hideInternals(Journal &Log, Memory &Heap, State &Final) {
  Cutter(Log, Heap, Final).run();
}

} // namespace heapmend
