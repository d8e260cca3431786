// The locations that take more than a hole: an `else`, a status for a label, an
// initialiser, a second name for a block, the end of a misplaced check, or an
// allocation that moves up.

#include "Conventions/EarlyExits.h"
#include "Repair/Localisation/CleanupLabels.h"
#include "Repair/Localisation/Localiser.h"
#include "Rewrite/Lexical.h"

using namespace llvm;

namespace heapmend {
namespace {

using Form = Preparation::Form;

constexpr unsigned CostOfElse = 1;
constexpr unsigned CostOfInitialiser = 5;
constexpr unsigned CostOfSecondName = 14;
/// Less than a temporary and a second test of the result.
constexpr unsigned CostOfKeepingOldBlock = 4;
/// More than a check that undoes two things.
constexpr unsigned CostOfHoist = 14;
constexpr size_t MaxHoists = 3;
constexpr size_t MaxInitialisedSites = 2;
constexpr size_t MaxSecondNames = 4;

bool isSpelledType(const BugContext &Of, NodeId Id) {
  const Type &Own = Of.Contents.Types[Of.Body[Id].Type];
  StringRef Spelled = Of.Contents.string(Own.Spelling);
  return Own.isPointer() && !Spelled.empty() && !Spelled.contains('(') &&
         !Of.Body[Id].has(Node::Hidden) &&
         !Of.Body[Id].has(Node::InMacroArgument);
}

/// The read that `!p` or `p == NULL` tests, or NoId.
NodeId testedForNull(const Function &Body, NodeId Test) {
  Test = Body.uncast(Test);
  if (Body[Test].Op != Operator::Not && Body[Test].Op != Operator::Equal)
    return NoId;
  NodeId Read = NoId;
  for (NodeId Part : Body.children(Test))
    if (Part = Body.uncast(Part);
        Body[Part].Kind == NodeKind::Load && Read == NoId)
      Read = Part;
    else if (Body[Part].Kind != NodeKind::Constant || Body[Part].Value != 0)
      return NoId;
  return Read;
}

/// The node that takes the value, past any casts.
NodeId userOf(const BugContext &Of, NodeId Value) {
  NodeId User = Of.Parents[Value];
  while (Of.Body[User].Kind == NodeKind::Cast)
    User = Of.Parents[User];
  return User;
}

/// Whether a branch asks for the value, or a `return` beside \p Resize leaves
/// that to the caller.
bool isTestedOrReturned(const BugContext &Of, NodeId Value, NodeId Resize) {
  NodeId User = userOf(Of, Value);
  const Node &Use = Of.Body[User];
  if (Use.Kind == NodeKind::Return)
    return Of.isWithin(Resize, User) ||
           Of.Parents[Of.Parents[Resize]] == Of.Parents[User];
  return Use.Kind == NodeKind::If || Use.isLoop() ||
         (Use.Kind >= NodeKind::And && Use.Kind <= NodeKind::OrElse) ||
         Use.Op == Operator::Not || isComparison(Use.Op);
}

} // namespace

NodeId resizeInPlaceAt(const Function &Body, NodeId Fault) {
  NodeId Found = NoId;
  Body.any(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Assign ||
        Body[Fault].Kind == NodeKind::Block ||
        !(Body[Id].Range.contains(Body[Fault].Range) ||
          (Body[Fault].Range.contains(Body[Id].Range) &&
           !Body[Fault].isLoop() &&
           (Body[Fault].Kind != NodeKind::If ||
            Body[Body.child(Fault, 0)].Range.contains(Body[Id].Range)))))
      return false;
    NodeId Call = Body.uncast(Body.child(Id, 1));
    if (Body[Call].Kind == NodeKind::Call &&
        any_of(Body.children(Call), [&](NodeId Passed) {
          Passed = Body.uncast(Passed);
          return Body[Passed].Kind == NodeKind::Load &&
                 Body.shapeOf(Body.child(Passed, 0)) ==
                     Body.shapeOf(Body.child(Id, 0));
        }))
      Found = Id;
    return Found != NoId;
  });
  return Found;
}

NodeId uncheckedResizeOf(const BugContext &Of) {
  const Function &Body = Of.Body;
  NodeId Resize =
      isLeak(Of.Bug.Kind) ? resizeInPlaceAt(Body, Of.Bug.Fault) : NoId;
  if (Resize == NoId)
    return NoId;
  NodeId Call = Body.uncast(Body.child(Resize, 1));
  uint64_t Place = Body.shapeOf(Body.child(Resize, 0));
  bool IsChecked = Body.any(Body.Body, [&](NodeId Id) {
    bool IsResult =
        Id == Resize || (Body[Id].Kind == NodeKind::Load &&
                         Body[Id].Range.Begin >= Body[Resize].Range.End &&
                         Body.shapeOf(Body.child(Id, 0)) == Place);
    return IsResult && isTestedOrReturned(Of, Id, Resize);
  });
  auto Succeeds = [&](const Finding &One) {
    if (!Of.isTarget(Of.Log, One))
      return false;
    for (HistoryId At = One.At.History; At != 0; At = Of.Log.event(At).Previous)
      if (const Event &Past = Of.Log.event(At);
          Past.Kind == Event::Form::Failed && Past.Node == Call)
        return false;
    return true;
  };
  return IsChecked || any_of(Of.Baseline.Findings, Succeeds) ? NoId : Call;
}

