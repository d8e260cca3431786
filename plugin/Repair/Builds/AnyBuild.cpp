#include "Repair/Builds/AnyBuildMaker.h"
#include "Repair/Builds/Expansion.h"
#include "Tree/Edit.h"
#include "llvm/ADT/DenseSet.h"

using namespace llvm;

namespace heapmend {

static bool isAction(const Node &One) {
  return One.isJump() || One.Kind == NodeKind::Call ||
         One.Kind == NodeKind::Assign || One.Kind == NodeKind::Update ||
         One.Kind == NodeKind::Declarations || One.Kind == NodeKind::Assembly ||
         One.Kind == NodeKind::Unknown || One.isLabel();
}

AnyBuildMaker::AnyBuildMaker(const WrittenFunction &Source,
                             BuildCondition Given, UnseenCalls Calls)
    : Source(Source), Original(Source.View.Body),
      Contents(*Source.View.Links.Contents), Given(std::move(Given)),
      Calls(Calls), Parents(Original.parents()),
      IsCompiled(Source.Branches.compiledIn(Original)),
      Written(writtenCodeOf(Source.Text, Original[Original.Body].Range)),
      Made{Original, {}} {
  DenseSet<uint32_t> Spelled;
  for (const Node &One : Original.Nodes) {
    if (isAction(One))
      Actions.push_back(One.Range.Begin);
    bool IsName =
        One.Kind == NodeKind::Declare ||
        (One.Kind >= NodeKind::Variable && One.Kind <= NodeKind::Function);
    if (IsName && !One.has(Node::Hidden))
      Spelled.insert(One.Range.Begin);
  }
  llvm::sort(Actions);
  for (WrittenToken &One : Written)
    One.IsCompiled = Spelled.contains(One.Offset);
  for (uint32_t Index = 0; Index < Original.Labels.size(); ++Index) {
    Labels[Contents.string(Original.Labels[Index])] = Index;
    PlacedLabels.insert(Index);
  }
}

NodeId AnyBuildMaker::add(NodeKind Kind, TypeId Type, ArrayRef<NodeId> Children,
                          uint32_t Ref) {
  Node New;
  New.Kind = Kind;
  New.Type = Type;
  New.Ref = Ref;
  New.Flags = Node::Hidden;
  New.Range = {Now, Now};
  return Made.Body.add(New, Children);
}

BuildDifference &AnyBuildMaker::noteDifference() {
  return Made.Differences.emplace_back(BuildDifference{Now});
}

NodeId AnyBuildMaker::testOf(const BuildCondition &When) {
  noteDifference();
  NodeId All = NoId;
  for (auto [Test, Holds] : When) {
    auto [Entry, IsNew] =
        Outcomes.try_emplace(Test, Made.Body.Variables.size());
    if (IsNew)
      Made.Body.Variables.push_back({0, IntType});
    NodeId One = add(NodeKind::Load, IntType,
                     add(NodeKind::Variable, IntType, {}, Entry->second));
    if (!Holds) {
      One = add(NodeKind::Unary, IntType, One);
      Made.Body.Nodes[One].Op = Operator::Not;
    }
    All = All == NoId ? One : add(NodeKind::And, IntType, {All, One});
  }
  return All;
}

NodeId AnyBuildMaker::onlyIf(const BuildCondition &When, NodeId Statement) {
  return When.empty() ? Statement
                      : add(NodeKind::If, VoidType, {testOf(When), Statement});
}

ArrayRef<WrittenToken> AnyBuildMaker::tokensIn(ByteRange Range) const {
  auto IndexAt = [&](uint32_t Offset) {
    return partition_point(
               Written,
               [&](const WrittenToken &One) { return One.Offset < Offset; }) -
           Written.begin();
  };
  return Tokens(Written)
      .take_front(IndexAt(std::max(Range.Begin, Range.End)))
      .drop_front(IndexAt(Range.Begin));
}

WrittenCode AnyBuildMaker::prepared(Tokens Code) {
  WrittenCode Live;
  copy_if(Code, std::back_inserter(Live), [&](const WrittenToken &One) {
    const Conditionals::Stretch &Own =
        Source.Branches.stretches()[Source.Branches.indexAt(One.Offset)];
    return !Own.IsNever && !contradicts(Own.When, Given) &&
           !(One.Offset < Own.EndOfSharedTarget && isSkipped(One));
  });
  bool IsBlank =
      all_of(Live, [](const WrittenToken &One) { return One.Text == ";"; });
  return IsBlank ? WrittenCode() : expanded(Live, Source.Files);
}

/// Whether only some of the builds where \p Known holds have all the tokens.
bool AnyBuildMaker::varies(Tokens Own, const BuildCondition &Known) const {
  return any_of(Own, [&](const WrittenToken &One) {
    const BuildCondition &When = Source.Branches.at(One.Offset);
    return !contradicts(When, Known) && !beyond(When, Known).empty();
  });
}

/// With the macro invocation that holds it, and with what other builds have
/// before its semicolon.
ByteRange AnyBuildMaker::extentOf(NodeId Statement) const {
  const Node &Own = Original[Statement];
  ByteRange Range = Own.Range;
  size_t Before = tokensIn({0, Range.Begin}).size();
  for (size_t At = Before; Own.has(Node::InMacroArgument) && At-- > 0;)
    if (Written[At].Text == Contents.string(Own.Macro)) {
      size_t Last = closingBracket(Written, At + 1);
      if (Last < Written.size() && Last >= Before)
        Range = {Written[At].Offset, Written[Last].Offset + 1};
      break;
    }
  Tokens Rest = tokensIn({Range.End, NoId}).drop_while([&](const auto &One) {
    return isSkipped(One);
  });
  bool LacksSemicolon = Own.Kind == NodeKind::Evaluate || Own.isJump();
  if (LacksSemicolon && !Rest.empty() && Rest[0].Text == ";" &&
      Range.Begin < Range.End)
    Range.End = Rest[0].Offset;
  return Range;
}

/// Whether the child is a statement with text of its own.
bool AnyBuildMaker::isVisibleIn(NodeId Child, NodeId Parent) const {
  const Node &Own = Original[Child];
  const Node &Outer = Original[Parent];
  bool IsHeader =
      Own.Kind == NodeKind::Declare ||
      (Outer.Kind == NodeKind::For && Original.child(Parent, 3) != Child);
  return Own.isStatement() && !IsHeader && Own.Range.Begin < Own.Range.End &&
         Outer.Range.Begin < extentOf(Child).Begin &&
         Own.Range.End <= Outer.Range.End;
}

/// Unless \p Test holds, the parent's expression gives way to one that may do
/// what \p Instead does.
void AnyBuildMaker::offerAlternative(NodeId Parent, unsigned Index, NodeId Test,
                                     Tokens Instead) {
  std::vector<NodeId> Parts = Made.Body.children(Parent);
  TypeId Type = Made.Body[Parts[Index]].Type;
  NodeId Other = add(NodeKind::Comma, Type,
                     {readExpression(prepared(Instead)), unknown(Type)});
  Parts[Index] = add(NodeKind::Conditional, Type, {Test, Parts[Index], Other});
  setChildren(Made.Body, Parent, Parts);
}

/// Whether this build's definition of the macro sets, keeps and releases
/// nothing.
bool AnyBuildMaker::onlyReadsHere(NodeId Statement, Tokens Invocation) const {
  ByteRange Range{Invocation.front().Offset, Invocation.back().Offset + 1};
  return !Original.any(Statement, [&](NodeId Id) {
    const Node &One = Original[Id];
    if (!Range.contains(One.Range))
      return false;
    if (One.Kind != NodeKind::Call)
      return One.Kind == NodeKind::Assign || One.Kind == NodeKind::Declare;
    FunctionFacts Does = Source.Facts.factsOf(Source.View, Id);
    return (Does.Kept | Does.Released) != 0;
  });
}

/// Adds what the statement's macros may do with the arguments that they drop
/// or only read here, and all that one may do which is empty here.
void AnyBuildMaker::widenDropped(NodeId Statement, Tokens Own,
                                 const Surroundings &Around,
                                 std::vector<NodeId> &Into) {
  ByteRange Range = extentOf(Statement);
  auto Action = llvm::lower_bound(Actions, Range.Begin);
  if (Original[Statement].Macro != 0 && Own.size() == tokensIn(Range).size() &&
      (Action == Actions.end() || *Action >= Range.End)) {
    WrittenCode Whole = Own;
    for (WrittenToken &One : Whole)
      One.IsCompiled = false;
    readStatements(Whole, Around, Into);
    return;
  }
  auto DropsVariable = [&](Tokens Arguments) {
    for (size_t At = 1; At < Arguments.size(); ++At)
      if (!Arguments[At].IsCompiled &&
          !Arguments[At - 1].isOneOf({".", "->"}) &&
          any_of(Original.Variables, [&](const Variable &One) {
            return Contents.string(One.Name) == Arguments[At].Text;
          }))
        return true;
    return false;
  };
  for (size_t At = 0; At + 1 < Own.size(); ++At) {
    bool IsInvocation = Own[At + 1].Text == "(" && Own[At].isName() &&
                        !Own[At].IsCompiled && !Own[At].isKeyword() &&
                        (At == 0 || !Own[At - 1].isOneOf({".", "->"}));
    if (!IsInvocation || isSkipped(Own[At]))
      continue;
    size_t Last = std::min(closingBracket(Own, At + 1), Own.size() - 1);
    WrittenCode Invocation = Own.slice(At, Last - At + 1);
    bool RunsHere = any_of(
        Invocation, [](const WrittenToken &One) { return One.IsCompiled; });
    bool MayDoMore = RunsHere &&
                     Source.Files.definitionsOf(Own[At].Text).size() > 1 &&
                     onlyReadsHere(Statement, Invocation);
    bool IsDropping = DropsVariable(Invocation);
    for (WrittenToken &One : Invocation)
      One.IsCompiled &= !MayDoMore;
    if (!Own[At].isUnevaluating() && (IsDropping || MayDoMore))
      Into.push_back(add(NodeKind::Evaluate, VoidType,
                         readExpression(prepared(Invocation), !RunsHere)));
    At = Last;
  }
}

/// For a statement that an `#if` cuts through.
void AnyBuildMaker::widenCut(NodeId Statement, Tokens Own,
                             const BuildCondition &Known,
                             std::vector<NodeId> &Into) {
  auto AddBefore = [&](Tokens Code) {
    Into.push_back(
        add(NodeKind::Evaluate, VoidType, readExpression(prepared(Code))));
  };
  auto IsReplaceable = [&](NodeId Part) {
    return !Original[Part].isStatement() &&
           !Contents.Types[Original[Part].Type].isAggregate();
  };
  WrittenCode Instead;
  // The whole header of an `if` may be absent, and then it names nothing.
  bool IsWhollyUnder = varies(Own.take_front(), Known);
  for (WrittenToken One : Own) {
    One.IsCompiled = false;
    if (!IsWhollyUnder || isSkipped(One))
      Instead.push_back(One);
  }
  noteDifference();
  NodeKind Kind = Original[Statement].Kind;
  if (Kind == NodeKind::Declarations) {
    AddBefore(Instead);
    for (NodeId Declared : Original.children(Statement))
      if (Original[Declared].ChildCount != 0 &&
          IsReplaceable(Original.child(Declared, 0)) &&
          varies(tokensIn(Original[Declared].Range), Known))
        offerAlternative(Declared, 0, unknown(), {});
    return;
  }
  unsigned Index = Kind == NodeKind::DoWhile || Kind == NodeKind::For;
  VaryingCases += Kind == NodeKind::Case || Kind == NodeKind::Default;
  if (Original[Statement].isLabel())
    return;
  if (Kind != NodeKind::Assembly && Index < Original[Statement].ChildCount &&
      IsReplaceable(Original.child(Statement, Index)))
    offerAlternative(Statement, Index, unknown(), Instead);
  else
    AddBefore(Instead);
}

/// `if (DEBUG)` and a macro's `if (0)` keep text out of a build as `#if` does.
void AnyBuildMaker::widenDeadBranch(NodeId If) {
  NodeId Parent = If;
  while (Made.Body[Made.Body.child(Parent, 0)].Kind == NodeKind::And)
    Parent = Made.Body.child(Parent, 0);
  const Node &Test = Made.Body[Made.Body.child(Parent, 0)];
  if (Test.Kind != NodeKind::Constant || Test.Macro == 0 ||
      Test.has(Node::InMacroArgument) || Test.Value != 0)
    return;
  Now = Test.Range.Begin;
  noteDifference();
  offerAlternative(Parent, 0, unknown(), {});
}

/// The value that a varying name gives here may be any other there.
void AnyBuildMaker::widenValue(NodeId Id) {
  const Node &Own = Original[Id];
  NodeId Parent = Parents[Id];
  bool IsPlace =
      Own.Kind >= NodeKind::Variable && Own.Kind <= NodeKind::Subscript;
  if (Own.isStatement() || IsPlace || Own.Kind == NodeKind::Element ||
      !Contents.Types[Own.Type].isScalar() ||
      (Original[Parent].Kind == NodeKind::Call &&
       Original.child(Parent, 0) == Id) ||
      Original[Parent].Kind == NodeKind::Case ||
      Original[Parent].Kind == NodeKind::Evaluate)
    return;
  bool IsOutermost = !(Original[Parent].Range == Own.Range) ||
                     Original[Parent].Kind == NodeKind::Cast;
  // A part of a global varies with the whole.
  const Node &Root =
      Own.Kind == NodeKind::Load
          ? Original[wholeObject(Original, Original.child(Id, 0))]
          : Own;
  bool Varies = any_of(Source.Variations, [&](const Variation &One) {
    if (Own.Kind == NodeKind::Constant && !(Own.Range == One.Range))
      return One.IsName && Own.Range.contains(One.Range);
    return One.IsName && !One.Allocators &&
           (Own.Range == One.Range ||
            (Root.Kind == NodeKind::Global && Root.Range == One.Range)) &&
           IsOutermost;
  });
  ArrayRef<NodeId> Siblings = Made.Body.children(Parent);
  size_t Index = find(Siblings, Id) - Siblings.begin();
  if (!Varies || Index == Siblings.size())
    return;
  Now = Own.Range.Begin;
  noteDifference();
  offerAlternative(Parent, Index, unknown(), {});
}

void AnyBuildMaker::widenBlock(NodeId Block, const Surroundings &Around) {
  ByteRange Range = Original[Block].Range;
  bool HasBraces = Original[Block].Macro == 0;
  uint32_t Reached = HasBraces ? Range.Begin + 1 : NoId;
  std::vector<NodeId> Statements;
  bool FollowsCut = false;
  auto ReadUpTo = [&](uint32_t End) {
    size_t First = Statements.size();
    bool Decides = readStatements(tokensIn({Reached, End}), Around, Statements);
    // They may be the other side of an unbraced body.
    for (; FollowsCut && First < Statements.size(); ++First)
      Statements[First] = optional(Statements[First]);
    return Decides;
  };
  for (NodeId Child : Original.children(Block)) {
    if (!isVisibleIn(Child, Block)) {
      Statements.push_back(Child);
      continue;
    }
    ByteRange Own = extentOf(Child);
    bool IsDecided = ReadUpTo(Own.Begin);
    widen(Child, Around, Statements);
    if (IsDecided && Original[Child].Kind != NodeKind::Declarations)
      Statements.back() = optional(Statements.back());
    Reached = Reached == NoId ? Own.End : std::max(Reached, Own.End);
    FollowsCut =
        Source.Branches.at(Own.Begin) != Source.Branches.at(Own.End - 1);
  }
  if (HasBraces)
    ReadUpTo(Range.End - 1);
  setChildren(Made.Body, Block, Statements);
}

/// Widens the bodies of a statement, and returns the rest of its text.
WrittenCode AnyBuildMaker::widenParts(NodeId Statement, Surroundings Around) {
  const Node &Own = Original[Statement];
  Around.IsInLoop |= Own.isLoop();
  Around.IsInSwitch |= Own.Kind == NodeKind::Switch;
  ByteRange Rest = extentOf(Statement);
  WrittenCode Header;
  std::vector<NodeId> Parts = Original.children(Statement);
  for (NodeId &Part : Parts) {
    if (!isVisibleIn(Part, Statement))
      continue;
    ByteRange Inner = extentOf(Part);
    bool IsElse = !Header.empty();
    bool IsInHeader = true;
    int Depth = 0;
    WrittenCode Prefix;
    for (const WrittenToken &One : tokensIn({Rest.Begin, Inner.Begin})) {
      bool IsOwn = IsInHeader && !(IsElse && isSkipped(One));
      (IsOwn ? Header : Prefix).push_back(One);
      if (isSkipped(One))
        continue;
      Depth += (One.Text == "(") - (One.Text == ")");
      IsInHeader &=
          Depth != 0 ||
          !(Own.isLabel() ? One.Text == ":" : One.isOneOf({")", "else", "do"}));
    }
    std::vector<NodeId> Statements;
    bool IsDecided = readStatements(Prefix, Around, Statements);
    widen(Part, Around, Statements);
    if (IsDecided)
      Statements.back() = optional(Statements.back());
    Part = block(Statements);
    Rest.Begin = std::max(Rest.Begin, Inner.End);
  }
  setChildren(Made.Body, Statement, Parts);
  append_range(Header, tokensIn(Rest));
  // What stands between a body and its `else` is the body's, or a keyword.
  if (Own.Kind == NodeKind::If)
    erase_if(Header, [](const WrittenToken &One) {
      return One.isOneOf({";", "else"});
    });
  return Header;
}

void AnyBuildMaker::widen(NodeId Statement, Surroundings Around,
                          std::vector<NodeId> &Into) {
  const Node &Own = Original[Statement];
  BuildCondition When = beyond(inCommon(Source.Branches.at(Own.Range.Begin),
                                        Source.Branches.at(Own.Range.End - 1)),
                               Around.Known);
  Around.Known = both(std::move(Around.Known), When);
  VaryingCases += Own.isLabel() && Own.Kind != NodeKind::Label && !When.empty();
  size_t OuterCases = VaryingCases;
  std::vector<NodeId> Before;
  if (Own.Kind == NodeKind::Block &&
      (Own.Macro == 0 || any_of(Original.children(Statement), [&](NodeId Part) {
         return isVisibleIn(Part, Statement);
       }))) {
    widenBlock(Statement, Around);
  } else {
    WrittenCode Header = widenParts(Statement, Around);
    Now = Own.Range.Begin;
    widenDropped(Statement, Header, Around, Before);
    if (varies(Header, Around.Known))
      widenCut(Statement, Header, Around.Known, Before);
  }
  Now = Own.Range.Begin;
  // Where a build has other cases, any value may take any of them.
  if (Own.Kind == NodeKind::Switch &&
      std::exchange(VaryingCases, OuterCases) != OuterCases)
    offerAlternative(Statement, 0, unknown(), {});
  if (Own.Kind != NodeKind::Declarations) {
    Before.push_back(Statement);
    Into.push_back(onlyIf(When, block(Before)));
    return;
  }
  // Its variables have to stay in scope. Another build may have its own.
  if (!Before.empty())
    Into.push_back(onlyIf(When, block(Before)));
  for (NodeId Declared : Original.children(Statement))
    if (!When.empty() && Original[Declared].ChildCount != 0 &&
        Contents.Types[Original[Original.child(Declared, 0)].Type].isScalar())
      offerAlternative(Declared, 0, testOf(When), {});
  Into.push_back(Statement);
}

AnyBuild AnyBuildMaker::run() {
  NodeId Whole = Original.Body;
  widenBlock(Whole, {Given});
  Original.walk(Whole, [&](NodeId Id) {
    if (Original[Id].Kind == NodeKind::If)
      widenDeadBranch(Id);
    return true;
  });
  Original.walk(Whole, [&](NodeId Id) {
    widenValue(Id);
    return true;
  });
  dropJumpsToNowhere();
  Now = Original[Whole].Range.Begin;
  std::vector<NodeId> Statements;
  for (auto [Test, Variable] : Outcomes)
    Statements.push_back(
        add(NodeKind::Declarations, VoidType,
            add(NodeKind::Declare, VoidType, unknown(), Variable)));
  append_range(Statements, Made.Body.children(Whole));
  setChildren(Made.Body, Whole, Statements);
  return std::move(Made);
}

AnyBuild anyBuildOf(const WrittenFunction &Source, const BuildCondition &Given,
                    UnseenCalls Calls) {
  return AnyBuildMaker(Source, Given, Calls).run();
}

} // namespace heapmend
