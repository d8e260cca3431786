#include "Repair/Ingredients/Ingredients.h"
#include "Rewrite/Lexical.h"
#include "llvm/ADT/StringSet.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr unsigned CostOfJump = 4;
constexpr unsigned CostOfStatement = 6;
constexpr unsigned CostOfMove = 8;
constexpr unsigned CostOfSaving = 14;

void addStep(Ingredients &Into, NodeId Statement, Step::Role Kind,
             unsigned Cost, double Prior) {
  Step New;
  New.Node = Statement;
  New.Kind = Kind;
  New.Cost = Cost;
  New.Prior = Prior;
  Into.Steps.push_back(New);
}

/// The labels further down that the site can jump to without entering a block.
void addGotos(FixSiteContext &At, Ingredients &Into) {
  const BugContext &Of = At.Of;
  NodeId Statement = At.Open.site().Statement;
  Of.Body.walk(Of.Body.Body, [&](NodeId Id) {
    const Node &Label = Of.Body[Id];
    if (Label.Kind != NodeKind::Label || Label.Macro != 0 ||
        Label.Range.Begin < Of.Body[Statement].Range.End)
      return Label.isStatement();
    NodeId Block = Id;
    while (Of.Body[Block].isLabel())
      Block = Of.Parents[Block];
    // A label that starts with a message speaks of some other failure.
    bool HasMessage = Of.Body.any(Id, [&](NodeId Part) {
      return Of.Body[Part].Kind == NodeKind::String;
    });
    // On a ladder, a failed block's own rung is one too early.
    bool IsOwnRung =
        Of.Body.Labels.size() > 1 &&
        Of.Body[Of.Body.child(Id, 0)].Kind == NodeKind::Evaluate &&
        Of.Body.any(Id, [&](NodeId Part) {
          return Of.Body[Part].Kind == NodeKind::Load &&
                 any_of(Into.AccessPaths, [&](const AccessPath &Held) {
                   return At.Open.body().shapeOf(Held.Read) ==
                              Of.Body.shapeOf(Part) &&
                          any_of(Held.Values, [&](auto Known) {
                            return Known && At.isOriginsNull(*Known);
                          });
                 });
        });
    if (Of.isWithin(Statement, Block))
      Into.Exits.push_back(
          {At.Open.add(NodeKind::Goto, VoidType, {}, Label.Ref),
           CostOfJump + (HasMessage ? 2 : 0) + IsOwnRung, 1});
    return true;
  });
}

/// Whether a fatal statement has words that fit a failed allocation, or none.
bool speaksOfMemory(const BugContext &Of, NodeId Statement) {
  std::string Words = StringRef(Of.spelling(Statement)).lower();
  return !StringRef(Words).contains('"') || StringRef(Words).contains("mem") ||
         StringRef(Words).contains("alloc");
}

void addFailureExits(FixSiteContext &At, Ingredients &Into) {
  const BugContext &Of = At.Of;
  Draft &Open = At.Open;
  std::vector<uint32_t> Scope = Open.variablesInScope();
  for (const FailureValue &One : At.Failing.failureValues())
    Into.Exits.push_back(
        {Of.Body.Result == VoidType ||
                 !Of.Contents.Types[Of.Body.Result].isScalar()
             ? Open.add(NodeKind::Return, VoidType)
             : Open.add(NodeKind::Return, VoidType,
                        Open.constant(Of.Body.Result, One.Value, One.Spelling)),
         CostOfJump + 1, 2.0 / (1 + One.Cost)});

  StringSet<> Spelled;
  for (NodeId Statement : At.Failing.fatalStatements())
    if (isInScope(At, Statement, Scope) && speaksOfMemory(Of, Statement) &&
        Spelled.insert(Of.spelling(Statement)).second)
      Into.Exits.push_back(
          {Open.clone(Statement), CostOfJump + CostOfStatement, 1});
  // A label's code returns a variable, which may have to be set first.
  Of.Body.walk(Of.Body.Body, [&](NodeId Id) {
    if (Of.Body[Id].Kind != NodeKind::Return || Of.Body[Id].ChildCount == 0 ||
        Of.Body.Labels.empty())
      return Of.Body[Id].isStatement();
    NodeId Returned = Of.Body.uncast(Of.Body.child(Id, 0));
    if (Of.Body[Returned].Kind != NodeKind::Load ||
        !isInScope(At, Returned, Scope) ||
        Of.Body[Of.Body.child(Returned, 0)].Kind != NodeKind::Variable ||
        !Spelled.insert(Of.spelling(Returned)).second)
      return false;
    for (const FailureValue &One : At.Failing.failureValues().take_front(2))
      addStep(Into,
              Open.assignment(Open.clone(Of.Body.child(Returned, 0)),
                              Open.constant(Of.Body[Returned].Type, One.Value,
                                            One.Spelling)),
              Step::Role::Status, CostOfStatement, 0.3);
    return false;
  });
}

