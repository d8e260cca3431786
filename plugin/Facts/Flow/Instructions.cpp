// What each instruction but a call does to a state.

#include "Facts/Flow/Arithmetic.h"
#include "Facts/Flow/Interpreter.h"
#include "Facts/Flow/Ranges.h"
#include "SIL/Lowering.h"
#include "Support/Hash.h"

using namespace llvm;

namespace heapmend::flow {

namespace {

Value staticAddress(Name Id = 0) {
  Value New = Value::unknown(Scalar::pointer());
  New.Range = Interval{NullPageSize, MaxValue};
  New.Id = Id;
  return New;
}

/// A run that tests or follows a pointer that was never set has gone wrong.
void takeAsSet(State &At, Value &Used) {
  if (!Used.has(Value::Undefined) || Used.Targets.empty())
    return;
  At.forEachCopy(Used, [](Value &Copy) { Copy.Traits &= ~Value::Undefined; });
  Used.Traits &= ~Value::Undefined;
}

Value addressOfFunction(ProcedureId Id) {
  Value New = staticAddress();
  New.Function = Id;
  return New;
}

} // namespace

Value Interpreter::read(const Frame &Now, State &At, Operand Of, Use How) {
  if (!Of.isSlot())
    return Value::constant(Of.Constant);
  Value Held = At.named(At.Slots[Now.Base + Of.Slot]);
  Watcher->onUse(At, Held, How, Now.Where);
  if (How == Use::Test)
    takeAsSet(At, Held);
  return Held;
}

void Interpreter::assign(const Frame &Now, State &At, const Instruction &Step,
                         Value New) {
  Value &Slot = At.Slots[Now.Base + Step.Result];
  bool IsWatched = !Now.Caller && Step.Result < Now.In.Blocks.VariableCount;
  if (IsWatched)
    Watcher->beforeAssignment(At, Step.Result);
  if (!IsWatched || Watcher->onAssignment(At, Slot, New))
    Slot = std::move(New);
}

bool Interpreter::dereference(const Frame &Now, State &At, Value &Pointer) {
  Watcher->onUse(At, Pointer, Use::Dereference, Now.Where);
  // The runs on which it dangles end here, and so do those on which it is null
  // or was never set.
  bool HadTargets = !Pointer.Targets.empty();
  erase_if(Pointer.Targets, [&](ObjectId Id) {
    return At.find(Id) && (At.find(Id)->Life & Object::Live) == 0;
  });
  if (Pointer.isInvalid() ||
      (HadTargets && Pointer.Targets.empty() && !Pointer.has(Value::Foreign))) {
    Watcher->onFault(At, Pointer, Now.Where);
    return false;
  }
  takeAsSet(At, Pointer);
  if (Pointer.mayBeNull()) {
    IntervalSet Valid = IntervalSet::point(0).complement();
    narrow(At, Pointer, Valid);
    Pointer.Range = Pointer.Range.intersect(Valid);
  }
  return true;
}

ObjectId Interpreter::siteFor(uint64_t Key, const AllocationSite &Made) {
  auto [Entry, IsNew] = SiteIds.try_emplace(Key, 2 * Sites.size());
  if (IsNew)
    Sites.push_back(Made);
  return Entry->second;
}

Value Interpreter::addressOf(const Frame &Now, State &At,
                             const Instruction &Step) {
  bool IsGlobal = Step.Code == Opcode::Global;
  // A model's own variable is out of everyone else's reach.
  if (IsGlobal &&
      (!Now.Where.IsInModel ||
       Linked.units()[Linked.globals()[Step.Ref].Unit].Role == UnitRole::Code))
    return staticAddress(GlobalName | Step.Ref);
  ObjectId Id = siteFor(mixed(IsGlobal ? 1 : Now.Context, 0, Step.Ref),
                        {{}, NoId, IsGlobal ? Now.In.View.Id : NoId});
  if (!At.find(Id)) {
    Object &New = At.add(Id);
    New.IsVariable = true;
    if (IsGlobal)
      New.Rest = Value::unknown(Scalar::pointer());
  }
  return Value::address(Id, FixedName | Id);
}

ProcedureId Interpreter::modelHolding(const State &At, ObjectId Block) const {
  for (const Object &One : At.Objects)
    if (ProcedureId Model = Sites[siteNumberOf(One.Id)].Maker;
        One.IsVariable && Model != NoId &&
        is_contained(One.contents(At.PointerType).Targets, Block))
      return Model;
  return NoId;
}

ObjectId Interpreter::objectOf(uint32_t Variable) {
  return siteFor(mixed(0, 0, Variable));
}

Value Interpreter::valueOf(State &At, const Code &Whole, uint32_t Variable) {
  if (!Whole.Blocks.InMemory[Variable])
    return At.Slots[Variable];
  ObjectId Id = objectOf(Variable);
  const FunctionView &In = Whole.View;
  return !At.find(Id)
             ? Value()
             : At.load(
                   Value::address(Id, FixedName | Id),
                   {AnyLocation, 0,
                    scalarOf(In.Links.Contents
                                 ->Types[In.Body.Variables[Variable].Type])});
}

void Interpreter::endVariable(const Frame &Now, State &At, uint32_t Index) {
  const Graph &Blocks = Now.In.Blocks;
  if (Index < Blocks.VariableCount)
    At.Slots[Now.Base + Index] = Value();
  if (Index < Blocks.VariableCount && !Blocks.InMemory[Index])
    return;
  ObjectId Id = siteFor(mixed(Now.Context, 0, Index));
  erase_if(At.Objects, [&](const Object &One) { return One.Id == Id; });
  erase_if(At.Seen, [&](const Observation &One) {
    return One.Base == (FixedName | Id);
  });
}

Value Interpreter::load(State &At, const Value &Pointer, const Access &How) {
  if (std::optional<StringRef> Text = literalAt(Pointer);
      Text && How.Type.Bits == 8 && How.Within == 0)
    return Value::number(converted(
        IntervalSet::point(Text->empty() ? 0 : Text->front()), How.Type));
  GlobalId Id = Pointer.Id & ~GlobalName;
  if ((Pointer.Id & GlobalName) != GlobalName ||
      !Facts.staticFacts().keepsInitialValue(Id) || Facts.isPublicHook(Id))
    return At.load(Pointer, How);
  const LinkedUnit &Links = Linked.units()[Linked.globals()[Id].Unit];
  const Global &Declared = Linked.global(Id);
  for (const InitialValue &One : Declared.Initialiser) {
    if (One.BitOffset != Pointer.Offset * 8 + How.Within)
      continue;
    if (One.Kind == InitialValue::Form::Function)
      return addressOfFunction(Links.Callees[One.Ref]);
    if (One.Kind == InitialValue::Form::Integer &&
        Value::unknown(How.Type).Range.contains(One.Value) &&
        How.Type.Bits >= 32)
      return Value::constant(One.Value);
    return At.load(Pointer, How);
  }
  return Declared.has(Global::Complete) && How.Type.isPointer()
             ? Value::constant(0)
             : At.load(Pointer, How);
}

bool Interpreter::announceStore(const Frame &Now, State &At,
                                const Value &Pointer, const Access *How,
                                const Value &New) {
  spoilHeader(At, Pointer);
  Watcher->beforeStore(At, Pointer, How, New, Now.Where);
  return Watcher->onStore(At, Pointer, How, New, Now.Where);
}

/// A Load, Store, Copy or Zero.
bool Interpreter::access(const Frame &Now, State &At, const Instruction &Step) {
  // A struct that is assigned starts afresh.
  if (Step.Code == Opcode::Copy &&
      Now.In.View.Body[Step.Node].Kind == NodeKind::Variable &&
      Step.A.isSlot() && Step.B.isSlot())
    if (Object *Whole = At.soleTarget(At.Slots[Now.Base + Step.A.Slot]);
        Whole && Whole->IsVariable &&
        !is_contained(At.Slots[Now.Base + Step.B.Slot].Targets, Whole->Id))
      *Whole = {Whole->Id, true, Object::Live, NoId, {}, {}};
  Value Pointer = read(Now, At, Step.A, Use::Copy);
  Value New = read(Now, At, Step.B, Use::Copy);
  if (!dereference(Now, At, Pointer) ||
      (Step.Code == Opcode::Copy && !dereference(Now, At, New)))
    return false;
  Access How{Now.In.View.extentOf(Step.Node), Step.Size, Step.Type};
  if (Step.Code == Opcode::Store && How.Place == AnyLocation)
    How.Place = Now.In.Initialised.lookup(Step.Node);
  if (Step.Code == Opcode::Load) {
    // A signal's handler may have set it since.
    if (Facts.process().isSeenByHandler(How.Place))
      At.forget([&](const Observation &One) {
        return One.How.Place == How.Place && One.isNumber();
      });
    Value Held = load(At, Pointer, How);
    Watcher->onLoad(At, Pointer, How, Held, Now.at(Step.Node));
    // Of a handle's fields, only the pointers can lead back into it.
    if (!Step.Type.isPointer() && !Held.Targets.empty() &&
        all_of(Held.Targets, [&](ObjectId Id) {
          return isHandle(At, Id) && is_contained(Pointer.Targets, Id);
        }))
      Held = Value::unknown(Step.Type, Held.Traits & ~Value::CertainTraits);
    assign(Now, At, Step, std::move(Held));
  } else if (Step.Code == Opcode::Store) {
    if (!announceStore(Now, At, Pointer, &How, New))
      return true;
    if (!New.Targets.empty() && At.mayBeOutside(Pointer) &&
        Facts.process().isSeenByHandler(How.Place))
      At.escape(New);
    At.store(Pointer, How, std::move(New));
  } else if (announceStore(Now, At, Pointer, nullptr, New)) {
    if (Step.Code == Opcode::Copy)
      At.copy(Pointer, New, Step.Size * 8);
    else
      At.fill(Pointer, Step.Size * 8, New);
  }
  return true;
}

void Interpreter::execute(const Frame &Now, const Instruction &Step, State At,
                          States &Out) {
  if (!Now.Caller)
    At.Now = Step.Node;
  switch (Step.Code) {
  case Opcode::Mark:
    return Watcher->atStatement(std::move(At), Step.Node, Out);
  case Opcode::Call:
    if (!Now.Caller)
      return Watcher->aroundCall(Step, std::move(At), Out,
                                 [&](State From, States &Ends) {
                                   call(Now, Step, std::move(From), Ends);
                                 });
    [[fallthrough]];
  case Opcode::Unknown:
    return call(Now, Step, std::move(At), Out);
  case Opcode::Move:
    assign(Now, At, Step, read(Now, At, Step.A, Use::Copy));
    break;
  case Opcode::Binary:
  case Opcode::Convert:
  case Opcode::Offset: {
    Use How = Step.Code == Opcode::Offset ? Use::Copy : Use::Test;
    Value A = read(Now, At, Step.A, How);
    Value B = read(Now, At, Step.B, How);
    if (Step.Code == Opcode::Binary &&
        Step.Type.Kind != Scalar::Class::Floating &&
        (Step.Op == Operator::Divide || Step.Op == Operator::Remainder))
      Watcher->onDivision(At, B);
    if (Step.crossesHeader())
      noteHeader(Now, Step, A);
    Value Result = evaluate(At, Step, A, B, Now.Where.IsInModel);
    if (Step.Code == Opcode::Offset && mayEnterHeader(Now, Step, A, B))
      Result.Traits |= Value::InHeader;
    assign(Now, At, Step, std::move(Result));
    break;
  }
  case Opcode::Local:
  case Opcode::Global:
    assign(Now, At, Step, addressOf(Now, At, Step));
    break;
  case Opcode::Function:
    assign(Now, At, Step, addressOfFunction(Step.Ref));
    break;
  case Opcode::String:
    assign(Now, At, Step, staticAddress(nameOfLiteral(Now, Step.Node)));
    break;
  case Opcode::Load:
  case Opcode::Store:
  case Opcode::Copy:
  case Opcode::Zero:
    if (!access(Now, At, Step))
      return;
    break;
  case Opcode::Begin:
  case Opcode::End:
    endVariable(Now, At, Step.Ref);
    break;
  case Opcode::Collect:
    break;
  }
  checkBreach(At);
  Out.push_back(std::move(At));
}

} // namespace heapmend::flow
