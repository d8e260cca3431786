// What the proof adds to a model, which says only what is likely: the function
// reads all that its arguments lead to, calls its callbacks, and may give any
// result.

#include "Facts/Flow/Interpreter.h"
#include "Facts/Flow/Ranges.h"

using namespace llvm;

namespace heapmend::flow {

/// The models and contracts that the program's own call names, but for those
/// whose whole body says what they read and give: a borrower, a copy or a fill.
SmallVector<ProcedureId, 1>
Interpreter::modelsCalled(const Frame &Now, const CallSite &Site,
                          const Callees &Called) const {
  Intrinsic Whole =
      Site.Direct == NoId ? Intrinsic::None : Linked[Site.Direct].Builtin;
  if (Now.Where.IsInModel || Whole == Intrinsic::Copy ||
      Whole == Intrinsic::Fill)
    return {};
  SmallVector<ProcedureId, 1> Models = Called.Possible;
  if (Site.Named != NoId)
    Models = {Facts.contractOr(Site.Named)};
  erase_if(Models, [&](ProcedureId Id) {
    return !Linked.isModel(Id) || Facts.onlyBorrows(Id);
  });
  return Models;
}

void Interpreter::readArguments(const Frame &Now, State &At,
                                const CallSite &Site, ProcedureId Model) {
  ArrayRef<Argument> Written =
      Site.Named == Site.Direct ? Site.Arguments : Site.NamedArguments;
  for (size_t Index = 0; Index < Written.size(); ++Index) {
    const Argument &Declared = Written[Index];
    Value Passed = read(Now, At, Declared.Value, Use::Copy);
    // The release is the use, and that of plain memory does not look inside.
    if (Facts[Model].Released & pointeeOf(Index)) {
      if (any_of(Passed.Targets, [&](ObjectId Id) {
            return siteOf(Id).Kind.Family != Allocator::Memory;
          }))
        pass(Now, At, Passed);
      continue;
    }
    Watcher->onUse(At, Passed, Use::Pass, Now.Where);
    bool HoldsNoPointer = Declared.IsText && Declared.WasText;
    if (!HoldsNoPointer && !isFormatted(Site, Declared) &&
        !Facts.isShallow(Model))
      pass(Now, At, Passed);
  }
}

void Interpreter::runCallbacks(const Frame &Now, State &At,
                               const Callees &Called, const Invocation &Call) {
  for (const Callback &One : Called.Callbacks)
    if (One.Function != NoId)
      NoteRead(One.Function);
  if (std::optional<FunctionFacts> Theirs = Facts.factsOfCallbacks(Called)) {
    Watcher->onOpaqueCall(At, *Theirs, Call.Values, Call.Declared, Now.Where);
    applyFacts(Now, At, *Theirs, Call, false);
  }
}

/// An error code stands for every number that the model does not give, and any
/// pointer may be null.
void Interpreter::admitEveryResult(const Frame &Now, const Instruction &Step,
                                   States &Ends) {
  auto ResultOf = [&](State &End) -> Value & {
    return End.Slots[Now.Base + Step.Result];
  };
  IntervalSet Missing =
      Step.Type.isPointer() ? IntervalSet::point(0) : rangeOf(Step.Type);
  for (State &End : Ends)
    Missing = Missing.intersect(ResultOf(End).Range.complement());
  if (Missing.empty())
    return;
  auto GivesCode = [&](State &End) {
    return ResultOf(End).Targets.empty() && !ResultOf(End).mayBeNull();
  };
  bool HasCode = any_of(Ends, GivesCode);
  for (State &End : Ends) {
    if (HasCode && !GivesCode(End))
      continue;
    Value &Result = ResultOf(End);
    Result.Range = Result.Range.unite(Missing);
    Result.Id = 0;
    Result.Offset = Result.Targets.empty() ? 0 : Result.Offset;
    Result.Traits &= ~Value::CertainTraits;
  }
}

} // namespace heapmend::flow