Localiser::Holder Localiser::holderOfOrigin() const {
  NodeId Origin = Of.Bug.Origin;
  if (Origin == NoId || Body[Origin].Kind != NodeKind::Call)
    return {};
  NodeId User = userOf(Of, Origin);
  const Node &Place = Body[User].Kind == NodeKind::Assign
                          ? Body[Body.child(User, 0)]
                          : Body[User];
  if (!Of.Log.cause(Failing[0]->Origin).IsIndirect)
    return {Place.Kind == NodeKind::Variable || Place.Kind == NodeKind::Declare
                ? Place.Ref
                : NoId,
            true};
  for (NodeId Passed : Body.children(Origin).drop_front())
    if (Passed = Body.uncast(Passed); Body[Passed].Kind == NodeKind::AddressOf)
      if (const Node &Out = Body[Body.child(Passed, 0)];
          Out.Kind == NodeKind::Variable &&
          Of.Contents.Types[Out.Type].isPointer())
        return {Out.Ref, false};
  return {};
}

bool Localiser::mentions(NodeId Root, uint32_t Variable) const {
  return Body.any(Root, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Variable && Body[Id].Ref == Variable;
  });
}

NodeId Localiser::readOf(uint32_t Variable) const {
  NodeId Found = NoId;
  Body.any(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Load && Body.variableRead(Id) == Variable &&
        isSpelledType(Of, Id))
      Found = Id;
    return Found != NoId;
  });
  return Found;
}

NodeId Localiser::nextStatement(NodeId Statement) const {
  ArrayRef<NodeId> Siblings = Body.children(Of.Parents[Statement]);
  const NodeId *Next = find(Siblings, Statement) + 1;
  return Body[Of.Parents[Statement]].Kind == NodeKind::Block &&
                 Next != Siblings.end()
             ? *Next
             : NoId;
}

/// An `if` of the source's own, in a block and with no `else`.
bool Localiser::isPlainCheck(NodeId Id) const {
  return Id != NoId && Body[Id].Kind == NodeKind::If &&
         Body[Id].ChildCount == 2 && Body[Id].Macro == 0 &&
         Of.visibleStatement(Id) == Id &&
         Body[Of.Parents[Id]].Kind == NodeKind::Block &&
         !hasDirective(Of.Text, Body[Id].Range);
}

void Localiser::offerCleanupJump(NodeId Return) {
  for (const CleanupLabel &One : cleanupLabelsFor(Of, Return))
    if (One.Status != NoId)
      offer({Site::Form::Before,
             Return,
             {},
             NoId,
             true,
             {Form::Status, One.Status}},
            0);
}

/// Where the path skips a branch that sees to the object.
void Localiser::offerOtherwise(ArrayRef<NodeId> Path) {
  uint32_t Variable = holderOfOrigin().Variable;
  for (size_t Index = 0; Index < Path.size(); ++Index) {
    NodeId If = Path[Index];
    if (!isPlainCheck(If) ||
        (Index + 1 < Path.size() && Of.isWithin(Path[Index + 1], If)))
      continue;
    NodeId Then = Body.child(If, 1);
    // An `else` would go with the inner `if`.
    bool IsOpen = Body[Then].Kind != NodeKind::Evaluate &&
                  (Body[Then].Kind != NodeKind::Block || Body[Then].Macro != 0);
    if (!IsOpen && mentions(Then, Variable) &&
        !Body[lastStatementOf(Body, Then)].isJump())
      offer({Site::Form::Otherwise, If, {}}, CostOfElse);
  }
}

/// A release that paths share is safe where the variable starts as null.
void Localiser::offerInitialiser() {
  uint32_t Variable = holderOfOrigin().Variable;
  NodeId Declared = NoId;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Declare && Body[Id].Ref == Variable &&
        Body[Id].ChildCount == 0 && !Body[Id].has(Node::Hidden) &&
        Body[Id].Macro == 0)
      Declared = Id;
    return true;
  });
  if (Declared == NoId)
    return;
  std::vector<FixLocation> Plain;
  copy_if(Found, std::back_inserter(Plain),
          [](const FixLocation &One) { return One.Where.isPlain(); });
  Plain.resize(std::min(Plain.size(), MaxInitialisedSites));
  for (FixLocation &One : Plain) {
    One.Where.Prepared = {Form::Initialiser, Declared};
    One.Cost += CostOfInitialiser;
    Found.push_back(std::move(One));
  }
}

