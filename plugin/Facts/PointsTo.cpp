#include "Facts/PointsTo.h"
#include "SIL/Lowering.h"

using namespace llvm;

namespace heapmend {

namespace {

constexpr unsigned FirstObject = 2 * LastArgument + 3;
static_assert(Outside << 1 == 1U << FirstObject);
constexpr uint64_t Visible = AllArguments | Outside;
constexpr uint64_t AllPointees = AllArguments / 3;

} // namespace

uint8_t effectsOf(ContractEffect Kind) {
  switch (Kind) {
  case ContractEffect::Output:
  case ContractEffect::Sets:
    return FunctionFacts::Output;
  case ContractEffect::Spawns:
    return FunctionFacts::Output | FunctionFacts::Spawns;
  case ContractEffect::ReturnsTwice:
    return FunctionFacts::ReturnsTwice;
  default:
    return 0;
  }
}

FunctionFacts factsWithoutBody(const Program &Linked, ProcedureId Id) {
  FunctionFacts Known;
  switch (Linked[Id].Builtin) {
  case Intrinsic::None:
    if (!Linked.declaration(Id).has(Callee::Pure))
      return FunctionFacts::unknown();
    Known.Returned = Visible;
    break;
  case Intrinsic::Acquire:
    Known.Effects = FunctionFacts::Acquires;
    break;
  case Intrinsic::Release:
    Known.Effects = FunctionFacts::Releases;
    Known.Released = pointeeOf(0);
    break;
  case Intrinsic::Keep:
    Known.Written = pointeeOf(0) | contentsOf(0);
    [[fallthrough]];
  case Intrinsic::Disown:
    Known.Kept = pointeeOf(0) | contentsOf(0);
    break;
  case Intrinsic::Output:
    Known.Effects = FunctionFacts::Output;
    break;
  case Intrinsic::Write:
  case Intrinsic::WriteText:
  case Intrinsic::Fill:
  case Intrinsic::Copy:
    Known.Written = pointeeOf(0);
    [[fallthrough]];
  case Intrinsic::Read:
    Known.Returned = pointeeOf(0);
    break;
  case Intrinsic::Any:
  case Intrinsic::Guess:
    Known.Returned = Outside;
    break;
  default:
    break;
  }
  return Known;
}

PointsTo::Node PointsTo::newNode(Set Initial) {
  Values.push_back(Initial);
  return Values.size() - 1;
}

/// Objects share a bit once there are none left, which only loses precision.
PointsTo::Set PointsTo::newObject() {
  return Set(1) << (FirstObject + Objects++ % (64 - FirstObject));
}

PointsTo::Node PointsTo::nodeOf(Operand Of) const {
  return Of.isSlot() ? Slots[Of.Slot] : 0;
}

PointsTo::PointsTo(const FunctionView &In, const ProgramFacts &Facts) {
  Graph Code = lowerFunction(In.Linked, Facts.staticFacts(), In.Links, In.Body);
  Slots.resize(Code.SlotCount);
  Locals.resize(Code.VariableCount);
  for (SlotId Slot = 0; Slot < Code.VariableCount; ++Slot)
    Slots[Slot] = newNode();
  for (size_t Index = 0; Index < Code.Parameters.size(); ++Index) {
    auto [Slot, Type] = Code.Parameters[Index];
    Slots[Slot] = newNode(pointeeOf(Index));
    Numbers |= Type.isPointer() ? 0 : pointeeOf(Index);
    if (Slot < Code.VariableCount &&
        In.isVarargList(In.Body.Variables[Slot].Type))
      // Where it is a bare pointer, its value stands for the arguments.
      Varargs |= contentsOf(Index) |
                 (In.Links.Contents->Types[In.Body.Variables[Slot].Type].Tag
                      ? pointeeOf(Index)
                      : 0);
  }
  if (In.Linked.declaration(In.Id).has(Callee::Variadic)) {
    Varargs |= pointeeOf(LastArgument);
  }
  Returned = newNode();
  // Blocks are in source order, and a temporary lasts for one statement. So
  // each has a node of its own, unless two branches set it for one use.
  for (const Block &Current : Code.Blocks) {
    for (const Instruction &Step : Current.Instructions)
      collect(In, Facts, Code, Step);
    if (Current.Exit == Transfer::Return)
      Constraints.push_back(
          {Constraint::Form::Move, Returned, nodeOf(Current.Value)});
  }
  Slots = {};
  Locals = {};
  Moves = {};
  Differences.shrink_and_clear();
  Indices.shrink_and_clear();
}

void PointsTo::collect(const FunctionView &In, const ProgramFacts &Facts,
                       const Graph &Code, const Instruction &Step) {
  using Form = Constraint::Form;
  Node A = nodeOf(Step.A);
  Node B = nodeOf(Step.B);
  Node Result = Step.Result == NoId                ? 0
                : Step.Result < Code.VariableCount ? Slots[Step.Result]
                                                   : newNode();
  auto Add = [&](Form Kind, Node To, Node From) {
    Constraints.push_back({Kind, To, From, In.locationOf(Step.Node)});
  };
  collectHidden(Step, A, B, Result);
  switch (Step.Code) {
  case Opcode::Move:
    // The second arm of `c ? a : b`.
    if (!Moves.insert({Step.Node, Step.Result}).second)
      Add(Form::Move, Result, Slots[Step.Result]);
    [[fallthrough]];
  case Opcode::Offset:
    Add(Form::Move, Result, A);
    break;
  case Opcode::Convert:
    Add(Step.keepsAddress() ? Form::Move : Form::Narrow, Result, A);
    break;
  case Opcode::Binary:
    if (!isComparison(Step.Op) && !Step.Type.isPointer())
      for (Node From : {A, B})
        Add(Form::Move, Result, From);
    break;
  case Opcode::Local:
    if (Step.Ref < Locals.size() && Locals[Step.Ref] == 0)
      Locals[Step.Ref] = newObject();
    Values[Result] = Step.Ref < Locals.size() ? Locals[Step.Ref] : newObject();
    break;
  case Opcode::Global:
  case Opcode::Function:
  case Opcode::String:
    Values[Result] = Outside;
    break;
  case Opcode::Load:
    if (Step.Type.HoldsAddress)
      Add(Form::Load, Result, A);
    else if (Step.Type.Bits == 8 && In.locationOf(Step.Node) == AnyLocation)
      Add(Form::LoadByte, Result, A);
    break;
  case Opcode::Store:
    if (Facts.isStatistic(In.locationOf(Step.Node)))
      Found.addWrite(In.locationOf(Step.Node));
    else
      Add(Step.Type.Bits == 8 ? Form::StoreByte : Form::Store, A, B);
    break;
  case Opcode::Copy:
  case Opcode::Zero:
    Add(Form::Copy, A, B);
    break;
  case Opcode::Call:
    collectCall(In, Facts, Code.Calls[Step.Ref], Step.Node, Result);
    break;
  case Opcode::Unknown:
    collectUnknown(In, Code, Step, Result);
    break;
  default:
    break;
  }
  if (Step.Result != NoId)
    Slots[Step.Result] = Result;
}

/// A pointer that is moved by `new - old` points into either block, and a store
/// to `table[fd]` keeps the descriptor.
void PointsTo::collectHidden(const Instruction &Step, Node A, Node B,
                             Node Result) {
  using Form = Constraint::Form;
  if (Step.Code == Opcode::Binary && Step.Op == Operator::Subtract &&
      Step.Type.isPointer()) {
    Node Either = Differences[Result] = newNode();
    for (Node From : {A, B})
      Constraints.push_back({Form::Move, Either, From});
  } else if (Step.Code == Opcode::Offset) {
    if (Node Either = Differences.lookup(B))
      Constraints.push_back({Form::Move, Result, Either});
    Indices[Result] = B;
  } else if (Step.Code == Opcode::Move || Step.Code == Opcode::Convert ||
             (Step.Code == Opcode::Binary && !isComparison(Step.Op))) {
    if (Node Either = std::max(Differences.lookup(A), Differences.lookup(B)))
      Differences[Result] = Either;
  } else if (Node Index = Indices.lookup(A);
             Step.Code == Opcode::Store && Index) {
    Constraints.push_back({Form::Index, A, Index});
  }
}

void PointsTo::collectUnknown(const FunctionView &In, const Graph &Code,
                              const Instruction &Step, Node Result) {
  const Function &Body = In.Body;
  const CallSite &Site = Code.Calls[Step.Ref];
  if (Body[Step.Node].Kind == NodeKind::NextVararg) {
    Values[Result] = In.typeOf(Step.Node).isInteger() ? 0 : Varargs | Outside;
  } else if (In.managesVarargs(Step.Node)) {
    Constraints.push_back({Constraint::Form::Store,
                           nodeOf(Site.Arguments[0].Value), newNode(Varargs)});
  } else if (!Site.Arguments.empty()) {
    Call &Opaque = Calls.emplace_back();
    for (const Argument &One : Site.Arguments)
      Opaque.Arguments.push_back({nodeOf(One.Value), One, AnyLocation, false});
    Constraints.push_back(
        {Constraint::Form::Call, Result, static_cast<Node>(Calls.size() - 1)});
  }
}

void PointsTo::collectCall(const FunctionView &In, const ProgramFacts &Facts,
                           const CallSite &Site, NodeId At, Node Result) {
  Call New{Facts.calleesOf(In, Site, At), {}, 0, false, false};
  const std::vector<Argument> &Arguments =
      *std::exchange(New.Called.Arguments, nullptr);
  ArrayRef<NodeId> Written = In.Body[At].Kind == NodeKind::Call
                                 ? In.Body.children(At).drop_front()
                                 : ArrayRef<NodeId>();
  for (size_t Index = 0; Index < Arguments.size(); ++Index) {
    NodeId Source = Written.size() == Arguments.size()
                        ? In.Body.uncast(Written[Index])
                        : NoId;
    bool IsAddress =
        Source != NoId && In.Body[Source].Kind == NodeKind::AddressOf;
    New.Arguments.push_back(
        {nodeOf(Arguments[Index].Value), Arguments[Index],
         IsAddress ? In.locationOf(In.Body.child(Source, 0)) : AnyLocation,
         isFormatted(Site, Arguments[Index])});
    if (Facts.mayReadBack(Site, Arguments[Index]))
      Constraints.push_back({Constraint::Form::Store, newNode(Outside),
                             nodeOf(Arguments[Index].Value)});
    // A descriptor's number may be all that another program needs.
    else if (isFormatted(Site, Arguments[Index]) && !Arguments[Index].IsPointer)
      Constraints.push_back({Constraint::Form::Index, newNode(Outside),
                             nodeOf(Arguments[Index].Value)});
  }
  if (New.Called.Possible.size() == 1) {
    ProcedureId Callee = New.Called.Possible[0];
    Intrinsic Kind = In.Linked[Callee].Builtin;
    New.IsModel = In.Linked.isModel(Callee) || Kind != Intrinsic::None;
    New.CopiesBytes = Kind == Intrinsic::Copy && Arguments.size() > 1 &&
                      !Arguments[0].WasText && !Arguments[1].WasText;
    if (Kind == Intrinsic::Effect && !Arguments.empty())
      Found.Effects |=
          effectsOf(static_cast<ContractEffect>(Arguments[0].Value.Constant));
  }
  New.Made = newObject();
  Calls.push_back(std::move(New));
  Constraints.push_back(
      {Constraint::Form::Call, Result, static_cast<Node>(Calls.size() - 1)});
}

std::vector<ProcedureId> PointsTo::callees() const {
  std::vector<ProcedureId> All;
  for (const Call &One : Calls) {
    append_range(All, One.Called.Possible);
    for (const Callback &Given : One.Called.Callbacks)
      if (Given.Function != NoId)
        All.push_back(Given.Function);
  }
  llvm::sort(All);
  All.erase(std::unique(All.begin(), All.end()), All.end());
  return All;
}

void PointsTo::grow(Set &Of, Set More) {
  Grew |= (More & ~Of) != 0;
  Of |= More;
}

PointsTo::Set PointsTo::contents(Set Of) const {
  Set Held = (Of & AllPointees) << 1 | (Of & Visible & ~AllPointees);
  if (Of & Escaped & ~Visible)
    Held |= Outside;
  for (Set Rest = Of & ~Visible; Rest != 0; Rest &= Rest - 1)
    Held |= Contents[__builtin_ctzll(Rest)];
  return Held;
}

/// With all that it leads to.
PointsTo::Set PointsTo::closure(Set Of) const {
  for (Set Before = 0; Before != Of;) {
    Before = Of;
    Of |= contents(Of);
  }
  return Of;
}

void PointsTo::store(Set Address, Set Value, MemoryLocation Place) {
  if (Address & (Visible | Escaped)) {
    grow(Escaped, Value);
    Found.Written |= Address & AllArguments;
    if (Address & Outside)
      Found.Effects |= FunctionFacts::WritesOutside;
    if (Place != AnyLocation)
      Found.addWrite(Place);
  }
  for (Set Rest = Address & ~Visible; Rest != 0; Rest &= Rest - 1)
    grow(Contents[__builtin_ctzll(Rest)], Value);
}

void PointsTo::apply(const ProgramFacts &Facts, const Call &One, Node Result) {
  FunctionFacts Theirs = Facts.factsOf(One.Called);
  Set Made = Theirs.has(FunctionFacts::Acquires) ? One.Made : 0;
  Set Gives = Made | (Theirs.Returned & Outside);
  store(Made, Made | Outside, AnyLocation);
  for (size_t Index = 0; Index < One.Arguments.size(); ++Index) {
    const Passed &Given = One.Arguments[Index];
    if (Given.IsFormatted)
      continue;
    size_t Position = Given.Declared.IsVariadic ? LastArgument : Index;
    Set Own = Values[Given.Value];
    Set Inner = Given.Declared.IsPointer ? closure(contents(Own)) : 0;
    auto Select = [&](Origins Of) {
      return (Of & pointeeOf(Position) ? Own : 0) |
             (Of & contentsOf(Position) ? Inner : 0);
    };
    bool IsConst = Given.Declared.Access == Argument::Use::Read &&
                   (One.IsModel || Theirs.Released == AllArguments);
    grow(Escaped, Select(Theirs.Kept));
    Released |= IsConst && !One.IsModel ? 0 : Select(Theirs.Released);
    Gives |= Select(Theirs.Returned);
    // A model does not name what its `...` points to, and writes it.
    Set Written = IsConst || !Given.Declared.IsPointer ? 0
                  : One.IsModel && Given.Declared.IsVariadic
                      ? Own
                      : Select(Theirs.Written);
    if (Written == 0)
      continue;
    // A new block or a copy may be among what is written there.
    store(Written,
          Made | Outside |
              (One.CopiesBytes ? contents(Values[One.Arguments[1].Value]) : 0),
          Given.Place);
    if (One.IsModel && !Given.Declared.WasText && !Given.Declared.IsLength &&
        (Written & Visible) != 0)
      Found.Effects |= FunctionFacts::WritesAnywhere;
  }
  grow(Values[Result], Gives);
  Theirs.Kept = Theirs.Released = Theirs.Written = Theirs.Returned = 0;
  // What a model writes depends on its arguments, and has been dealt with.
  Theirs.Effects &= One.IsModel && !Theirs.has(FunctionFacts::RunsUnknown)
                        ? ~FunctionFacts::WritesAnywhere
                        : ~FunctionFacts::ReturnsTwice;
  Found.include(Theirs);
}

FunctionFacts PointsTo::solve(const ProgramFacts &Facts) {
  using Form = Constraint::Form;
  do {
    Grew = false;
    for (const Constraint &One : Constraints) {
      Set From = One.Kind == Form::Call ? 0 : Values[One.From];
      switch (One.Kind) {
      case Form::Move:
        grow(Values[One.To], From);
        break;
      case Form::Narrow:
        grow(Values[One.To], From & Numbers);
        break;
      case Form::Index:
        if (Values[One.To] & Outside)
          grow(Escaped, From & Numbers);
        break;
      case Form::Load:
        grow(Values[One.To], contents(From));
        break;
      case Form::LoadByte:
        // A loop may copy a pointer byte by byte.
        grow(Values[One.To], contents(From & (AllPointees | ~Visible)));
        break;
      case Form::Store:
        // A caller knows what `*out = 0` writes, but not what `**out = 0` does.
        if (One.Place == AnyLocation &&
            (Values[One.To] & Visible & ~AllPointees) != 0)
          Found.Effects |= FunctionFacts::WritesAnywhere;
        [[fallthrough]];
      case Form::StoreByte:
        store(Values[One.To], From, One.Place);
        break;
      case Form::Copy:
        store(Values[One.To], contents(From), One.Place);
        if (Values[One.To] & Visible)
          Found.Effects |= FunctionFacts::WritesAnywhere;
        break;
      case Form::Call:
        apply(Facts, Calls[One.From], One.To);
        break;
      }
    }
    // The caller cannot tell what a new object holds, so that counts as kept.
    grow(Escaped, closure(Escaped | (Values[Returned] & ~Visible)));
  } while (Grew);
  Found.Kept = Escaped & AllArguments;
  Found.Released = Released & AllArguments;
  Found.Returned = Values[Returned] & Visible;
  return Found;
}

} // namespace heapmend
