// Conditions that tell the bug's path from its neighbours.

#include "Repair/Ingredients/Ingredients.h"
#include "Rewrite/Lexical.h"
#include "Rewrite/Printer.h"
#include "Tree/Queries.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr unsigned CostOfAtom = 5;
constexpr size_t MaxAtoms = 24;
constexpr size_t MaxProjectedValues = 5;
constexpr size_t MaxProjectionsPerSide = 4;
constexpr size_t MaxConditionsFromSource = 16;

class GuardSearch {
public:
  GuardSearch(FixSiteContext &At, Ingredients &Into)
      : At(At), Of(At.Of), Open(At.Open), Into(Into),
        Print(Of.Text, Of.Layout, Open) {}

  void run();

private:
  const Type &typeOf(const AccessPath &Held) const {
    return Of.Contents.Types[Open.body()[Held.Read].Type];
  }
  /// A call's null is tested as such. Any other condition only happens to hold
  /// with it on the paths that were seen.
  bool checksResult() const {
    return Of.Bug.Kind == BugKind::NullDereference && Of.Bug.Origin != NoId &&
           Of.Body[Of.Bug.Origin].Kind == NodeKind::Call;
  }
  bool differs(const AccessPath &Held) const;
  const Formula &pathToBug(size_t Index) const;
  bool boundsLoop(const AccessPath &Held) const;
  bool isKnownBound(int64_t Bound, bool IsEquality) const;
  bool comparesWithVariable(const AccessPath &Held) const;
  bool mayDangle(const AccessPath &Held) const;
  unsigned remoteness(const AccessPath &Held) const;
  std::string nameOfConstant(const AccessPath &Held, int64_t Known) const;
  void offer(NodeId Condition, unsigned Cost, NodeId Topic = NoId);
  void offerComparison(const AccessPath &Held, Operator Op, int64_t Bound);
  void offerNullTests();
  void offerProjections(ArrayRef<const AccessPath *> Numbers);
  void offerConditionsFromSource();

  FixSiteContext &At;
  const BugContext &Of;
  Draft &Open;
  Ingredients &Into;
  Printer Print;
  StringSet<> Spelled;
};

/// Whether the states know different things of it.
bool GuardSearch::differs(const AccessPath &Held) const {
  std::optional<IntervalSet> First;
  for (size_t Index = 0; Index < Held.Values.size(); ++Index) {
    if (!Held.Values[Index])
      continue;
    for (const Formula *Path :
         {&At.saved()[Index].At.Path, &pathToBug(Index)}) {
      IntervalSet Values = Path->valuesOf(At.Log.Terms, *Held.Values[Index]);
      if (First && !(*First == Values))
        return true;
      First = Values;
    }
  }
  return false;
}

const Formula &GuardSearch::pathToBug(size_t Index) const {
  const SavedState &In = At.saved()[Index];
  return In.PathToBug ? *In.PathToBug : In.At.Path;
}

/// Whether a loop's test counts with it. What the states know of such a
/// variable comes from how far the loop was unrolled.
bool GuardSearch::boundsLoop(const AccessPath &Held) const {
  const Function &Body = Of.Body;
  std::string Name = withoutBlanks(Print.expression(Held.Read));
  return Body.any(Body.Body, [&](NodeId Loop) {
    if (!Body[Loop].isLoop())
      return false;
    NodeId Test = Body.child(Loop, Body[Loop].Kind == NodeKind::While ? 0 : 1);
    auto Reads = [&](const std::string &Variable) {
      return Body.any(Test,
                      [&](NodeId Id) { return Of.spelling(Id) == Variable; });
    };
    return Reads(Name) && Body.any(Loop, [&](NodeId Id) {
      return Body[Id].Kind == NodeKind::Update &&
             Reads(Of.spelling(Body.child(Id, 0)));
    });
  });
}

