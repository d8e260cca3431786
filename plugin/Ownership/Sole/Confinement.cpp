// Each rule lists what is allowed. Together they keep this true between any two
// statements from which the releasing function can be called: the place is null
// or holds a live block, and no other pointer to that block will be used.

#include "Ownership/Sole/Confinement.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend::sharing {
namespace {

/// Whether a value of the type holds no pointer.
bool isFlat(const Unit &Contents, TypeId Id) {
  bool HasPointer = false;
  return forEachScalarField(Contents, Id,
                            [&](const Field &One, int64_t) {
                              HasPointer |=
                                  Contents.Types[One.Type].isPointer();
                            }) &&
         !HasPointer;
}

/// What the functions that have been looked at do with the place.
struct Findings {
  /// The functions that return the block, each with one such statement.
  std::map<ProcedureId, NodeId> Getters;
  std::set<ProcedureId> PointedTo;
  bool IsReleased = false;
};

/// The uses of the place in one function.
class PlaceUses {
public:
  PlaceUses(const FunctionView &In, const ProgramFacts &Facts,
            const OwningPlace &Place, const BitVector &MayRelease,
            Findings &Found)
      : In(In), Body(In.Body), Contents(*In.Links.Contents), Facts(Facts),
        Place(Place), MayRelease(MayRelease), Found(Found),
        Parents(Body.parents()) {}

  bool isAllowed(NodeId Id);

private:
  NodeKind kindOf(NodeId Id) const { return Body[Id].Kind; }
  NodeId userOf(NodeId Value) const {
    do
      Value = Parents[Value];
    while (kindOf(Value) == NodeKind::Cast);
    return Value;
  }
  bool pointsToFlat(NodeId Id) const {
    return In.typeOf(Id).isPointer() && isFlat(Contents, In.typeOf(Id).Element);
  }
  bool isRelease(NodeId Call) const {
    return callsLibrary(In, Call) && Body[Call].ChildCount == 2 &&
           kindOf(Parents[Call]) == NodeKind::Evaluate &&
           (Facts.factsOf(In, Call).Released & pointeeOf(0)) != 0;
  }
  ArrayRef<NodeId> statementsFrom(NodeId Statement) const;
  bool isQuiet(NodeId Root) const;
  bool isBorrowedBy(NodeId Call, NodeId Value);
  bool isOnlyRead(NodeId Value);
  bool isReadAtOnce(NodeId Value);
  bool isNewBlock(NodeId Value) const;
  bool isHandedOver(uint32_t Variable, NodeId Store);
  bool isResized(NodeId Store) const;
  bool isGoneAfter(NodeId Release, NodeId Use) const;

