#include "Rewrite/Style.h"
#include "Rewrite/Lexical.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

/// One example in the patched function outweighs this many elsewhere.
constexpr unsigned WeightOfOwnFunction = 20;

template <class Choice> class Vote {
public:
  void cast(Choice For, unsigned Weight) { Tally[For] += Weight; }
  /// Leaves \p Result as it is if nobody voted.
  void decide(Choice &Result) const {
    unsigned Most = 0;
    for (const auto &[Option, Count] : Tally)
      if (Count > Most)
        std::tie(Result, Most) = std::tie(Option, Count);
  }

private:
  std::map<Choice, unsigned> Tally;
};

/// Adds the macro if the statement is a use of one that releases and resets its
/// argument, and does nothing else.
void noteResettingMacro(StringRef Text, const Unit &Contents,
                        const Function &Body, NodeId Statement, Style &Into) {
  SmallVector<NodeId, 2> Effects;
  bool DoesMore = Body.any(Statement, [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    if (Kind == NodeKind::Call || Kind == NodeKind::Assign)
      Effects.push_back(Id);
    return Body[Id].isJump() || Kind == NodeKind::Update ||
           Kind == NodeKind::Declare;
  });
  std::optional<ReleaseAndReset> Both =
      !DoesMore && Effects.size() == 2
          ? releaseAndReset(Body, Effects[0], Effects[1])
          : std::nullopt;
  if (!Both)
    return;
  auto Spelling = [&](NodeId Id) {
    return withoutBlanks(Text.slice(Body[Id].Range.Begin, Body[Id].Range.End));
  };
  std::string Macro = Contents.string(Body[Statement].Macro).str();
  if (Spelling(Statement) == Macro + "(" + Spelling(Both->Place) + ")")
    Into.ResettingMacros.try_emplace(Both->Callee, Macro);
}

class Survey {
public:
  Survey(StringRef Text, const Unit &Contents)
      : Text(Text), Contents(Contents) {}

  void visit(const Function &Next, unsigned ItsWeight) {
    Body = &Next;
    Weight = ItsWeight;
    Next.walk(Next.Body, [&](NodeId Id) {
      if (isWritten(Id) && Next[Id].Macro == 0)
        observe(Id);
      return true;
    });
  }

  Style result() const {
    Style Found;
    FunctionStep.decide(Found.Step);
    Step.decide(Found.Step);
    Placement.decide(Found.Placement);
    Null.decide(Found.Null);
    Tabs.decide(Found.UsesTabs);
    Always.decide(Found.BracesAlways);
    SameLine.decide(Found.BodyOnSameLine);
    Cuddles.decide(Found.CuddlesElse);
    AfterKeyword.decide(Found.SpaceAfterKeyword);
    BeforeArguments.decide(Found.SpaceBeforeArguments);
    InParentheses.decide(Found.SpaceInParentheses);
    Parenthesised.decide(Found.ParenthesisedReturn);
    Star.decide(Found.StarByType);
    Status.decide(Found.StatusName);
    Found.MixesDeclarations = Mixes;
    return Found;
  }

private:
  const Node &at(NodeId Id) const { return (*Body)[Id]; }
  bool isWritten(NodeId Id) const {
    return !at(Id).has(Node::Hidden) && at(Id).Range.End <= Text.size();
  }
  StringRef text(NodeId Id) const {
    return Text.slice(at(Id).Range.Begin, at(Id).Range.End);
  }
  int column(NodeId Id) const {
    return static_cast<int>(widthOf(indentationAt(Text, at(Id).Range.Begin)));
  }
  bool isFirstOnLine(NodeId Id) const {
    return startsLine(Text, at(Id).Range.Begin);
  }