/// Whether the function or a callee tests for, sets or returns such a constant.
/// Any other bound is only what the paths that were seen happen to add up to.
bool GuardSearch::isKnownBound(int64_t Bound, bool IsEquality) const {
  auto Has = [&](const Function &Body) {
    auto IsBound = [&](NodeId Id) {
      const Node &Own = Body[Body.uncast(Id)];
      // `< 8` is `<= 7`.
      return Own.Kind == NodeKind::Constant &&
             Own.Value >= Bound - !IsEquality &&
             Own.Value <= Bound + !IsEquality;
    };
    return Body.Body != NoId && Body.any(Body.Body, [&](NodeId Id) {
      NodeKind Kind = Body[Id].Kind;
      bool Gives = Kind == NodeKind::Return || Kind == NodeKind::Assign ||
                   Kind == NodeKind::Declare || Kind == NodeKind::Conditional;
      return (isComparison(Body[Id].Op) || Kind == NodeKind::Case ||
              (Gives && IsEquality)) &&
             any_of(Body.children(Id), IsBound);
    });
  };
  return std::abs(Bound) <= 1 || Has(Of.Body) ||
         any_of(Of.Body.Nodes, [&](const Node &One) {
           if (One.Kind != NodeKind::Function)
             return false;
           ProcedureId Id = Of.Links.Callees[One.Ref];
           const Function *Body = Of.Linked.definition(Id);
           if (Body)
             Of.Analysed.noteRead(Id);
           return Body && Has(*Body);
         });
}

/// Whether the function itself compares it with more than a constant. Two other
/// numbers have nothing to do with each other.
bool GuardSearch::comparesWithVariable(const AccessPath &Held) const {
  const Function &Body = Of.Body;
  uint64_t Shape = Open.body().shapeOf(Held.Place);
  return Body.any(Body.Body, [&](NodeId Id) {
    return isComparison(Body[Id].Op) && containsShape(Body, Id, Shape) &&
           none_of(Body.children(Id), [&](NodeId Side) {
             return Body[Body.uncast(Side)].Kind == NodeKind::Constant;
           });
  });
}

/// In C, even comparing a freed pointer is undefined.
bool GuardSearch::mayDangle(const AccessPath &Held) const {
  for (size_t Index = 0; Index < Held.Values.size(); ++Index)
    if (Held.Values[Index] &&
        At.saved()[Index].At.has(At.Log.Terms.root(*Held.Values[Index]),
                                 Object::Released))
      return true;
  return false;
}

/// A guard reads best on the value that was set last.
unsigned GuardSearch::remoteness(const AccessPath &Held) const {
  const Node &Place = Open.body()[Held.Place];
  if (Place.Kind != NodeKind::Variable)
    return Held.IsTainted ? Held.Depth : 4;
  if (Place.Ref >= Open.temporary(0))
    return 0;
  const Function &Body = Of.Body;
  uint32_t Site = Body[Open.site().Statement].Range.End;
  uint32_t Own = 0;
  uint32_t Latest = 0;
  Body.walk(Body.Body, [&](NodeId Id) {
    bool IsSet =
        (Body[Id].Kind == NodeKind::Assign ||
         Body[Id].Kind == NodeKind::Declare) &&
        Body[Id].ChildCount != 0 && Body[Id].Range.End <= Site &&
        Body[Body.uncast(Body.children(Id).back())].Kind == NodeKind::Call;
    if (!IsSet)
      return true;
    const Node &Set =
        Body[Id].Kind == NodeKind::Assign ? Body[Body.child(Id, 0)] : Body[Id];
    Latest = Body[Id].Range.End;
    if (Set.Kind != NodeKind::Member && Set.Ref == Place.Ref)
      Own = Latest;
    return true;
  });
  return Own == 0 ? 3 : Own == Latest ? 0 : 1;
}

