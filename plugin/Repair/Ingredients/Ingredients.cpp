#include "Repair/Ingredients/Ingredients.h"

using namespace llvm;

namespace heapmend {
namespace {

/// `p = NULL`, `p = q` for the block that realloc made of p, and `p =
/// malloc()`.
void addAssignments(FixSiteContext &At, Ingredients &Into) {
  const BugContext &Of = At.Of;
  Draft &Open = At.Open;
  auto Somewhere = [&](auto Holds) {
    for (size_t Index = 0; Index < At.saved().size(); ++Index)
      if (At.saved()[Index].isSuspect() && Holds(Index))
        return true;
    return false;
  };
  for (const AccessPath &Held : Into.AccessPaths) {
    auto IsCulprit = [&](size_t Index) {
      return Held.Values[Index] && Held.Values[Index]->Offset == 0 &&
             is_contained(At.saved()[Index].Tainted, Held.Values[Index]->Base);
    };
    TypeId Type = Open.body()[Held.Read].Type;
    // A union may show a pointer as a number, which -1 does not reset.
    auto IsBlock = [&](size_t Index) {
      const Object *Known =
          IsCulprit(Index) ? At.saved()[Index].At.find(Held.Values[Index]->Base)
                           : nullptr;
      return Known && Known->has(Object::Owned) &&
             Known->Kind != Family::Descriptor;
    };
    if (Held.Place == NoId ||
        (!Of.Contents.Types[Type].isPointer() && Somewhere(IsBlock)) ||
        At.proof().isDead(Open.body().variableRead(Held.Read)) ||
        Of.Contents.Types[Open.body()[Held.Place].Type].IsConst ||
        !Somewhere(IsCulprit))
      continue;
    NodeId Nothing = Of.Contents.Types[Type].isPointer()
                         ? nullOf(At, Type)
                         : Open.constant(Type, -1, "-1");
    Into.addStep(Open.assignment(Held.Place, Nothing), Step::Role::Reset,
                 CostOfStatement + Held.Depth, isStale(Of.Bug.Kind) ? 1 : 0.02);
    for (const AccessPath &Moved : Into.AccessPaths) {
      auto IsSuccessor = [&](size_t Index) {
        const Object *New =
            Moved.Values[Index]
                ? At.saved()[Index].At.find(Moved.Values[Index]->Base)
                : nullptr;
        return IsCulprit(Index) && New && New->has(Object::Owned) &&
               At.Log.cause(New->Acquisition).Node == Of.Bug.Origin;
      };
      if (isStale(Of.Bug.Kind) && Moved.Place != NoId && Somewhere(IsSuccessor))
        Into.addStep(Open.assignment(Held.Place, Moved.Read), Step::Role::Other,
                     CostOfStatement + 2, 1);
    }
  }
  NodeId Origin = Of.visibleStatement(Of.Bug.Origin);
  if (Of.Bug.IsFailure && Origin != NoId &&
      Of.Body[Origin].Kind == NodeKind::Evaluate &&
      isInScope(At, Origin, Open.variablesInScope()))
    Into.addStep(Open.clone(Origin), Step::Role::Other, 2 * CostOfStatement,
                 0.01);
}

/// `e = &v->items[i];` again, for a variable whose array may have moved.
void addRefetches(FixSiteContext &At, Ingredients &Into) {
  const BugContext &Of = At.Of;
  const Function &Body = Of.Body;
  if (!Of.acquires(Of.Bug.Origin))
    return;
  std::vector<uint32_t> Scope = At.Open.variablesInScope();
  for (const AccessPath &Held : Into.AccessPaths) {
    uint32_t Variable = At.Open.body().variableRead(Held.Read);
    NodeId Last = NoId;
    Body.walk(Body.Body, [&](NodeId Id) {
      bool IsAssign = Body[Id].Kind == NodeKind::Assign;
      const Node &Place = IsAssign ? Body[Body.child(Id, 0)] : Body[Id];
      if (Place.Kind == (IsAssign ? NodeKind::Variable : NodeKind::Declare) &&
          Place.Ref == Variable && Body[Id].ChildCount != 0 &&
          Body[Id].Range.End < Body[Of.Bug.Origin].Range.Begin)
        Last = Body.children(Id).back();
      return true;
    });
    if (Held.IsTainted && Last != NoId &&
        Body[Body.uncast(Last)].Kind != NodeKind::Constant &&
        !Body.hasSideEffects(Last) && isInScope(At, Last, Scope))
      Into.addStep(At.Open.assignment(Held.Place, At.Open.clone(Last)),
                   Step::Role::Other, CostOfStatement + 1, 2);
  }
}

/// What the function's error paths do, a new one is likely to do too.
void weighByErrorPaths(FixSiteContext &At, Ingredients &Into) {
  constexpr double WeightOfPrecedent = 3;
  for (Step &One : Into.Steps) {
    uint64_t Shape = At.Open.body().shapeOf(One.Node);
    if (any_of(At.Failing.exits(), [&](const EarlyExit &Way) {
          return any_of(Way.Statements, [&](NodeId Id) {
            return At.Of.Body.shapeOf(Id) == Shape;
          });
        }))
      One.Prior *= WeightOfPrecedent;
  }
}

} // namespace

bool meansTheSame(const FixSiteContext &At, const Function &From, NodeId Root,
                  ArrayRef<uint32_t> Scope) {
  const Unit &Contents = At.Of.Contents;
  auto Namesake = [&](StringId Name) -> const Variable * {
    for (uint32_t Index : Scope)
      if (At.Open.body().Variables[Index].Name == Name)
        return &At.Open.body().Variables[Index];
    return nullptr;
  };
  return !From.any(Root, [&](NodeId Id) {
    const Node &Part = From[Id];
    if (Part.Kind == NodeKind::Global)
      return Namesake(Contents.Globals[Part.Ref].Name) != nullptr;
    if (Part.Kind != NodeKind::Variable)
      return Part.Kind == NodeKind::Declare || Part.isLabel() || Part.isJump();
    // A number of the same name need not be the same size or count.
    const Variable *Own = Namesake(From.Variables[Part.Ref].Name);
    return !Own || Own->Type != From.Variables[Part.Ref].Type ||
           Contents.pointee(Own->Type).Kind != TypeKind::Record;
  });
}

Ingredients collectIngredients(FixSiteContext &At, const Pairings &Pairs) {
  Ingredients Found;
  if (At.Of.Bug.IsOfCopy) {
    findResetsOfCopy(At, Found);
    return Found;
  }
  Found.AccessPaths = findAccessPaths(At);
  BugKind Kind = At.Of.Bug.Kind;
  findExits(At, Found);
  // The status is set for a label's sake alone.
  if (At.Open.site().Prepared.Kind == Preparation::Form::Status)
    return Found;
  // A check that moves up has no more to undo than it had.
  if (At.Of.Bug.isTestedLate() && !At.Open.site().isPlain()) {
    findGuards(At, Found);
    return Found;
  }
  if (!isStale(Kind))
    findReleases(At, Pairs, Found);
  if (Kind == BugKind::NullDereference)
    findCleanup(At, Found);
  addAssignments(At, Found);
  if (isStale(Kind))
    addRefetches(At, Found);
  if (!isLeak(Kind))
    findEditsOfRelease(At, Found);
  weighByErrorPaths(At, Found);
  findGuards(At, Found);
  return Found;
}

} // namespace heapmend
