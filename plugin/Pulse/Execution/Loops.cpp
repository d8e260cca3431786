// A loop runs exactly for a few passes. Then what it writes is forgotten, and
// one more pass stands for all the others.

#include "Pulse/Execution/Executor.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Two passes show what one pass leaves for the next.
constexpr unsigned ExactPasses = 2;
/// A loop that counts to a small constant is worth following to its end while
/// that costs little.
constexpr unsigned CountedPasses = 8;
constexpr size_t MaxWorkOfCountedPass = 400;

/// How a loop changes a variable, from the most regular way to the least.
enum class Change : uint8_t { None, Rises, Steps, Replaced };

struct Write {
  Change How = Change::None;
  Scalar Type;
};

std::vector<Write> writesOf(const Graph &Code, BlockId Head) {
  std::vector<Write> Writes(Code.VariableCount);
  // By temporary: the variable that its value was stepped from, and how.
  std::vector<std::pair<SlotId, Change>> Derived(Code.SlotCount,
                                                 {NoId, Change::None});
  for (SlotId Slot = 0; Slot < Code.VariableCount; ++Slot)
    Derived[Slot].first = Slot;
  for (BlockId Id = Head; Id <= Code.Blocks[Head].LoopEnd; ++Id)
    for (const Instruction &Step : Code.Blocks[Id].Instructions) {
      if (Step.Result == NoId)
        continue;
      std::pair From(NoId, Change::Replaced);
      if (Step.Code <= Opcode::Offset && Step.A.isSlot() &&
          !isComparison(Step.Op))
        From = Derived[Step.A.Slot];
      bool Rises =
          Step.Op == Operator::Add &&
          (Step.B.isSlot() ? !Step.Type.isSigned() : Step.B.Constant > 0);
      if (Step.Code == Opcode::Binary || Step.Code == Opcode::Offset)
        From.second =
            std::max(From.second, Rises ? Change::Rises : Change::Steps);
      if (Step.Op >= Operator::BitAnd)
        From.second = Change::Replaced;
      if (Step.Result >= Code.VariableCount) {
        Derived[Step.Result] = From;
        continue;
      }
      Write &Known = Writes[Step.Result];
      Known.Type = Step.Type;
      Known.How =
          std::max(Known.How,
                   From.first == Step.Result ? From.second : Change::Replaced);
    }
  return Writes;
}

/// The instructions that compute the test at the end of \p Test from variables
/// and memory as they are after it; empty if it has effects or is no ordering.
SmallVector<const Instruction *, 4> sliceOfTest(const Graph &Code,
                                                const Block &Test) {
  SmallVector<const Instruction *, 4> Slice;
  SmallVector<SlotId, 4> Needed{Test.Value.Slot};
  SmallVector<SlotId, 4> WrittenLater;
  for (const Instruction &Step : reverse(Test.Instructions)) {
    if (Needed.empty())
      break;
    if (Step.Code > Opcode::Load && Step.Code < Opcode::Begin)
      return {};
    if (!is_contained(Needed, Step.Result)) {
      WrittenLater.push_back(Step.Result);
      continue;
    }
    Needed.erase(find(Needed, Step.Result));
    Slice.insert(Slice.begin(), &Step);
    for (Operand Read : {Step.A, Step.B}) {
      if (!Read.isSlot())
        continue;
      if (Read.Slot >= Code.VariableCount)
        Needed.push_back(Read.Slot);
      else if (is_contained(WrittenLater, Read.Slot))
        return {};
    }
  }
  if (!Needed.empty() || Slice.back()->Result < Code.VariableCount ||
      Slice.back()->Op < Operator::Less ||
      Slice.back()->Op > Operator::GreaterEqual)
    return {};
  return Slice;
}

} // namespace

/// A pass starts only where the loop's test holds, which bounds what widening
/// has left of its counter: in `for (k = 0; k < 64; k++)`, k ends at 64.
void Executor::assumeLoopTest(State &Path, BlockId Head) {
  BlockId Last = Code.Blocks[Head].LoopEnd;
  for (BlockId Id = Head; Id <= Last; ++Id) {
    const Block &Test = Code.Blocks[Id];
    if (!Test.IsLoopTest || Test.Exit != Transfer::Branch ||
        (Test.Targets[0] > Last) == (Test.Targets[1] > Last))
      continue;
    SmallVector<const Instruction *, 4> Slice = sliceOfTest(Code, Test);
    for (const Instruction *Step : Slice)
      Path.Slots[Step->Result] =
          Step->Code == Opcode::Load
              ? Heap.load(Path, Address::of(read(Path, Step->A), Step->Size),
                          Step->Type)
              : compute(Path, *Step);
    if (!Slice.empty())
      Path.Path.assumeTruth(Terms, read(Path, Test.Value),
                            Test.Targets[0] <= Last, 0);
  }
}

/// A null, and an object that the loop itself acquired, stay as they are: each
/// stands for its like in any later pass.
Value Executor::forgetPointer(State &Path, Value Old, bool IsCursor,
                              Value Forgotten) {
  if (Old.isConstant())
    return Old;
  TermId Root = Terms.root(Old);
  if (IsCursor || Root != Old.Base || Old.Offset != 0)
    return Terms.index(Value::of(Root), Forgotten, 0);
  const Object *Known = Path.find(Root);
  if (Known && Known->has(Object::Owned) &&
      Log.cause(Known->Acquisition).Time >= LoopBegan)
    return Old;
  Heap.markDeep(Path, Root, Marking::blur(FindingRule::ForgottenPointer));
  if (!Path.Path.valuesOf(Terms, Old).contains(0))
    Path.Path.replace(Forgotten.Base, Interval{1, MaxValue}, 0);
  return Forgotten;
}