/// The name that the callee returns the value under. This function's names say
/// nothing of another's result.
std::string GuardSearch::nameOfConstant(const AccessPath &Held,
                                        int64_t Known) const {
  const Function &Body = Of.Body;
  std::vector<ProcedureId> Sources;
  const Node &Place = Open.body()[Held.Place];
  Open.body().walk(Open.body().Body, [&](NodeId Id) {
    const Function &Edited = Open.body();
    if ((Edited[Id].Kind != NodeKind::Assign &&
         Edited[Id].Kind != NodeKind::Declare) ||
        Edited[Id].ChildCount == 0)
      return true;
    const Node &Set = Edited[Id].Kind == NodeKind::Assign
                          ? Edited[Edited.child(Id, 0)]
                          : Edited[Id];
    NodeId Call = Edited.uncast(Edited.children(Id).back());
    if (Set.Ref == Place.Ref &&
        Of.calleeOf(Body, std::min<NodeId>(Call, Body.Body)))
      Sources.push_back(Of.Links.Callees[Body.directCallee(Call)]);
    return true;
  });
  if (Sources.empty())
    Sources.push_back(Of.Bug.In);
  for (ProcedureId Id : Sources) {
    Of.Analysed.noteRead(Id);
    const Function &Other = *Of.Linked.definition(Id);
    for (NodeId Return = 0; Return < Other.Nodes.size(); ++Return) {
      if (Other[Return].Kind != NodeKind::Return ||
          Other[Return].ChildCount == 0)
        continue;
      const Node &Returned = Other[Other.child(Return, 0)];
      StringRef Name = Of.Linked.unitOf(Id).string(Returned.Name);
      // A name that this unit never uses may not be declared in it.
      if (Returned.Kind == NodeKind::Constant && Returned.Value == Known &&
          !Of.Linked.unitOf(Id).Types[Returned.Type].isPointer() &&
          any_of(Name, isAlpha) && Of.Contents.Strings.contains(Name))
        return Name.str();
    }
  }
  return "";
}

/// The prior rises with how well the condition separates the states.
void GuardSearch::offer(NodeId Condition, unsigned Cost, NodeId Topic) {
  if (!Spelled.insert(withoutBlanks(Print.expression(Condition))).second)
    return;
  std::vector<std::optional<Value>> Values = At.valuesOf(Condition);
  unsigned Suspects = 0;
  unsigned Covered = 0;
  unsigned Others = 0;
  unsigned Excluded = 0;
  for (size_t Index = 0; Index < Values.size(); ++Index) {
    const SavedState &In = At.saved()[Index];
    IntervalSet Truth = Values[Index]
                            ? In.At.Path.valuesOf(At.Log.Terms, *Values[Index])
                            : IntervalSet(Interval());
    bool IsFalse = Truth.isPoint() && Truth.contains(0);
    if (In.isSuspect()) {
      ++Suspects;
      Covered += Values[Index] &&
                 (In.Outlook == SavedState::Fate::MayFail ? !IsFalse
                                                          : !Truth.contains(0));
      // One that parts a state's own futures is worth as much.
      Others += In.Outlook == SavedState::Fate::MayFail;
      Excluded += In.Outlook == SavedState::Fate::MayFail && Values[Index] &&
                  Truth.contains(0) && !IsFalse;
    } else {
      ++Others;
      Excluded += IsFalse;
    }
  }
  if (Covered == 0 || Excluded == 0)
    return;
  double Prior = (Covered == Suspects ? 8 : 1) *
                 (1 + 8.0 * Excluded * Excluded / Others / Others);
  Into.Atoms.push_back({Condition, Cost, Prior / Cost / Cost, Topic});
}