/// A name for the origin's value that lasts to \p Until, a statement of \p
/// Block.
Preparation Localiser::secondName(Holder Held, NodeId Block,
                                  NodeId Until) const {
  NodeId Statement = Of.visibleStatement(Of.Bug.Origin);
  NodeId Read = Held.Variable == NoId ? NoId : readOf(Held.Variable);
  bool IsBypassed =
      Of.Parents[Statement] != Block || Body.any(Block, [&](NodeId Id) {
        return Body[Id].isLabel() &&
               Body[Statement].Range.End < Body[Id].Range.Begin &&
               Body[Id].Range.Begin <= Body[Until].Range.Begin &&
               Of.Parents[Id] == Block;
      });
  bool IsSimple = Body[Statement].Kind == NodeKind::Evaluate ||
                  Body[Statement].Kind == NodeKind::Declarations;
  if (Read != NoId && (!Held.IsResult || (IsSimple && !IsBypassed)))
    return {Form::CopyAfter, Read, Statement, IsBypassed ? Block : NoId};
  NodeId Call = withCasts(Of.Bug.Origin);
  return Held.IsResult && isSpelledType(Of, Call)
             ? Preparation{Form::Alias, Call, NoId, Block}
             : Preparation();
}

/// For a block whose variable moves on or is reused, and for one that has no
/// variable: a release at the end of each block around it, or after its last
/// use there.
void Localiser::offerSecondNames() {
  Holder Held = holderOfOrigin();
  NodeId Statement = Of.visibleStatement(Of.Bug.Origin);
  size_t Changes = 0;
  Body.walk(Body.Body, [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    Changes += !Of.isWithin(Of.Bug.Origin, Id) &&
               (Kind == NodeKind::Assign || Kind == NodeKind::Update) &&
               Body[Body.child(Id, 0)].Kind == NodeKind::Variable &&
               Body[Body.child(Id, 0)].Ref == Held.Variable;
    return true;
  });
  if (Statement == NoId ||
      (Held.Variable == NoId ? !Held.IsResult : Changes == 0))
    return;
  unsigned Count = 0;
  auto Offer = [&](NodeId Block, NodeId At) {
    while (Body[At].isLabel())
      At = Body.children(At).back();
    Preparation Made = secondName(Held, Block, At);
    if (Made.Kind != Form::None && Of.visibleStatement(At) == At &&
        Count < MaxSecondNames)
      offer({Body[At].isJump() ? Site::Form::Before : Site::Form::After,
             At,
             {},
             NoId,
             true,
             Made},
            CostOfSecondName + Count++);
  };
  for (NodeId Inner = Statement; Inner != Body.Body;
       Inner = Of.Parents[Inner]) {
    NodeId Block = Of.Parents[Inner];
    if (Body[Block].Kind != NodeKind::Block || Body[Block].Macro != 0 ||
        (Block != Body.Body &&
         Body[Of.Parents[Block]].Kind == NodeKind::Switch))
      continue;
    ArrayRef<NodeId> Rest =
        Body.children(Block).drop_until([&](NodeId Id) { return Id == Inner; });
    auto Last = find_if(reverse(Rest), [&](NodeId Id) {
      return Id == Inner || mentions(Id, Held.Variable);
    });
    if (*Last == Statement && Held.Variable != NoId)
      continue;
    if (*Last == Inner && Inner != Statement && Held.Variable != NoId &&
        Block != Body.Body)
      continue;
    Offer(Block, Rest.back());
    if (*Last != Rest.back())
      Offer(Block, *Last);
  }
}

