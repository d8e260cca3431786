#include "Repair/Localisation/Localiser.h"
#include "Repair/Localisation/RestingPlace.h"
#include "Rewrite/Lexical.h"
#include "Support/Hash.h"
#include "Tree/Queries.h"
#include "llvm/ADT/SetVector.h"
#include <cmath>

using namespace llvm;

namespace heapmend {
namespace {

constexpr size_t MaxLocations = 18;
/// Of those, the ones that are only a hole beside a statement.
constexpr size_t MaxPlainLocations = 7;
constexpr unsigned CostOfTemporary = 8;
constexpr unsigned CostOfOpeningMacro = 14;
/// A close may set errno, so a result that reads it is better saved first.
constexpr unsigned CostOfSpoilingErrno = 12;
/// A statement between declarations is valid C99, but changes a block's style.
constexpr unsigned CostOfMixingDeclarations = 20;
/// For a statement with an Ochiai score of 0.
constexpr double CostOfInnocence = 4;

bool runsOnce(const Function &Body, NodeId Loop) {
  return Body[Loop].Kind == NodeKind::DoWhile &&
         Body[Body.child(Loop, 1)].Kind == NodeKind::Constant &&
         Body[Body.child(Loop, 1)].Value == 0;
}

} // namespace

void Localiser::countPaths() {
  auto Count = [&](const State &Path, DenseMap<NodeId, unsigned> &Counts) {
    std::vector<NodeId> Ran = Of.statementsOf(Path);
    for (NodeId Statement : DenseSet<NodeId>(Ran.begin(), Ran.end()))
      ++Counts[Statement];
  };
  DenseSet<HistoryId> AtFault;
  for (const Finding &One : Of.Baseline.Findings)
    if (Of.isTarget(Of.Log, One) && !One.IsNested) {
      Failing.push_back(&One);
      AtFault.insert(One.At.History);
      Count(One.At, FailingCount);
    }
  for (const Outcome &End : Of.Baseline.Outcomes) {
    HistoryId At = End.At.History;
    while (At != 0 && !AtFault.count(At))
      At = Of.Log.event(At).Previous;
    if (At == 0)
      Count(End.At, PassingCount);
  }
  llvm::stable_sort(Failing, [&](const Finding *A, const Finding *B) {
    return Of.isFirm(*A) > Of.isFirm(*B);
  });
}

double Localiser::ochiai(NodeId Statement) const {
  double Failed = FailingCount.lookup(Statement);
  return Failed == 0
             ? 0
             : Failed / std::sqrt(static_cast<double>(Failing.size()) *
                                  (Failed + PassingCount.lookup(Statement)));
}

/// Whether a macro makes a string of an argument that holds the expression.
/// Validation would refuse to respell that, after a search for nothing.
bool Localiser::isQuotedByMacro(NodeId Expression, NodeId Statement) const {
  for (; Expression != NoId && Expression != Statement;
       Expression = Of.Parents[Expression]) {
    if (!Body[Expression].has(Node::InMacroArgument))
      continue;
    auto Hash = static_cast<int64_t>(
        hashOfBytes(flattened(Of.Text, Body[Expression].Range)));
    if (Body.any(Statement, [&](NodeId Id) {
          return Body[Id].Kind == NodeKind::String && Body[Id].Value == Hash;
        }))
      return true;
  }
  return false;
}

/// Whether the two are one place, and offer the same edits there.
bool Localiser::coincide(const Site &A, const Site &B) const {
  if (!A.isPlain() || !B.isPlain() || A.Kind == B.Kind || isStale(Of.Bug.Kind))
    return false;
  NodeId Before = (A.Kind == Site::Form::After ? A : B).Statement;
  NodeId After = (A.Kind == Site::Form::After ? B : A).Statement;
  ArrayRef<NodeId> Siblings = Body.children(Of.Parents[Before]);
  const NodeId *Next = find(Siblings, Before) + 1;
  return Body[Of.Parents[Before]].Kind == NodeKind::Block &&
         Next != Siblings.end() && *Next == After &&
         Body[After].Kind != NodeKind::Goto &&
         !hasDirective(Of.Text,
                       {Body[Before].Range.End, Body[After].Range.Begin}) &&
         (isLeak(Of.Bug.Kind) ||
          !Body.any(After, [&](NodeId Id) { return Of.isRelease(Id); }));
}

void Localiser::offer(Site Where, unsigned Cost) {
  NodeId Statement = Where.Statement;
  auto IsQuoted = [&](NodeId Part) { return isQuotedByMacro(Part, Statement); };
  if (crossesConditional(Of.Text, wholeStatement(Of.Text, Body[Statement])) ||
      any_of(Where.Named, IsQuoted) || IsQuoted(Where.MacroCondition))
    return;
  // One macro can expand to several statements, which no edit can part.
  NodeId Outer = Of.Parents[Statement];
  ArrayRef<NodeId> Siblings = Body.children(Outer);
  size_t Index = find(Siblings, Statement) - Siblings.begin();
  auto Overlaps = [&](size_t Other) {
    return Body[Outer].Kind == NodeKind::Block && Other < Siblings.size() &&
           Body[Siblings[Other]].Range.Begin < Body[Statement].Range.End &&
           Body[Statement].Range.Begin < Body[Siblings[Other]].Range.End;
  };
  bool IsPlain = Where.isPlain();
  if (((Where.Kind != Site::Form::After || !IsPlain) && Overlaps(Index - 1)) ||
      ((Where.Kind != Site::Form::Before || !IsPlain) && Overlaps(Index + 1)))
    return;

  if (Body[Outer].Kind == NodeKind::Block && !mixesDeclarations(Body, Outer) &&
      Index + (Where.Kind == Site::Form::After) <
          leadingDeclarations(Body, Outer)) {
    if (!Of.Layout.MixesDeclarations)
      return;
    Cost += CostOfMixingDeclarations;
  }
  double Score = ochiai(Statement);
  Cost += std::lround(CostOfInnocence * (1 - Score));
  auto Same = find_if(
      Found, [&](const FixLocation &Old) { return Old.Where == Where; });
  if (Same == Found.end())
    Found.push_back({std::move(Where), Score, Cost});
  else
    Same->Cost = std::min(Same->Cost, Cost);
}

void Localiser::offerBeside(Site::Form Kind, NodeId Statement, unsigned Cost,
                            Preparation Made) {
  if (Statement == NoId)
    return;
  while (Body[Statement].isLabel())
    Statement = Body.children(Statement).back();
  if (Of.visibleStatement(Statement) != Statement ||
      (Kind == Site::Form::After && Body[Statement].isJump()))
    return;
  // Braces of the source's own are no statement to stand beside.
  if (Body[Statement].Kind == NodeKind::Block && Body[Statement].Macro == 0)
    return;
  ArrayRef<NodeId> Siblings = Body.children(Of.Parents[Statement]);
  const NodeId *Next = find(Siblings, Statement) + 1;
  // The blank line that ends the declarations stays where it is.
  if (Kind == Site::Form::After &&
      Body[Statement].Kind == NodeKind::Declarations &&
      Next != Siblings.end() && Body[*Next].Kind != NodeKind::Declarations &&
      !Body[*Next].isLabel() && Body[*Next].Macro == 0 &&
      Body[*Next].Kind != NodeKind::Block &&
      withoutBlanks(
          Of.Text.slice(Body[Statement].Range.End, Body[*Next].Range.Begin))
          .empty() &&
      Of.Text.slice(Body[Statement].Range.End, Body[*Next].Range.Begin)
              .count('\n') > 1)
    return offer({Site::Form::Before, *Next, {}, NoId, true, Made}, Cost);
  offer({Kind, Statement, {}, NoId, true, Made}, Cost);
}

NodeId Localiser::withCasts(NodeId Call) const {
  while (Body[Of.Parents[Call]].Kind == NodeKind::Cast &&
         Of.Contents.Types[Body[Of.Parents[Call]].Type].isPointer() &&
         !Body[Of.Parents[Call]].has(Node::Hidden) &&
         Of.Contents.pointee(Body[Call].Type).Kind == TypeKind::Void)
    Call = Of.Parents[Call];
  return Call;
}

/// Whether the statement always evaluates the expression, once, and may do so
/// before all else that it does.
bool Localiser::runsFirst(NodeId Expression, NodeId Statement) const {
  for (NodeId Inner = Expression; Inner != Statement;
       Inner = Of.Parents[Inner]) {
    NodeId Outer = Of.Parents[Inner];
    NodeKind Kind = Body[Outer].Kind;
    // What a macro wraps in `do { ... } while (0)` runs once.
    bool IsWrapping = Body[Outer].Macro != 0 &&
                      (Kind == NodeKind::Block || runsOnce(Body, Outer));
    if (IsWrapping && Body.child(Outer, 0) == Inner)
      continue;
    bool IsSequenced = (Kind >= NodeKind::And && Kind <= NodeKind::Comma) ||
                       Kind == NodeKind::If || Kind == NodeKind::Switch ||
                       Kind == NodeKind::Declarations;
    if (Body[Outer].isLoop() || Kind == NodeKind::Block ||
        Kind == NodeKind::Unknown ||
        (IsSequenced && Body.child(Outer, 0) != Inner))
      return false;
    if (!IsSequenced && any_of(Body.children(Outer), [&](NodeId Sibling) {
          return Sibling != Inner && Body.hasSideEffects(Sibling);
        }))
      return false;
  }
  // A macro may use its argument twice.
  return !Body.any(Statement, [&](NodeId Other) {
    return Body[Other].Kind == Body[Expression].Kind && Other != Expression &&
           Body[Other].Range == Body[Expression].Range &&
           !Body[Other].has(Node::Hidden) && !Of.isWithin(Other, Expression) &&
           !Of.isWithin(Expression, Other);
  });
}

void Localiser::offerNamed(Site::Form Kind, ArrayRef<NodeId> Calls,
                           unsigned Cost) {
  Site Where{Kind, Of.visibleStatement(Calls[0]), {}};
  if (Where.Statement == NoId ||
      (Kind == Site::Form::After && Body[Where.Statement].isJump()) ||
      (Body[Where.Statement].Kind == NodeKind::Declarations &&
       Body[Of.Parents[Where.Statement]].Kind != NodeKind::Block))
    return;
  for (NodeId Call : Calls) {
    NodeId Named = Body[Call].Kind == NodeKind::Call ? withCasts(Call) : Call;
    const Type &Result = Of.Contents.Types[Body[Named].Type];
    StringRef Spelled = Of.Contents.string(Result.Spelling);
    if (Body[Named].has(Node::Hidden) || Spelled.empty() ||
        Spelled.contains('(') || !Of.isWithin(Named, Where.Statement) ||
        !runsFirst(Named, Where.Statement) ||
        hasDirective(Of.Text, Body[Named].Range))
      return;
    Where.Named.push_back(Named);
  }
  // A result that was ignored needs no name: the guard can hold the call.
  bool IsIgnored = Body[Where.Statement].Kind == NodeKind::Evaluate &&
                   Calls.size() == 1 &&
                   Body.uncast(Body.child(Where.Statement, 0)) == Calls[0];
  offer(std::move(Where),
        Cost + (IsIgnored ? 1 : CostOfTemporary * Calls.size()));
}

/// For an invocation that does nothing unless one of its arguments is true, or
/// false.
void Localiser::offerMacro(NodeId Statement, unsigned Cost) {
  if (Statement == NoId || Body[Statement].Macro == 0)
    return;
  NodeId Inner = Statement;
  while ((Body[Inner].Kind == NodeKind::Block && Body[Inner].ChildCount == 1) ||
         runsOnce(Body, Inner))
    Inner = Body.child(Inner, 0);
  if (Body[Inner].Kind != NodeKind::If)
    return;
  auto IsEmpty = [&](size_t Branch) {
    return Branch >= Body[Inner].ChildCount ||
           !Body.any(Body.child(Inner, Branch), [&](NodeId Part) {
             return Body[Part].Kind != NodeKind::Block &&
                    Body[Part].Kind != NodeKind::Empty;
           });
  };
  Site Where{
      Site::Form::InsideMacro, Statement, {}, Body.child(Inner, 0), IsEmpty(2)};
  NodeId &Test = Where.MacroCondition;
  for (; Body[Test].has(Node::Hidden); Test = Body.child(Test, 0)) {
    if (Body[Test].Op != Operator::Not && Body[Test].Kind != NodeKind::Cast)
      return;
    Where.LeavesWhenTrue ^= Body[Test].Op == Operator::Not;
  }
  if (IsEmpty(1) != IsEmpty(2) && Body[Test].has(Node::InMacroArgument) &&
      runsFirst(Test, Inner))
    offer(std::move(Where), Cost + CostOfOpeningMacro);
}

/// `use(strdup(s))`: the origin's value has no name, or loses it at once.
void Localiser::offerUnnamedOrigin(unsigned Cost) {
  NodeId Origin = Of.Bug.Origin;
  if (Origin == NoId || Body[Origin].Kind != NodeKind::Call)
    return;
  NodeId User = Of.Parents[withCasts(Origin)];
  while (Body[User].Kind == NodeKind::Cast)
    User = Of.Parents[User];
  if (Body[User].Kind == NodeKind::Declare)
    return;
  offerNamed(Site::Form::Before, Origin, Cost);
  if (!isLeak(Of.Bug.Kind) || Body[User].Kind == NodeKind::Assign)
    return;
  offerNamed(Site::Form::After, Origin, Cost);
  if (Body[User].Kind == NodeKind::Call)
    offerNamed(Site::Form::Before, {Origin, User}, Cost);
}

/// Where the function is done with the variable before the loss, one release
/// there serves every later exit.
void Localiser::offerRestingPlace(ArrayRef<NodeId> Path) {
  uint32_t Variable = holderOfOrigin().Variable;
  NodeId Origin = Of.visibleStatement(Of.Bug.Origin);
  if (Variable == NoId || Origin == NoId)
    return;
  NodeId Last = NoId;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Variable && Body[Id].Ref == Variable &&
        (Last == NoId || Body[Id].Range.Begin > Body[Last].Range.Begin))
      Last = Id;
    return true;
  });
  while (Last != NoId && Of.Parents[Last] != Of.Parents[Origin])
    Last = Of.Parents[Last];
  if (Last == NoId || Last == Origin || !is_contained(Path, Last) ||
      Of.isWithin(Of.Bug.Fault, Last) || Body.any(Last, [&](NodeId Id) {
        return Of.isRelease(Id) && mentions(Id, Variable);
      }))
    return;
  size_t Known = Found.size();
  offerBeside(Site::Form::After, restingPlaceOf(Of, Variable, Last), 0);
  // The paths that pass here without this loss have the same block to release.
  if (Found.size() != Known && Found.back().Cost < CostOfMixingDeclarations)
    Found.back().Cost = 0;
}