  void observe(NodeId Id) {
    const Node &Seen = at(Id);
    if (Seen.isStatement() && isFirstOnLine(Id) && column(Id) >= int(TabWidth))
      Tabs.cast(indentationAt(Text, Seen.Range.Begin).contains('\t'), Weight);
    if (Seen.Kind == NodeKind::If)
      observeIf(Id);
    else if (Seen.Kind == NodeKind::Call)
      observeCall(Id);
    else if (Seen.Kind == NodeKind::Return && Seen.ChildCount == 1)
      observeReturn(Id);
    else if (Seen.Kind == NodeKind::Block)
      observeBlock(Id);
    else if (Seen.Kind == NodeKind::Declare &&
             Contents.Types[Body->Variables[Seen.Ref].Type].isPointer())
      Star.cast(Text.take_front(Seen.Range.Begin).take_back(2) == "* ", Weight);
    else if (Seen.Kind >= NodeKind::While && Seen.Kind <= NodeKind::Switch &&
             Seen.Kind != NodeKind::DoWhile)
      observeBody(Id, Body->children(Id).back());
  }

  void observeBlock(NodeId Id) {
    Mixes |= mixesDeclarations(*Body, Id);
    if (Id == Body->Body && at(Id).ChildCount != 0 &&
        column(Body->child(Id, 0)) > 0)
      FunctionStep.cast(column(Body->child(Id, 0)), Weight);
  }

  void observeReturn(NodeId Id) {
    NodeId Returned = Body->uncast(Body->child(Id, 0));
    if (at(Returned).Kind == NodeKind::Constant ||
        at(Returned).Kind == NodeKind::Load)
      Parenthesised.cast(
          text(Id).back() == ')' &&
              text(Id).substr(strlen("return")).ltrim().front() == '(',
          Weight);
    StringRef Name = text(Returned).trim("() ");
    if (is_contained(ArrayRef<StringRef>{"rc", "ret", "retval", "rv", "res",
                                         "result", "err", "status"},
                     Name))
      Status.cast(Name.str(), 1);
  }

  void observeCall(NodeId Id) {
    StringRef Rest = Text.substr(at(Body->child(Id, 0)).Range.End);
    if (at(Id).ChildCount < 2 || !isWritten(Body->child(Id, 0)) ||
        Rest.ltrim().size() < 2)
      return;
    BeforeArguments.cast(Rest.front() == ' ', Weight);
    InParentheses.cast(Rest.ltrim()[1] == ' ', Weight);
  }

  void observeIf(NodeId Id) {
    StringRef Rest = text(Id).substr(2);
    AfterKeyword.cast(Rest.take_front(1) == " ", Weight);
    InParentheses.cast(Rest.ltrim().take_front(2) == "( ", Weight);
    observeTest(Body->child(Id, 0));
    NodeId Then = Body->child(Id, 1);
    observeBody(Id, Then);
    bool IsBlock = at(Then).Kind == NodeKind::Block && at(Then).Macro == 0;
    if (!IsBlock || at(Then).ChildCount == 1)
      Always.cast(IsBlock, Weight);
    if (!IsBlock)
      SameLine.cast(!isFirstOnLine(Then), Weight);
    if (IsBlock && at(Id).ChildCount == 3)
      Cuddles.cast(restOfLine(Text, at(Then).Range.End) == StringRef::npos,
                   Weight);
  }

  void observeTest(NodeId Id) {
    auto IsPointer = [&](NodeId Operand) {
      return Contents.Types[at(Operand).Type].isPointer();
    };
    const Node &Test = at(Id);
    if (Test.Kind == NodeKind::And || Test.Kind == NodeKind::Or) {
      observeTest(Body->child(Id, 0));
      observeTest(Body->child(Id, 1));
    } else if (IsPointer(Id) ||
               (Test.Op == Operator::Not && IsPointer(Body->child(Id, 0)))) {
      Null.cast(Style::NullTest::Negation, Weight);
    } else if (isComparison(Test.Op) && IsPointer(Body->child(Id, 0))) {
      if (at(Body->child(Id, 0)).Kind == NodeKind::Constant)
        Null.cast(Style::NullTest::NullFirst, Weight);
      else if (at(Body->child(Id, 1)).Kind == NodeKind::Constant)
        Null.cast(Style::NullTest::Comparison, Weight);
    }
  }