  const FunctionView &In;
  const Function &Body;
  const Unit &Contents;
  const ProgramFacts &Facts;
  const OwningPlace &Place;
  const BitVector &MayRelease;
  Findings &Found;
  std::vector<NodeId> Parents;
};

/// The statement and the rest of its block; none if it is in no block.
ArrayRef<NodeId> PlaceUses::statementsFrom(NodeId Statement) const {
  if (kindOf(Parents[Statement]) != NodeKind::Block)
    return {};
  return Body.children(Parents[Statement]).drop_until([&](NodeId One) {
    return One == Statement;
  });
}

/// Whether nothing in it can come to the releasing function.
bool PlaceUses::isQuiet(NodeId Root) const {
  return !Body.any(Root, [&](NodeId Id) {
    if (kindOf(Id) == NodeKind::Function)
      return MayRelease[In.Links.Callees[Body[Id].Ref]];
    return kindOf(Id) == NodeKind::Call &&
           (Body.directCallee(Id) == NoId ||
            Facts.factsOf(In, Id).has(FunctionFacts::RunsUnknown));
  });
}

bool PlaceUses::isBorrowedBy(NodeId Call, NodeId Value) {
  if (Body.directCallee(Call) == NoId || In.typeOf(Call).isAggregate())
    return false;
  ArrayRef<NodeId> Passed = Body.children(Call).drop_front();
  size_t Index = find(Passed, Value) - Passed.begin();
  Origins Own = pointeeOf(Index) | pointeeOf(LastArgument);
  FunctionFacts Does = Facts.factsOf(In, Call);
  if ((Does.Kept | Does.Released) & Own)
    return false;
  // A library may leave a pointer to it behind another argument, as strtol does
  // in its `end` and getpwnam_r in its record.
  bool MayBeBuffer =
      !Contents.pointee(Body[Value].Type).IsConst &&
      Index < Contents.Callees[Body.directCallee(Call)].Parameters.size();
  if (any_of(Passed, [&](NodeId Other) {
        return In.typeOf(Other).isPointer() && !pointsToFlat(Other) &&
               (MayBeBuffer || Contents.pointee(Body[Other].Type).isPointer());
      }))
    return false;
  return (Does.Returned & Own) == 0 || !In.typeOf(Call).isPointer() ||
         isOnlyRead(Call);
}

/// Whether the pointer is tested, followed or lent, and put nowhere.
bool PlaceUses::isOnlyRead(NodeId Value) {
  NodeId User = Parents[Value];
  switch (kindOf(User)) {
  case NodeKind::Evaluate:
    // The last statement of a `({ })` is its value.
    return Parents[Parents[User]] == NoId ||
           kindOf(Parents[Parents[User]]) != NodeKind::Statements;
  case NodeKind::If:
  case NodeKind::While:
  case NodeKind::And:
  case NodeKind::Or:
  case NodeKind::Unary:
    return true;
  case NodeKind::Cast:
    return In.typeOf(User).Kind <= TypeKind::Bool ||
           (pointsToFlat(User) && isOnlyRead(User));
  case NodeKind::Binary:
    return isComparison(Body[User].Op) ||
           (In.typeOf(User).isPointer() && isOnlyRead(User));
  case NodeKind::Conditional:
    return Body.child(User, 0) == Value || isOnlyRead(User);
  case NodeKind::Dereference:
  case NodeKind::Subscript:
    while (kindOf(Parents[User]) == NodeKind::Member)
      User = Parents[User];
    return kindOf(Parents[User]) != NodeKind::AddressOf ||
           isOnlyRead(Parents[User]);
  case NodeKind::Call:
    return isBorrowedBy(User, Value);
  case NodeKind::Return:
    // Whoever gets a pointer that is not to const may take it for a gift.
    Found.Getters[In.Id] = User;
    return Contents.pointee(Body.Result).IsConst;
  default:
    return false;
  }
}

bool PlaceUses::isReadAtOnce(NodeId Value) {
  NodeId Whole = Value;
  while (!Body[Parents[Whole]].isStatement())
    Whole = Parents[Whole];
  return isQuiet(Whole) && isOnlyRead(Value);
}

/// Or null. A maker that stores nothing can have kept no pointer to its result.
bool PlaceUses::isNewBlock(NodeId Value) const {
  Value = Body.uncast(Value);
  if (kindOf(Value) == NodeKind::Constant)
    return Body[Value].Value == 0;
  if (kindOf(Value) == NodeKind::Conditional)
    return isNewBlock(Body.child(Value, 1)) && isNewBlock(Body.child(Value, 2));
  if (kindOf(Value) != NodeKind::Call)
    return false;
  FunctionFacts Does = Facts.factsOf(In, Value);
  return Does.has(FunctionFacts::Acquires) &&
         (Does.Kept | Does.Released | Does.Written | Does.Returned) == 0 &&
         !Does.mayWrite(AnyLocation);
}

/// `copy = strdup(text); ...; it->text = copy;` in one block, with no other use
/// of the variable than to read it in between, or to release it and return.
bool PlaceUses::isHandedOver(uint32_t Variable, NodeId Store) {
  if (Variable == NoId || Variable < Body.ParameterCount ||
      Body.Variables[Variable].Cleanup != NoId ||
      kindOf(Parents[Store]) != NodeKind::Evaluate)
    return false;
  SmallVector<NodeId, 2> Definitions;
  SmallVector<NodeId, 4> Uses;
  Body.walk(Body.Body, [&](NodeId Id) {
    if ((kindOf(Id) != NodeKind::Variable && kindOf(Id) != NodeKind::Declare) ||
        Body[Id].Ref != Variable)
      return true;
    NodeId User = kindOf(Id) == NodeKind::Declare ? Id : Parents[Id];
    if (User != Id && kindOf(User) != NodeKind::Assign)
      Uses.push_back(User);
    else if (Body[User].ChildCount != 0 &&
             (kindOf(Body.uncast(Body.children(User).back())) !=
                  NodeKind::Constant ||
              !isNewBlock(Body.children(User).back())))
      Definitions.push_back(User);
    return true;
  });
  if (Definitions.size() != 1)
    return false;
  NodeId Set = Definitions[0];
  if (!isNewBlock(Body.children(Set).back()) ||
      (kindOf(Set) == NodeKind::Assign && !isOnlyRead(Set)))
    return false;
  NodeId First = Parents[Set];
  while (kindOf(First) == NodeKind::Cast || kindOf(First) == NodeKind::Unary ||
         kindOf(First) == NodeKind::Binary)
    First = Parents[First];
  ArrayRef<NodeId> Row = statementsFrom(First);
  const NodeId *Last = find(Row, Parents[Store]);
  if (Last == Row.end() || Body[First].isLoop())
    return false;
  size_t Allowed = 1;
  for (NodeId Statement : make_range(Row.begin(), Last))
    if (Body.any(Statement, [&](NodeId Id) {
          if (kindOf(Id) != NodeKind::Load || !is_contained(Uses, Id))
            return Body[Id].isLabel();
          ++Allowed;
          if (!isRelease(userOf(Id)))
            return !isOnlyRead(Id);
          ArrayRef<NodeId> Rest = statementsFrom(Parents[userOf(Id)]);
          Rest = Rest.drop_while(
              [&](NodeId One) { return kindOf(One) == NodeKind::Evaluate; });
          return Rest.empty() || kindOf(Rest[0]) != NodeKind::Return;
        }))
      return false;
  return Allowed == Uses.size();
}

/// `it->text = realloc(it->text, size)`.
bool PlaceUses::isResized(NodeId Store) const {
  if (kindOf(Store) != NodeKind::Assign)
    return false;
  NodeId Target = Body.child(Store, 0);
  NodeId Call = Body.uncast(Body.child(Store, 1));
  if (!callsLibrary(In, Call) || Body[Call].ChildCount < 2 ||
      Body.hasSideEffects(Target) || !isQuiet(Call))
    return false;
  NodeId Old = Body.uncast(Body.child(Call, 1));
  FunctionFacts Does = Facts.factsOf(In, Call);
  return Does.has(FunctionFacts::Acquires) && Does.Released == pointeeOf(0) &&
         kindOf(Old) == NodeKind::Load &&
         Body.shapeOf(Body.child(Old, 0)) == Body.shapeOf(Target);
}

/// Whether the same place is set, or its struct released, before the block is
/// left or anything can come to the releasing function.
bool PlaceUses::isGoneAfter(NodeId Release, NodeId Use) const {
  uint32_t Holder = NoId;
  if (kindOf(Use) == NodeKind::Member) {
    NodeId Whole = Body.child(Use, 0);
    if (kindOf(Whole) == NodeKind::Dereference)
      Holder = Body.variableRead(Body.child(Whole, 0));
    if (Holder == NoId)
      return false;
  }
  auto Interferes = [&](NodeId Id) {
    return Body[Id].isJump() || Body[Id].isLabel() ||
           (kindOf(Id) == NodeKind::Function &&
            Facts.process().has(In.Links.Callees[Body[Id].Ref],
                                ProcessFacts::Jumps)) ||
           (kindOf(Id) == NodeKind::Variable && Body[Id].Ref == Holder &&
            kindOf(Parents[Id]) != NodeKind::Load);
  };
  NodeId Statement = Parents[Release];
  for (NodeId Around : {Statement, guardAround(Body, Parents, Statement)}) {
    if (Around == NoId)
      break;
    for (NodeId Next : statementsFrom(Around)) {
      if (!isQuiet(Next) || Body.any(Next, Interferes))
        return false;
      if (kindOf(Next) != NodeKind::Evaluate)
        continue;
      NodeId Step = Body.child(Next, 0);
      if (kindOf(Step) == NodeKind::Assign
              ? Body.shapeOf(Body.child(Step, 0)) == Body.shapeOf(Use)
              : Holder != NoId && isRelease(Step) &&
                    Body.variableRead(Body.uncast(Body.child(Step, 1))) ==
                        Holder)
        return true;
    }
  }
  return false;
}

bool PlaceUses::isAllowed(NodeId Id) {
  bool IsField = Place.Kind == OwningPlace::Form::Field;
  if (kindOf(Id) == NodeKind::Function) {
    NodeId User = Parents[Id];
    while (kindOf(User) == NodeKind::AddressOf)
      User = Parents[User];
    if (kindOf(User) != NodeKind::Call ||
        Body.directCallee(User) != Body[Id].Ref)
      Found.PointedTo.insert(In.Links.Callees[Body[Id].Ref]);
  }
  if (IsField && opensStruct(In, Facts, Parents,
                             StringRef(Place.Name).rsplit('.').first, Id))
    return false;
  if (kindOf(Id) != (IsField ? NodeKind::Member : NodeKind::Global) ||
      In.locationOf(Id) != Place.Location)
    return true;
  if (!pointsToFlat(Id) ||
      (IsField ? kindOf(Body.child(Id, 0)) != NodeKind::Dereference
               : !Contents.Globals[Body[Id].Ref].has(Global::Static)))
    return false;
  NodeId User = Parents[Id];
  if (kindOf(User) == NodeKind::Assign) {
    NodeId Source = Body.uncast(Body.child(User, 1));
    return (isNewBlock(Source) || isResized(User) ||
            isHandedOver(Body.variableRead(Source), User)) &&
           (kindOf(Parents[User]) == NodeKind::Evaluate ? isOnlyRead(User)
                                                        : isReadAtOnce(User));
  }
  if (kindOf(User) != NodeKind::Load)
    return false;
  NodeId Call = userOf(User);
  if (isRelease(Call)) {
    Found.IsReleased = true;
    return isGoneAfter(Call, Id);
  }
  return (kindOf(Call) == NodeKind::Call && isResized(userOf(Call))) ||
         isReadAtOnce(User);
}

/// Whether a block that has been lent to code outside can come back to the
/// function only as a parameter of its own, which the proof follows.
bool takesLoansDirectly(const FunctionView &In, const ProgramFacts &Facts,
                        const OwningPlace &Place) {
  const Unit &Contents = *In.Links.Contents;
  return Facts.callersOf(In.Id).empty() &&
         !In.Linked.declaration(In.Id).has(Callee::Variadic) &&
         all_of(ArrayRef<Variable>(In.Body.Variables)
                    .take_front(In.Body.ParameterCount),
                [&](const Variable &Given) {
                  const Type &Own = Contents.Types[Given.Type];
                  return Own.isPointer()
                             ? isFlat(Contents, Own.Element) ||
                                   Place.offsetIn(Contents, Own.Element)
                             : isFlat(Contents, Given.Type);
                });
}

} // namespace

