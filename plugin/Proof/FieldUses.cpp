#include "Proof/FieldUses.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

/// How many functions may wrap a release.
static constexpr unsigned MaxWrappersOfRelease = 4;
/// A call that leads to more functions counts as unseen code.
static constexpr size_t MaxFunctionsBehindCall = 200;

static NodeId userBeyondCasts(const Function &Body, ArrayRef<NodeId> Parents,
                              NodeId Id) {
  do
    Id = Parents[Id];
  while (Body[Id].Kind == NodeKind::Cast);
  return Id;
}

/// Among the call's arguments.
static uint32_t positionOfArgument(const Function &Body, NodeId Call,
                                   NodeId Bare) {
  ArrayRef<NodeId> Arguments = Body.children(Call).drop_front();
  return find_if(Arguments,
                 [&](NodeId One) { return Body.uncast(One) == Bare; }) -
         Arguments.begin();
}

/// Whether the `if` has no `else`, and its whole test is that the place with
/// this shape is null, or that it is not.
static bool onlyAsksForNull(const FunctionView &In, NodeId If, uint64_t Shape,
                            bool IsNull) {
  const Function &Body = In.Body;
  if (Body[If].Kind != NodeKind::If || Body[If].ChildCount != 2)
    return false;
  NodeId Test = Body.child(If, 0);
  std::vector<NodeId> Places =
      placesNullWhen(*In.Links.Contents, Body, Test, IsNull);
  return Places.size() == 1 && Body.shapeOf(Places[0]) == Shape &&
         !Body.hasSideEffects(Test) &&
         !containsKind(Body, Test, NodeKind::And) &&
         !containsKind(Body, Test, NodeKind::Or);
}

static SmallVector<NodeId, 4> statementsOfBranch(const Function &Body,
                                                 NodeId Branch) {
  if (Body[Branch].Kind != NodeKind::Block)
    return {Branch};
  return {Body.children(Branch).begin(), Body.children(Branch).end()};
}

/// Whether its first step is `if (!parameter) return;`.
static bool returnsOnNull(const FunctionView &In, uint32_t Parameter) {
  const Function &Body = In.Body;
  for (NodeId First : Body.children(Body.Body)) {
    if (Body[First].Kind == NodeKind::Declarations &&
        none_of(Body.children(First),
                [&](NodeId One) { return hasComputedInitialiser(Body, One); }))
      continue;
    if (!onlyAsksForNull(In, First, Body.shapeOfVariable(Parameter), true))
      return false;
    SmallVector<NodeId, 4> Then =
        statementsOfBranch(Body, Body.child(First, 1));
    return Then.size() == 1 && Body[Then[0]].Kind == NodeKind::Return &&
           Body[Then[0]].ChildCount == 0;
  }
  return false;
}

bool FieldUses::isPartOf(const FunctionView &In, TypeId Id) const {
  const Unit &Contents = *In.Links.Contents;
  return Contents.Types[Id].isAggregate() &&
         hasScalarField(Contents, Id, Place);
}

bool FieldUses::pointsToStruct(const FunctionView &In, NodeId Id) const {
  return In.typeOf(Id).isPointer() && isPartOf(In, In.typeOf(Id).Element);
}

/// The one function of the program that the node calls.
std::optional<FunctionView> FieldUses::calleeOf(const FunctionView &In,
                                                NodeId Call) const {
  if (In.Body[Call].Kind != NodeKind::Call)
    return std::nullopt;
  SmallVector<ProcedureId, 1> Targets = Facts.targetsOf(In, Call);
  if (Targets.size() != 1 || !In.Linked.isProjectCode(Targets[0]) ||
      In.Linked.definition(Targets[0])->Body == NoId)
    return std::nullopt;
  Machine.noteRead(Targets[0]);
  return FunctionView::of(In.Linked, Targets[0]);
}

