#include "Facts/Flow/Interpreter.h"
#include "Facts/Flow/Arithmetic.h"
#include "SIL/Lowering.h"
#include "Support/Hash.h"
#include "llvm/ADT/MapVector.h"

using namespace llvm;

namespace heapmend::flow {

namespace {

/// Up to this many states stay apart whatever they hold, which keeps most
/// conditions tied to what they led to.
constexpr size_t FewStates = 6;
/// Past this many, those that differ only deep in a structure are joined.
constexpr size_t ManyStates = 16;
/// Past this many, states are joined although other blocks are live in them.
constexpr size_t MaxStates = 48;
/// States that a monitor has marked differently are never joined. With more
/// than these at one block, or more weight (some 40 MB), the run gives up.
constexpr size_t MaxUnjoinedStates = 4 * MaxStates;
constexpr size_t MaxWeightAtBlock = 20000;
/// A loop's invariant may change this often before its ranges are widened.
constexpr unsigned ChangesBeforeWidening = 2;

/// How many blocks fare differently in the two.
size_t distance(const State &A, const State &B) {
  size_t Count = 0;
  for (auto [Own, Other] : {std::pair(&A, &B), std::pair(&B, &A)})
    for (const Object &One : Own->Objects) {
      const Object *Same = Other->find(One.Id);
      // A block that one side lacks can do no harm on that side.
      Count +=
          !Same ? 1
          : Same->Life != One.Life || Same->hasEscaped() != One.hasEscaped()
              ? 8
              : 0;
    }
  return Count;
}

/// The nearest of \p Among that may be joined with \p To, or their end.
template <class Range, class Projection>
auto nearest(Range &Among, const State &To, Projection StateOf) {
  auto Best = Among.end();
  size_t Least = SIZE_MAX;
  for (auto One = Among.begin(); One != Among.end(); ++One)
    if (StateOf(*One).partition() == To.partition())
      if (size_t Own = distance(StateOf(*One), To); Own < Least)
        std::tie(Best, Least) = std::pair(One, Own);
  return Best;
}

/// Copying or joining a state costs about as much as this many instructions.
size_t weightOf(const State &One) {
  size_t Cells = 0;
  for (const Object &Held : One.Objects)
    Cells += Held.Cells.size();
  return 1 + (One.Slots.size() + 4 * One.Objects.size() + One.Seen.size() +
              One.Watched.size() + Cells / 4) /
                 16;
}

} // namespace

Code Interpreter::lower(const FunctionView &Whole) const {
  return {Whole,
          lowerFunction(Linked, Facts.staticFacts(), Whole.Links, Whole.Body),
          initialisedFields(*Whole.Links.Contents, Whole.Body)};
}

Code Interpreter::lower(const Code &Whole, NodeId Statement) const {
  return {Whole.View,
          lowerFragment(Linked, Facts.staticFacts(), Whole.View.Links,
                        Whole.View.Body, Whole.Blocks, Statement),
          Whole.Initialised};
}

void Interpreter::checkBreach(State &At) {
  if (std::exchange(At.IsBreached, false))
    Watcher->onBreach(At);
}

void Interpreter::collect(State &At) {
  Work += weightOf(At);
  for (const Object &Gone : At.collect())
    Watcher->onGone(At, Gone);
  checkBreach(At);
}

/// Clears the dead slots and collects. The outermost function's variables stay,
/// since a patch may name them.
void Interpreter::tidy(const Frame &Now, const Block &Entered, State &At) {
  const Graph &Blocks = Now.In.Blocks;
  for (SlotId Slot = Now.Caller ? 0 : Blocks.VariableCount;
       Slot < Blocks.SlotCount; ++Slot)
    if (!Entered.LiveIn[Slot] &&
        // A new `return` may need the address for a struct's result.
        (Now.Caller || Blocks.Parameters.empty() ||
         Blocks.Parameters[0].Slot != Slot))
      At.Slots[Now.Base + Slot] = Value();
  // An exposed block may be behind any load, which a callee's loop would spread
  // through the whole state.
  if (Now.Caller && Entered.LoopEnd != NoId)
    for (Observation &One : At.Seen)
      if (One.isStore() && none_of(At.Slots, [&](const Value &Held) {
            return Held.isSame(One.Held);
          }))
        At.escape(One.Held, std::exchange(One.StoredAt, NoId));
  collect(At);
}

void Interpreter::giveUpPast(size_t Weight, size_t Count) {
  if (Weight > MaxWeightAtBlock || Count > MaxUnjoinedStates)
    Work = std::max(Work, Limit + 1);
}

void Interpreter::reduce(States &All, size_t Most, bool KeepsResults) {
  if (All.size() <= Most)
    return;
  MapVector<uint64_t, State, std::map<uint64_t, unsigned>> Groups;
  Value AtStake;
  for (const State &One : All)
    for (const Value &Held : One.Slots)
      if (!Held.Targets.empty() && !One.mayBeOutside(Held))
        AtStake.addTargets(Held.Targets);
  for (State &One : All) {
    if (giveUpPast(0, Groups.size()); Work > Limit)
      break;
    uint64_t Key = One.ownership(All.size() > ManyStates);
    // Where one path still has a block, having given it away is not like never
    // having had it.
    for (const Object &Given : One.Objects)
      if (Given.hasEscaped() && !Given.IsVariable &&
          is_contained(AtStake.Targets, Given.Id))
        Key = mixed(Key, Given.Id);
    if (const Value &Result = One.Slots.back(); KeepsResults)
      Key = mixed(Key, Result.mayBeNull(), Result.isNull(),
                  Result.Range.hull().High < 0);
    auto Same = Groups.find(Key);
    if (Same == Groups.end() && Groups.size() >= MaxStates)
      Same = nearest(Groups, One, [](const auto &Group) -> const State & {
        return Group.second;
      });
    if (Same == Groups.end()) {
      Groups.insert({Key, std::move(One)});
      continue;
    }
    Work += 2 * weightOf(One);
    Same->second = joined(Same->second, One);
    checkBreach(Same->second);
  }
  All.clear();
  size_t Weight = 0;
  for (State &One : make_second_range(Groups)) {
    Weight += weightOf(One);
    All.push_back(std::move(One));
  }
  giveUpPast(Weight, All.size());
}

/// Joins the states that reach a loop's head into its invariants, and returns
/// those that have grown.
Interpreter::States Interpreter::absorb(std::vector<Invariant> &Known,
                                        States Arrived) {
  SmallVector<size_t, 4> Changed;
  for (State &One : Arrived) {
    if (giveUpPast(Known.size() * weightOf(One), Known.size()); Work > Limit)
      break;
    Work += 2 * weightOf(One);
    uint64_t Ownership = One.ownership(true);
    auto Same = find_if(Known, [&](const Invariant &Old) {
      return Old.Ownership == Ownership;
    });
    if (Same == Known.end() && Known.size() >= MaxStates / 2)
      Same = nearest(Known, One, [](const Invariant &Old) -> const State & {
        return Old.All;
      });
    size_t Index = Same - Known.begin();
    if (Same == Known.end())
      Known.push_back({std::move(One), Ownership});
    else if (!Same->All.include(One, Same->Changes >= ChangesBeforeWidening))
      continue;
    checkBreach(Known[Index].All);
    if (!is_contained(Changed, Index))
      Changed.push_back(Index);
  }
  States Grown;
  for (size_t Index : Changed) {
    ++Known[Index].Changes;
    Grown.push_back(Known[Index].All);
  }
  return Grown;
}

void Interpreter::leave(const Frame &Now, BlockId Id, State At,
                        std::map<BlockId, States> &Pending, States &Ends) {
  const Block &From = Now.In.Blocks.Blocks[Id];
  if (!Now.Caller && From.Node != NoId)
    At.Now = From.Node;
  switch (From.Exit) {
  case Transfer::Jump:
    if (!Now.Caller && From.Targets[0] <= Id)
      Watcher->onEndlessLoop(At);
    return Pending[From.Targets[0]].push_back(std::move(At));
  case Transfer::Guess:
    for (BlockId Target : From.Targets)
      Pending[Target].push_back(At);
    return;
  case Transfer::Branch: {
    Value Test = read(Now, At, From.Value, Use::Test);
    if (Test.mayBeNull() && !Test.Range.isPoint()) {
      Work += weightOf(At);
      if (State Other = At; assume(Other, Test, false))
        Pending[From.Targets[1]].push_back(std::move(Other));
    }
    bool IsTrue = !Test.mayBeNull() || !Test.Range.isPoint();
    if (assume(At, Test, IsTrue))
      Pending[From.Targets[!IsTrue]].push_back(std::move(At));
    return;
  }
  case Transfer::Return:
  case Transfer::Leave: {
    Value Result = read(
        Now, At, From.Value,
        Now.Caller || From.Exit == Transfer::Leave ? Use::Copy : Use::Return);
    At.Slots.push_back(std::move(Result));
    return Ends.push_back(std::move(At));
  }
  case Transfer::Stop:
    return;
  }
}

Interpreter::States Interpreter::run(const Frame &Now, BlockId First,
                                     size_t Skipped, States From) {
  std::map<BlockId, States> Pending;
  std::map<BlockId, std::vector<Invariant>> Invariants;
  States Ends;
  States Before;
  // The lowest block first: a loop settles before the code after it runs.
  for (BlockId Id = First; !isStopped();) {
    const Block &Current = Now.In.Blocks.Blocks[Id];
    for (const Instruction &Step : ArrayRef<Instruction>(Current.Instructions)
                                       .drop_front(std::exchange(Skipped, 0))) {
      Work += From.size();
      if (Step.Code == Opcode::Collect ||
          (Step.Code == Opcode::Mark &&
           (Now.Caller || !Watcher->stopsAt(Step.Node))))
        continue;
      std::swap(From, Before);
      for (State &At : Before)
        execute(Now, Step, std::move(At), From);
      Before.clear();
    }
    for (State &At : From)
      leave(Now, Id, std::move(At), Pending, Ends);
    if (Pending.empty())
      break;
    Id = Pending.begin()->first;
    From = std::move(Pending.begin()->second);
    Pending.erase(Pending.begin());
    const Block &Next = Now.In.Blocks.Blocks[Id];
    bool IsHead = Next.LoopEnd != NoId;
    if (IsHead || From.size() > FewStates)
      for (State &At : From)
        tidy(Now, Next, At);
    if (IsHead)
      From = absorb(Invariants[Id], std::move(From));
    else
      reduce(From, FewStates, false);
  }
  return Ends;
}

bool Interpreter::runWhole(const Code &Whole, BlockId First, size_t Skipped,
                           States From, Monitor &Watching, size_t MaxWork) {
  Watcher = &Watching;
  Limit = Work + MaxWork;
  for (State &At : run({Whole, 0, 0, nullptr, {}, NoId, false, NoId, {}}, First,
                       Skipped, std::move(From))) {
    Value Result = At.Slots.back();
    At.Slots.clear();
    erase_if(At.Objects, [&](const Object &One) {
      return One.IsVariable && !One.hasEscaped();
    });
    At.escape(Result);
    At.escapeExposed();
    collect(At);
    Watcher->onReturn(At, Result);
  }
  return Work <= Limit;
}

bool Interpreter::runFromEntry(const Code &Whole, Monitor &Watching,
                               size_t MaxWork) {
  States Entry(1);
  Entry[0].PointerType = Whole.Blocks.Pointer;
  Entry[0].Slots.resize(Whole.Blocks.SlotCount);
  for (auto [Slot, Type] : Whole.Blocks.Parameters)
    Entry[0].named(Entry[0].Slots[Slot] = Value::unknown(Type));
  return runWhole(Whole, 0, 0, std::move(Entry), Watching, MaxWork);
}

bool Interpreter::resume(const Code &Whole, NodeId Statement, States From,
                         Monitor &Watching, size_t MaxWork) {
  for (State &At : From)
    At.Slots.resize(Whole.Blocks.SlotCount);
  for (BlockId Id = 0; Id < Whole.Blocks.Blocks.size(); ++Id) {
    ArrayRef<Instruction> Steps = Whole.Blocks.Blocks[Id].Instructions;
    for (size_t Index = 0; Index < Steps.size(); ++Index)
      if (Steps[Index].Code == Opcode::Mark && Steps[Index].Node == Statement)
        return runWhole(Whole, Id, Index, std::move(From), Watching, MaxWork);
  }
  return false;
}

Interpreter::States Interpreter::runFragment(const Code &Part, State From) {
  size_t Count = From.Slots.size();
  From.Slots.resize(std::max<size_t>(Count, Part.Blocks.SlotCount));
  States Ends = run({Part, 0, 0, nullptr, {}, NoId, false, NoId, {}}, 0, 0,
                    {std::move(From)});
  for (State &At : Ends)
    At.Slots.erase(At.Slots.begin() + Count, At.Slots.end() - 1);
  return Ends;
}

} // namespace heapmend::flow