void GuardSearch::offerComparison(const AccessPath &Held, Operator Op,
                                  int64_t Bound) {
  const Type &Compared = typeOf(Held);
  if (Op == Operator::LessEqual && Bound == -1)
    std::tie(Op, Bound) = std::pair(Operator::Less, 0);
  if (Op == Operator::GreaterEqual && Bound == 1)
    std::tie(Op, Bound) = std::pair(Operator::Greater, 0);
  bool IsEquality = Op == Operator::Equal || Op == Operator::NotEqual;
  if ((!Compared.IsSigned && (Bound < 0 || (Bound == 0 && !IsEquality))) ||
      !isInt<20>(Bound) || boundsLoop(Held) || !isKnownBound(Bound, IsEquality))
    return;
  unsigned Cost = CostOfAtom + remoteness(Held);
  std::string Name = IsEquality ? nameOfConstant(Held, Bound) : "";
  bool IsTruth =
      Compared.Kind == TypeKind::Bool || all_of(Held.Values, [](auto Known) {
        return !Known || (Known->isConstant() &&
                          (Known->Offset == 0 || Known->Offset == 1));
      });
  if (Compared.Kind == TypeKind::Bool ||
      StringRef(Name).equals_insensitive("false"))
    Name.clear();
  if (IsTruth && Name.empty() && Bound == 0 && Op == Operator::Equal)
    return offer(Open.operation(Operator::Not, Held.Read), Cost);
  if (Compared.Kind == TypeKind::Bool)
    return Op == Operator::NotEqual && Bound == 0 ? offer(Held.Read, Cost)
                                                  : void();
  // A test for the sign or for success also covers codes that are added later.
  Cost += !Name.empty() ? 0 : Bound != 0 ? 3 : Op != Operator::Less;
  NodeId Limit = Open.constant(Open.body()[Held.Read].Type, Bound,
                               Name.empty() ? std::to_string(Bound) : Name);
  offer(Open.operation(Op, {Held.Read, Limit}), Cost);
}

void GuardSearch::offerNullTests() {
  for (const AccessPath &Held : Into.AccessPaths) {
    if (Held.Place == NoId || !typeOf(Held).isPointer())
      continue;
    bool IsCulprit = At.givesNull(Held.Values);
    bool HasFailed = any_of(Held.Values, [&](auto Known) {
      return Known && Known->isZero() && At.Log.cause(Known->Origin).IsFailure;
    });
    if (mayDangle(Held) || (checksResult() && !IsCulprit && !HasFailed))
      continue;
    // The members of a union are one value, but only one is the code's name.
    NodeId Origin = Of.visibleStatement(Of.Bug.Origin);
    bool IsOtherName =
        Held.Depth != 0 && Origin != NoId &&
        !StringRef(Of.spelling(Origin))
             .contains(withoutBlanks(Print.expression(Held.Read)));
    for (Operator Op : {Operator::Equal, Operator::NotEqual})
      offer(Open.operation(
                Op, {Held.Read, nullOf(At, Open.body()[Held.Read].Type)}),
            IsCulprit ? CostOfAtom - 1 + Held.Depth + IsOtherName
                      : CostOfAtom + 1 + remoteness(Held));
    for (const AccessPath &Other : Into.AccessPaths)
      if (&Other != &Held && Held.IsTainted && !checksResult() &&
          typeOf(Held).Spelling == typeOf(Other).Spelling &&
          Held.Depth + Other.Depth <= 1 && !mayDangle(Other))
        for (Operator Op : {Operator::Equal, Operator::NotEqual})
          offer(Open.operation(Op, {Held.Read, Other.Read}),
                CostOfAtom + 2 +
                    (Of.spelling(Open.site().Statement)
                         .find(Print.expression(Held.Read)) ==
                     std::string::npos));
  }
}

/// Projects paths of both sides onto the variables. What holds on a clean path
/// is as useful negated.
void GuardSearch::offerProjections(ArrayRef<const AccessPath *> Numbers) {
  size_t Counts[2] = {0, 0};
  std::vector<std::vector<Value>> Projected;
  for (size_t Index = 0; Index < At.saved().size(); ++Index) {
    const SavedState &In = At.saved()[Index];
    std::vector<Value> Values;
    for (const AccessPath *Held : Numbers)
      Values.push_back(Held->Values[Index]
                           ? *Held->Values[Index]
                           : At.Log.unique(TermKind::Fresh, {}));
    bool AreKnown = all_of(Values, [](Value One) { return One.isConstant(); });
    if ((AreKnown && is_contained(Projected, Values)) ||
        Counts[In.isSuspect()]++ >= MaxProjectionsPerSide)
      continue;
    for (const ProjectedAtom &Atom :
         Of.Z3.project(At.Log.Terms, pathToBug(Index), Values))
      for (Operator Op : {Atom.Op, negated(Atom.Op)}) {
        const AccessPath &Left = *Numbers[Atom.Left];
        if (Atom.Right == NoId)
          offerComparison(Left, Op, Atom.Constant);
        else if (Atom.Constant == 0 &&
                 typeOf(Left).IsSigned == typeOf(*Numbers[Atom.Right]).IsSigned)
          offer(Open.operation(Op, {Left.Read, Numbers[Atom.Right]->Read}),
                CostOfAtom + 5);
      }
    Projected.push_back(std::move(Values));
  }
}