/// Whether the call releases what the place with that shape holds, and counts
/// no references to it. With \p MayBeNull it has to do nothing for a null.
bool FieldUses::isRelease(const FunctionView &In, NodeId Call, uint64_t Shape,
                          bool MayBeNull, unsigned Depth) const {
  const Function &Body = In.Body;
  if (Body[Call].Kind != NodeKind::Call || Depth > MaxWrappersOfRelease)
    return false;
  ArrayRef<NodeId> Arguments = Body.children(Call).drop_front();
  uint32_t Index = find_if(Arguments,
                           [&](NodeId One) {
                             One = Body.uncast(One);
                             return Body[One].Kind == NodeKind::Load &&
                                    Body.shapeOf(Body.child(One, 0)) == Shape;
                           }) -
                   Arguments.begin();
  if (Index == Arguments.size())
    return false;
  if (libraryCalledBy(In, Call) == "free")
    return true;
  std::optional<FunctionView> Callee = calleeOf(In, Call);
  if (!Callee || Index >= Callee->Body.ParameterCount ||
      In.typeOf(Call).Kind != TypeKind::Void)
    return false;
  const Function &Inner = Callee->Body;
  uint64_t Own = Inner.shapeOfVariable(Index);
  // A release under any other test may be the last of several references.
  std::vector<NodeId> Steps;
  for (NodeId Step : Inner.children(Inner.Body))
    if (onlyAsksForNull(*Callee, Step, Own, false))
      append_range(Steps, statementsOfBranch(Inner, Inner.child(Step, 1)));
    else
      Steps.push_back(Step);
  bool ReturnsFirst = returnsOnNull(*Callee, Index);
  auto Frees = [&](NodeId Step) {
    return Inner[Step].Kind == NodeKind::Evaluate &&
           isRelease(*Callee, Inner.child(Step, 0), Own, false, Depth + 1);
  };
  auto Leaves = [](const Node &One) {
    return One.Kind == NodeKind::Return || One.Kind == NodeKind::Goto;
  };
  if (none_of(Steps, Frees) ||
      count_if(Inner.Nodes, Leaves) > static_cast<int>(ReturnsFirst))
    return false;
  std::vector<NodeId> Parents = Inner.parents();
  return !MayBeNull || ReturnsFirst || !Inner.any(Inner.Body, [&](NodeId Id) {
    return Inner[Id].Kind == NodeKind::Variable && Inner[Id].Ref == Index &&
           !isOnlyForRelease(*Callee, Parents, Id, Depth + 1);
  });
}

/// Whether the use of the place \p Read is its release, or belongs to an `if`
/// that releases it unless it is null.
bool FieldUses::isOnlyForRelease(const FunctionView &In,
                                 ArrayRef<NodeId> Parents, NodeId Read,
                                 unsigned Depth) const {
  const Function &Body = In.Body;
  uint64_t Shape = Body.shapeOf(Read);
  if (Body[Parents[Read]].Kind == NodeKind::Load &&
      isRelease(In, userBeyondCasts(Body, Parents, Parents[Read]), Shape, true,
                Depth))
    return true;
  auto Frees = [&](NodeId Step) {
    return Body[Step].Kind == NodeKind::Evaluate &&
           isRelease(In, Body.child(Step, 0), Shape, false, Depth);
  };
  for (NodeId Outer = Parents[Read]; Outer != NoId; Outer = Parents[Outer])
    if (onlyAsksForNull(In, Outer, Shape, false) &&
        any_of(statementsOfBranch(Body, Body.child(Outer, 1)), Frees) &&
        !Body.any(Outer, [&](NodeId Id) { return Body[Id].isJump(); }))
      return true;
  return false;
}

unsigned FieldUses::ofRead(const FunctionView &In, ArrayRef<NodeId> Parents,
                           NodeId Member) const {
  return isOnlyForRelease(In, Parents, Member, 0) ? Releases : Reads;
}

bool FieldUses::isResultOfCall(const FunctionView &In, ArrayRef<NodeId> Parents,
                               NodeId Address) const {
  NodeId Call = userBeyondCasts(In.Body, Parents, Address);
  std::optional<FunctionView> Callee = calleeOf(In, Call);
  if (!Callee)
    return false;
  const Function &Inner = Callee->Body;
  uint32_t Index = positionOfArgument(In.Body, Call, Address);
  std::vector<NodeId> Above = Inner.parents();
  std::vector<NodeId> Stores;
  auto DoesMore = [&](NodeId Id) {
    if (Inner[Id].Kind != NodeKind::Variable || Inner[Id].Ref != Index)
      return false;
    NodeId Target = Above[Above[Id]];
    if (Inner[Above[Id]].Kind != NodeKind::Load ||
        Inner[Target].Kind != NodeKind::Dereference)
      return true;
    NodeId Use = Above[Target];
    NodeId Statement = statementAround(Inner, Above, Use);
    if (Inner[Use].Kind == NodeKind::Assign) {
      if (Above[Use] == Statement && Above[Statement] == Inner.Body)
        Stores.push_back(Statement);
      return false;
    }
    // It may look at what it has stored itself.
    return Inner[Use].Kind != NodeKind::Load || Stores.empty() ||
           Stores[0] == Statement || !Inner.Labels.empty();
  };
  return Index < Inner.ParameterCount && !Inner.any(Inner.Body, DoesMore);
}