void addCleanup(FixSiteContext &At, Ingredients &Into) {
  std::vector<uint32_t> Scope = At.Open.variablesInScope();
  for (const CleanupObligation &Duty : At.proof().cleanup().All) {
    bool IsOffered = Duty.IsRelease && any_of(Into.Steps, [&](const Step &One) {
                       return At.Open.body().shapeOf(One.Node) == Duty.Shape;
                     });
    if (Duty.Kind <= CleanupObligation::Form::Status && !IsOffered &&
        Duty.Statement < At.Of.Body.Nodes.size() &&
        isInScope(At, Duty.Statement, Scope))
      addStep(Into, At.Open.clone(Duty.Statement), Step::Role::Duty,
              CostOfStatement, 1);
  }
}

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
    if (Held.Place == NoId ||
        Of.Contents.Types[Open.body()[Held.Place].Type].IsConst ||
        !Somewhere(IsCulprit))
      continue;
    NodeId Nothing = Of.Contents.Types[Type].isPointer()
                         ? nullOf(At, Type)
                         : Open.constant(Type, -1, "-1");
    addStep(Into, Open.assignment(Held.Place, Nothing), Step::Role::Reset,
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
        addStep(Into, Open.assignment(Held.Place, Moved.Read),
                Step::Role::Other, CostOfStatement + 2, 1);
    }
  }
  NodeId Origin = Of.visibleStatement(Of.Bug.Origin);
  if (Of.Bug.IsFailure && Origin != NoId &&
      Of.Body[Origin].Kind == NodeKind::Evaluate &&
      isInScope(At, Origin, Open.variablesInScope()))
    addStep(Into, Open.clone(Origin), Step::Role::Other, 2 * CostOfStatement,
            0.01);
}

/// The statements that a release could follow: around each stale use, as far
/// out as the release's own block.
void addMoveTargets(FixSiteContext &At, ArrayRef<NodeId> Uses,
                    Ingredients &Into) {
  const BugContext &Of = At.Of;
  NodeId Release = At.Open.site().Statement;
  for (NodeId Use : Uses)
    for (NodeId After = Of.visibleStatement(Use);
         After != NoId && !Of.isWithin(Release, After);
         After = Of.visibleStatement(Of.Parents[After])) {
      const Node &Target = Of.Body[After];
      bool IsOwnBlock = Target.Kind == NodeKind::Block && Target.Macro == 0;
      if (Target.isJump() || Target.isLabel() || IsOwnBlock ||
          Target.Range.Begin < Of.Body[Release].Range.End ||
          !Of.isWithin(After, Of.Parents[Release]) ||
          crossesConditional(
              Of.Text, {Of.Body[Release].Range.Begin, Target.Range.End}) ||
          any_of(Into.MoveTargets,
                 [&](const Ingredient &Old) { return Old.Node == After; }))
        continue;
      Into.MoveTargets.push_back(
          {After, CostOfMove + (Of.Parents[After] != Of.Parents[Release]), 1});
    }
}