void Executor::widen(State &Path, BlockId Head,
                     ArrayRef<std::pair<SlotId, TermId>> HeldAtEntry) {
  NodeId Node = Code.Blocks[Head].Statement;
  auto Forget = [&](Value &Held, Write Known, int64_t Name) {
    bool IsStepped = Known.How != Change::Replaced;
    if (Known.Type.isPointer() ||
        Terms[Terms.root(Held)].Kind == TermKind::Resource) {
      Held = forgetPointer(Path, Held, IsStepped,
                           named(TermKind::Forgotten, Node, Name, Known.Type));
      return;
    }
    IntervalSet Values = Path.Path.valuesOf(Terms, Held);
    // In a loop of fixed length, a count cannot be just any number.
    bool IsCount = IsStepped && LoopTestForked &&
                   Known.Type.Kind != Scalar::Class::Floating;
    Held = named(IsCount ? TermKind::Count : TermKind::Forgotten, Node, Name,
                 Known.Type);
    if (Known.How == Change::Rises && !Values.empty() && Values.hull().Low >= 0)
      Path.Path.replace(Held.Base,
                        Interval{std::min<int64_t>(Values.hull().Low, 1),
                                 rangeOf(Known.Type).High},
                        0);
  };

  std::vector<Write> Writes = writesOf(Code, Head);
  for (SlotId Slot = 0; Slot < Writes.size(); ++Slot) {
    // A buffer that the loop may replace, and has not yet, stands for the next.
    bool IsUntouched =
        Writes[Slot].How == Change::Replaced && Path.Slots[Slot].Offset == 0 &&
        is_contained(HeldAtEntry, std::pair(Slot, Path.Slots[Slot].Base));
    if (Writes[Slot].How != Change::None && Code.Blocks[Head].LiveIn[Slot] &&
        !IsUntouched)
      Forget(Path.Slots[Slot], Writes[Slot], Slot);
  }
  // The count of an array's elements is forgotten, and with it which of them a
  // later loop releases.
  for (const Cell &One : Path.Cells) {
    if (!Path.has(One.Root, Object::Owned) ||
        !Path.has(One.Held.Base, Object::Owned))
      continue;
    const Cause &Array = Log.cause(Path.find(One.Root)->Acquisition);
    const Cause &Element = Log.cause(Path.find(One.Held.Base)->Acquisition);
    // The nodes of a list are made in one place, and need no count.
    if (Element.Time >= LoopBegan && Element.Node != Array.Node)
      Heap.markDeep(Path, One.Held.Base,
                    Marking::blur(FindingRule::LoopElements));
  }
  for (Cell &One : Path.Cells) {
    if (One.WrittenAt < LoopBegan || One.Kind != Cell::Form::Scalar ||
        (Heap.holdsObject(One) && One.Base != One.Root))
      continue;
    bool IsStepped = !One.Held.isConstant() && One.Held.Offset != 0;
    // A pointer in memory is what keeps its object, so it stays.
    if (Heap.holdsObject(One) && !IsStepped &&
        Terms[One.Root].Kind != TermKind::Local)
      continue;
    Forget(One.Held, {IsStepped ? Change::Steps : Change::Replaced, One.Type},
           int64_t(One.Base) << 32 ^ One.Offset);
  }
}

void Executor::runLoop(BlockId Head) {
  BlockId Last = Code.Blocks[Head].LoopEnd;
  if (std::all_of(&Waiting[Head], &Waiting[Last] + 1,
                  [](const States &Arrived) { return Arrived.empty(); }))
    return;
  TermId Outer = Pass;
  SaveAndRestore<TermId> RestoredPass(Pass);
  SaveAndRestore<bool> RestoredFork(LoopTestForked, false);
  SaveAndRestore<uint32_t> RestoredLoop(LoopBegan, Log.Clock);
  SaveAndRestore<uint32_t> RestoredStart(PassBegan);
  SmallVector<std::pair<SlotId, TermId>, 8> HeldAtEntry;
  for (const State &Path : Waiting[Head])
    for (SlotId Slot = 0; !Path.Objects.empty() && Slot < Code.VariableCount;
         ++Slot)
      if (Terms[Path.Slots[Slot].Base].Kind == TermKind::Resource)
        HeldAtEntry.emplace_back(Slot, Path.Slots[Slot].Base);
  auto RunPass = [&](unsigned Number) {
    Pass = Terms.named(TermKind::Site, Number, {},
                       Value::of(Outer, Code.Blocks[Head].Statement));
    PassBegan = Log.Clock;
    runBlock(Head);
    runRange(Head + 1, Last);
    for (const State &Path : Waiting[Head])
      Repeated |= Path.Losses;
  };

  unsigned Number = 0;
  bool IsCheap = false;
  do {
    size_t Before = Work;
    RunPass(Number++);
    IsCheap = !LoopTestForked && Work - Before <= MaxWorkOfCountedPass;
  } while (!Waiting[Head].empty() && Number < (IsCheap       ? CountedPasses
                                               : isHurried() ? 1
                                                             : ExactPasses));
  if (Waiting[Head].empty())
    return;

  Result.Approximations |= LongLoop;
  Log.Now = Code.Blocks[Head].Statement;
  for (State &Path : Waiting[Head]) {
    widen(Path, Head, HeldAtEntry);
    assumeLoopTest(Path, Head);
  }
  SaveAndRestore<bool> Widened(IsInWidenedPass, true);
  RunPass(Number);
  Waiting[Head].clear();
}

} // namespace heapmend
