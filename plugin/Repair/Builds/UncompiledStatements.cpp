// The control flow of text that this build does not compile. It takes no types
// to see that the release in `if (bad) { free(p); return -1; }` leaves.

#include "Repair/Builds/AnyBuildMaker.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace llvm;

namespace heapmend {

class AnyBuildMaker::StatementReader {
public:
  StatementReader(AnyBuildMaker &Maker, Tokens Code, Surroundings Around)
      : Maker(Maker), Rest(Code), Around(std::move(Around)) {}

  bool run(std::vector<NodeId> &Into) {
    while (!Rest.empty())
      Into.push_back(statement());
    return DecidesNext;
  }

private:
  /// Deeper text is read as one expression.
  static constexpr unsigned MaxDepth = 64;

  bool accept(StringRef Text) {
    bool IsNext = !Rest.empty() && Rest[0].Text == Text;
    Rest = Rest.drop_front(IsNext);
    return IsNext;
  }
  Tokens take(size_t Count) {
    Tokens Taken = Rest.take_front(Count);
    Rest = Rest.drop_front(Taken.size());
    return Taken;
  }
  NodeId add(NodeKind Kind, ArrayRef<NodeId> Children = {}, uint32_t Ref = 0) {
    return Maker.add(Kind, VoidType, Children, Ref);
  }
  NodeId irregular() {
    Maker.noteDifference().IsIrregular = true;
    return add(NodeKind::Empty);
  }
  NodeId group() {
    size_t Last = closingBracket(Rest, 0);
    if (Last == Rest.size())
      irregular();
    return Maker.readExpression(take(Last + 1));
  }
  uint32_t labelNamed(StringRef Name);
  NodeId loopBody();
  NodeId compound();
  NodeId choice();
  NodeId caseLabel();
  NodeId jump();
  NodeId simple();
  NodeId unconditional();
  NodeId statement();

