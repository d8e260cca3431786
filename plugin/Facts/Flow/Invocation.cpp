// Calls: stepping into a callee, or applying its facts.

#include "Facts/Flow/Interpreter.h"
#include "Support/Hash.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace llvm;

namespace heapmend::flow {

namespace {

constexpr unsigned MaxCallDepth = 10;
/// A call through a pointer with more targets is not stepped into.
constexpr size_t MaxEnteredTargets = 8;
/// For one call from the outermost function; half of it a level further down.
constexpr size_t MaxWorkPerCall = 60000;
/// A call that fills a struct of the function's own gets this many times more,
/// since nothing else can tell that the struct stays valid.
constexpr size_t ShareOfFiller = 4;
/// An accessor of this many nodes costs less than what its facts would forget.
constexpr size_t TinyFunction = 48;

size_t positionOf(const Argument &Declared, size_t Index) {
  return Declared.IsVariadic ? LastArgument : Index;
}

/// Whether it only runs a loop over data to give a number, as a comparison of
/// strings does. Its body would tell no more than that any result is possible.
bool onlyScans(const Unit &Contents, const Function &Body,
               const FunctionFacts &Does) {
  return Contents.Types[Body.Result].isInteger() && Does.Effects == 0 &&
         (Does.Kept | Does.Released | Does.Written) == 0 &&
         any_of(Body.Nodes, [](const Node &One) {
           return One.isLoop() && !One.has(Node::Hidden);
         });
}

} // namespace

bool Interpreter::isWorthEntering(const Frame &Now, const State &At,
                                  ProcedureId Callee,
                                  const Invocation &Call) const {
  const Function *Body = Linked.definition(Callee);
  if (!Body || Body->Body == NoId || Facts.onlyBorrows(Callee))
    return false;
  for (const Frame *Outer = &Now; Outer; Outer = Outer->Caller)
    if (Outer->In.View.Id == Callee)
      return false;
  const FunctionFacts &Theirs = Facts[Callee];
  auto Handles = [&](function_ref<bool(ObjectId)> IsAtStake) {
    for (size_t Index = 0; Index < Call.Values.size(); ++Index)
      if ((Theirs.handled() & (pointeeOf(Index) | contentsOf(Index))) != 0 &&
          any_of(At.reachable(Call.Values[Index]), IsAtStake))
        return true;
    return false;
  };
  if (!Now.Caller && Watcher->ignores(At) &&
      Body->Nodes.size() >
          (Facts[Callee].has(FunctionFacts::Acquires) ? 0 : TinyFunction) &&
      !Handles([&](ObjectId Id) { return !At.find(Id)->IsVariable; }))
    return false;
  if (Linked.isModel(Callee))
    return true;
  if (Now.Where.Calls >= MaxCallDepth || Costly.count(Callee) ||
      (PrefersSummaries && Watcher->takesSummaries(At)))
    return false;
  // What `va_arg` gives is not followed back to the arguments.
  for (auto [Declared, Passed] : zip(Call.Declared, Call.Values))
    if (Declared.IsVariadic && !Passed.Targets.empty() &&
        !isFormatted(Call.Site, Declared))
      return false;
  bool MayReturnBlock =
      Linked.unitOf(Callee).Types[Body->Result].Kind != TypeKind::Void &&
      Facts[Callee].has(FunctionFacts::Acquires) &&
      (Call.Step.Type.HoldsAddress || Body->Nodes.size() < 8 * TinyFunction);
  // A number that a callee's callee gives is seldom a block or a descriptor.
  if (Now.Where.Calls != 0 &&
      Linked.unitOf(Callee).Types[Body->Result].isInteger())
    MayReturnBlock &= Facts.process().has(Callee, ProcessFacts::Opens) &&
                      !Call.Step.Type.HoldsAddress;
  if (MayReturnBlock ||
      (Body->Nodes.size() <= TinyFunction &&
       !onlyScans(Linked.unitOf(Callee), *Body, Facts[Callee])) ||
      Watcher->wantsDetail(At, Call.Values))
    return true;
  return Handles([&](ObjectId Id) {
    return !At.find(Id)->IsVariable || Theirs.has(FunctionFacts::Acquires);
  });
}

/// Whether the callee may put new blocks into a struct on the stack, and keeps
/// nothing of it by its facts.
bool Interpreter::fillsOwnStruct(const State &At, ProcedureId Callee,
                                 const Invocation &Call) const {
  const FunctionFacts &Theirs = Facts[Callee];
  for (size_t Index = 0; Index < Call.Values.size(); ++Index)
    if (const Value &Passed = Call.Values[Index];
        Theirs.has(FunctionFacts::Acquires) &&
        (Theirs.Written & ~Theirs.Kept & pointeeOf(Index)) != 0 &&
        !At.mayBeOutside(Passed) && At.find(Passed.Targets[0])->IsVariable &&
        Call.Declared[Index].PointeeSize * 8 > At.PointerType.Bits)
      return true;
  return false;
}

/// False if the callee takes too much work; nothing has been added then.
bool Interpreter::enter(const Frame &Now, const State &At, ProcedureId Callee,
                        const Invocation &Call, States &Out) {
  auto Known = Lowered.find(Callee);
  if (Known == Lowered.end()) {
    Known =
        Lowered.emplace(Callee, lower(FunctionView::of(Linked, Callee))).first;
    Known->second.LiveAfter = slotsLiveAfterCalls(Known->second.Blocks);
  }
  // Each copy and join in the callee would carry its callers' dead slots. Those
  // of the outermost function stay, since a patch may name them.
  size_t Fixed = Now.Caller ? Now.Base : At.Slots.size();
  SmallVector<SlotId, 8> Carried;
  if (Now.Caller)
    for (SlotId Slot : Now.In.LiveAfter[Call.Step.Ref].set_bits())
      Carried.push_back(Slot);
  const Code &Body = Known->second;
  size_t EnteredBefore = Entered.size();
  Entered.insert(Callee);
  bool IsModel = Linked.isModel(Callee);
  bool Continues = IsModel && Now.Where.IsInModel;
  Frame Inner{Body,
              Fixed + Carried.size(),
              mixed(Now.Context, Call.Step.Node, Callee),
              &Now,
              {Now.Where.Calls + !IsModel, IsModel},
              Now.Caller ? Now.Maker : Callee,
              Now.IsOneOfSeveral || Call.HasSeveralTargets,
              Continues ? Now.Library
                        : libraryOf(Linked,
                                    Call.Site.Named != NoId &&
                                            Linked.isModel(Call.Site.Named)
                                        ? Call.Site.Named
                                        : Callee,
                                    Call.Site),
              Continues ? Now.Declared : Call.Declared};
  States Entry(1, At);
  Work += At.Slots.size() / 16;
  Entry[0].Slots.resize(Fixed);
  for (SlotId Slot : Carried)
    Entry[0].Slots.push_back(At.Slots[Fixed + Slot]);
  if (!passArguments(Now, Entry[0], Call, IsModel, true))
    return true;
  Entry[0].Slots.resize(Inner.Base + Body.Blocks.SlotCount);
  for (size_t Index = 0; Index < Body.Blocks.Parameters.size(); ++Index) {
    auto [Slot, Type] = Body.Blocks.Parameters[Index];
    Entry[0].Slots[Inner.Base + Slot] =
        Index < Call.Values.size() ? Call.Values[Index] : Value::unknown(Type);
  }
  States Ends;
  {
    size_t Share =
        Work + (fillsOwnStruct(At, Callee, Call)
                    ? ShareOfFiller * MaxWorkPerCall
                    : MaxWorkPerCall >> std::min(Now.Where.Calls, 2U));
    SaveAndRestore<size_t> Whole(Limit,
                                 IsModel ? Limit : std::min(Limit, Share));
    Ends = run(Inner, 0, 0, std::move(Entry));
    if (Work > Limit) {
      if (!IsModel && Work > Share)
        Costly.insert(Callee);
      while (Entered.size() > EnteredBefore)
        Entered.pop_back();
      return false;
    }
  }
  for (State &End : Ends) {
    End.Slots.erase(End.Slots.begin() + Inner.Base, End.Slots.end() - 1);
    if (Ends.size() > 2)
      collect(End);
  }
  reduce(Ends, 2, true);
  for (State &End : Ends) {
    Value Result = std::move(End.Slots.back());
    End.Slots.pop_back();
    End.Slots.resize(At.Slots.size());
    for (size_t Index = Carried.size(); Index-- > 0;)
      std::swap(End.Slots[Fixed + Index], End.Slots[Fixed + Carried[Index]]);
    // Code that releases a field's block can tell it from a placeholder.
    if ((Facts[Callee].Released & contentsOf(0)) != 0)
      Result.Traits &= ~Value::Placeholder;
    assign(Now, End, Call.Step, std::move(Result));
    Out.push_back(std::move(End));
  }
  return true;
}

void Interpreter::overwrite(const Frame &Now, State &At, const Value &Pointer,
                            const Argument &Declared) {
  Value New = Value::unknown(Scalar::pointer());
  if (Pointer.isConstant() || Declared.IsCallback ||
      !announceStore(Now, At, Pointer, nullptr, New))
    return;
  if (Declared.WasText || Declared.IsText)
    return At.writeText(Pointer);
  // What a library's object points to may die with it.
  for (ObjectId Id : Pointer.Targets)
    if (isHandle(At, Id)) {
      New.addTargets(Id);
      New.Offset = UnknownOffset;
    }
  // It may write only a part, or only move what is there.
  At.fill(Pointer, Declared.PointeeSize * 8,
          Declared.IsLength ? New : joined(New, [&] {
            Value Old = Value::constant(0);
            if (!At.mayBeOutside(Pointer) && Declared.PointeeSize == 0)
              Old.Targets = At.contentsOf(Pointer).Targets;
            return Old;
          }()));
}

/// A callee may read all that the value leads to.
void Interpreter::pass(const Frame &Now, State &At, const Value &Passed) {
  for (ObjectId Id : At.reachable(Passed)) {
    Watcher->onUse(At, Value::address(Id, 0), Use::Pass, Now.Where);
    for (const Cell &Part : At.find(Id)->Cells)
      if (Part.Held.has(Value::Barred | Value::Replaced))
        Watcher->onUse(At, Part.Held, Use::Pass, Now.Where);
  }
}

/// What a callee does with its arguments whatever else it does: it reads them.
bool Interpreter::passArguments(const Frame &Now, State &At,
                                const Invocation &Call, bool IsLibrary,
                                bool OnlyVarargs) {
  for (auto [Declared, Passed] : zip(Call.Declared, Call.Values)) {
    if (OnlyVarargs && !Declared.IsVariadic)
      continue;
    bool IsFormatted = isFormatted(Call.Site, Declared);
    bool IsRead = IsFormatted
                      ? Declared.IsText
                      : IsLibrary && Declared.IsPointer && !Declared.IsOpaque;
    Value Pointer = Passed;
    // A small constant may be a code in a pointer's place, as SIG_IGN is.
    if ((Passed.isConstant()
             ? Declared.IsNonNull && Passed.isNull()
             : Declared.IsNonNull || (IsRead && !Passed.mayBeNull())) &&
        !dereference(Now, At, Pointer))
      return false;
    Watcher->onUse(At, Passed, Use::Pass, Now.Where);
    // A descriptor's number may be all that another program needs.
    // Checked arithmetic stores what it makes of an address.
    if (Declared.IsVariadic && !Declared.IsPointer &&
        (Passed.Offset == 0 || !IsFormatted))
      At.escape(Passed);
    if (Facts.mayReadBack(Call.Site, Declared))
      At.escape(Passed);
    if (IsFormatted)
      continue;
    pass(Now, At, Passed);
    if (OnlyVarargs && IsLibrary && Declared.Access >= Argument::Use::WriteText)
      overwrite(Now, At, Passed, Declared);
  }
  return true;
}

void Interpreter::applyFacts(const Frame &Now, State &At,
                             const FunctionFacts &Theirs,
                             const Invocation &Call, bool OnlyBorrows) {
  bool IsUnknown = Theirs.Released == AllArguments;
  Value Result = Value::unknown(Call.Step.Type,
                                (!IsUnknown && (Theirs.Returned & Outside)) ||
                                        (!Now.Caller && Watcher->ignores(At))
                                    ? Value::Inherited
                                    : 0);
  if (Call.Step.Type.isPointer() && !Result.has(Value::Inherited))
    Result.Traits |= Value::Unvouched;
  if (!OnlyBorrows)
    Watcher->beforeUnseenStores(At, Theirs);
  // A callee that only looks cannot take away what it finds.
  bool OnlyLooks = Theirs.Effects == 0 && Theirs.Writes.empty() &&
                   (Theirs.Kept | Theirs.Written) == 0 &&
                   (Theirs.Returned == 0 || !Call.Step.Type.HoldsAddress);
  if (!OnlyBorrows && !OnlyLooks)
    At.escapeExposed();
  for (size_t Index = 0; !OnlyBorrows && Index < At.Seen.size(); ++Index)
    if (At.Seen[Index].isStore())
      pass(Now, At, At.Seen[Index].Held);
  for (size_t Index = 0; Index < Call.Values.size(); ++Index) {
    const Argument &Declared = Call.Declared[Index];
    const Value &Passed = Call.Values[Index];
    if (isFormatted(Call.Site, Declared) || Passed.isConstant())
      continue;
    Origins Own = pointeeOf(positionOf(Declared, Index));
    Origins Inner = contentsOf(positionOf(Declared, Index));
    bool IsConst = Declared.Access == Argument::Use::Read;
    SmallVector<ObjectId, 4> Reached = At.reachable(Passed);
    if ((Theirs.Returned & (Own | Inner)) && !IsUnknown &&
        (OnlyBorrows ? Call.Step.Type.isPointer()
                     : Call.Step.Type.HoldsAddress || !Declared.IsPointer)) {
      Result.addTargets(Theirs.Returned & Inner ? ArrayRef<ObjectId>(Reached)
                                                : Passed.Targets);
      Result.Traits |= Value::Inherited;
    }
    if (OnlyBorrows) {
      if ((Theirs.Written & Own) && Declared.Access >= Argument::Use::WriteText)
        overwrite(Now, At, Passed, Declared);
      continue;
    }
    for (ObjectId Id : Reached) {
      Object &One = *At.find(Id);
      bool IsOwn = is_contained(Passed.Targets, Id);
      bool IsReleased = (Theirs.Released & (IsOwn ? Own : Inner)) &&
                        !(IsOwn && IsConst && IsUnknown);
      if (IsReleased && !One.IsVariable)
        One.Life |= Object::Released;
      // The facts follow pointers in memory, but not descriptors.
      if (IsOwn ? Theirs.Kept & Own
                : (Theirs.Kept | Theirs.Written) & Inner ||
                      (!One.IsVariable &&
                       siteOf(Id).Kind.Family == Allocator::Descriptor))
        At.escape(Value::address(Id, 0));
    }
    if ((Theirs.Released & Own) && !(IsConst && IsUnknown))
      At.forEachCopy(Passed,
                     [](Value &Copy) { Copy.Traits |= Value::GivenAway; });
    if ((Theirs.Kept | Theirs.Released) & Own)
      At.forEachCopy(Passed,
                     [](Value &Copy) { Copy.Traits &= ~Value::Displaced; });
    if (!Declared.IsPointer || (Theirs.Written & Own) == 0)
      continue;
    Value Start = Passed;
    Start.Offset = UnknownOffset;
    if (Declared.WasText) {
      At.writeText(Passed);
    } else if (!Passed.Targets.empty()) {
      At.escape(At.contentsOf(Passed));
      Start.Traits = 0;
      if (!At.mayBeOutside(Start))
        At.fill(Declared.PointeeSize != 0 ? Passed : Start,
                Declared.PointeeSize * 8, Value::unknown(Scalar::pointer()));
    }
    At.forget([&](const Observation &One) {
      return One.Base == Passed.Id &&
             (Theirs.Writes.empty() || Declared.PointeeSize <= 8);
    });
  }
  if (!OnlyBorrows)
    At.forget(
        [&](const Observation &One) { return Theirs.mayWrite(One.How.Place); });
  Result.Offset = Result.Targets.empty() ? 0 : UnknownOffset;
  assign(Now, At, Call.Step, std::move(Result));
}

void Interpreter::call(const Frame &Now, const Instruction &Step, State At,
                       States &Out) {
  const CallSite &Site = Now.In.Blocks.Calls[Step.Ref];
  Callees Called{{}, &Site.Arguments};
  if (Step.Code == Opcode::Call) {
    Value Pointer = read(Now, At, Site.Pointer, Use::Copy);
    if (Site.Direct == NoId && Pointer.isNull() && !Site.ThroughHook) {
      Watcher->onFault(At, Pointer, Now.Where);
      return;
    }
    Called = Facts.calleesOf(Now.In.View, Site, Step.Node, Pointer.Function);
  }
  Invocation Call{
      Step, Site, *Called.Arguments, {}, Called.Possible.size() > 1};
  for (const Argument &Passed : Call.Declared)
    Call.Values.push_back(read(Now, At, Passed.Value, Use::Copy));
  if (Step.Code == Opcode::Unknown && Now.In.View.managesVarargs(Step.Node)) {
    At.fill(Call.Values[0], Call.Declared[0].PointeeSize * 8,
            Value::unknown(Scalar::pointer()));
    Call.Values.clear();
  }
  if (const Node &Own = Now.In.View.Body[Step.Node];
      Own.Kind == NodeKind::Unknown && Own.Ref == FunctionView::ReadingOnly) {
    for (const Value &Read : std::exchange(Call.Values, {})) {
      Watcher->onUse(At, Read, Use::Pass, Now.Where);
      pass(Now, At, Read);
    }
  }
  if (Called.IsTracer ||
      (Step.Code == Opcode::Unknown && Call.Values.empty())) {
    assign(Now, At, Step, Value::unknown(Step.Type));
    return Out.push_back(std::move(At));
  }
  if (std::optional<Value> Order = compareLiterals(Call)) {
    assign(Now, At, Step, std::move(*Order));
    return Out.push_back(std::move(At));
  }
  ProcedureId Sole = Called.Possible.size() == 1 ? Called.Possible[0] : NoId;
  for_each(Called.Possible, NoteRead);
  Watcher->onCall(At, Site.Named != NoId ? Site.Named : Sole, Call.Values,
                  Now.Where);
  if (Site.Flags & Callee::NoReturn) {
    bool MaySucceed = !Call.Values.empty() && !Call.Declared[0].IsPointer &&
                      Call.Values[0].mayBeNull();
    At.escapeExposed();
    checkBreach(At);
    if (passArguments(Now, At, Call, false, false))
      Watcher->onEnd(At, MaySucceed);
    return;
  }

  SmallVector<ProcedureId, 1> Models = modelsCalled(Now, Site, Called);
  for (ProcedureId Model : Models)
    readArguments(Now, At, Site, Model);
  runCallbacks(Now, At, Called, Call);

  lendArguments(Now, At, Call);
  States Ends;
  if (Sole != NoId && Linked[Sole].Builtin != Intrinsic::None) {
    callIntrinsic(Now, std::move(At), Linked[Sole].Builtin, Call, Ends);
  } else {
    Callees Left{Called.Possible};
    if (Called.Possible.size() <= MaxEnteredTargets)
      erase_if(Left.Possible, [&](ProcedureId Callee) {
        return isWorthEntering(Now, At, Callee, Call) &&
               enter(Now, At, Callee, Call, Ends);
      });
    if (Called.Possible.empty() || !Left.Possible.empty()) {
      FunctionFacts Theirs = Facts.factsOf(Left);
      bool OnlyBorrows =
          Sole != NoId && (Facts.onlyBorrows(Sole) ||
                           (!Linked.definition(Sole) && Theirs.Kept == 0));
      if (passArguments(Now, At, Call,
                        OnlyBorrows || Theirs.Released == AllArguments,
                        false)) {
        Watcher->onOpaqueCall(At, Theirs, Call.Values, Call.Declared,
                              Now.Where);
        for (size_t Index = 0; Index < Call.Values.size(); ++Index)
          if (Theirs.Written &
              pointeeOf(positionOf(Call.Declared[Index], Index)))
            spoilHeader(At, Call.Values[Index]);
        // A method that hands on to its own slot is the one that is left.
        if (OnlyBorrows || Left.Possible.size() != 1 ||
            !applySummary(Now, At, Left.Possible[0], Call))
          applyFacts(Now, At, Theirs, Call, OnlyBorrows);
        Ends.push_back(std::move(At));
      }
    }
  }
  if (!Site.IsResultIgnored && any_of(Models, [&](ProcedureId Model) {
        return subjectOfContract(Linked, Model).empty() &&
               !Facts.isExhaustive(Model);
      }))
    admitEveryResult(Now, Step, Ends);
  for (State &End : Ends) {
    checkBreach(End);
    if (!Now.Caller)
      Watcher->afterCall(End);
    Out.push_back(std::move(End));
  }
}

} // namespace heapmend::flow
