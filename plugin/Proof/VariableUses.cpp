#include "Proof/VariableUses.h"

using namespace llvm;

namespace heapmend {

uint32_t variablePassed(const Function &Body, NodeId Argument) {
  Argument = Body.uncast(Argument);
  NodeKind Kind = Body[Argument].Kind;
  if (Kind != NodeKind::Load && Kind != NodeKind::AddressOf)
    return NoId;
  const Node &Place = Body[Body.child(Argument, 0)];
  return Place.Kind == NodeKind::Variable ? Place.Ref : NoId;
}

static bool mayHoldPointer(const Unit &Contents, TypeId Of) {
  bool Found = Contents.Types[Of].isPointer();
  if (!Contents.Types[Of].isAggregate())
    return Found;
  bool IsKnown =
      forEachScalarField(Contents, Of, [&](const Field &One, int64_t) {
        Found |= Contents.Types[One.Type].isPointer();
      });
  return Found || !IsKnown;
}

VariableUses::VariableUses(const flow::Code &Whole, const ProgramFacts &Facts,
                           uint32_t Variable)
    : In(Whole.View), Facts(Facts), Variable(Variable),
      Parents(In.Body.parents()),
      HasCode(In.Body.Nodes.size()), Aliases{Variable} {
  const Function &Body = In.Body;
  auto Note = [&](NodeId Id) {
    if (Id < HasCode.size())
      HasCode.set(Id);
  };
  for (const Block &One : Whole.Blocks.Blocks) {
    for (const Instruction &Step : One.Instructions)
      Note(Step.Node);
    Note(One.Node);
  }
  // Following one variable may add another.
  for (size_t Index = 0; Index != Aliases.size();) {
    uint32_t Current = Aliases[Index++];
    Body.walk(Body.Body, [&](NodeId Id) {
      const Node &Own = Body[Id];
      if (Own.Kind == NodeKind::Variable && Own.Ref == Current)
        follow(Id);
      if (Own.Kind != NodeKind::Declare || Own.Ref != Variable ||
          Current != Variable)
        return true;
      if (Body.Variables[Variable].Cleanup != NoId)
        add(VariableUse::Form::Shared, Id);
      if (Own.ChildCount == 0)
        add(VariableUse::Form::Unset, Id);
      else
        define(Id, Body.child(Id, 0));
      return true;
    });
  }
}

/// Reading a variable takes no instruction of its own.
NodeId VariableUses::anchorOf(NodeId Id) const {
  while (!HasCode[Id] && Parents[Id] != NoId)
    Id = Parents[Id];
  return Id;
}

void VariableUses::add(VariableUse::Form Kind, NodeId Id) {
  All.push_back({Kind, anchorOf(Id), anchorOf(Id)});
}

void VariableUses::define(NodeId Write, NodeId Value) {
  using Form = VariableUse::Form;
  NodeId Plain = In.Body.uncast(Value);
  const Node &Source = In.Body[Plain];
  if (Source.Kind == NodeKind::Call)
    return All.push_back({Form::Made, Plain, Write});
  bool NamesVariable = In.Body.any(Plain, [&](NodeId Id) {
    return In.Body[Id].Kind == NodeKind::Variable && In.typeOf(Id).isPointer();
  });
  bool IsEmpty = (Source.Kind == NodeKind::Constant && Source.Value == 0) ||
                 (Source.Kind == NodeKind::Aggregate && !NamesVariable);
  add(IsEmpty ? Form::Cleared : Form::Other, Write);
}

void VariableUses::copyTo(NodeId Place) {
  const Function &Body = In.Body;
  NodeId Root = Place;
  while (Body[Root].Kind != NodeKind::Variable &&
         Body[Root].Kind != NodeKind::Declare && Body[Root].ChildCount != 0)
    Root = Body.child(Root, 0);
  bool IsLocal =
      Body[Place].Kind == NodeKind::Declare || isLocalPlace(Body, Place);
  if (IsLocal && !is_contained(Aliases, Body[Root].Ref))
    Aliases.push_back(Body[Root].Ref);
  bool IsOwnPart =
      Body[Root].Kind == NodeKind::Variable && Body[Root].Ref == Variable;
  if (!IsLocal && !IsOwnPart)
    add(VariableUse::Form::Shared, Place);
}

/// Returns whether the call's result may point into the object.
bool VariableUses::pass(NodeId Call, NodeId Argument) {
  const Function &Body = In.Body;
  ArrayRef<NodeId> Arguments = Body.children(Call).drop_front();
  uint32_t Index = find(Arguments, Argument) - Arguments.begin();
  if (Index == Arguments.size())
    return false;
  const Unit &Contents = *In.Links.Contents;
  size_t Position = Index + In.typeOf(Call).isAggregate();
  if (uint32_t Named = Body.directCallee(Call);
      Named < Contents.Callees.size()) {
    const Callee &Declared = Contents.Callees[Named];
    if (Declared.has(Callee::Variadic) && Index >= Declared.Parameters.size()) {
      const Type &Pointee = Contents.pointee(Body[Argument].Type);
      if (Declared.has(Callee::PrintfLike) && Pointee.Size == 1 &&
          !Facts.staticFacts().readsVarargs(In.Links.Callees[Named]))
        return false;
      Position = LastArgument;
    }
  }
  FunctionFacts Does = Facts.factsOf(In, Call);
  Origins Bits = pointeeOf(Position) | contentsOf(Position);
  const Type &Passed = In.typeOf(Body.uncast(Argument));
  bool HoldsPointers =
      !Passed.isPointer() || !Contents.Types[Passed.Element].isInteger();
  bool IsDirect = variablePassed(Body, Argument) == Variable;
  if (((Does.Kept | Does.Released | (HoldsPointers ? Does.Written : 0)) &
       Bits) != 0)
    All.push_back(
        {VariableUse::Form::Passed, Call, NoId, IsDirect ? Index : NoId,
         IsDirect && Body[Body.uncast(Argument)].Kind == NodeKind::AddressOf,
         (Does.Kept & Bits) != 0});
  return (Does.Returned & Bits) != 0 && In.typeOf(Call).isPointer();
}

/// Climbs from a variable for as long as the value may point into the object.
void VariableUses::follow(NodeId Mention) {
  using Form = VariableUse::Form;
  const Function &Body = In.Body;
  NodeId Outer = Parents[Mention];
  bool IsOwn = Body[Mention].Ref == Variable;
  if (Body[Outer].Kind == NodeKind::Assign && Body.child(Outer, 0) == Mention) {
    if (!IsOwn)
      return;
    define(Mention, Body.child(Outer, 1));
    // The assignment's value goes on.
    Mention = Outer;
  } else {
    Reads.push_back(anchorOf(Mention));
  }
  for (NodeId Id = Mention; Parents[Id] != NoId; Id = Parents[Id]) {
    NodeId User = Parents[Id];
    bool IsFirst = Body.child(User, 0) == Id;
    const Type &Gives = In.typeOf(User);
    switch (Body[User].Kind) {
    case NodeKind::Assign:
      if (IsFirst && mayHoldPointer(*In.Links.Contents, Body[User].Type))
        add(Form::Stored, Id);
      if (IsFirst)
        return;
      copyTo(Body.child(User, 0));
      break;
    case NodeKind::Declare:
      return copyTo(User);
    case NodeKind::Update:
      if (Id == Mention && IsOwn)
        add(Form::Other, Id);
      if (!Gives.isPointer())
        return;
      break;
    case NodeKind::Call:
      if (!pass(User, Id))
        return;
      break;
    case NodeKind::Cast:
      // An address in an integer is not followed.
      if (Gives.Kind == TypeKind::Integer)
        add(Form::Shared, User);
      [[fallthrough]];
    case NodeKind::Load:
    case NodeKind::Binary:
      if (!Gives.isPointer() && !Gives.isAggregate())
        return;
      break;
    case NodeKind::Conditional:
    case NodeKind::Comma:
      if (IsFirst)
        return;
      break;
    case NodeKind::Member:
    case NodeKind::Subscript:
    case NodeKind::Dereference:
    case NodeKind::AddressOf:
    case NodeKind::OrElse:
    case NodeKind::Element:
    case NodeKind::Aggregate:
    case NodeKind::Literal:
      break;
    case NodeKind::Evaluate:
      // It may be the value of a statement expression.
      if (NodeId Around = Parents[Parents[User]];
          Around != NoId && Body[Around].Kind == NodeKind::Statements &&
          In.typeOf(Around).isPointer())
        add(Form::Shared, Id);
      return;
    case NodeKind::Unknown:
    case NodeKind::Assembly:
      return add(Form::Shared, User);
    default:
      return;
    }
  }
}

} // namespace heapmend