/// Otherwise a release belongs as late as it can be, or right after the call
/// that declined to keep the object.
void Localiser::aroundLoss(ArrayRef<NodeId> Path, const Finding &Witness) {
  using Form = Site::Form;
  NodeId Fault = Of.Bug.Aim.isInherited() ? Of.Bug.Declined : Of.Bug.Fault;
  NodeId Loss = Of.visibleStatement(Fault);
  if (Of.Bug.Declined == NoId)
    offerRestingPlace(Path);
  if (Body[Fault].Kind == NodeKind::Block && !Body[Fault].has(Node::Hidden)) {
    if (Body[Fault].ChildCount != 0)
      offerBeside(Form::After, Body.children(Fault).back(), 0);
  } else if (Loss != NoId) {
    offerCleanupJump(Loss);
    bool MaySpoilErrno =
        Of.Bug.Kind == BugKind::ResourceLeak && Body.any(Loss, [&](NodeId Id) {
          return Of.Contents.string(Body[Id].Macro) == "errno";
        });
    offerBeside(Form::Before, Loss, MaySpoilErrno ? CostOfSpoilingErrno : 0);
    // A node is free to go once it is unlinked.
    if (Of.Bug.Aim.Kind == Suspect::Form::Unlinked)
      offerBeside(Form::After, Loss, 0);
    offerMacro(Loss, 0);
    Body.walk(Loss, [&](NodeId Id) {
      if (Body[Id].Kind == NodeKind::Call)
        offerNamed(Form::Before, Id, 0);
      return Id == Loss || !Body[Id].isStatement() || Body[Id].Macro != 0;
    });
    // `return p->size;` needs the object to the last.
    if (Body[Loss].Kind == NodeKind::Return && Body[Loss].ChildCount == 1) {
      NodeId Returned = Body.child(Loss, 0);
      if (Body[Body.uncast(Returned)].Kind != NodeKind::Call &&
          Body[Returned].Kind != NodeKind::Constant)
        offerNamed(Form::Before, Returned, 1);
    }
  }
  offerUnnamedOrigin(1);
  offerOtherwise(Path);
  for (HistoryId At = Witness.At.History;
       At > Of.Log.cause(Witness.Origin).History;
       At = Of.Log.event(At).Previous)
    if (const Event &Past = Of.Log.event(At);
        Past.Kind == Event::Form::NotKept &&
        Past.Subject == Witness.Culprit.Base) {
      offerBeside(Form::After, Of.visibleStatement(Past.Node), 0);
      offerNamed(Form::Before, Past.Node, 0);
    }

  // Of the statements on the way, a jump or the end of a branch says most.
  unsigned Distance = 0;
  for (NodeId Statement : reverse(Path)) {
    if (Of.visibleStatement(Statement) != Statement || Statement == Loss)
      continue;
    ++Distance;
    if (Body[Statement].isJump() || Body.any(Statement, [&](NodeId Id) {
          return Body[Statement].Macro != 0 && Body[Id].isJump();
        })) {
      offerBeside(Form::Before, Statement, 1);
      offerMacro(Statement, 1);
      Body.walk(Statement, [&](NodeId Id) {
        if (Body[Id].Kind == NodeKind::Call && Body[Statement].Macro != 0)
          offerNamed(Form::Before, Id, 1);
        return true;
      });
    } else if (Body[Statement].Kind == NodeKind::Evaluate ||
               Body[Statement].Macro != 0 ||
               Body[Statement].Kind == NodeKind::Declarations) {
      offerBeside(Form::After, Statement, 2 + Distance);
    }
  }
}

