// The operations of runtime-models/heapmend.h, on all paths at once.

#include "Facts/Flow/Arithmetic.h"
#include "Facts/Flow/Interpreter.h"
#include "Support/Hash.h"

using namespace llvm;

namespace heapmend::flow {

Allocator Interpreter::allocatorOf(const Frame &Now, const Invocation &Call,
                                   size_t FamilyAt) const {
  return {static_cast<uint8_t>(Call.Values[FamilyAt].low()),
          Now.Where.IsInModel ? Now.Library
                              : libraryOf(Linked, Call.Site.Named, Call.Site)};
}

bool Interpreter::isHandle(const State &At, ObjectId Id) const {
  return At.find(Id) && !At.find(Id)->IsVariable &&
         (siteOf(Id).Kind.Family >= Allocator::Handle || siteOf(Id).IsOpaque);
}

Value Interpreter::acquire(const Frame &Now, State &At, const Invocation &Call,
                           Allocator Kind) {
  return allocate(At, mixed(Now.Context, 1, Call.Step.Node),
                  {Kind, At.Now, Now.Caller ? Now.Maker : Call.Site.Named,
                   Now.IsOneOfSeveral});
}

Value Interpreter::allocate(State &At, uint64_t Key,
                            const AllocationSite &Made) {
  ObjectId Id = siteFor(Key, Made);
  if (At.find(Id))
    collect(At);
  if (At.find(Id))
    At.age(Id);
  At.add(Id);
  Value New = Value::address(Id, 0);
  if (Made.Kind.Family == Allocator::Descriptor)
    New.Range = Interval{0, INT32_MAX};
  return At.named(New);
}

static bool holds(const Observation &One, const Value &Given) {
  return One.Held.Id == Given.Id && Given.Id != 0 &&
         One.Held.Offset == (One.Held.Targets.empty() ? Given.Offset : 0);
}

/// A model that releases a block while it has a new one in hand resizes it, and
/// may do so in place. What still points to the old block then exposes the new.
void Interpreter::exposeResized(const Frame &Now, State &At,
                                const Value &Old) const {
  for (const Value &Slot : ArrayRef<Value>(At.Slots).drop_front(Now.Base))
    if (const Object *New = At.soleTarget(Slot); New && !New->IsVariable &&
                                                 New->Life == Object::Live &&
                                                 siteOf(New->Id).Node == At.Now)
      for (Observation &One : At.Seen)
        if (holds(One, Old)) {
          One.Held.addTargets(Slot.Targets);
          One.StoredAt = At.Now;
        }
}

bool Interpreter::release(const Frame &Now, State &At, const Invocation &Call) {
  const Value &Given = Call.Values[0];
  Allocator Kind = allocatorOf(Now, Call, 1);
  IntervalSet Nothing = Kind.Family == Allocator::Descriptor
                            ? IntervalSet(Interval{MinValue, -1})
                            : IntervalSet::point(0);
  if (Nothing.includes(Given.Range))
    return true;
  bool MayBeNothing = !Nothing.intersect(Given.Range).empty();
  Object *Sole = At.soleTarget(Given);
  if (Given.has(Value::Invalid) || (Sole && (Sole->Life & Object::Live) == 0)) {
    if (!MayBeNothing)
      return Watcher->onFault(At, Given, Now.Where);
    State Faulty = At;
    return Watcher->onFault(Faulty, Given, Now.Where) ||
           narrow(At, Given, Nothing);
  }
  // An error code in a pointer's place is no block of the function's.
  Value Shown = Given;
  if (Kind.Family != Allocator::Descriptor && !Given.Targets.empty() &&
      Given.low() < 0 && Given.low() > -NullPageSize)
    Shown.Traits |= Value::Foreign | Value::Inherited;
  Watcher->onRelease(At, Shown, Kind, Now.Where);
  for (ObjectId Id : Given.Targets)
    if (Object *One = At.find(Id); One && !One->IsVariable)
      One->Life |=
          Sole || Now.Where.Calls == 0 ? Object::Released : Object::Pruned;
  // Another reference may keep it alive, and a run that uses it then goes on.
  if (Call.Values[1].low() & SharedFamily)
    return true;
  if (Sole && !Sole->IsVariable && !MayBeNothing) {
    Sole->Life &= ~Object::Live;
    Sole->Rest = Value();
    Sole->Cells.clear();
  }
  // Pointers into it dangle too.
  if (Name Id = Given.Id; Id != 0 && (Id & FixedName) == 0) {
    At.invalidateOffsetsFrom(Id);
    At.forEachValue([&](Value &Held) {
      Held.Traits |= Held.Id == Id ? Value::Invalid : 0;
    });
  }
  if (Now.Where.IsInModel)
    exposeResized(Now, At, Given);
  return true;
}

/// A block that was given to realloc could have moved, so the program is not
/// likely to count on any reference but the one that it read. The block becomes
/// one of the function's own, which that reference exposes.
void Interpreter::claim(const Frame &Now, State &At, const Invocation &Call) {
  const Value &Given = Call.Values[0];
  auto Holds = [&](const Observation &One) { return holds(One, Given); };
  if (!Given.Targets.empty() || Given.has(Value::Invalid) ||
      none_of(At.Seen, Holds))
    return;
  // Where it fails the block stays, and so does a cursor into it.
  if (any_of(At.Seen, [&](const Observation &One) {
        return Holds(One) && Facts.hasCursor(One.How.Place);
      }))
    return;
  ObjectId Id =
      acquire(Now, At, Call, {Allocator::Memory, Now.Library}).Targets[0];
  Sites[siteNumberOf(Id)].IsResized = true;
  At.find(Id)->Rest = Value::unknown(Scalar::pointer());
  retarget(At, Given, Id);
  for (Observation &One : At.Seen)
    if (Holds(One))
      One.StoredAt = At.Now;
}

void Interpreter::claim(State &At, Value &Given, Allocator Kind,
                        const std::set<MemoryLocation> &Borrowing) {
  ObjectId Id =
      allocate(At, mixed(0, 2, At.Now), {Kind, At.Now, NoId, false, true})
          .Targets[0];
  Object &Block = *At.find(Id);
  Block.Rest = Value::unknown(Scalar::pointer(), 0);
  for (MemoryLocation Field : Borrowing)
    Block.write(UnknownOffset, {Field, 0, At.PointerType},
                Value::unknown(Scalar::pointer()), false);
  retarget(At, Value(Given), Id);
  Given.Targets = {Id};
  Given.Offset = 0;
  Given.Traits &= ~(Value::Foreign | Value::Inherited);
}

void Interpreter::retarget(State &At, const Value &Given, ObjectId Id) {
  At.forget([&](const Observation &One) { return One.Base == Given.Id; });
  At.forEachValue([&](Value &Held) {
    if (Held.Id != Given.Id)
      return;
    Held.Targets = {Id};
    Held.Offset -= Given.Offset;
    Held.Traits &= ~(Value::Foreign | Value::Inherited);
  });
}

/// What holds of each object that the pointer may be the start of, if all are
/// the function's own.
static std::optional<Object> anyOf(const State &At, const Value &Pointer) {
  if (Pointer.Offset != 0 || At.mayBeOutside(Pointer))
    return std::nullopt;
  Object All = *At.find(Pointer.Targets[0]);
  for (ObjectId Id : drop_begin(Pointer.Targets)) {
    if (At.find(Id)->IsVariable != All.IsVariable)
      return std::nullopt;
    All = joined(All, *At.find(Id),
                 [](const Value &A, const Value &B) { return joined(A, B); });
  }
  return All;
}

/// Write, Fill and Copy: the size is the last argument.
bool Interpreter::transfer(const Frame &Now, State &At, Intrinsic Kind,
                           Invocation &Call) {
  Value &To = Call.Values[0];
  const Value &Size = Call.Values.back();
  // With nothing to transfer, a null will do.
  auto IsNothing = [](const Value &One) {
    return One.isInvalid() && (One.mayBeNull() || One.isConstant());
  };
  if (Size.mayBeNull() && !Size.has(Value::Grown) &&
      (Size.isNull() || IsNothing(To) ||
       (Kind == Intrinsic::Copy && IsNothing(Call.Values[1]))))
    return true;
  if (!dereference(Now, At, To) ||
      (Kind == Intrinsic::Copy && !dereference(Now, At, Call.Values[1])))
    return false;
  Value New = Kind == Intrinsic::Fill && Call.Values[1].isNull()
                  ? Call.Values[1]
                  : Value::unknown(Scalar::pointer());
  if (!announceStore(Now, At, To, nullptr, New))
    return true;
  bool IsSized = Size.isConstant() && Size.low() > 0 && isUInt<26>(Size.low());
  int64_t Bits = IsSized ? Size.low() * 8 : 0;
  Object *Sole = At.soleTarget(To);
  if (Size.isConstant() && Size.low() == -1 && Sole && To.Offset == 0 &&
      Sole->Cells.empty()) {
    if (std::optional<Object> From =
            Kind == Intrinsic::Copy ? anyOf(At, Call.Values[1]) : std::nullopt)
      std::tie(Sole->Rest, Sole->Cells) = std::tie(From->Rest, From->Cells);
    else
      Sole->Rest =
          Kind == Intrinsic::Copy ? At.contentsOf(Call.Values[1]) : New;
    // What a library's object points to may die with it.
    if (Kind == Intrinsic::Write && isHandle(At, To.Targets[0])) {
      Sole->Rest.addTargets(To.Targets);
      Sole->Rest.Offset = UnknownOffset;
    }
    return true;
  }
  // The program's call has the types, which the model has lost.
  ArrayRef<Argument> Declared =
      Now.Where.IsInModel ? Now.Declared : Call.Declared;
  bool IsText =
      any_of(Declared, [](const Argument &One) { return One.WasText; });
  bool HoldsPointers = false;
  if (Kind == Intrinsic::Copy) {
    const Value &From = Call.Values[1];
    bool IsFromText =
        Declared.size() < 2 || !Declared[1].IsPointer || Declared[1].WasText;
    HoldsPointers = At.mayBeOutside(From)
                        ? any_of(At.Seen,
                                 [&](const Observation &One) {
                                   return One.isStore() &&
                                          (!IsFromText || One.Base == From.Id);
                                 })
                        : !At.contentsOf(From).Targets.empty();
  }
  if (IsText && !HoldsPointers && (!IsSized || !Sole))
    At.writeText(To);
  else if (Kind == Intrinsic::Copy)
    At.copy(To, Call.Values[1], Bits);
  else
    // Sorting moves what is there.
    At.fill(To, Bits,
            Kind == Intrinsic::Write && !IsSized && !At.mayBeOutside(To)
                ? joined(New, At.contentsOf(To))
                : New);
  return true;
}

static size_t argumentsOf(Intrinsic Kind) {
  switch (Kind) {
  case Intrinsic::AllocationFails:
  case Intrinsic::Fails:
  case Intrinsic::Any:
  case Intrinsic::Guess:
  case Intrinsic::Exit:
  case Intrinsic::Output:
  case Intrinsic::Vacancy:
  case Intrinsic::Exhaustive:
  case Intrinsic::Shallow:
    return 0;
  case Intrinsic::Release:
  case Intrinsic::Write:
  case Intrinsic::Fill:
  case Intrinsic::Copy:
    return 2;
  default:
    return 1;
  }
}

void Interpreter::callIntrinsic(const Frame &Now, State At, Intrinsic Kind,
                                Invocation &Call, States &Out) {
  Value Result = Value::unknown(Call.Step.Type);
  FunctionFacts Effects;
  switch (Call.Values.size() < argumentsOf(Kind) ? Intrinsic::None : Kind) {
  case Intrinsic::Acquire:
    Result = acquire(Now, At, Call, allocatorOf(Now, Call, 0));
    break;
  case Intrinsic::Release:
    if (!release(Now, At, Call))
      return;
    break;
  case Intrinsic::Claim:
    if (Now.Where.IsInModel)
      claim(Now, At, Call);
    break;
  case Intrinsic::Disown:
  case Intrinsic::Keep:
    if (Call.Values[0].isConstant() || !Watcher->onKeep(At, Call.Values[0]))
      break;
    At.escape(Call.Values[0]);
    if (Kind == Intrinsic::Keep && Call.Values[0].Range.hull().High > INT32_MAX)
      At.forget([](const Observation &) { return true; });
    break;
  case Intrinsic::AllocationFails:
  case Intrinsic::Fails:
    Result = Value::number(Interval{0, 1});
    break;
  case Intrinsic::Exit:
    return Watcher->onEnd(At, Now.Declared.empty() ||
                                  Now.Declared[0].Value.Constant == 0);
  case Intrinsic::Output:
    Effects.Effects = FunctionFacts::Output;
    break;
  case Intrinsic::Effect:
    Effects.Effects =
        effectsOf(static_cast<ContractEffect>(Call.Values[0].low()));
    break;
  case Intrinsic::Read:
  case Intrinsic::WriteText:
    if (!dereference(Now, At, Call.Values[0]))
      return;
    Result = Call.Values[0];
    if (Kind == Intrinsic::WriteText &&
        announceStore(Now, At, Result, nullptr, Value::unknown({8})))
      At.writeText(Result);
    break;
  case Intrinsic::Write:
  case Intrinsic::Fill:
  case Intrinsic::Copy:
    if (!transfer(Now, At, Kind, Call))
      return;
    Result = Call.Values[0];
    break;
  // A model assumes what is likely, and a proof cannot.
  case Intrinsic::Assume:
  case Intrinsic::Any:
  case Intrinsic::Guess:
  case Intrinsic::Pure:
  case Intrinsic::Vacancy:
  case Intrinsic::Exhaustive:
  case Intrinsic::Shallow:
  case Intrinsic::Conversion:
  case Intrinsic::None:
    break;
  }
  if (Effects.Effects != 0)
    Watcher->onOpaqueCall(At, Effects, {}, {}, Now.Where);
  assign(Now, At, Call.Step, std::move(Result));
  Out.push_back(std::move(At));
}

} // namespace heapmend::flow