/// The expressions around each stale read that could be read before the
/// release.
void addSavings(FixSiteContext &At, ArrayRef<NodeId> Uses, Ingredients &Into) {
  const BugContext &Of = At.Of;
  const Function &Body = Of.Body;
  NodeId Release = At.Open.site().Statement;
  std::vector<uint32_t> Scope = At.Open.variablesInScope();
  StringSet<> Spelled;
  for (NodeId Use : Uses) {
    unsigned Cost = CostOfSaving;
    for (NodeId Value = Use; !Body[Value].isStatement();
         Value = Of.Parents[Value]) {
      const Type &Saved = Of.Contents.Types[Body[Value].Type];
      bool IsPlace = Body[Value].Kind >= NodeKind::Variable &&
                     Body[Value].Kind <= NodeKind::AddressOf;
      bool IsPure = !Body.any(Value, [&](NodeId Id) {
        const Summary *Called = Of.calleeOf(Body, Id);
        if (!Called)
          return Body[Id].ChildCount != 0 &&
                 Body[Id].Kind >= NodeKind::Assign &&
                 (Body[Id].Kind <= NodeKind::Update ||
                  Body[Id].Kind >= NodeKind::Call);
        return Called->ChangesHeap ||
               any_of(Called->Effects, [](const Effect &One) {
                 return One.At.DidOutput || One.At.CalledUnknown ||
                        One.At.CalledLibrary || One.At.Failures;
               });
      });
      StringRef Declared = Of.Contents.string(Saved.Spelling);
      if (IsPlace || Body[Value].Kind == NodeKind::Cast || !IsPure ||
          Declared.empty() || Declared.contains('(') ||
          !isInScope(At, Value, Scope) ||
          !Spelled.insert(Of.spelling(Value)).second)
        continue;
      Saving New{{Value, Cost++, 1}, {}};
      Body.walk(Body.Body, [&](NodeId Id) {
        bool IsUse =
            Body[Id].Kind == Body[Value].Kind && !Body[Id].has(Node::Hidden) &&
            Of.spelling(Id) == Of.spelling(Value) &&
            any_of(Uses, [&](NodeId Stale) { return Of.isWithin(Stale, Id); });
        if (IsUse)
          New.Uses.push_back(Id);
        return !IsUse && Id != Release;
      });
      Into.Savings.push_back(std::move(New));
    }
  }
}

void addEditsOfRelease(FixSiteContext &At, Ingredients &Into) {
  const BugContext &Of = At.Of;
  const Site &Where = At.Open.site();
  const Node &Statement = Of.Body[Where.Statement];
  if (Where.Kind != Site::Form::Before || !Where.Named.empty() ||
      (Statement.Kind != NodeKind::Evaluate && Statement.Macro == 0))
    return;
  size_t Releases = 0;
  bool DoesMore = Of.Body.any(Where.Statement, [&](NodeId Id) {
    Releases += Of.isRelease(Id);
    return Of.Body[Id].isJump() || (Of.Body[Id].Kind == NodeKind::Call &&
                                    (!Of.isRelease(Id) || Of.acquires(Id)));
  });
  Into.MayGuard = Releases != 0 && !DoesMore;
  if (!isStale(Of.Bug.Kind) || !Of.isWithin(Of.Bug.Origin, Where.Statement))
    return;
  std::vector<NodeId> Uses;
  for (const Finding &Found : At.unpatched().Findings)
    if (NodeId Use = At.Log.cause(Found.Fault).Node;
        At.isTarget(Found) && Found.Kind == BugKind::UseAfterFree &&
        !is_contained(Uses, Use))
      Uses.push_back(Use);
  if (Into.MayGuard)
    addMoveTargets(At, Uses, Into);
  addSavings(At, Uses, Into);
}

} // namespace

Ingredients collectIngredients(FixSiteContext &At, const Pairings &Pairs) {
  Ingredients Found;
  Found.AccessPaths = findAccessPaths(At);
  BugKind Kind = At.Of.Bug.Kind;
  const Site &Where = At.Open.site();
  if (Kind == BugKind::NullDereference)
    addFailureExits(At, Found);
  if (!isStale(Kind))
    findReleases(At, Pairs, Found);
  if (Kind == BugKind::NullDereference)
    addCleanup(At, Found);
  // Other than on a crash, a path may only swap one label for another.
  if ((Kind == BugKind::NullDereference &&
       !At.Failing.failureValues().empty()) ||
      (Where.Kind == Site::Form::Before &&
       At.Of.Body[Where.Statement].Kind == NodeKind::Goto))
    addGotos(At, Found);
  addAssignments(At, Found);
  if (!isLeak(Kind))
    addEditsOfRelease(At, Found);
  findGuards(At, Found);
  return Found;
}

} // namespace heapmend