  AnyBuildMaker &Maker;
  Tokens Rest;
  Surroundings Around;
  unsigned Depth = 0;
  bool DecidesNext = false;
};

uint32_t AnyBuildMaker::StatementReader::labelNamed(StringRef Name) {
  std::vector<StringId> &All = Maker.Made.Body.Labels;
  auto [Entry, IsNew] = Maker.Labels.try_emplace(Name, All.size());
  if (IsNew)
    All.push_back(0);
  return Entry->second;
}

NodeId AnyBuildMaker::StatementReader::loopBody() {
  // It would repeat the statement that this build has after it.
  if (Rest.empty())
    return irregular();
  SaveAndRestore<bool> Inside(Around.IsInLoop, true);
  return statement();
}

NodeId AnyBuildMaker::StatementReader::compound() {
  std::vector<NodeId> Statements;
  while (!Rest.empty() && Rest[0].Text != "}")
    Statements.push_back(statement());
  if (!accept("}"))
    irregular();
  return add(NodeKind::Block, Statements);
}

NodeId AnyBuildMaker::StatementReader::choice() {
  std::vector<NodeId> Parts{group(), statement()};
  // A macro's own braces may have a semicolon after them.
  if (Rest.size() > 1 && Rest[1].Text == "else")
    accept(";");
  if (accept("else"))
    Parts.push_back(statement());
  return add(NodeKind::If, Parts);
}

NodeId AnyBuildMaker::StatementReader::caseLabel() {
  Rest = Rest.drop_until([](const auto &One) { return One.Text == ":"; });
  accept(":");
  if (!Around.IsInSwitch)
    return irregular();
  // Its value is not known, so it gets one that no other case has.
  NodeId Bounds[2];
  for (NodeId &One : Bounds) {
    One = Maker.add(NodeKind::Constant, IntType);
    Maker.Made.Body.Nodes[One].Value = int64_t(INT32_MIN) + Bounds[0];
  }
  ++Maker.VaryingCases;
  Maker.noteDifference();
  return add(NodeKind::Case, {Bounds[0], Bounds[1], add(NodeKind::Empty)});
}

NodeId AnyBuildMaker::StatementReader::jump() {
  StringRef Keyword = take(1)[0].Text;
  Maker.noteDifference();
  if (Keyword == "goto")
    return Rest.empty() || !Rest[0].isName()
               ? irregular()
               : add(NodeKind::Goto, {}, labelNamed(take(1)[0].Text));
  if (Keyword == "break" && (Around.IsInLoop || Around.IsInSwitch))
    return add(NodeKind::Break);
  return Keyword == "continue" && Around.IsInLoop ? add(NodeKind::Continue)
                                                  : irregular();
}

/// An expression, a declaration, a `return`, or a macro that opens a loop.
NodeId AnyBuildMaker::StatementReader::simple() {
  bool Returns = Rest[0].Text == "return";
  size_t End = 0;
  // A macro that brings its own semicolon may have a statement right after it.
  auto IsOver = [&] {
    return Rest[End].isOneOf({";", "}"}) ||
           (End != 0 &&
            Rest[End].isOneOf({"if", "else", "for", "while", "do", "switch",
                               "goto", "return", "break", "continue", "case"}));
  };
  for (; End < Rest.size() && !IsOver(); ++End) {
    if (Rest[End].Text == "{" && !Returns && Rest[0].isName() &&
        End == closingBracket(Rest, 1) + 1 && Rest[1].Text == "(")
      return add(NodeKind::While,
                 {Maker.readExpression(take(End)), loopBody()});
    End = closingBracket(Rest, End);
    if (End == Rest.size())
      irregular();
  }
  NodeId Run = add(NodeKind::Evaluate, Maker.readExpression(take(End)));
  accept(";");
  if (!Returns)
    return Run;
  Maker.noteDifference();
  TypeId Result = Maker.Original.Result;
  return add(NodeKind::Block,
             {Run, Maker.Contents.Types[Result].isScalar()
                       ? add(NodeKind::Return, Maker.unknown(Result))
                       : add(NodeKind::Return)});
}

NodeId AnyBuildMaker::StatementReader::unconditional() {
  if (accept("{"))
    return compound();
  if (accept("}"))
    return irregular();
  if (accept("if"))
    return choice();
  // It belongs to an `if` of this build, and takes the place of its `else`.
  if (accept("else")) {
    DecidesNext = true;
    return Maker.optional(statement());
  }
  if (accept("while") || accept("for"))
    return add(NodeKind::While, {group(), loopBody()});
  if (accept("do")) {
    NodeId Body = loopBody();
    accept(";");
    if (!accept("while"))
      return add(NodeKind::Block, {Body, irregular()});
    bool RunsOnce =
        Rest.size() > 2 && Rest[1].Text == "0" && Rest[2].Text == ")";
    NodeId Test = group();
    return add(
        NodeKind::DoWhile,
        {Body, RunsOnce ? Maker.add(NodeKind::Constant, IntType) : Test});
  }
  if (accept("switch")) {
    SaveAndRestore<bool> Inside(Around.IsInSwitch, true);
    SaveAndRestore<size_t> Outer(Maker.VaryingCases);
    return add(NodeKind::Switch, {group(), statement()});
  }
  if (Rest[0].isOneOf({"case", "default"}))
    return caseLabel();
  if (Rest[0].isOneOf({"goto", "break", "continue"}))
    return jump();
  if (Rest.size() < 2 || !Rest[0].isName() || Rest[1].Text != ":")
    return simple();
  uint32_t Label = labelNamed(take(2)[0].Text);
  return Maker.PlacedLabels.insert(Label).second
             ? add(NodeKind::Label, add(NodeKind::Empty), Label)
             : irregular();
}

NodeId AnyBuildMaker::StatementReader::statement() {
  if (Rest.empty()) {
    DecidesNext = true;
    Maker.noteDifference();
  }
  if (Rest.empty() || accept(";"))
    return add(NodeKind::Empty);
  uint32_t Begin = Maker.Now = Rest[0].Offset;
  if (Depth == MaxDepth)
    return add(NodeKind::Block,
               {irregular(), add(NodeKind::Evaluate,
                                 Maker.readExpression(take(Rest.size())))});
  const BuildCondition &Own = Maker.Source.Branches.at(Begin);
  // A statement begins in one branch of an `#if`, and goes on in another.
  if (contradicts(Own, Around.Known))
    irregular();
  BuildCondition When = beyond(Own, Around.Known);
  SaveAndRestore<unsigned> Nested(Depth, Depth + 1);
  SaveAndRestore<BuildCondition> Inside(Around.Known, both(Around.Known, When));
  size_t Known = Maker.Made.Differences.size();
  NodeId Read = unconditional();
  Maker.Now = Begin;
  return Known == Maker.Made.Differences.size() ? Read
                                                : Maker.onlyIf(When, Read);
}

bool AnyBuildMaker::readStatements(Tokens Code, const Surroundings &Around,
                                   std::vector<NodeId> &Into) {
  WrittenCode Expanded = prepared(Code);
  return StatementReader(*this, Expanded, Around).run(Into);
}

void AnyBuildMaker::dropJumpsToNowhere() {
  for (Node &One : Made.Body.Nodes)
    if (One.Kind == NodeKind::Goto && PlacedLabels.count(One.Ref) == 0) {
      One.Kind = NodeKind::Empty;
      Now = One.Range.Begin;
      noteDifference().IsIrregular = true;
    }
}

} // namespace heapmend
