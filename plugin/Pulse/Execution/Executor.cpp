#include "Pulse/Execution/Executor.h"

using namespace llvm;

namespace heapmend {

/// A state with more cells and facts than this counts as work when it is
/// copied, which bounds the memory of a run as well as its time.
static constexpr size_t LargeState = 2048;

Executor::Executor(const Program &Linked, const StaticFacts &Facts,
                   Journal &Log, SummarySource &Callees, const Graph &Code,
                   size_t NodeCount, const RunOptions &Options)
    : Linked(Linked), Facts(Facts), Log(Log), Terms(Log.Terms),
      Callees(Callees), Code(Code), Options(Options),
      Heap(Log, Linked, Facts, Code.Pointer), Waiting(Code.Blocks.size()),
      Survived(NodeCount), Spared(NodeCount) {
  Result.Reached.resize(NodeCount);
  Log.Followed = Options.Followed;
}

Run Executor::runFromEntry(const Specialisation &Known) {
  State Entry;
  Entry.Slots.resize(Code.SlotCount);
  // A goto can jump over a declaration.
  std::fill_n(Entry.Slots.begin(), Code.VariableCount,
              Value::of(Terms.named(TermKind::Uninitialised, 0)));
  auto Parameter = [&](size_t Index) -> Value & {
    return Entry.Slots[Code.Parameters[Index].Slot];
  };
  for (size_t Index = 0; Index < Code.Parameters.size(); ++Index)
    Parameter(Index) =
        Value::of(Terms.named(TermKind::Parameter, static_cast<int64_t>(Index),
                              Code.Parameters[Index].Type));
  for (const Graph::Parameter &One : Code.Parameters)
    if (One.Slot < 32 && (Options.NonNullParameters >> One.Slot & 1) != 0)
      Entry.Path.assume(Terms, Entry.Slots[One.Slot], Interval{1, MaxValue}, 0);
  for (auto [Alias, Original] : Known.Aliases)
    Parameter(Alias) = Parameter(Original);
  SmallVector<Value, 8> Given;
  for (size_t Index = 0; Index < Code.Parameters.size(); ++Index)
    Given.push_back(Parameter(Index));
  for (const auto &[Index, Part] : Known.Parts)
    Parameter(Index) = inputAt(Entry, Part, Given);
  for (const auto &[Input, Target] : Known.Callbacks) {
    Value Callback = Value::of(Terms.named(TermKind::Function, Target));
    if (Input.BitOffsets.empty()) {
      Parameter(Input.Start) = Callback;
      continue;
    }
    Value Holder = Input.FromGlobal
                       ? Value::of(Terms.named(TermKind::Global, Input.Start))
                       : Parameter(Input.Start);
    for (int64_t Bits : ArrayRef<int64_t>(Input.BitOffsets).drop_back())
      Holder = Heap.load(Entry, Address::of(Holder, Bits), Heap.Pointer);
    Heap.store(Entry, Address::of(Holder, Input.BitOffsets.back()),
               Heap.Pointer, Callback);
  }
  unsetField(Entry);
  PastSites = firstBlockPastSites();
  Waiting[0].push_back(std::move(Entry));
  if (Options.Supposed && Options.Supposed->Definition == NoId)
    supposeNull(Waiting[0]);
  return finish();
}

Run Executor::resume(NodeId Statement, State Saved) {
  Saved.Slots.resize(Code.SlotCount);
  // What is named from here on differs from all that the state holds.
  Pass = Terms.named(TermKind::Site, Statement == NoId ? -2 : -1);
  for (BlockId Id = 0; Id < Code.Blocks.size(); ++Id) {
    const std::vector<Instruction> &Steps = Code.Blocks[Id].Instructions;
    auto Start = find_if(Steps, [&](const Instruction &Step) {
      return Statement == NoId ||
             (Step.Code == Opcode::Mark && Step.Node == Statement);
    });
    if (Start == Steps.end())
      continue;
    Waiting[Id].push_back(std::move(Saved));
    runBlock(Id, Start - Steps.begin());
    break;
  }
  return finish();
}

Run Executor::finish() {
  runRange(0, Code.Blocks.size() - 1);
  settleLatency();
  liftNeedlessDoubts();
  noteLossesBeforeExit();
  // A function that had to hurry is not run again for each callback that it
  // gets: that would cost as much each time, and be as imprecise.
  if (isHurried())
    Result.CalledInputs.clear();
  Log.Work += Work;
  return std::move(Result);
}

void Executor::runRange(BlockId First, BlockId Last) {
  for (BlockId Id = First; Id <= Last; ++Id) {
    if (LoopBegan == 0 && Id >= PastSites && !Waiting[Id].empty() &&
        hasNothingToFind(Id))
      return;
    if (Code.Blocks[Id].LoopEnd == NoId) {
      runBlock(Id);
      continue;
    }
    runLoop(Id);
    Id = Code.Blocks[Id].LoopEnd;
  }
}

void Executor::reduce(States &Arrived, const Block &At) {
  bool IsHurried = isHurried();
  if (Arrived.size() < 2)
    return;
  // Exactness pays where there is something to lose or to use again.
  bool HasStakes = any_of(Arrived, [](const State &Path) {
    return Path.Failures != 0 || any_of(Path.Objects, [](const Object &Known) {
             return Known.isHeld() || Known.has(Object::Released);
           });
  });
  size_t Limit = Options.MaxStates / (IsHurried ? 4 : 1) / (HasStakes ? 1 : 2);
  if (!At.IsJoin && Arrived.size() <= Limit)
    return;
  for (const State &Path : Arrived)
    Work += 4 + (Path.Cells.size() + Path.Path.facts().size()) / 2;
  // Late in the budget no state stays exact, since each gathers a fact at every
  // branch.
  bool IsPressed = Work > Options.MaxWork / 8;
  Result.Approximations |= Merger(Log, Heap, &At.LiveIn, &Code.IsStatus)
                               .reduce(Arrived, IsPressed ? 1 : Limit,
                                       IsPressed ? Limit : Options.MaxHeaps);
}

void Executor::runBlock(BlockId Id, size_t FirstInstruction) {
  if (Waiting[Id].empty())
    return;
  States Current = std::exchange(Waiting[Id], {});
  if (Work >= std::min(Options.MaxWork, Options.StopsAt)) {
    Result.Approximations |= OutOfWork;
    return;
  }
  const Block &Here = Code.Blocks[Id];
  Log.Now = Here.Instructions.empty() ? Here.Node : Here.Instructions[0].Node;
  reduce(Current, Here);
  for (const Instruction &Next :
       ArrayRef<Instruction>(Here.Instructions).drop_front(FirstInstruction)) {
    ++Log.Clock;
    Log.Now = Next.Node;
    Work += Current.size();
    Result.Reached.set(Next.Node);
    if (Options.Observer)
      Options.Observer->before(Current, Next.Node, &Next);
    if (Next.Code == Opcode::Call) {
      States After;
      for (State &Path : Current) {
        SmallVector<Cell, 8> Unwritten = fieldsSparedBy(Path, Next);
        size_t First = After.size();
        call(std::move(Path), Next, After);
        for (State &Returned : drop_begin(After, First))
          restore(Returned, Unwritten);
      }
      Current = std::move(After);
    } else {
      erase_if(Current, [&](State &Path) { return !step(Path, Next); });
    }
    if (Options.Supposed && Next.Result == Options.Supposed->Variable &&
        Next.Node == Options.Supposed->Definition)
      supposeNull(Current);
    if (Current.empty())
      return;
    if (Options.Observer)
      Options.Observer->after(Current, Next);
    if (Next.Code >= Opcode::Load && Next.Code <= Opcode::Call)
      Survived.set(Next.Node);
  }
  ++Log.Clock;
  Log.Now = Here.Node;
  Work += Current.size();
  if (Options.Observer)
    Options.Observer->before(Current, Here.Node, nullptr);
  for (State &Path : Current)
    leave(std::move(Path), Here);
}

void Executor::end(State Path, Outcome::Form Kind, NodeId Node) {
  Result.Outcomes.push_back({Kind, Node, NoId, std::move(Path)});
}

void Executor::leave(State Path, const Block &From) {
  switch (From.Exit) {
  case Transfer::Jump:
    Waiting[From.Targets[0]].push_back(std::move(Path));
    return;
  case Transfer::Branch:
    return branch(std::move(Path), From);
  case Transfer::Guess: {
    uint32_t Fork = Log.newFork();
    for (BlockId Target : From.Targets) {
      Waiting[Target].push_back(Path);
      Log.doubt(Waiting[Target].back(), FindingRule::ForgottenValue, Fork);
    }
    return;
  }
  case Transfer::Return:
    reportDanglingField(Path, From.Node);
    Path.Slots = {read(Path, From.Value)};
    reportDangling(Path, From.Node);
    dropScratch(Path);
    collectInherited(Path, From.Node);
    collect(Path, From.Node, Options.IsMain && !Options.ReportsLeaksAtExit);
    // A caller knows the arguments that were free to be anything here.
    if (ReadsVarargs) {
      Log.doubt(Path, FindingRule::VariadicCallee, Log.newFork());
      if (!Path.Slots[0].isConstant() &&
          !Terms[Path.Slots[0].Base].Type.isPointer() &&
          Terms[Terms.root(Path.Slots[0])].Kind != TermKind::Resource)
        Path.Slots[0] = named(TermKind::Forgotten, From.Node, 0, {});
    }
    return end(std::move(Path), Outcome::Form::Return, From.Node);
  case Transfer::Leave:
    Path.Slots.push_back(read(Path, From.Value));
    return end(std::move(Path), Outcome::Form::Leave, From.Node);
  case Transfer::Stop:
    return end(std::move(Path), Outcome::Form::Abort, From.Node);
  }
}

/// Unknown code may change any field that it can reach, but mostly does not. A
/// side of a branch that needs a tested field to have changed is doubtful.
bool Executor::contradictsEarlierVersion(const State &Path, Value Condition,
                                         bool Truth) const {
  Term Tested = Terms[Condition.Base];
  IntervalSet Wanted = IntervalSet::point(0).complement();
  if (Tested.Kind == TermKind::Test) {
    Wanted = Interval{Tested.Data, Tested.Right.Offset};
    Truth = Truth == (Tested.Op == Operator::Equal);
    Tested = Terms[Tested.Left.Base];
  }
  if (!Tested.has(Term::Shared))
    return false;
  // Whether two terms differ in their versions alone.
  auto IsSame = [&](auto &Recurse, const Term *A, const Term *B) -> bool {
    for (const Term **Side : {&A, &B})
      while ((*Side)->Kind == TermKind::Version)
        *Side = &Terms[(*Side)->Left.Base];
    return A == B ||
           (A->hasOperands() && A->Kind == B->Kind && A->Data == B->Data &&
            A->Op == B->Op && A->Right == B->Right &&
            Recurse(Recurse, &Terms[A->Left.Base], &Terms[B->Left.Base]));
  };
  if (!Truth)
    Wanted = Wanted.complement();
  bool Contradicts = false;
  Path.Path.forEachSubject([&](const Fact &First, const IntervalSet &Values) {
    if (Tested.Type.Bits != 8 && IsSame(IsSame, &Tested, &Terms[First.Subject]))
      Contradicts = Values.intersect(Wanted).empty();
  });
  return Contradicts;
}

/// A callee that gives a struct a block sets the count beside it too. Where
/// that count seems to be 0, as in `if (buffer.length) release(&buffer)`, the
/// analysis has most likely lost how the two go together.
void Executor::blurBlocksBesideZero(State &Path, TermId Tested) {
  auto IsZero = [&](Value Count) {
    IntervalSet Values = Path.Path.valuesOf(Terms, Count);
    return Values.contains(0) && Values.hull().High == 0;
  };
  const Term &Read = Terms[Tested];
  // A contract leaves the count unwritten, in a new version of its struct, or
  // gives it as the answer to a question about the struct.
  bool IsUnwritten = Options.Aim && IsZero(Value::of(Tested));
  SmallVector<TermId, 2> Structs;
  for (const Cell &Count : Path.Cells)
    if (Count.Kind == Cell::Form::Mirror
            ? IsUnwritten && Count.Held.Base == Read.Left.Base
            : Count.Held.Base == Tested && !Count.Type.isPointer() &&
                  IsZero(Count.Held))
      Structs.push_back(Count.Root);
  if (IsUnwritten && Read.Kind == TermKind::Pure && !Read.Type.isPointer())
    Structs.push_back(Terms.root(Read.Right));
  if (const Term &Source = Terms[Read.Left.Base];
      IsUnwritten && Read.Kind == TermKind::Content &&
      Source.Kind == TermKind::Version)
    for (const Object &Changed : Path.Objects)
      if (Changed.Epoch == Source.Right.Base ||
          Changed.Root == Terms.root(Source.Left))
        Structs.push_back(Changed.Root);
  for (TermId Root : Structs)
    for (const Cell &One : Path.cellsOf(Root))
      if (Object *Known = Path.find(One.Held.Base);
          Known && Known->isHeld() && Log.cause(Known->Acquisition).IsIndirect)
        Log.mark(*Known, Marking::blur(FindingRule::CountBesideBlock));
}

void Executor::branch(State Path, const Block &From) {
  Value Condition = read(Path, From.Value);
  if (Terms[Condition.Base].has(Term::Undefined))
    report(Path, BugKind::UndefinedValue, Condition, 0,
           causeAt(Path, From.Node));
  inspect(Path, Condition, From.Node);
  IntervalSet Values = Path.Path.valuesOf(Terms, Condition);
  if (Values.empty())
    return;
  Path.SawFailure |= Log.cause(Condition.Origin).IsFailure;
  bool CanBeFalse = Values.contains(0);
  if (!CanBeFalse || Values.isPoint()) {
    // A test of a result is part of the story even when it is decided.
    if (!From.IsLoopTest)
      Log.record(Path, CanBeFalse ? Event::Form::False : Event::Form::True,
                 From.Node);
    noteSide(Path, From);
    Waiting[From.Targets[CanBeFalse]].push_back(std::move(Path));
    return;
  }

  if (size_t Size = Path.Cells.size() + Path.Path.facts().size();
      Size > LargeState)
    Work += Size;
  LoopTestForked |= From.IsLoopTest;
  // A loop's own test is never vague, since every loop ends. After the loop,
  // how two of its counts compare is fixed but forgotten, so such a test is
  // vague.
  const Term &Compared = Terms[Terms[Condition.Base].Left.Base];
  bool RelatesCount =
      Compared.Kind == TermKind::Difference && Compared.has(Term::Counted);
  // Unknown code that is asked the same twice need not agree, but mostly does.
  const Term &First = Terms[Compared.Left.Base];
  bool RelatesAnswers = Compared.Kind == TermKind::Difference &&
                        First.Kind == TermKind::Fresh &&
                        !First.Right.isConstant() &&
                        First.Right == Terms[Compared.Right.Base].Right;
  const Term &Tested = Terms[Condition.Base];
  TermId Subject =
      Tested.Kind == TermKind::Test ? Tested.Left.Base : Condition.Base;
  // A status that ends a loop tells what a call has done with the block.
  bool IsStatus = Options.Aim && Terms[Subject].Kind == TermKind::Forgotten &&
                  !Terms[Subject].Type.isPointer();
  noteTest(Path, Subject);
  RuleSet OfBothSides;
  if (!From.IsLoopTest || IsStatus) {
    if (RelatesCount && !IsInWidenedPass)
      OfBothSides = FindingRule::LoopCount;
    else if (Path.Path.isVague(Terms, Condition))
      OfBothSides = FindingRule::ForgottenValue;
    else if (RelatesAnswers)
      OfBothSides = FindingRule::SameAnswer;
  }
  bool IsFailedStatus = isFailedStatus(Path, Subject);
  uint32_t Fork = Log.newFork();
  IntervalSet Zero = IntervalSet::point(0);
  auto Take = [&](State Side, bool Truth) {
    RuleSet Assumed = OfBothSides;
    if (!From.IsLoopTest && contradictsEarlierVersion(Side, Condition, Truth)) {
      // A contract forgets far more than its callee writes.
      if (Options.Aim && !Log.follows(FindingRule::UnchangedField))
        return;
      Assumed |= FindingRule::UnchangedField;
    }
    if (Assumed.empty() &&
        Side.Path.needsCounterToWrap(Terms, Condition,
                                     Truth ? Zero.complement() : Zero))
      Assumed = FindingRule::CounterWraps;
    if (!Assumed.empty())
      Log.doubt(Side, Assumed, Fork);
    if (Side.Path.assumeTruth(Terms, Condition, Truth, Log.Clock) ==
        Narrowing::Refuted)
      return;
    if (IsFailedStatus &&
        Side.Path.valuesOf(Terms, Value::of(Subject)).hull().Low > 0)
      Log.doubt(Side, FindingRule::PositiveStatus, Log.newFork());
    Log.record(Side, Truth ? Event::Form::True : Event::Form::False, From.Node,
               Subject);
    if (auto Known = WithoutFailure.find(Subject);
        Known != WithoutFailure.end())
      Side.AllocationFailed |= Side.Path.valuesOf(Terms, Value::of(Subject))
                                   .intersect(Known->second)
                                   .empty();
    blurBlocksBesideZero(Side, Subject);
    noteSide(Side, From);
    Waiting[From.Targets[!Truth]].push_back(std::move(Side));
  };
  Take(Path, true);
  Take(std::move(Path), false);
}

} // namespace heapmend
