// The constraints of every instruction but a call.

#include "Facts/Sharing/FunctionHeap.h"
#include "SIL/Lowering.h"

using namespace llvm;

namespace heapmend::sharing {

using Form = RegionName::Form;

/// A bit-field of 48 bits, say, has room for all that an address uses.
static bool isWide(Scalar Type) { return Type.Bits > 32; }

/// Whether the function takes arguments from a `va_list` that may be in a
/// struct or behind a pointer.
static bool readsListInMemory(const FunctionView &In) {
  const Function &Body = In.Body;
  return any_of(Body.Nodes,
                [](const Node &One) {
                  return One.Kind == NodeKind::NextVararg;
                }) &&
         any_of(Body.Nodes, [&](const Node &One) {
           return One.Kind >= NodeKind::Member &&
                  One.Kind <= NodeKind::Subscript && In.isVarargList(One.Type);
         });
}

FunctionHeap::Holder FunctionHeap::newHolder(Pointees Initial) {
  Values.push_back(Initial);
  return Values.size() - 1;
}

FunctionHeap::Holder FunctionHeap::holderOf(Operand Of) const {
  return Of.isSlot() ? Slots[Of.Slot] : Of.Constant == 0 ? Null : Number;
}

/// A coarse graph is told of all its arguments.
void FunctionHeap::addParameters(CallContext Context) {
  // FunctionFacts has one name for all the later arguments.
  auto Given = [&](uint32_t Index) {
    if (!isCoarse())
      return Index < MaxMaskedArguments && (Context.Given >> Index & 1) != 0
                 ? Heap.regionFor({Form::Argument, Index})
                 : Elsewhere;
    Region Own =
        Heap.regionFor({Form::Argument, std::min(Index, LastArgument)});
    Heap.regionFor({Form::Rest, Own});
    return Own;
  };
  bool MayLeadToList = isCoarse() && readsListInMemory(In);
  for (uint32_t Index = 0; Index < Code.Parameters.size(); ++Index) {
    auto [Slot, Type] = Code.Parameters[Index];
    Region Own = Given(Index);
    Slots[Slot] = newHolder(Pointees(Own));
    if (!Type.isPointer())
      Descriptors.add(Own);
    if (MayLeadToList)
      Varargs.include(Heap.load(Own, AnyLocation));
    if (!isCoarse() || Slot >= Code.VariableCount ||
        !In.isVarargList(In.Body.Variables[Slot].Type))
      continue;
    Varargs.include(Heap.load(Own, AnyLocation));
    // Where it is a bare pointer, its value stands for the arguments.
    if (In.Links.Contents->Types[In.Body.Variables[Slot].Type].Tag)
      Varargs.All.add(Own);
  }
  // The caller of a summary hands over what is in a `...` by the facts.
  if (isCoarse() && In.Linked.declaration(In.Id).has(Callee::Variadic))
    Varargs.All.add(Given(LastArgument));
  if (Context.CallbackAt < Code.Parameters.size())
    if (SlotId Slot = Code.Parameters[Context.CallbackAt].Slot;
        none_of(Code.Blocks, [&](const Block &One) {
          return any_of(One.Instructions, [&](const Instruction &Does) {
            return Does.Result == Slot;
          });
        }))
      Functions[Slots[Slot]] = Context.Callback;
}

FunctionHeap::FunctionHeap(HeapSummaries &Others, const FunctionView &In,
                           CallContext Context)
    : Facts(Others.Facts), Others(&Others), Aim(Others.Aim), In(In),
      Code(lowerFunction(In.Linked, Facts.staticFacts(), In.Links, In.Body)),
      Initialised(initialisedFields(*In.Links.Contents, In.Body)),
      // A summary takes a value that points nowhere for null.
      Values{Pointees(), Pointees(Elsewhere)} {
  collectAll(Context);
}

FunctionHeap::FunctionHeap(const ProgramFacts &Facts, const FunctionView &In,
                           Graph Lowered)
    : Facts(Facts), In(In), Code(std::move(Lowered)), Heap(false), Values(2),
      Called(Code.Calls.size()) {
  collectAll({});
}

void FunctionHeap::collectAll(CallContext Context) {
  size_t Count = 0;
  for (const Block &One : Code.Blocks)
    Count += count_if(One.Instructions, [](const Instruction &Does) {
      return Does.Code < Opcode::Begin;
    });
  Steps.reserve(Count);
  Slots.resize(Code.SlotCount);
  for (SlotId Slot = 0; Slot < Code.VariableCount; ++Slot)
    Slots[Slot] = newHolder();
  addParameters(Context);
  for (BlockId Id = 0; Id < Code.Blocks.size(); ++Id) {
    for (const Instruction &Does : Code.Blocks[Id].Instructions)
      if (Does.Code < Opcode::Begin)
        collect(Id, Does);
    if (Code.Blocks[Id].Exit == Transfer::Return)
      Returned.emplace_back(Code.Blocks[Id].Node,
                            holderOf(Code.Blocks[Id].Value));
  }
}

/// A pointer that is moved by `new - old` points into either block, and a store
/// to `table[fd]` keeps the descriptor.
void FunctionHeap::collectHidden(Step &New) {
  const Instruction &Does = *New.Does;
  if (Does.Code == Opcode::Binary && Does.Op == Operator::Subtract &&
      Does.Type.isPointer()) {
    Differences[New.Result] = {New.A, New.B};
  } else if (Does.Code == Opcode::Offset) {
    New.Arguments = Differences.lookup(New.B);
    if (New.B > Number)
      Indices[New.Result] = New.B;
  } else if (Does.Code <= Opcode::Convert && !isComparison(Does.Op)) {
    for (Holder Part : {New.A, New.B})
      for (Holder Pointer : Differences.lookup(Part))
        if (!is_contained(Differences[New.Result], Pointer))
          Differences[New.Result].push_back(Pointer);
  } else if (Does.Code == Opcode::Store && Indices.count(New.A) != 0) {
    New.Arguments = {Indices[New.A]};
  }
}

void FunctionHeap::collect(BlockId Block, const Instruction &Does) {
  Step New{&Does, Block, Null, holderOf(Does.A), holderOf(Does.B)};
  if (Does.Code == Opcode::Call || Does.Code == Opcode::Unknown) {
    const CallSite &Site = Code.Calls[Does.Ref];
    auto Known = Functions.find(holderOf(Site.Pointer));
    New.Called =
        Does.Code == Opcode::Call
            ? Facts.calleesOf(In, Site, Does.Node,
                              Known == Functions.end() ? NoId : Known->second)
            : Callees{{}, &Site.Arguments};
    for (const Argument &Passed : *New.Called.Arguments)
      New.Arguments.push_back(holderOf(Passed.Value));
  }
  if (Does.Result != NoId) {
    // A temporary lasts for one statement, and only the arms of `c ? a : b` set
    // one twice. A loop's test is lowered twice.
    New.Result = Does.Result < Code.VariableCount ? Slots[Does.Result]
                 : Does.Code == Opcode::Move
                     ? Moves.try_emplace({Does.Node, Does.Result}, newHolder())
                           .first->second
                     : newHolder();
    Slots[Does.Result] = New.Result;
  }
  collectHidden(New);
  if (Does.Code == Opcode::Load || Does.Code == Opcode::Store)
    New.Field = fieldOf(Does.Node);
  if (Does.Code == Opcode::Function && !isCoarse())
    Functions[New.Result] = Does.Ref;
  // An argument is copied if a later one has effects.
  else if (Does.Code == Opcode::Move && Does.Result >= Code.VariableCount &&
           Functions.count(New.A) != 0 &&
           In.Body[Does.Node].Kind != NodeKind::Conditional &&
           In.Body[Does.Node].Kind != NodeKind::OrElse)
    Functions[New.Result] = Functions[New.A];
  Steps.push_back(std::move(New));
}

void FunctionHeap::charge(size_t Work) {
  if (Others)
    Others->Work += Work;
}

MemoryLocation FunctionHeap::fieldOf(NodeId Place) const {
  if (isCoarse())
    return AnyLocation;
  if (Aim && !Aim->Record.empty()) {
    const Unit &Contents = *In.Links.Contents;
    if (const Type &Own = In.typeOf(Place);
        Own.isPointer() &&
        Contents.string(Contents.Types[Own.Element].Tag) == Aim->Record)
      return Aim->Field;
  }
  auto Known = Initialised.find(Place);
  return Known == Initialised.end() ? In.extentOf(Place) : Known->second;
}

Pointees FunctionHeap::load(Step &At, const Pointees &Address,
                            MemoryLocation Field) {
  if (Aim && Field == Aim->Field) {
    At.Owners.include(Address.All);
    return Pointees(Tracked);
  }
  Pointees Found;
  Address.All.forEach([&](Region One) {
    if (One == Tracked || One == TrackedParts)
      Found.All.add(Field != AnyLocation && Aim->Borrowing.count(Field)
                        ? Elsewhere
                        : TrackedParts);
    else
      Found.include(Heap.load(One, Field));
  });
  return Found;
}

/// The coarse graph follows an address through an integer's place, and the fine
/// one takes it to be kept there.
Pointees FunctionHeap::loadNumber(Step &At) {
  if (!isCoarse())
    return Values[Number];
  if (At.Does->Type.HoldsAddress || isWide(At.Does->Type))
    return load(At, Values[At.A], AnyLocation);
  // A loop may copy a pointer byte by byte.
  Pointees Found;
  if (At.Does->Type.Bits == 8 && In.locationOf(At.Does->Node) == AnyLocation)
    Values[At.A].All.forEach([&](Region One) {
      if (Heap[One].Kind != Form::Fixed && Heap[One].Kind != Form::Rest)
        Found.include(Heap.load(One, AnyLocation));
    });
  return Found;
}

void FunctionHeap::store(Step &At, const Pointees &Address, HeapCell New) {
  if (Aim && New.Field == Aim->Field) {
    At.Owners.include(Address.All);
    At.Adopts.include(New.Held);
    At.Overwrites = true;
    return Heap.grow(Heap.Adopted, New.Held.All);
  }
  if (!isCoarse() && !New.IsPointer && New.Bits != HeapCell::Overwritten)
    Heap.keep(std::exchange(New.Held, {}).All);
  Address.All.forEach([&](Region One) {
    Heap.store(One, New);
    charge(1);
    if (!isCoarse() && New.IsPointer && Heap[One].isInherited())
      if (auto &Writers = Stores[{One, New.Field}]; !is_contained(Writers, &At))
        Writers.push_back(&At);
  });
}

/// Field by field if \p Type is a struct's, which it need not be.
void FunctionHeap::copy(Step &At, const Pointees &To, const Pointees &From,
                        TypeId Type) {
  const Unit &Contents = *In.Links.Contents;
  if (!isCoarse() && Contents.Types[Type].isAggregate() &&
      forEachScalarField(Contents, Type, [&](const Field &Member, int64_t) {
        MemoryLocation Place = locationOfField(Contents.string(Member.Name));
        Scalar Own = scalarOf(Contents.Types[Member.Type]);
        store(At, To,
              {Place, Own.Bits, Own.isPointer(),
               Own.isPointer() ? load(At, From, Place) : Pointees()});
      }))
    return;
  From.All.forEach([&](Region One) {
    if (Heap[One].Kind < Form::Fresh || Heap.isShared(One))
      return store(At, To,
                   {AnyLocation, HeapCell::Overwritten, false,
                    load(At, Pointees(One), AnyLocation)});
    for (const HeapCell &Part : Heap.cellsOf(One).vec())
      store(At, To, Part);
  });
}

void FunctionHeap::release(Step &At, const Regions &Gone) {
  At.Releases.include(Gone);
  Heap.grow(Heap.Released, Gone);
}

void FunctionHeap::apply(Step &At) {
  const Instruction &Does = *At.Does;
  const Pointees A = Values[At.A];
  const Pointees B = Values[At.B];
  Pointees Result;
  switch (Does.Code) {
  case Opcode::Move:
    Result = A;
    break;
  case Opcode::Convert:
    Result = A;
    if (!Does.keepsAddress() && !isWide(Does.Type)) {
      Result = Values[Number];
      Result.All.include(A.All.within(Descriptors));
    }
    break;
  case Opcode::Offset:
    Result = At.B == Null ? A : A.moved();
    for (Holder Either : At.Arguments)
      Result.include(Values[Either].moved());
    break;
  case Opcode::Binary:
    Result = Values[Number];
    if (!isComparison(Does.Op) && !Does.Type.isPointer()) {
      Result.include(A.moved());
      Result.include(B.moved());
    }
    break;
  case Opcode::Local:
    Result = Pointees(Heap.regionFor({Form::Local, Does.Ref}));
    break;
  case Opcode::Global:
    Result = Pointees(Statics);
    break;
  case Opcode::Load:
    Result = Does.Type.isPointer() ? load(At, A, At.Field) : loadNumber(At);
    break;
  case Opcode::Store:
    if (!Does.Type.isPointer() && Facts.isStatistic(In.locationOf(Does.Node)))
      return;
    if (!At.Arguments.empty() && (A.All.has(Elsewhere) || A.All.has(Statics)))
      Heap.keep(Values[At.Arguments[0]].All.within(Descriptors));
    return store(At, A, {At.Field, Does.Type.Bits, Does.Type.isPointer(), B});
  case Opcode::Copy:
    return copy(At, A, B, In.Body[Does.Node].Type);
  case Opcode::Zero:
    return store(At, A, {AnyLocation, HeapCell::Zeroed});
  case Opcode::Call:
  case Opcode::Unknown:
    return applyCall(At);
  default:
    Result = Pointees(Elsewhere);
  }
  Heap.grow(Values[At.Result], Result);
}

void FunctionHeap::solve() {
  do {
    Heap.HasGrown = false;
    charge(Steps.size());
    for (Step &One : Steps)
      apply(One);
    for (Holder One : make_second_range(Returned))
      Heap.grow(Heap.Result, Values[One]);
    // The facts cannot tell what a new result holds, so that counts as kept.
    Heap.Result.All.forEach([&](Region One) {
      if (isCoarse() && Heap[One].Kind >= Form::Fresh)
        Heap.keep(Regions(One));
    });
    Heap.keep(Heap.Kept);
  } while (Heap.HasGrown);
}

/// A path ends at \p Stop.
BitVector FunctionHeap::blocksAfter(BlockId Start, BlockId Stop) const {
  BitVector Reached(Code.Blocks.size());
  for (SmallVector<BlockId, 16> Pending{Start}; !Pending.empty();)
    for (BlockId Next : Code.Blocks[Pending.pop_back_val()].Targets)
      if (!Reached[Next] && Next != Stop) {
        Reached.set(Next);
        Pending.push_back(Next);
      }
  return Reached;
}

bool FunctionHeap::mayFollow(const Step &Later, const Step &Earlier) const {
  BitVector &Reached = Successors[Earlier.Block];
  if (Reached.empty())
    Reached = blocksAfter(Earlier.Block);
  return Reached[Later.Block] ||
         (Later.Block == Earlier.Block && &Later > &Earlier);
}

bool FunctionHeap::mayRepeat(const Step &One, const Step &Between) const {
  return blocksAfter(One.Block, Between.Block)[One.Block];
}

} // namespace heapmend::sharing