  void observeBody(NodeId Owner, NodeId Inside) {
    using Braces = Style::Braces;
    int Depth = column(Inside) - column(Owner);
    if (at(Inside).Kind == NodeKind::Block && at(Inside).Macro == 0 &&
        at(Inside).ChildCount != 0) {
      NodeId First = Body->child(Inside, 0);
      if (!isFirstOnLine(First))
        return;
      bool IsIndented = isFirstOnLine(Inside) && Depth > 0;
      Placement.cast(!isFirstOnLine(Inside)           ? Braces::SameLine
                     : !IsIndented                    ? Braces::NextLine
                     : column(First) > column(Inside) ? Braces::Gnu
                                                      : Braces::Whitesmiths,
                     Weight);
      if (!IsIndented)
        Depth = at(First).isLabel() ? 0 : column(First) - column(Owner);
    } else if (!isFirstOnLine(Inside)) {
      return;
    }
    if (Depth > 0 && Depth <= int(TabWidth))
      Step.cast(Depth, Weight);
  }

  StringRef Text;
  const Unit &Contents;
  const Function *Body = nullptr;
  unsigned Weight = 1;
  bool Mixes = false;
  Vote<unsigned> Step, FunctionStep;
  Vote<Style::Braces> Placement;
  Vote<Style::NullTest> Null;
  Vote<std::string> Status;
  Vote<bool> Tabs, Always, SameLine, Cuddles, AfterKeyword, BeforeArguments,
      InParentheses, Parenthesised, Star;
};

} // namespace

std::string Style::indentation(unsigned Columns) const {
  unsigned TabCount = UsesTabs ? Columns / TabWidth : 0;
  return std::string(TabCount, '\t') +
         std::string(Columns - TabCount * TabWidth, ' ');
}

size_t leadingDeclarations(const Function &Body, NodeId Block) {
  return Body.children(Block)
      .take_while(
          [&](NodeId Id) { return Body[Id].Kind == NodeKind::Declarations; })
      .size();
}

bool mixesDeclarations(const Function &Body, NodeId Block) {
  return any_of(
      Body.children(Block).drop_front(leadingDeclarations(Body, Block)),
      [&](NodeId Id) { return Body[Id].Kind == NodeKind::Declarations; });
}

std::optional<ReleaseAndReset> releaseAndReset(const Function &Body,
                                               NodeId Release, NodeId Reset) {
  for (NodeId *Id : {&Release, &Reset})
    if (Body[*Id].Kind == NodeKind::Evaluate)
      *Id = Body.uncast(Body.child(*Id, 0));
  if (Body[Release].Kind != NodeKind::Call || Body[Release].ChildCount != 2 ||
      Body[Reset].Kind != NodeKind::Assign)
    return std::nullopt;
  NodeId Passed = Body.uncast(Body.child(Release, 1));
  NodeId Place = Body.child(Reset, 0);
  const Node &Stored = Body[Body.uncast(Body.child(Reset, 1))];
  if (Body[Passed].Kind != NodeKind::Load ||
      Stored.Kind != NodeKind::Constant || Stored.Value != 0 ||
      Body.shapeOf(Body.child(Passed, 0)) != Body.shapeOf(Place))
    return std::nullopt;
  return ReleaseAndReset{Body.shapeOf(Body.child(Release, 0)), Place};
}

Style inferStyle(StringRef Text, const Unit &Contents, const Function &Near) {
  Survey Votes(Text, Contents);
  for (const Function &Next : Contents.Functions)
    if (Next.File == Near.File)
      Votes.visit(Next, &Next == &Near ? WeightOfOwnFunction : 1);
  Style Found = Votes.result();
  for (const Function &Next : Contents.Functions)
    if (Next.File == Near.File)
      Next.walk(Next.Body, [&](NodeId Id) {
        if (Next[Id].isStatement() && Next[Id].Macro != 0)
          noteResettingMacro(Text, Contents, Next, Id, Found);
        return Next[Id].isStatement() && Next[Id].Macro == 0;
      });
  StringRef Own = Text.slice(Near.Range.Begin, Near.Range.End);
  StringRef Sample = Own.contains('\n') ? Own : Text;
  if (2 * Sample.count("\r\n") > Sample.count('\n'))
    Found.LineEnding = "\r\n";
  if (!Contents.DefinesNull)
    Found.Null = Style::NullTest::Negation;
  return Found;
}

} // namespace heapmend