/// The tests nearest to the site, as the function writes them.
void GuardSearch::offerConditionsFromSource() {
  const Function &Body = Of.Body;
  NodeId Statement = Open.site().Statement;
  std::vector<uint32_t> Scope = Open.variablesInScope();
  std::vector<NodeId> Tests;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::If)
      return true;
    NodeId Test = Body.child(Id, 0);
    while (Body[Test].has(Node::Hidden) && Body[Test].ChildCount == 1)
      Test = Body.child(Test, 0);
    if (!Body.hasSideEffects(Test) && isInScope(At, Test, Scope) &&
        !Of.Text.slice(Body[Test].Range.Begin, Body[Test].Range.End)
             .contains('\n'))
      Tests.push_back(Test);
    return true;
  });
  auto Distance = [&](NodeId Id) {
    return std::abs(int64_t(Body[Id].Range.Begin) -
                    Body[Statement].Range.Begin);
  };
  llvm::stable_sort(
      Tests, [&](NodeId A, NodeId B) { return Distance(A) < Distance(B); });
  Tests.resize(std::min(Tests.size(), MaxConditionsFromSource));
  for (NodeId Test : Tests) {
    // The test of the very exit that loses the object says it best.
    unsigned Cost =
        Of.isWithin(Test, Statement) ? CostOfAtom - 1 : CostOfAtom + 3;
    NodeId Copy = Open.clone(Test);
    offer(Copy, Cost, Test);
    offer(Open.operation(Operator::Not, Copy), Cost, Test);
  }
}

void GuardSearch::run() {
  // A check that moves keeps its words. Less would drop a test, and with it
  // the report of another pointer.
  if (const Preparation &Made = Open.site().Prepared;
      Of.Bug.isTestedLate() && !Open.site().isPlain()) {
    NodeId Test = Made.deadTest(Of.Body);
    if (isInScope(At, Test, Open.variablesInScope()))
      Into.Atoms.push_back({Open.clone(Test), CostOfAtom, 1, Test});
    return;
  }
  offerNullTests();
  if (checksResult())
    return;
  offerConditionsFromSource();
  std::vector<const AccessPath *> Numbers;
  for (const AccessPath &Held : Into.AccessPaths)
    if (Held.Place != NoId && typeOf(Held).isInteger() && differs(Held))
      Numbers.push_back(&Held);
  llvm::stable_sort(Numbers, [&](const AccessPath *A, const AccessPath *B) {
    return remoteness(*A) < remoteness(*B);
  });
  Numbers.resize(std::min(Numbers.size(), MaxProjectedValues));
  for (const AccessPath *Held : Numbers) {
    for (Operator Op :
         {Operator::Less, Operator::NotEqual, Operator::Equal,
          Operator::LessEqual, Operator::GreaterEqual, Operator::Greater})
      offerComparison(*Held, Op, 0);
    if (typeOf(*Held).IsSigned && comparesWithVariable(*Held))
      Into.Numbers.push_back({Held->Read, CostOfAtom + remoteness(*Held), 1});
  }
  if (!Numbers.empty())
    offerProjections(Numbers);
  llvm::stable_sort(Into.Atoms, [](const Ingredient &A, const Ingredient &B) {
    return A.Prior > B.Prior;
  });
  Into.Atoms.resize(std::min(Into.Atoms.size(), MaxAtoms));
}

} // namespace

void findGuards(FixSiteContext &At, Ingredients &Into) {
  GuardSearch(At, Into).run();
}

} // namespace heapmend