/// `p = realloc(p, n); if (!p) return -1;`: the release goes into that check.
void Localiser::offerFailedResize() {
  NodeId Resize = resizeInPlaceAt(Body, Of.Bug.Fault);
  NodeId Statement = Resize == NoId ? NoId : Of.visibleStatement(Resize);
  if (Statement == NoId)
    return;
  NodeId Check = Body[Statement].Kind == NodeKind::If
                     ? Statement
                     : nextStatement(Statement);
  NodeId Place = Body.child(Resize, 0);
  if (!isPlainCheck(Check) || !isSpelledType(Of, Place) ||
      Body.hasSideEffects(Place))
    return;
  NodeId Branch = Body.child(Check, 1);
  NodeId Exit = lastStatementOf(Body, Branch);
  if (!Body[Exit].isJump() || Of.visibleStatement(Exit) != Exit)
    return;
  NodeId Old = NoId;
  for (NodeId Passed : Body.children(Body.uncast(Body.child(Resize, 1))))
    if (Passed = Body.uncast(Passed);
        Body[Passed].Kind == NodeKind::Load &&
        Body.shapeOf(Body.child(Passed, 0)) == Body.shapeOf(Place))
      Old = Passed;
  // The variable may keep its old value only if nothing looks at it again.
  uint32_t Variable = Body.variableRead(Old);
  NodeId Tested = testedForNull(Body, Body.child(Check, 0));
  bool MayWait =
      Variable != NoId && Of.Parents[Resize] == Statement &&
      Check != Statement && Tested != NoId &&
      Body.variableRead(Tested) == Variable && isSpelledType(Of, Tested) &&
      !mentions(Branch, Variable) && Body.Variables[Variable].Cleanup == NoId &&
      !Body.any(Branch,
                [&](NodeId Id) {
                  return Body[Id].isLabel() ||
                         (Body[Id].isJump() &&
                          Body[Id].Kind != NodeKind::Return);
                }) &&
      !Body.any(Body.Body, [&](NodeId Id) {
        return Body[Id].Kind == NodeKind::AddressOf &&
               Body.shapeOf(Body.child(Id, 0)) == Body.shapeOf(Place);
      });
  if (isSpelledType(Of, Old) &&
      Body[Of.Parents[Statement]].Kind == NodeKind::Block)
    offer({Site::Form::Before,
           Exit,
           {},
           NoId,
           true,
           MayWait ? Preparation{Form::LateAssignment, Statement, Check}
                   : Preparation{Form::CopyBefore, Old, Statement}},
          CostOfKeepingOldBlock);
}

/// A check right after the origin that tests something else, and one of the
/// origin's value that comes after its first use.
void Localiser::offerMisplacedChecks() {
  NodeId Origin = Of.visibleStatement(Of.Bug.Origin);
  if (Origin == NoId)
    return;
  NodeId Next = nextStatement(Origin);
  for (NodeId Check = Next; Check != NoId; Check = nextStatement(Check)) {
    NodeId Tested =
        isPlainCheck(Check) ? testedForNull(Body, Body.child(Check, 0)) : NoId;
    if (Tested == NoId || Body[Tested].has(Node::Hidden) ||
        Body.hasSideEffects(Tested) ||
        !Body[lastStatementOf(Body, Body.child(Check, 1))].isJump() ||
        Body.any(Check, [&](NodeId Id) { return Body[Id].isLabel(); }))
      continue;
    bool IsOfOrigin = Body.any(Origin, [&](NodeId Id) {
      return Body[Id].Kind == NodeKind::Declare
                 ? Body[Id].Ref == Body.variableRead(Tested)
                 : Body[Id].Kind == NodeKind::Assign &&
                       Body.shapeOf(Body.child(Id, 0)) ==
                           Body.shapeOf(Body.child(Tested, 0));
    });
    Preparation Gone{Form::DeadCheck, NoId, Check};
    if (Check == Next && !IsOfOrigin)
      offer({Site::Form::Before, Check, {}, NoId, true, Gone}, 0);
    else if (IsOfOrigin &&
             Body[Check].Range.Begin > Body[Of.Bug.Fault].Range.Begin)
      return offerBeside(Site::Form::After, Origin, 0, Gone);
  }
}

/// Above an effect, a check of the allocation has nothing of it to undo.
void Localiser::offerHoists() {
  NodeId Origin = Of.visibleStatement(Of.Bug.Origin);
  auto IsSimple = [&](NodeId Id) {
    return (Body[Id].Kind == NodeKind::Evaluate ||
            Body[Id].Kind == NodeKind::Declarations) &&
           Of.visibleStatement(Id) == Id;
  };
  if (!Of.Bug.IsFailure || Origin == NoId || !IsSimple(Origin) ||
      Body[Of.Parents[Origin]].Kind != NodeKind::Block)
    return;
  auto MayBeSeen = [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    return Kind == NodeKind::Call ||
           ((Kind == NodeKind::Assign || Kind == NodeKind::Update) &&
            !isLocalPlace(Body, Body.child(Id, 0)));
  };
  unsigned Count = 0;
  for (NodeId Above :
       reverse(Body.children(Of.Parents[Origin]).take_until([&](NodeId Id) {
         return Id == Origin;
       }))) {
    if (!IsSimple(Above) || Count == MaxHoists ||
        hasDirective(Of.Text,
                     {Body[Above].Range.Begin, Body[Origin].Range.End}))
      return;
    if (Body.any(Above, MayBeSeen))
      offer({Site::Form::Before, Above, {}, NoId, true, {Form::Hoist, Origin}},
            CostOfHoist + Count++);
  }
}

} // namespace heapmend
