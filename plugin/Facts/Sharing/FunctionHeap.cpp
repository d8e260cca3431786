// The constraints of every instruction but a call.

#include "Facts/Sharing/FunctionHeap.h"
#include "SIL/Lowering.h"

using namespace llvm;

namespace heapmend::sharing {

using Form = RegionName::Form;

/// Every function has these holders.
enum : FunctionHeap::Holder { Null, Number };

FunctionHeap::Holder FunctionHeap::newHolder(Pointees Initial) {
  Values.push_back(Initial);
  return Values.size() - 1;
}

FunctionHeap::Holder FunctionHeap::holderOf(Operand Of) const {
  return Of.isSlot() ? Slots[Of.Slot] : Of.Constant == 0 ? Null : Number;
}

FunctionHeap::FunctionHeap(HeapSummaries &Others, const FunctionView &In,
                           CallContext Context)
    : Others(Others), In(In),
      Code(lowerFunction(In.Linked, Others.Facts.staticFacts(), In.Links,
                         In.Body)),
      Initialised(initialisedFields(*In.Links.Contents, In.Body)),
      Values{Pointees(), Pointees(Elsewhere)}, Slots(Code.SlotCount) {
  for (SlotId Slot = 0; Slot < Code.VariableCount; ++Slot)
    Slots[Slot] = newHolder();
  for (uint32_t Index = 0; Index < Code.Parameters.size(); ++Index) {
    bool IsGiven =
        Index < MaxMaskedArguments && (Context.Given >> Index & 1) != 0;
    Slots[Code.Parameters[Index].Slot] = newHolder(Pointees(
        IsGiven ? Heap.regionFor({Form::Argument, Index}) : Elsewhere));
  }
  if (Context.CallbackAt < Code.Parameters.size())
    if (SlotId Slot = Code.Parameters[Context.CallbackAt].Slot;
        none_of(Code.Blocks, [&](const Block &One) {
          return any_of(One.Instructions, [&](const Instruction &Does) {
            return Does.Result == Slot;
          });
        }))
      Functions[Slots[Slot]] = Context.Callback;
  for (BlockId Id = 0; Id < Code.Blocks.size(); ++Id) {
    for (const Instruction &Does : Code.Blocks[Id].Instructions)
      if (Does.Code < Opcode::Begin)
        collect(Id, Does);
    if (Code.Blocks[Id].Exit == Transfer::Return)
      Returned.emplace_back(Code.Blocks[Id].Node,
                            holderOf(Code.Blocks[Id].Value));
  }
}

void FunctionHeap::collect(BlockId Block, const Instruction &Does) {
  Step New{&Does, Block, Null, holderOf(Does.A), holderOf(Does.B)};
  if (Does.Code == Opcode::Call || Does.Code == Opcode::Unknown) {
    const CallSite &Site = Code.Calls[Does.Ref];
    auto Known = Functions.find(holderOf(Site.Pointer));
    New.Called = Does.Code == Opcode::Call
                     ? Others.Facts.calleesOf(
                           In, Site, Does.Node,
                           Known == Functions.end() ? NoId : Known->second)
                     : Callees{{}, &Site.Arguments};
    for (const Argument &Passed : *New.Called.Arguments)
      New.Arguments.push_back(holderOf(Passed.Value));
  }
  if (Does.Result != NoId) {
    // A temporary lasts for one statement, and only the arms of `c ? a : b` set
    // one twice.
    bool IsSetAgain = Does.Result < Code.VariableCount ||
                      (Does.Code == Opcode::Move &&
                       any_of(reverse(Steps), [&](const Step &Earlier) {
                         return Earlier.Does->Node == Does.Node &&
                                Earlier.Does->Result == Does.Result &&
                                Earlier.Result == Slots[Does.Result];
                       }));
    New.Result = Slots[Does.Result] =
        IsSetAgain ? Slots[Does.Result] : newHolder();
  }
  if (Does.Code == Opcode::Function)
    Functions[New.Result] = Does.Ref;
  // An argument is copied if a later one has effects.
  else if (Does.Code == Opcode::Move && Does.Result >= Code.VariableCount &&
           Functions.count(New.A) != 0 &&
           In.Body[Does.Node].Kind != NodeKind::Conditional &&
           In.Body[Does.Node].Kind != NodeKind::OrElse)
    Functions[New.Result] = Functions[New.A];
  Steps.push_back(std::move(New));
}

MemoryLocation FunctionHeap::fieldOf(NodeId Place) const {
  if (const Tracking *Aim = Others.Aim; Aim && !Aim->Record.empty()) {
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
  const Tracking *Aim = Others.Aim;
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

void FunctionHeap::store(Step &At, const Pointees &Address, HeapCell New) {
  if (Others.Aim && New.Field == Others.Aim->Field) {
    At.Owners.include(Address.All);
    At.Adopts.include(New.Held);
    At.Overwrites = true;
    return Heap.grow(Heap.Adopted, New.Held.All);
  }
  // A pointer in an integer's place is not followed.
  if (!New.IsPointer && New.Bits != HeapCell::Overwritten)
    Heap.keep(std::exchange(New.Held, {}).All);
  Address.All.forEach([&](Region One) {
    Heap.store(One, New);
    ++Others.Work;
    if (New.IsPointer && Heap[One].isInherited())
      if (auto &Writers = Stores[{One, New.Field}]; !is_contained(Writers, &At))
        Writers.push_back(&At);
  });
}

/// Field by field if \p Type is a struct's, which it need not be.
void FunctionHeap::copy(Step &At, const Pointees &To, const Pointees &From,
                        TypeId Type) {
  const Unit &Contents = *In.Links.Contents;
  if (Contents.Types[Type].isAggregate() &&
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
    Result = Does.keepsAddress() ? A : Pointees(Elsewhere);
    break;
  case Opcode::Offset:
    Result = At.B == Null ? A : A.moved();
    break;
  case Opcode::Binary:
    if (!isComparison(Does.Op) && !Does.Type.isPointer() &&
        Does.Type.HoldsAddress) {
      Result = A.moved();
      Result.include(B.moved());
    }
    Result.All.add(Elsewhere);
    break;
  case Opcode::Local:
    Result = Pointees(Heap.regionFor({Form::Local, Does.Ref}));
    break;
  case Opcode::Global:
    Result = Pointees(Statics);
    break;
  case Opcode::Load:
    Result = Does.Type.isPointer() ? load(At, A, fieldOf(Does.Node))
                                   : Pointees(Elsewhere);
    break;
  case Opcode::Store:
    return store(At, A,
                 {fieldOf(Does.Node), Does.Type.Bits, Does.Type.isPointer(),
                  Does.Type.HoldsAddress ? B : Pointees()});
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
    Others.Work += Steps.size();
    for (Step &One : Steps)
      apply(One);
    for (Holder One : make_second_range(Returned))
      Heap.grow(Heap.Result, Values[One]);
    Heap.keep(Heap.Kept);
  } while (Heap.HasGrown);
}

bool FunctionHeap::mayFollow(const Step &Later, const Step &Earlier) const {
  auto [Entry, IsNew] =
      Successors.try_emplace(Earlier.Block, Code.Blocks.size());
  BitVector &Reached = Entry->second;
  for (std::vector<BlockId> Pending(IsNew, Earlier.Block); !Pending.empty();) {
    BlockId Id = Pending.back();
    Pending.pop_back();
    for (BlockId Next : Code.Blocks[Id].Targets)
      if (!Reached[Next]) {
        Reached.set(Next);
        Pending.push_back(Next);
      }
  }
  return Reached[Later.Block] ||
         (Later.Block == Earlier.Block && &Later > &Earlier);
}

bool FunctionHeap::mayRepeat(const Step &One, const Step &Between) const {
  BitVector Reached(Code.Blocks.size());
  Reached.set(Between.Block);
  for (std::vector<BlockId> Pending{One.Block}; !Pending.empty();) {
    BlockId Id = Pending.back();
    Pending.pop_back();
    for (BlockId Next : Code.Blocks[Id].Targets)
      if (!Reached[Next]) {
        Reached.set(Next);
        Pending.push_back(Next);
      }
  }
  return One.Block != Between.Block && Reached[One.Block];
}

} // namespace heapmend::sharing