bool FieldUses::isDisguisedAt(const FunctionView &In, ArrayRef<NodeId> Parents,
                              NodeId Id) const {
  const Function &Body = In.Body;
  if (Body[Id].Kind == NodeKind::AddressOf)
    return In.locationOf(Body.child(Id, 0)) == Place;
  if (Body[Id].Kind != NodeKind::Cast ||
      !pointsToStruct(In, Body.child(Id, 0)) || pointsToStruct(In, Id) ||
      In.typeOf(Id).Kind == TypeKind::Bool ||
      In.typeOf(Id).Kind == TypeKind::Void)
    return false;
  // A library's call is judged by its arguments' own types.
  NodeId User = userBeyondCasts(Body, Parents, Id);
  if (isComparison(Body[User].Op) || !libraryCalledBy(In, User).empty())
    return false;
  std::optional<FunctionView> Callee = calleeOf(In, User);
  NodeId Passed = Body.uncast(Id);
  return !Callee || Body[Passed].Kind != NodeKind::Load ||
         !isRelease(In, User, Body.shapeOf(Body.child(Passed, 0)), true, 0);
}

/// Whether this use of a pointer to \p Part reaches nothing beyond it.
bool FieldUses::staysWithin(const FunctionView &In, ArrayRef<NodeId> Parents,
                            NodeId Pointer, const Type &Part,
                            unsigned Depth) const {
  const Function &Body = In.Body;
  NodeId User = userBeyondCasts(Body, Parents, Pointer);
  NodeKind Kind = Body[User].Kind;
  if (Kind == NodeKind::If || Kind == NodeKind::And || Kind == NodeKind::Or ||
      Body[User].Op == Operator::Not || isComparison(Body[User].Op))
    return true;
  if (!libraryCalledBy(In, User).empty())
    return all_of(Body.children(User).drop_front(), [&](NodeId Size) {
      const Node &Own = Body[Body.uncast(Size)];
      return !In.typeOf(Size).isInteger() ||
             (Own.Kind == NodeKind::Constant && Own.Value <= Part.Size);
    });
  bool IsRetyped = false;
  for (NodeId Cast = Parents[Pointer]; Cast != User; Cast = Parents[Cast])
    IsRetyped |= In.Links.Contents->pointee(Body[Cast].Type).Size != Part.Size;
  // As a value of its own type, only a pointer can stand for the field.
  if (!IsRetyped && !Part.isPointer())
    return true;
  if (Kind == NodeKind::Dereference)
    return !IsRetyped && Body[Parents[User]].Kind != NodeKind::AddressOf;
  std::optional<FunctionView> Callee = calleeOf(In, User);
  if (!Callee || IsRetyped || Depth == MaxWrappersOfRelease)
    return false;
  const Function &Inner = Callee->Body;
  uint32_t Index = positionOfArgument(Body, User, Pointer);
  std::vector<NodeId> Above = Inner.parents();
  return Index < Inner.ParameterCount && !Inner.any(Inner.Body, [&](NodeId Id) {
    return Inner[Id].Kind == NodeKind::Variable && Inner[Id].Ref == Index &&
           (Inner[Above[Id]].Kind != NodeKind::Load ||
            !staysWithin(*Callee, Above, Above[Id], Part, Depth + 1));
  });
}

bool FieldUses::isBesideAt(const FunctionView &In, ArrayRef<NodeId> Parents,
                           NodeId Id) const {
  const Function &Body = In.Body;
  if (Body[Id].Kind != NodeKind::AddressOf)
    return false;
  NodeId Part = Body.child(Id, 0);
  // Code is trusted to stay within an array.
  return Body[Part].Kind == NodeKind::Member && In.locationOf(Part) != Place &&
         In.typeOf(Part).Kind != TypeKind::Array &&
         !isPartOf(In, Body[Part].Type) &&
         isPartOf(In, Body[wholeObject(Body, Part)].Type) &&
         !staysWithin(In, Parents, Id, In.typeOf(Part), 0);
}

