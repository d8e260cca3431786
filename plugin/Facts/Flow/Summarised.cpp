// A call that is not stepped into, by its HeapSummary.

#include "Facts/Flow/Interpreter.h"
#include "Support/Hash.h"
#include "llvm/ADT/SmallPtrSet.h"

using namespace llvm;

namespace heapmend::flow {

using namespace sharing;

/// Gives each region of a summary the values that it stands for in one state.
///
/// Only the blocks that the caller can name become objects. Each is opaque: it
/// stands for the blocks inside it too.
class Interpreter::SummarisedCall {
public:
  SummarisedCall(Interpreter &Machine, const Frame &Now, State &At,
                 ProcedureId Callee, const Invocation &Call,
                 const HeapGraph &Theirs)
      : Machine(Machine), Now(Now), At(At), Callee(Callee), Call(Call),
        Theirs(Theirs), Arguments(Call.Values), Own(Theirs.size()) {}

  /// Returns the call's result.
  Value run();

private:
  using Form = RegionName::Form;

  SmallVector<int64_t, 2> offsetsOf(Region Holder, MemoryLocation Field) const;
  Value read(Region Holder, MemoryLocation Field) const;
  bool readInherited();
  const HeapCell *replacingCell(Region Part) const;
  void makeBlocks();
  Value translated(const Pointees &Held) const;
  void write(Region Holder, const Value &Address, const HeapCell &Part);
  void release(Region One);

