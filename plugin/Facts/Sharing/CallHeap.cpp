// The constraints of a call: by the callee's summary, or else by its facts.

#include "Facts/Sharing/FunctionHeap.h"
#include "SIL/Lowering.h"

using namespace llvm;

namespace heapmend::sharing {

using Form = RegionName::Form;

/// A call through a pointer with more targets goes by their facts.
static constexpr size_t MaxTargets = 12;

/// NoId where the arguments are not the source's.
NodeId FunctionHeap::argumentNode(const Step &At, size_t Index) const {
  NodeId Call = At.Does->Node;
  const CallSite &Site = Code.Calls[At.Does->Ref];
  if (In.Body[Call].Kind != NodeKind::Call)
    return NoId;
  ArrayRef<Argument> Written =
      Site.NamedArguments.empty() ? Site.Arguments : Site.NamedArguments;
  Operand Wanted = (*At.Called.Arguments)[Index].Value;
  size_t Hidden = Written.size() + 1 - In.Body[Call].ChildCount;
  for (size_t Own = Hidden; Own < Written.size(); ++Own)
    if (Wanted.isSlot() && Written[Own].Value.Slot == Wanted.Slot)
      return In.Body.uncast(In.Body.child(Call, Own + 1 - Hidden));
  return NoId;
}

/// The `s->field` of an argument `&s->field`, or NoId.
NodeId FunctionHeap::addressedPlace(const Step &At, size_t Index) const {
  NodeId Passed = argumentNode(At, Index);
  return Passed != NoId && In.Body[Passed].Kind == NodeKind::AddressOf
             ? In.Body.child(Passed, 0)
             : NoId;
}

bool FunctionHeap::addressesTrackedPlace(const Step &At, size_t Index) const {
  NodeId Place = Others.Aim ? addressedPlace(At, Index) : NoId;
  return Place != NoId && fieldOf(Place) == Others.Aim->Field;
}

void FunctionHeap::keepArgument(const Step &At, size_t Index) {
  Heap.keep(Values[At.Arguments[Index]].All);
  if (addressesTrackedPlace(At, Index))
    Heap.keep(Regions(Tracked));
}

/// A library fills in what the argument points to.
void FunctionHeap::overwrite(Step &At, size_t Index, const Pointees &With) {
  const Argument &Declared = (*At.Called.Arguments)[Index];
  const Pointees Address = Values[At.Arguments[Index]];
  const Unit &Contents = *In.Links.Contents;
  if (Declared.IsText || Declared.WasText)
    return store(At, Address, {AnyLocation, 8});
  NodeId Place = addressedPlace(At, Index);
  if (Place == NoId ||
      !forEachScalarField(
          Contents, In.Body[Place].Type, [&](const Field &Member, int64_t) {
            Scalar Own = scalarOf(Contents.Types[Member.Type]);
            store(At, Address,
                  {Member.Name == 0
                       ? fieldOf(Place)
                       : locationOfField(Contents.string(Member.Name)),
                   Own.Bits, Own.isPointer(),
                   Own.isPointer() ? With : Pointees()});
          }))
    store(At, Address, {AnyLocation, HeapCell::Overwritten, false, With});
}

void FunctionHeap::applyIntrinsic(Step &At, Intrinsic Kind) {
  ArrayRef<Argument> Declared = *At.Called.Arguments;
  auto Passed = [&](size_t Index) {
    return Index < Declared.size() ? Values[At.Arguments[Index]] : Pointees();
  };
  Pointees Result = Passed(0);
  switch (Declared.size() <=
                  (Kind == Intrinsic::Copy || Kind == Intrinsic::Fill)
              ? Intrinsic::None
              : Kind) {
  case Intrinsic::Acquire: {
    const CallSite &Site = Code.Calls[At.Does->Ref];
    Allocator Maker{static_cast<uint8_t>(Declared[0].Value.Constant),
                    libraryOf(In.Linked, Site.Named, Site)};
    Result = Pointees(
        Maker.Family == Allocator::Descriptor
            ? Elsewhere
            : Heap.regionFor({Form::Fresh, At.Does->Ref, ForResult, Maker}));
    break;
  }
  case Intrinsic::Release:
    return release(At, Passed(0).All);
  case Intrinsic::Disown:
  case Intrinsic::Keep:
    return Heap.keep(Passed(0).All);
  case Intrinsic::Read:
    break;
  case Intrinsic::WriteText:
    store(At, Passed(0), {AnyLocation, 8});
    break;
  case Intrinsic::Fill:
    if (!Declared[1].Value.isSlot() && Declared[1].Value.Constant == 0) {
      store(At, Passed(0), {AnyLocation, HeapCell::Zeroed});
      break;
    }
    [[fallthrough]];
  case Intrinsic::Write:
    overwrite(At, 0, Pointees(Elsewhere));
    break;
  case Intrinsic::Copy:
    if (NodeId Source = argumentNode(At, 1);
        Declared[0].WasText && Declared[1].WasText)
      store(At, Passed(0), {AnyLocation, 8});
    else
      copy(At, Passed(0), Passed(1),
           Source == NoId ? VoidType : In.typeOf(Source).Element);
    break;
  default:
    Result = Pointees(Elsewhere);
  }
  Heap.grow(Values[At.Result], Result);
}

/// For the arguments that are not \p Summarised. \p Callee is NoId for unknown
/// code.
void FunctionHeap::applyFacts(Step &At, ProcedureId Callee,
                              ArgumentMask Summarised) {
  const FunctionFacts &Theirs = Others.Facts[Callee];
  const CallSite &Site = Code.Calls[At.Does->Ref];
  ArrayRef<Argument> Declared = *At.Called.Arguments;
  bool IsLibrary = Callee != NoId && (Others.Facts.onlyBorrows(Callee) ||
                                      In.Linked.isModel(Callee));
  // As in `strtol(text, &end, 10)`.
  Pointees Inner(Elsewhere);
  for (size_t Index = 0; IsLibrary && Index < Declared.size(); ++Index)
    if (Declared[Index].IsText)
      Inner.include(Values[At.Arguments[Index]].moved());
  for (size_t Index = 0; Index < Declared.size(); ++Index) {
    const Pointees Passed = Values[At.Arguments[Index]];
    if (Others.Facts.mayReadBack(Site, Declared[Index]))
      keepArgument(At, Index);
    if (isFormatted(Site, Declared[Index]) ||
        (Index < MaxMaskedArguments && (Summarised >> Index & 1) != 0))
      continue;
    size_t Position = Declared[Index].IsVariadic ? LastArgument : Index;
    Origins Own = pointeeOf(Position);
    Origins Any = Own | contentsOf(Position);
    if (Theirs.Released & Own)
      release(At, Passed.All);
    bool OnlyFillsIn =
        IsLibrary && ((Theirs.Kept | Theirs.Released) & Any) == 0;
    if (!OnlyFillsIn &&
        ((Theirs.Kept | Theirs.Released | Theirs.Written) & Any) != 0)
      keepArgument(At, Index);
    else if (Declared[Index].Access >= Argument::Use::WriteText &&
             !Declared[Index].IsCallback &&
             ((Theirs.Written & Own) != 0 ||
              (IsLibrary && Declared[Index].IsVariadic)))
      overwrite(At, Index, Inner);
    if ((Theirs.Returned & Any) == 0 ||
        (IsLibrary && !At.Does->Type.isPointer()) ||
        !At.Does->Type.HoldsAddress)
      continue;
    Pointees Found = Passed;
    if ((Theirs.Returned & contentsOf(Position)) != 0 &&
        !Declared[Index].IsText)
      Found.All.include(Heap.reachedFrom(Passed.All));
    Heap.grow(Values[At.Result], Found.moved());
  }
}

void FunctionHeap::applySummary(Step &At, ProcedureId Callee,
                                const HeapGraph &Theirs) {
  Others.Work += Theirs.size();
  std::vector<Pointees> Own(Theirs.size());
  // An out-parameter stands for the field whose address it is.
  auto FieldOf = [&](Region One, MemoryLocation Field) {
    NodeId Place = Field == AnyLocation && Theirs[One].Kind == Form::Argument
                       ? addressedPlace(At, Theirs[One].Of)
                       : NoId;
    return Place != NoId && In.typeOf(Place).isScalar() ? fieldOf(Place)
                                                        : Field;
  };
  for (Region One = 0; One < Theirs.size(); ++One) {
    RegionName Name = Theirs[One];
    if (Name.Kind == Form::Fixed) {
      Own[One] = Pointees(One);
    } else if (Name.Kind == Form::Argument) {
      Own[One] = Values[At.Arguments[Name.Of]];
    } else if (Name.Kind == Form::Part) {
      Own[One] = load(At, Own[Name.Of], FieldOf(Name.Of, Name.Field));
      // Code that releases a field's block can tell it from a placeholder.
      if (Theirs.Released.has(One))
        Own[One].All.remove(Statics);
    } else if (Name.Kind == Form::Rest) {
      Own[One].All = Heap.reachedFrom(Own[Name.Of].All);
      Own[One] = Own[One].moved();
    } else {
      // What a library makes inside is that library's, whatever it calls.
      if (In.Linked.isModel(Callee) && !In.Linked.isModel(In.Id))
        Name.Maker.Library =
            libraryOf(In.Linked, Callee, Code.Calls[At.Does->Ref]);
      Own[One] = Pointees(
          Heap.regionFor({Form::Fresh, At.Does->Ref, Name.Field, Name.Maker}));
    }
  }
  auto Translated = [&](const Pointees &Held) {
    Pointees Found;
    Held.All.forEach([&](Region One) {
      Found.include(Held.Inside.has(One) ? Own[One].moved() : Own[One]);
    });
    return Found;
  };
  for (Region One = Tracked; One < Theirs.size(); ++One) {
    for (const HeapCell &Part : Theirs.cellsOf(One))
      store(At, Own[One],
            {FieldOf(One, Part.Field), Part.Bits, Part.IsPointer,
             Translated(Part.Held), Part.Dangles});
    if (Theirs.Kept.has(One) && Theirs[One].Kind == Form::Argument)
      keepArgument(At, Theirs[One].Of);
    else if (Theirs.Kept.has(One))
      Heap.keep(Own[One].All);
    if (Theirs.Released.has(One))
      release(At, Own[One].All);
    if (Theirs.Adopted.has(One)) {
      At.Adopts.include(Own[One]);
      Heap.grow(Heap.Adopted, Own[One].All);
    }
  }
  Heap.grow(Values[At.Result], Translated(Theirs.Result));
}

void FunctionHeap::applyCall(Step &At) {
  const CallSite &Site = Code.Calls[At.Does->Ref];
  ArrayRef<Argument> Declared = *At.Called.Arguments;
  if ((Site.Flags & Callee::NoReturn) != 0)
    return;
  if (At.Called.Possible.empty()) {
    // What comes out of a `...` was handed over as kept.
    bool IsVararg = In.Body[At.Does->Node].Kind == NodeKind::NextVararg ||
                    In.managesVarargs(At.Does->Node);
    if (!At.Called.IsTracer && !IsVararg)
      applyFacts(At, NoId, 0);
    return Heap.grow(Values[At.Result], Pointees(Elsewhere));
  }
  if (std::optional<FunctionFacts> Back =
          Others.Facts.factsOfCallbacks(At.Called);
      Back && (Back->Kept | Back->Released | Back->Written) != 0)
    applyFacts(At, NoId, 0);
  for (ProcedureId Callee : At.Called.Possible) {
    if (Intrinsic Kind = In.Linked[Callee].Builtin; Kind != Intrinsic::None) {
      applyIntrinsic(At, Kind);
      continue;
    }
    const FunctionFacts &Known = Others.Facts[Callee];
    const Function *Body = In.Linked.definition(Callee);
    bool IsUser = Others.Aim && Others.Aim->Users.count(Callee) != 0;
    size_t Named =
        !Body ? 0
              : Body->ParameterCount +
                    In.Linked.unitOf(Callee).Types[Body->Result].isAggregate();
    ArgumentMask Given = 0;
    for (size_t Index = 0;
         Index < std::min({Declared.size(), Named, MaxMaskedArguments});
         ++Index) {
      Regions Unshared = Values[At.Arguments[Index]].All.without(Heap.Kept);
      Unshared.remove(Elsewhere);
      Unshared.remove(Statics);
      Origins Handled =
          Known.Kept | Known.Released | Known.Written | Known.Returned;

      if ((!Unshared.empty() || addressesTrackedPlace(At, Index)) &&
          (Handled & (pointeeOf(Index) | contentsOf(Index))) != 0)
        Given |= 1U << Index;
    }
    bool IsWorthIt =
        Given != 0 || IsUser ||
        (Known.has(FunctionFacts::Acquires) && At.Does->Type.isPointer());
    // An argument that points nowhere yet may come to, and Elsewhere would
    // stay.
    for (size_t Index = 0;
         IsWorthIt &&
         Index < std::min({Declared.size(), Named, MaxMaskedArguments});
         ++Index)
      if (Declared[Index].IsPointer &&
          !Values[At.Arguments[Index]].All.has(Elsewhere))
        Given |= 1U << Index;
    CallContext Context{Given};
    for (uint32_t Index = 0; Index < Declared.size(); ++Index)
      if (auto Passed = Functions.find(At.Arguments[Index]);
          Passed != Functions.end())
        Context = {Given, Index, Passed->second};
    const HeapGraph *Theirs = IsWorthIt && !Others.Facts.onlyBorrows(Callee) &&
                                      At.Called.Possible.size() <= MaxTargets
                                  ? Others.of(Callee, Context)
                                  : nullptr;
    applyFacts(At, Callee, Theirs ? Given : 0);
    if (Theirs)
      applySummary(At, Callee, *Theirs);
    else
      Heap.grow(Values[At.Result], Pointees(Elsewhere));
  }
}

} // namespace heapmend::sharing