std::optional<ProgramPoint>
findUnconfinedUse(const Program &Linked, const ProgramFacts &Facts,
                  const OwningPlace &Place, ProcedureId Releasing,
                  const BitVector &MayRelease, const BitVector &MayRead) {
  auto StartOf = [&](ProcedureId Id) {
    return ProgramPoint{Id, Linked.definition(Id)->Body};
  };
  bool IsGlobal = Place.Kind == OwningPlace::Form::Global;
  // Nodes and embedded structs are reached through pointers of any origin.
  if (!IsGlobal && Place.Kind != OwningPlace::Form::Field)
    return StartOf(Releasing);
  Findings Found;
  for (const LinkedUnit &Links : Linked.units()) {
    const Unit &Contents = *Links.Contents;
    if (Links.Role != UnitRole::Code || !Contents.Strings.contains(Place.Name))
      continue;
    for (const Global &One : Contents.Globals)
      for (const InitialValue &Part : One.Initialiser)
        if (Part.Kind == InitialValue::Form::Function)
          Found.PointedTo.insert(Links.Callees[Part.Ref]);
    for (auto [Body, Id] : zip(Contents.Functions, Links.Definitions)) {
      FunctionView In{Linked, Id, Links, Body};
      PlaceUses Uses(In, Facts, Place, MayRelease, Found);
      ProgramPoint Point{Id};
      if (Body.any(Body.Body, [&](NodeId Part) {
            Point.Node = Part;
            return !Uses.isAllowed(Part);
          }))
        return Point;
    }
  }
  // A signal handler or a thread may find a global at any time.
  for (ProcedureId Id : Found.PointedTo)
    if ((IsGlobal && MayRead[Id]) || Found.Getters.count(Id))
      return StartOf(Id);
  // A block that the program never releases may be lent for good.
  for (auto [Id, Return] : Found.Getters)
    if (!Found.IsReleased || !Facts.callersOf(Id).empty() ||
        Found.PointedTo.count(Releasing) ||
        !takesLoansDirectly(FunctionView::of(Linked, Releasing), Facts, Place))
      return ProgramPoint{Id, Return};
  return std::nullopt;
}

} // namespace heapmend::sharing