/// A check belongs as early as it can be.
void Localiser::afterOrigin(ArrayRef<NodeId> Path) {
  unsigned Distance = 0;
  NodeId Origin = Of.visibleStatement(Of.Bug.Origin);
  for (NodeId Statement : Path) {
    if (Of.visibleStatement(Statement) != Statement)
      continue;
    if (Statement != Origin && Body[Statement].Kind != NodeKind::Declarations)
      offerBeside(Site::Form::Before, Statement, 2 * ++Distance);
    if (Statement == Origin || Body[Statement].Kind == NodeKind::Declarations)
      offerBeside(Site::Form::After, Statement, 0);
  }
  offerBeside(Site::Form::Before, Of.visibleStatement(Of.Bug.Fault),
              2 * Distance + 2);
  offerUnnamedOrigin(2);
}

/// Whether some path goes on from the statement to store the pointer that it
/// has released where others find it.
bool Localiser::handsOutAfter(NodeId Release) const {
  NodeId Call = Of.Bug.Origin;
  if (Call == NoId || Body[Call].Kind != NodeKind::Call ||
      Body[Call].ChildCount != 2)
    return false;
  uint32_t Pointer = Body.variableRead(Body.child(Call, 1));
  return Pointer != NoId &&
         any_of(Of.Baseline.Outcomes, [&](const Outcome &End) {
           bool Dangles = false;
           for (NodeId Statement : Of.statementsOf(End.At)) {
             Dangles |= Statement == Release;
             if (Body[Statement].Kind != NodeKind::Evaluate)
               continue;
             Dangles &= !Body.any(Statement, [&](NodeId Id) {
               return shapeOfPlaceSetBy(Body, Id) ==
                      Body.shapeOfVariable(Pointer);
             });
             if (NodeId Store = Body.child(Statement, 0);
                 Dangles && Body[Store].Kind == NodeKind::Assign &&
                 !isLocalPlace(Body, Body.child(Store, 0)) &&
                 Body.variableRead(Body.child(Store, 1)) == Pointer)
               return true;
           }
           return false;
         });
}