/// Whether the function may release a field only with the last reference to its
/// block. A count of the struct's own, or one that a loop steps, is no sign.
bool FieldUses::mayCountReferences(const FunctionView &In,
                                   ArrayRef<NodeId> Parents) const {
  const Function &Body = In.Body;
  return Body.any(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::If)
      return containsKind(Body, Body.child(Id, 0), NodeKind::Call) ||
             containsKind(Body, Body.child(Id, 0), NodeKind::Unknown);
    if (Body[Id].Kind != NodeKind::Update || Body[Id].Op != Operator::Subtract)
      return false;
    NodeId Count = Body.child(Id, 0);
    for (NodeId Outer = Id; Outer != NoId; Outer = Parents[Outer])
      if (Body[Outer].isLoop() && !Body[Outer].has(Node::Hidden))
        return false;
    return !isLocalPlace(Body, Count) && Body[Count].Kind != NodeKind::Global &&
           !(Body[Count].Kind == NodeKind::Member &&
             isPartOf(In, Body[Body.child(Count, 0)].Type));
  });
}

unsigned FieldUses::ofBody(const FunctionView &In,
                           std::set<ProcedureId> &Seen) {
  const Function &Body = In.Body;
  std::vector<NodeId> Parents = Body.parents();
  unsigned Found = 0;
  Body.walk(Body.Body, [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    if (Kind == NodeKind::Call)
      Found |= ofCall(In, Id, Seen);
    else if (Kind == NodeKind::Unknown || Kind == NodeKind::Assembly)
      Found |= Body[Id].ChildCount == 0 ? 0 : IsUnclear;
    else if (isDisguisedAt(In, Parents, Id))
      Found |= Reads | Sets;
    else if (isBesideAt(In, Parents, Id))
      Found |= IsUnclear;
    if (Kind != NodeKind::Load && Kind != NodeKind::Assign &&
        Kind != NodeKind::Update)
      return true;
    NodeId Accessed = Body.child(Id, 0);
    bool IsField = In.locationOf(Accessed) == Place;
    if (Kind == NodeKind::Load && IsField)
      Found |= ofRead(In, Parents, Accessed) |
               (mayCountReferences(In, Parents) ? IsUnclear : 0);
    else if (IsField || isPartOf(In, Body[Accessed].Type))
      Found |= (Kind == NodeKind::Assign ? 0 : Reads) |
               (Kind == NodeKind::Load ? 0 : Sets);
    return true;
  });
  return Found;
}

unsigned FieldUses::ofCall(const FunctionView &In, NodeId Call,
                           std::set<ProcedureId> &Seen) {
  const Function &Body = In.Body;
  StringRef Library = libraryCalledBy(In, Call);
  if (Library.contains("longjmp") || Library == "pthread_exit" ||
      Library == "thrd_exit")
    return Jumps;
  SmallVector<ProcedureId, 1> Targets = Facts.targetsOf(In, Call);
  unsigned Found = Targets.empty() ? IsUnclear : 0;
  for (NodeId Passed : Body.children(Call).drop_front())
    Found |= isPartOf(In, Body[Passed].Type) ? Reads : 0;
  for (ProcedureId Id : Targets) {
    if (In.Linked.isProjectCode(Id)) {
      Machine.noteRead(Id);
      if (In.Linked.definition(Id)->Body == NoId ||
          Seen.size() > MaxFunctionsBehindCall)
        Found |= IsUnclear;
      else if (Seen.insert(Id).second)
        Found |= ofBody(FunctionView::of(In.Linked, Id), Seen);
    }
    bool IsLibrary = !In.Linked.isProjectCode(Id);
    FunctionFacts Does = Facts.factsOf(In, Call);
    if (IsLibrary && Does.has(FunctionFacts::RunsUnknown))
      Found |= IsUnclear;
    for (NodeId Passed : Body.children(Call).drop_front()) {
      NodeId Bare = Body.uncast(Passed);
      if (IsLibrary && In.Links.Contents->isFunctionPointer(Body[Passed].Type))
        Found |= IsUnclear;
      if (!pointsToStruct(In, Bare) ||
          (!IsLibrary && pointsToStruct(In, Passed)))
        continue;
      // The program's own wrapper of `free` has the struct by no type.
      Found |= Library == "free" || !IsLibrary ? Discards
               : Library == "memset"           ? Sets
                                               : Reads | Sets;
    }
  }
  return Found;
}

unsigned FieldUses::ofCall(const FunctionView &In, NodeId Call) {
  auto [Entry, IsNew] = OfCalls.try_emplace({In.Id, Call});
  if (std::set<ProcedureId> Seen; IsNew)
    Entry->second = ofCall(In, Call, Seen);
  return Entry->second;
}

} // namespace heapmend
