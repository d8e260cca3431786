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
  if (At.Called.Arguments->data() == Written.data() && Hidden <= Index)
    return In.Body.uncast(In.Body.child(Call, Index + 1 - Hidden));
  // A model has passed them on in an order of its own.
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
  NodeId Place = Aim ? addressedPlace(At, Index) : NoId;
  return Place != NoId && fieldOf(Place) == Aim->Field;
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

/// The regions that \p Of names of one argument.
Regions FunctionHeap::select(const Step &At, size_t Index, Origins Of) {
  const Argument &Declared = (*At.Called.Arguments)[Index];
  size_t Position = Declared.IsVariadic ? LastArgument : Index;
  const Regions &Own = Values[At.Arguments[Index]].All;
  Regions Found = Of & pointeeOf(Position) ? Own : Regions();
  if ((Of & contentsOf(Position)) != 0 && Declared.IsPointer && !Own.empty())
    Found.include(Heap.reachedFrom(Own));
  return Found;
}

bool FunctionHeap::callsModel(const Step &At) const {
  ArrayRef<ProcedureId> All = At.Called.Possible;
  return All.size() == 1 && (In.Linked.isModel(All[0]) ||
                             In.Linked[All[0]].Builtin != Intrinsic::None);
}

/// Unseen code, whose facts allow anything, is taken to heed a `const`.
static bool heedsConst(const Argument &Declared, const FunctionFacts &Theirs) {
  return Declared.Access == Argument::Use::Read &&
         Theirs.Released == AllArguments;
}

Regions FunctionHeap::writtenBy(const Step &At, size_t Index,
                                const FunctionFacts &Theirs, bool IsLibrary) {
  const Argument &Declared = (*At.Called.Arguments)[Index];
  if (!Declared.IsPointer || heedsConst(Declared, Theirs) ||
      isFormatted(Code.Calls[At.Does->Ref], Declared) ||
      (IsLibrary && Declared.Access == Argument::Use::Read))
    return {};
  // A model does not name what its `...` points to, and writes it.
  return IsLibrary && Declared.IsVariadic ? Values[At.Arguments[Index]].All
                                          : select(At, Index, Theirs.Written);
}

/// What the call may leave in the memory that it writes.
Pointees FunctionHeap::leftBy(Step &At, const FunctionFacts &Theirs,
                              bool IsLibrary) {
  ArrayRef<Argument> Declared = *At.Called.Arguments;
  Pointees Left(Elsewhere);
  // As in `__builtin_add_overflow(address, 2, &sum)`. The fine graph follows no
  // address through an integer's place.
  for (size_t Index = 0; IsLibrary && Index < Declared.size(); ++Index) {
    const Argument &Passed = Declared[Index];
    if (!Passed.IsVariadic || Passed.IsPointer ||
        isFormatted(Code.Calls[At.Does->Ref], Passed))
      continue;
    if (isCoarse())
      Left.include(Values[At.Arguments[Index]].moved());
    else
      Heap.keep(Values[At.Arguments[Index]].All);
  }
  if (!isCoarse()) {
    // As in `strtol(text, &end, 10)`.
    for (size_t Index = 0; IsLibrary && Index < Declared.size(); ++Index)
      if (Declared[Index].IsText)
        Left.include(Values[At.Arguments[Index]].moved());
  } else if (Theirs.has(FunctionFacts::Acquires)) {
    Region Made = Heap.regionFor({Form::Fresh, At.Does->Ref});
    Left.All.add(Made);
    Heap.store(Made, {AnyLocation, HeapCell::Overwritten, false, Left});
    Heap.grow(Values[At.Result], Pointees(Made));
  } else if (IsLibrary && Declared.size() > 1 &&
             In.Linked[At.Called.Possible[0]].Builtin == Intrinsic::Copy &&
             !Declared[0].WasText && !Declared[1].WasText) {
    Left.include(load(At, Values[At.Arguments[1]], AnyLocation));
  }
  return Left;
}