void Localiser::atReleases() {
  NodeId First = Of.visibleStatement(Of.Bug.Origin);
  // An edit that only avoids the second release would hide the worse bug.
  if (handsOutAfter(First))
    return;
  for (const Finding *One : Failing)
    if (NodeId Again = Of.Log.cause(One->Fault).Node; Of.isRelease(Again))
      offerBeside(Site::Form::Before, Of.visibleStatement(Again), 0);
  offerBeside(Site::Form::Before, First, 1);
  offerBeside(Site::Form::After, First, 1);
  // After a realloc, the pointer is updated once its result has been checked.
  unsigned Distance = 0;
  for (NodeId Statement : Of.statementsOf(Failing[0]->At))
    if ((Distance != 0 || Statement == First) && ++Distance < 8)
      offerBeside(Site::Form::After, Statement, 4 + Distance);
}

std::vector<FixLocation> Localiser::run() {
  if (Of.Bug.IsOfCopy) {
    offerBeside(Site::Form::After, Of.Bug.Origin, 0);
    return std::move(Found);
  }
  countPaths();
  if (Failing.empty())
    return {};
  SetVector<NodeId> Seen;
  for (const Finding *One : Failing) {
    std::vector<NodeId> Ran = Of.statementsOf(One->At);
    State AtOrigin;
    AtOrigin.History = Of.Log.cause(One->Origin).History;
    size_t Before = Of.statementsOf(AtOrigin).size();
    // From the statement that holds the origin, which a macro may hide.
    while (Before > 1 &&
           Ran[Before - 1] != Of.visibleStatement(Of.Bug.Origin) &&
           Of.isWithin(Ran[Before - 1], Of.visibleStatement(Of.Bug.Origin)))
      --Before;
    ArrayRef<NodeId> Path = ArrayRef<NodeId>(Ran).drop_front(
        std::min(Before - (Before != 0), Ran.size()));
    size_t Known = Seen.size();
    Seen.insert(Path.begin(), Path.end());
    if (Seen.size() == Known && One != Failing[0])
      continue;
    if (isLeak(Of.Bug.Kind))
      aroundLoss(Path, *One);
    else if (Of.Bug.Kind == BugKind::NullDereference && !Of.Bug.isTestedLate())
      afterOrigin(Of.Bug.Origin == NoId ? ArrayRef<NodeId>() : Path);
  }
  if (isStale(Of.Bug.Kind)) {
    atReleases();
  } else if (isLeak(Of.Bug.Kind)) {
    offerInitialiser();
    offerSecondNames();
    offerFailedResize();
  } else if (Of.Bug.isTestedLate()) {
    offerLateCheck();
    // A new check leaves the old one dead. So the old one must be unable to
    // move, and a hint must show that the null comes.
    if (Found.empty() && Of.Bug.IsHinted)
      offerBeside(Site::Form::Before, Of.visibleStatement(Of.Bug.Fault), 0);
  } else {
    offerMisplacedChecks();
    offerHoists();
  }
  // Among equals, what uses the function's own label or check comes first.
  llvm::stable_sort(Found, [](const FixLocation &A, const FixLocation &B) {
    return std::pair(A.Cost,
                     A.Where.Prepared.Kind < Preparation::Form::Status) <
           std::pair(B.Cost, B.Where.Prepared.Kind < Preparation::Form::Status);
  });
  // The costly ones are few, and are there because nothing else may do.
  size_t Plain = 0;
  erase_if(Found, [&](const FixLocation &One) {
    // A check may be provable only right before the fault.
    return One.Where.isPlain() &&
           (isLeak(Of.Bug.Kind) ||
            One.Where.Statement != Of.visibleStatement(Of.Bug.Fault)) &&
           ++Plain > MaxPlainLocations;
  });
  std::vector<FixLocation> Distinct;
  for (FixLocation &One : Found)
    if (none_of(Distinct, [&](const FixLocation &Cheaper) {
          return coincide(Cheaper.Where, One.Where);
        }))
      Distinct.push_back(std::move(One));
  Found = std::move(Distinct);
  unsigned Least = Found.empty() ? 0 : Found.front().Cost;
  // The work may run out, so every way to edit the loss itself comes first.
  if (isLeak(Of.Bug.Kind))
    std::stable_partition(
        Found.begin(), Found.end(), [&](const FixLocation &One) {
          return One.Cost <= Least + 1 ||
                 One.Where.Prepared.Kind == Preparation::Form::LateAssignment ||
                 One.Where.Prepared.Kind == Preparation::Form::CopyBefore ||
                 One.Where.Statement ==
                     Of.visibleStatement(Of.Bug.Declined == NoId
                                             ? Of.Bug.Fault
                                             : Of.Bug.Declined);
        });
  Found.resize(std::min(Found.size(), MaxLocations));
  return std::move(Found);
}

std::vector<FixLocation> localise(const BugContext &Of) {
  return Localiser(Of).run();
}

} // namespace heapmend