  Interpreter &Machine;
  const Frame &Now;
  State &At;
  ProcedureId Callee;
  const Invocation &Call;
  const HeapGraph &Theirs;
  SmallVector<Value, 4> Arguments;
  std::vector<Value> Own; ///< By region.
};

static bool holdsArrayOfStructs(const Unit &Contents, TypeId Id) {
  const Type &Own = Contents.Types[Id];
  return Own.Kind == TypeKind::Array
             ? Contents.Types[Own.Element].isAggregate()
             : any_of(Own.Fields, [&](const Field &One) {
                 return holdsArrayOfStructs(Contents, One.Type);
               });
}

static Value anyPointer() { return Value::unknown(Scalar::pointer()); }

/// Where the field lies in the holder's objects. That is known for an argument.
SmallVector<int64_t, 2>
Interpreter::SummarisedCall::offsetsOf(Region Holder,
                                       MemoryLocation Field) const {
  if (Theirs[Holder].Kind != Form::Argument ||
      Own[Holder].Offset == UnknownOffset)
    return {UnknownOffset};
  uint32_t Index = Theirs[Holder].Of;
  int64_t Start = 8 * Own[Holder].Offset;
  if (Field == AnyLocation)
    return {Call.Declared[Index].PointeeSize * 8 == At.PointerType.Bits
                ? Start
                : UnknownOffset};
  const Unit &Contents = Machine.Linked.unitOf(Callee);
  const Function &Body = *Machine.Linked.definition(Callee);
  bool HasHidden = Contents.Types[Body.Result].isAggregate();
  TypeId Type = HasHidden && Index == 0
                    ? Body.Result
                    : Body.Variables[Index - HasHidden].Type;
  if (Contents.Types[Type].isPointer())
    Type = Contents.Types[Type].Element;
  // An array, of these structs or in one, may have the field at many offsets.
  SmallVector<int64_t, 2> Found;
  bool IsSingle =
      all_of(Own[Holder].Targets,
             [&](ObjectId Id) {
               return At.find(Id) && At.find(Id)->IsVariable;
             }) &&
      Call.Declared[Index].PointeeSize == Contents.Types[Type].Size &&
      !holdsArrayOfStructs(Contents, Type);
  if (IsSingle)
    forEachScalarField(
        Contents, Type, [&](const heapmend::Field &One, int64_t Offset) {
          if (locationOfField(Contents.string(One.Name)) == Field)
            Found.push_back(Start + Offset);
        });
  if (Found.empty())
    Found.push_back(UnknownOffset);
  return Found;
}

Value Interpreter::SummarisedCall::read(Region Holder,
                                        MemoryLocation Field) const {
  const Value &Address = Own[Holder];
  Value Found = !Address.isNull() && At.mayBeOutside(Address)
                    ? anyPointer()
                    : Value::constant(0);
  for (ObjectId Id : Address.Targets)
    if (const Object *One = At.find(Id); One && !One->hasEscaped())
      for (int64_t Offset : offsetsOf(Holder, Field))
        Found = joined(Found, One->read(Offset, {Field, 0, At.PointerType}));
  Found.Traits &= ~Value::Undefined;
  return Found;
}

/// Returns whether any of these regions stands for more than it did.
bool Interpreter::SummarisedCall::readInherited() {
  bool HasGrown = false;
  for (Region One = FirstOwnRegion; One < Theirs.size(); ++One) {
    const RegionName &Name = Theirs[One];
    if (!Name.isInherited())
      continue;
    Value Found = Name.Kind == Form::Argument ? Arguments[Name.Of]
                  : Name.Kind == Form::Part   ? read(Name.Of, Name.Field)
                                              : anyPointer();
    if (Name.Kind == Form::Rest) {
      Found.addTargets(At.reachable(At.contentsOf(Own[Name.Of])));
      Found.Offset = Found.Targets.empty() ? 0 : UnknownOffset;
    }
    HasGrown |=
        Found.Targets != Own[One].Targets || Found.Traits != Own[One].Traits;
    Own[One] = std::move(Found);
  }
  return HasGrown;
}

/// The cell by which the callee, having released the field's block, leaves the
/// field in order; or null.
const HeapCell *Interpreter::SummarisedCall::replacingCell(Region Part) const {
  if (Part == NoId || Theirs[Part].Kind != Form::Part ||
      !Theirs.Released.has(Part))
    return nullptr;
  for (const HeapCell &One : Theirs.cellsOf(Theirs[Part].Of))
    if (One.Field == Theirs[Part].Field && One.IsPointer)
      return One.Dangles ? nullptr : &One;
  return nullptr;
}

void Interpreter::SummarisedCall::makeBlocks() {
  for (Region One = FirstOwnRegion; One < Theirs.size(); ++One) {
    const RegionName &Name = Theirs[One];
    if (Name.Kind != Form::Fresh)
      continue;
    Own[One] = Value::constant(0);
    if (Name.Field == ForOtherBlocks)
      continue;
    // The block that a field has goes on to stand for its replacement.
    for (Region Part = FirstOwnRegion; Part < Theirs.size(); ++Part)
      if (const HeapCell *Cell = replacingCell(Part);
          Cell && Cell->Held.All.has(One))
        if (Object *Old = At.soleTarget(Own[Part]);
            Old && !Old->IsVariable &&
            Machine.siteOf(Old->Id).Kind == Name.Maker)
          Own[One] = Value::address(Old->Id, 0);
    bool IsNew = Own[One].isNull();
    if (IsNew) {
      Own[One] = Machine.allocate(
          At,
          mixed(mixed(Now.Context, 3, Call.Step.Node), Callee, Name.Field,
                Name.Maker.Family, Name.Maker.Library),
          {Name.Maker, At.Now, Now.Caller ? Now.Maker : Callee,
           Now.IsOneOfSeveral, true});
      Own[One].Id = 0;
    }
    Value Inside = Value::unknown(Scalar::pointer(), 0);
    for (const HeapCell &Part : Theirs.cellsOf(One))
      Part.Held.All.forEach([&](Region Held) {
        if (Theirs[Held].Kind == Form::Fresh) {
          Inside.Targets = Own[One].Targets;
          Inside.Offset = UnknownOffset;
        }
      });
    Object &Block = *At.find(Own[One].Targets[0]);
    Block.Rest = IsNew ? Inside : joined(Block.Rest, Inside);
  }
}

Value Interpreter::SummarisedCall::translated(const Pointees &Held) const {
  Value Found = Value::constant(0);
  Held.All.forEach([&](Region One) {
    Value Next = One < FirstOwnRegion ? anyPointer() : Own[One];
    if (Held.Inside.has(One) && !Next.Targets.empty()) {
      Next.Offset = UnknownOffset;
      Next.Traits &= ~Value::PastHeader;
    }
    Found = joined(Found, Next);
  });
  return Found;
}

void Interpreter::SummarisedCall::write(Region Holder, const Value &Address,
                                        const HeapCell &Part) {
  Pointees Held = Part.Held;
  bool IsFresh = Theirs[Holder].Kind == Form::Fresh;
  if (IsFresh)
    Held.All.remove(Holder);
  bool Replaces =
      !IsFresh &&
      replacingCell(Theirs.find({Form::Part, Holder, Part.Field})) == &Part;
  bool HasPlaceholder = Held.All.has(Statics) && !IsFresh &&
                        Machine.Summaries.Replaced.count(Part.Field) != 0;
  if (HasPlaceholder)
    Held.All.remove(Statics);
  if (Replaces)
    Held.All.remove(Theirs.find({Form::Part, Holder, Part.Field}));
  Value New = Part.IsPointer || Part.Bits == HeapCell::Zeroed ? translated(Held)
              : Part.Bits == HeapCell::Overwritten
                  ? joined(anyPointer(), translated(Held))
                  : Value::number(Interval());
  if (HasPlaceholder)
    New.Traits |= New.Targets.empty() ? Value::Foreign | Value::Inherited
                                      : Value::Placeholder;
  if (Part.Dangles)
    for (ObjectId Id : New.Targets)
      if (Object *Gone = At.find(Id); Gone && !Gone->IsVariable)
        Gone->Life |= Object::Released;
  if (Address.isNull())
    return;
  if (At.mayBeOutside(Address) && !IsFresh) {
    At.escape(New);
    At.forget([&](const Observation &One) {
      return One.How.Place == AnyLocation || Part.Field == AnyLocation;
    });
  }
  Access How{Part.Field, 0, {Part.Bits}};
  for (ObjectId Id : Address.Targets) {
    Object *One = At.find(Id);
    if (!One || One->hasEscaped()) {
      At.escape(New);
      continue;
    }
    if (Part.Bits == HeapCell::Zeroed || Part.Bits == HeapCell::Overwritten) {
      One->fill(UnknownOffset, 0, New, false);
      continue;
    }
    for (Cell &Old : One->Cells)
      if (Replaces && !New.Targets.empty() && Old.Place == Part.Field &&
          (Old.Held.Id & GlobalName) == GlobalName) {
        Old.Held = New;
        Old.Held.Traits |= Value::Placeholder;
      }
    for (int64_t Offset : offsetsOf(Holder, Part.Field))
      One->write(Part.Bits >= At.PointerType.Bits ||
                         (Part.Field != AnyLocation && Part.Bits == 32)
                     ? Offset
                     : UnknownOffset,
                 How, New, false);
  }
}

void Interpreter::SummarisedCall::release(Region One) {
  const HeapCell *Cell = replacingCell(One);
  SmallVector<ObjectId, 2> Gone = Own[One].Targets;
  erase_if(Gone, [&](ObjectId Id) {
    return !At.find(Id) || At.find(Id)->IsVariable;
  });
  if (!Cell) {
    for (ObjectId Id : Gone)
      At.find(Id)->Life |= Object::Released;
    At.forEachCopy(Own[One],
                   [](Value &Copy) { Copy.Traits |= Value::GivenAway; });
    return;
  }
  // Only the field is sure to lead to a live block.
  SmallPtrSet<const Value *, 4> InField;
  for (ObjectId Id : Own[Theirs[One].Of].Targets)
    if (const Object *Holder = At.find(Id))
      for (const flow::Cell &Part : Holder->Cells)
        if (Part.Place == Cell->Field || Cell->Field == AnyLocation)
          InField.insert(&Part.Held);
  At.forEachValue([&](Value &Held) {
    if (!InField.count(&Held) &&
        any_of(Held.Targets,
               [&](ObjectId Id) { return is_contained(Gone, Id); }) &&
        !Held.has(Value::Foreign))
      Held.Traits |= Value::Foreign | Value::Inherited;
  });
}

Value Interpreter::SummarisedCall::run() {
  // A struct that is returned is set as a whole.
  if (Machine.Linked.unitOf(Callee)
          .Types[Machine.Linked.definition(Callee)->Result]
          .isAggregate() &&
      At.soleTarget(Call.Values[0]))
    At.fill(Call.Values[0], 8 * Call.Declared[0].PointeeSize,
            Value::constant(0));
  readInherited();
  // Making a block may age another, which renames it in the state's values.
  size_t Count = At.Slots.size();
  append_range(At.Slots, Arguments);
  makeBlocks();
  std::move(At.Slots.begin() + Count, At.Slots.end(), Arguments.begin());
  At.Slots.resize(Count);
  readInherited();
  do {
    for (Region One = FirstOwnRegion; One < Theirs.size(); ++One)
      for (const HeapCell &Part : Theirs.cellsOf(One)) {
        if (Theirs[One].Kind != Form::Fresh) {
          write(One, Own[One], Part);
          continue;
        }
        // A new block's numbers and parts are unknown as it is.
        if (Part.Held.All.empty())
          continue;
        for (Region Whole = FirstOwnRegion; Whole < Theirs.size(); ++Whole)
          if (Whole == One ||
              (Own[One].isNull() && Theirs[Whole].Kind == Form::Fresh &&
               Theirs.closure(Regions(Whole)).has(One)))
            write(Whole, Own[Whole], Part);
      }
  } while (readInherited() && (Machine.Work += Theirs.size()) <= Machine.Limit);
  Value Result = translated(Theirs.Result);
  Theirs.Released.forEach([&](Region One) {
    if (One >= FirstOwnRegion)
      release(One);
  });
  Theirs.Kept.forEach([&](Region One) { At.escape(Own[One]); });
  At.forget(
      [](const Observation &One) { return !One.IsOutside && !One.isStore(); });
  return Result;
}

/// False if it would tell no more than the facts; nothing has changed then.
bool Interpreter::applySummary(const Frame &Now, State &At, ProcedureId Callee,
                               const Invocation &Call) {
  FunctionFacts Rest = Facts[Callee];
  const Function *Body = Linked.definition(Callee);
  if (!Body || !Watcher->takesSummaries(At))
    return false;
  bool IsWanted = Now.Caller || !Watcher->ignores(At);
  bool IsWorthIt = IsWanted && Rest.has(FunctionFacts::Acquires) &&
                   Call.Step.Type.isPointer();
  ArgumentMask Given = 0;
  size_t Named = Body->ParameterCount +
                 Linked.unitOf(Callee).Types[Body->Result].isAggregate();
  for (size_t Index = 0;
       Index < std::min<size_t>({Call.Values.size(), Named, LastArgument});
       ++Index) {
    const Value &Passed = Call.Values[Index];
    SmallVector<ObjectId, 4> Reached = At.reachable(Passed);
    Origins Bits = pointeeOf(Index) | contentsOf(Index);
    // What is exposed escapes in the call, and a summary does not follow
    // descriptors.
    if (!Call.Declared[Index].IsPointer || At.mayBeOutside(Passed) ||
        any_of(Reached, [&](ObjectId Id) {
          return At.isExposed(Id) ||
                 (!At.find(Id)->IsVariable &&
                  siteOf(Id).Kind.Family == Allocator::Descriptor);
        }))
      continue;
    Given |= 1U << Index;
    IsWorthIt |= ((Rest.Kept | Rest.Released | Rest.Written) & Bits) != 0 &&
                 ((IsWanted && Rest.has(FunctionFacts::Acquires)) ||
                  any_of(Reached, [&](ObjectId Id) {
                    return !At.find(Id)->IsVariable;
                  }));
    for (Origins *Of :
         {&Rest.Kept, &Rest.Released, &Rest.Written, &Rest.Returned})
      *Of &= ~Bits;
  }
  CallContext Context{Given};
  for (uint32_t Index = 0; Index < Call.Values.size(); ++Index)
    if (Call.Values[Index].Function != NoId)
      Context = {Given, Index, Call.Values[Index].Function};
  const HeapGraph *Theirs = IsWorthIt ? Summaries.of(Callee, Context) : nullptr;
  if (!Theirs)
    return false;
  Work += 4 * static_cast<size_t>(Theirs->size());
  Watcher->beforeUnseenStores(At, Facts[Callee]);
  // Without the bits of its arguments it must not seem only to look.
  Rest.Effects |= FunctionFacts::Releases;
  applyFacts(Now, At, Rest, Call, false);
  Value Result = SummarisedCall(*this, Now, At, Callee, Call, *Theirs).run();
  // An argument that the summary takes for Elsewhere may come back too.
  Value &Slot = At.Slots[Now.Base + Call.Step.Result];
  if (!Call.Step.Type.isPointer()) {
    Slot.addTargets(Call.Step.Type.HoldsAddress ? Result.Targets
                                                : ArrayRef<ObjectId>());
    Slot.Offset = Slot.Targets.empty() ? 0 : UnknownOffset;
    return true;
  }
  Slot = Result.has(Value::Inherited) ? joined(Result, Slot) : Result;
  return true;
}

} // namespace heapmend::flow