/// For the arguments that are not \p Summarised.
void FunctionHeap::applyFacts(Step &At, const FunctionFacts &Theirs,
                              bool IsLibrary, ArgumentMask Summarised) {
  const CallSite &Site = Code.Calls[At.Does->Ref];
  ArrayRef<Argument> Declared = *At.Called.Arguments;
  Pointees Left = leftBy(At, Theirs, IsLibrary);
  Pointees Result;
  if ((Theirs.Returned & Outside) != 0 && isCoarse())
    Result.All.add(Elsewhere);
  for (size_t Index = 0; Index < Declared.size(); ++Index) {
    const Argument &Passed = Declared[Index];
    if (Facts.mayReadBack(Site, Passed))
      keepArgument(At, Index);
    // A descriptor's number may be all that another program needs.
    else if (isFormatted(Site, Passed) && !Passed.IsPointer)
      Heap.keep(Values[At.Arguments[Index]].All.within(Descriptors));
    if (isFormatted(Site, Passed) ||
        (Index < MaxMaskedArguments && (Summarised >> Index & 1) != 0))
      continue;
    size_t Position = Passed.IsVariadic ? LastArgument : Index;
    Origins Own = pointeeOf(Position);
    Origins Changed =
        Theirs.Kept | Theirs.Released | (IsLibrary ? 0 : Theirs.Written);
    // The facts do not say which fields it changes.
    if (!isCoarse() && (Changed & (Own | contentsOf(Position))) != 0)
      keepArgument(At, Index);
    Heap.keep(select(At, Index, Theirs.Kept));
    if (IsLibrary || !heedsConst(Passed, Theirs))
      release(At, select(At, Index, Theirs.Released));
    if (Pointees Written(writtenBy(At, Index, Theirs, IsLibrary)); isCoarse())
      store(At, Written, {AnyLocation, HeapCell::Overwritten, false, Left});
    else if (IsLibrary && !Passed.IsCallback && !Written.All.empty())
      overwrite(At, Index, Left);
    // To a summary, text leads to nothing, and a library's number is no
    // address.
    Result.All.include(select(At, Index,
                              !isCoarse() && Passed.IsText
                                  ? Theirs.Returned & Own
                                  : Theirs.Returned));
  }
  if (isCoarse() ||
      (IsLibrary ? At.Does->Type.isPointer() : At.Does->Type.HoldsAddress))
    Heap.grow(Values[At.Result], Result.moved());
}

void FunctionHeap::applySummary(Step &At, ProcedureId Callee,
                                const HeapGraph &Theirs) {
  charge(Theirs.size());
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

/// Whether it is a call, or a construct that may do anything to its operands.
bool FunctionHeap::runsCode(const Step &At) const {
  NodeId Id = At.Does->Node;
  return At.Does->Code == Opcode::Call ||
         (At.Does->Code == Opcode::Unknown && !At.Arguments.empty() &&
          In.Body[Id].Kind != NodeKind::NextVararg && !In.managesVarargs(Id));
}

void FunctionHeap::applyVarargs(Step &At) {
  NodeId Id = At.Does->Node;
  Pointees Result = Values[Number];
  if (In.Body[Id].Kind == NodeKind::NextVararg && !In.typeOf(Id).isInteger()) {
    Result = Varargs;
    Result.All.add(Elsewhere);
  } else if (isCoarse() && In.managesVarargs(Id)) {
    store(At, Values[At.Arguments[0]], {AnyLocation, 64, true, Varargs});
  }
  Heap.grow(Values[At.Result], Result);
}

void FunctionHeap::applyCall(Step &At) {
  const CallSite &Site = Code.Calls[At.Does->Ref];
  ArrayRef<Argument> Declared = *At.Called.Arguments;
  if (!runsCode(At))
    return applyVarargs(At);
  if (isCoarse())
    return applyFacts(At, Called[At.Does->Ref], callsModel(At));
  // A summary is of the runs that return.
  if ((Site.Flags & Callee::NoReturn) != 0)
    return;
  if (At.Called.Possible.empty()) {
    applyFacts(At, Facts.factsOf(At.Called));
    return Heap.grow(Values[At.Result], Pointees(Elsewhere));
  }
  if (std::optional<FunctionFacts> Back = Facts.factsOfCallbacks(At.Called);
      Back && (Back->Kept | Back->Released | Back->Written) != 0)
    applyFacts(At, Facts[NoId]);
  for (ProcedureId Callee : At.Called.Possible) {
    if (Intrinsic Kind = In.Linked[Callee].Builtin; Kind != Intrinsic::None) {
      applyIntrinsic(At, Kind);
      continue;
    }
    const FunctionFacts &Known = Facts[Callee];
    const Function *Body = In.Linked.definition(Callee);
    bool IsUser = Aim && Aim->Users.count(Callee) != 0;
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
      if ((!Unshared.empty() || addressesTrackedPlace(At, Index)) &&
          (Known.handled() & (pointeeOf(Index) | contentsOf(Index))) != 0)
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
    const HeapGraph *Theirs = IsWorthIt && !Facts.onlyBorrows(Callee) &&
                                      At.Called.Possible.size() <= MaxTargets
                                  ? Others->of(Callee, Context)
                                  : nullptr;
    applyFacts(At, Known,
               Facts.onlyBorrows(Callee) || In.Linked.isModel(Callee),
               Theirs ? Given : 0);
    if (Theirs)
      applySummary(At, Callee, *Theirs);
    else
      Heap.grow(Values[At.Result], Pointees(Elsewhere));
  }
}

} // namespace heapmend::sharing
