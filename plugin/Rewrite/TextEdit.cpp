#include "Rewrite/TextEdit.h"
#include "Rewrite/Lexical.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

class Renderer {
public:
  Renderer(StringRef Text, const Style &Layout, const Draft &Open)
      : Text(Text), Layout(Layout), Open(Open), Body(Open.original()),
        Parents(Body.parents()), Print(Text, this->Layout, Open) {
    // A file that mixes tabs and spaces is followed line by line.
    StringRef Own =
        indentationAt(Text, Body[Open.site().Statement].Range.Begin);
    if (widthOf(Own) >= TabWidth)
      this->Layout.UsesTabs = Own.contains('\t');
  }

  TextEdit run(const Edit &Change);

private:
  ByteRange extent(NodeId Statement) const {
    return wholeStatement(Text, Body[Statement]);
  }
  unsigned columnAt(size_t Offset) const {
    return widthOf(indentationAt(Text, Offset));
  }
  void replace(size_t Begin, size_t End, std::string New) {
    Result.push_back(
        {{static_cast<uint32_t>(Begin), static_cast<uint32_t>(End)},
         std::move(New)});
  }
  /// The block that holds the statement, through any labels; NoId if the
  /// statement is the unbraced body of another.
  NodeId blockOf(NodeId Statement) const {
    NodeId Outer = Parents[Statement];
    while (Body[Outer].isLabel())
      Outer = Parents[Outer];
    return Body[Outer].Kind == NodeKind::Block ? Outer : NoId;
  }

  std::string laidOut(const Lines &New, size_t Like, unsigned Deeper = 0) const;
  Lines linesOf(ByteRange Range, TextEdit Inside = {},
                StringRef Prefix = "") const;
  void rewrite(NodeId Statement, Lines New);
  void rewriteUnbraced(NodeId Statement, Lines New);
  void insertAround(NodeId Statement, const Lines &Before, const Lines &After);
  void remove(NodeId Statement);
  bool declareAtTop(NodeId Statement, const std::string &Declaration,
                    bool IsSetThere = true);
  void insert(const Edit &Change);
  bool inlineResult(const Edit &Change);
  void save(const Edit &Change);

  StringRef Text;
  Style Layout;
  const Draft &Open;
  const Function &Body;
  std::vector<NodeId> Parents;
  Printer Print;
  TextEdit Result;
};

std::string onOneLine(const Lines &New) {
  std::string Joined;
  for (const Line &Next : New)
    Joined += (Joined.empty() ? "" : " ") + Next.Text;
  return Joined;
}

/// Such a line keeps its own indentation wherever the code around it goes.
bool isDirective(StringRef Line) { return Line.ltrim().take_front() == "#"; }

/// Each line after a line ending, indented from the line around \p Like.
std::string Renderer::laidOut(const Lines &New, size_t Like,
                              unsigned Deeper) const {
  std::string Laid;
  for (const Line &Next : New) {
    Laid += Layout.LineEnding;
    if (Next.Text.empty())
      continue;
    if (!isDirective(Next.Text))
      Laid += Next.Indent + Deeper == 0
                  ? indentationAt(Text, Like).str()
                  : Layout.indentation(columnAt(Like) + Deeper + Next.Indent);
    Laid += Next.Text;
  }
  return Laid;
}

/// Source text with some of it replaced. A continuation line keeps its place
/// under the first, whatever \p Prefix adds.
Lines Renderer::linesOf(ByteRange Range, TextEdit Inside,
                        StringRef Prefix) const {
  for (Replacement &Next : Inside)
    Next.Range = {Next.Range.Begin - Range.Begin, Next.Range.End - Range.Begin};
  std::string Edited = applyEdit(Text.slice(Range.Begin, Range.End), Inside);
  unsigned Start =
      widthOf(Text.slice(startOfLine(Text, Range.Begin), Range.Begin));
  Lines Found;
  for (StringRef Next : split(Edited, '\n')) {
    Next = Next.rtrim('\r');
    unsigned Column = widthOf(indentationAt(Next, 0));
    if (Found.empty())
      Found.push_back({0, (Prefix + Next).str()});
    else if (isDirective(Next))
      Found.push_back({0, Next.str()});
    else
      Found.push_back({Column >= Start
                           ? Column - Start + unsigned(Prefix.size())
                           : Column - std::min(Column, columnAt(Range.Begin)),
                       Next.ltrim().str()});
  }
  return Found;
}

void Renderer::rewriteUnbraced(NodeId Statement, Lines New) {
  ByteRange Range = extent(Statement);
  NodeId Owner = Parents[Statement];
  size_t From = Body[Owner].Range.Begin;
  size_t Header = endOfLastToken(Text, From, Range.Begin);
  // An else has a line of its own to be level with.
  bool IsElse =
      Body[Owner].ChildCount == 3 && Body.child(Owner, 2) == Statement;
  size_t Like = IsElse ? Header - 1 : From;

  size_t End = restOfLine(Text, Range.End);
  if (End == StringRef::npos)
    End = Range.End;
  if (StringRef Comment = Text.slice(Range.End, End).rtrim(); !Comment.empty())
    New.back().Text += Comment;
  Lines Braced{{0, ""}};
  Print.appendBraced(Braced, New);
  // A body that was out of step with the file keeps its own depth.
  if (startsLine(Text, Range.Begin) &&
      Layout.Placement <= Style::Braces::NextLine &&
      columnAt(Range.Begin) > columnAt(Like))
    for (Line &Inner :
         MutableArrayRef<Line>(Braced)
             .drop_front(Layout.Placement == Style::Braces::SameLine ? 1 : 2)
             .drop_back())
      Inner.Indent += columnAt(Range.Begin) - columnAt(Like) - Layout.Step;
  bool OpensOnHeader = !Braced[0].Text.empty();
  Braced.erase(Braced.begin());

  // Comments and directives between the header and the body stay as they are.
  size_t Begin = Text.take_front(Range.Begin).rtrim().size();
  if (OpensOnHeader && hasDirective(Text, {uint32_t(Header), Range.Begin}))
    Braced.insert(Braced.begin(), {0, "{"});
  else if (OpensOnHeader)
    replace(Header, Header, " {");
  std::string Laid = laidOut(Braced, Like);

  size_t Next = nextToken(Text, End);
  if (Body[Owner].Kind == NodeKind::If && Body[Owner].ChildCount == 3 &&
      !IsElse && OpensOnHeader && Layout.CuddlesElse &&
      Text.slice(End, Next).trim().empty()) {
    Laid += " ";
    End = Next;
  }
  replace(Begin, End, std::move(Laid));
}

void Renderer::rewrite(NodeId Statement, Lines New) {
  ByteRange Range = extent(Statement);
  if (blockOf(Statement) == NoId)
    return rewriteUnbraced(Statement, std::move(New));
  if (!startsLine(Text, Range.Begin))
    return replace(Range.Begin, Range.End, onOneLine(New));
  // A comment at the end of the line stays with the code that it was on.
  replace(Range.Begin, Range.End,
          StringRef(laidOut(New, Range.Begin)).ltrim().str());
}

void Renderer::insertAround(NodeId Statement, const Lines &Before,
                            const Lines &After) {
  ByteRange Range = extent(Statement);
  if (blockOf(Statement) == NoId) {
    Lines All = Before;
    append_range(All, linesOf(Range));
    append_range(All, After);
    return rewriteUnbraced(Statement, std::move(All));
  }
  if (!Before.empty() && startsLine(Text, Range.Begin)) {
    size_t At = startOfLine(Text, Range.Begin);
    replace(At, At,
            laidOut(Before, At).substr(Layout.LineEnding.size()) +
                Layout.LineEnding);
  } else if (!Before.empty()) {
    replace(Range.Begin, Range.Begin, onOneLine(Before) + " ");
  }
  size_t End = restOfLine(Text, Range.End);
  if (!After.empty() && End != StringRef::npos && startsLine(Text, Range.Begin))
    replace(End, End, laidOut(After, Range.Begin));
  else if (!After.empty())
    replace(Range.End, Range.End, " " + onOneLine(After));
}

void Renderer::remove(NodeId Statement) {
  NodeId Outer = Parents[Statement];
  NodeId Owner =
      Body[Outer].Kind == NodeKind::Block && Body[Outer].ChildCount == 1
          ? Parents[Outer]
          : Outer;
  // An `if` that is left with nothing to do goes too.
  if (Owner != NoId && Body[Owner].Kind == NodeKind::If &&
      Body[Owner].ChildCount == 2 && Body[Owner].Macro == 0 &&
      !Body.hasSideEffects(Body.child(Owner, 0)) && blockOf(Owner) != NoId &&
      !hasDirective(Text, extent(Owner)))
    return remove(Owner);

  ByteRange Range = extent(Statement);
  if (blockOf(Statement) == NoId)
    return replace(Range.Begin, Range.End, "{}");
  // A label needs a statement after it.
  NodeId Labelled = Statement;
  while (Body[Parents[Labelled]].isLabel())
    Labelled = Parents[Labelled];
  if (Labelled != Statement &&
      Body.children(Parents[Labelled]).back() == Labelled)
    return replace(Range.Begin, Range.End, ";");

  size_t Start = startOfLine(Text, Range.Begin);
  size_t End = restOfLine(Text, Range.End);
  if (End == StringRef::npos || !Text.slice(Start, Range.Begin).trim().empty())
    return End == StringRef::npos
               ? replace(Range.Begin, Text.find_first_not_of(" \t", Range.End),
                         "")
               : replace(Text.take_front(Range.Begin).rtrim(" \t").size(),
                         Range.End, "");
  End = Text.find('\n', End) + 1;
  // Nor should it leave two blank lines in a row.
  if (lineAt(Text, Start - 1).trim().empty() &&
      lineAt(Text, End).trim().empty())
    End = Text.find('\n', End) + 1;
  replace(Start, End, "");
}

/// Declares a temporary among the declarations that open the statement's block,
/// as C89 wants. False if it can as well be declared where it is set.
bool Renderer::declareAtTop(NodeId Statement, const std::string &Declaration,
                            bool IsSetThere) {
  NodeId Block = blockOf(Statement);
  if (Block == NoId)
    return false;
  size_t Leading = leadingDeclarations(Body, Block);
  ArrayRef<NodeId> Siblings = Body.children(Block);
  if (Parents[Statement] == Block &&
      (mixesDeclarations(Body, Block) ||
       is_contained(Siblings.take_front(Leading + IsSetThere), Statement)))
    return false;
  // A switch's block starts with a label, so nothing there is a statement yet.
  NodeId Anchor = Siblings[Leading == 0 ? 0 : Leading - 1];
  while (Leading > 1 && crossesConditional(Text, {Body[Block].Range.Begin,
                                                  Body[Anchor].Range.Begin}))
    Anchor = Siblings[--Leading - 1];
  if (Leading == 0)
    insertAround(Anchor, {{0, Declaration + ";"}}, {});
  else
    insertAround(Anchor, {}, {{0, Declaration + ";"}});
  return true;
}

/// `f(p);` with a guard on its result becomes `if (f(p) != 0) ...`.
bool Renderer::inlineResult(const Edit &Change) {
  const Site &Where = Open.site();
  const Function &Built = Open.body();
  if (Where.Named.size() != 1 ||
      Body[Where.Statement].Kind != NodeKind::Evaluate ||
      Body.uncast(Body.child(Where.Statement, 0)) !=
          Body.uncast(Where.Named[0]) ||
      Change.Commands.size() != 1 ||
      Built[Change.Commands[0]].Kind != NodeKind::If)
    return false;
  auto IsResult = [&](NodeId Id) {
    return Built[Id].Kind == NodeKind::Variable &&
           Built[Id].Ref == Open.temporary(0);
  };
  size_t Uses = 0;
  Built.walk(Change.Commands[0], [&](NodeId Id) {
    Uses += IsResult(Id);
    return true;
  });
  NodeId First = Change.Commands[0];
  while (Built[First].ChildCount != 0)
    First = Built.child(First, 0);
  if (Uses != 1 || !IsResult(First))
    return false;
  Print.nameTemporary(0, flattened(Text, Body[Where.Named[0]].Range));
  rewrite(Where.Statement, Print.statements(Change.Commands));
  return true;
}

void Renderer::insert(const Edit &Change) {
  const Site &Where = Open.site();
  if (inlineResult(Change))
    return;
  NodeId Statement = Where.Statement;
  Lines Commands = Print.statements(Change.Commands);
  if (Where.Kind == Site::Form::InsideMacro) {
    NodeId Test = Where.MacroCondition;
    append_range(Commands, linesOf(extent(Statement),
                                   {{Body[Test].Range,
                                     Where.LeavesWhenTrue ? "1" : "0"}}));
    std::string Condition =
        Where.LeavesWhenTrue ? Print.expression(Test) : Print.negation(Test);
    return rewrite(
        Statement,
        Print.control("if",
                      flattened(Condition, {0, uint32_t(Condition.size())}),
                      std::move(Commands), true));
  }
  if (Where.Named.empty()) {
    // A jump before a jump replaces it.
    if (Where.Kind == Site::Form::Before &&
        Body[Statement].Kind == NodeKind::Goto &&
        Open.body()[Change.Commands.back()].isJump())
      return Commands.size() == 1
                 ? replace(extent(Statement).Begin, extent(Statement).End,
                           Commands[0].Text)
                 : rewrite(Statement, std::move(Commands));
    return Where.Kind == Site::Form::Before
               ? insertAround(Statement, Commands, {})
               : insertAround(Statement, {}, Commands);
  }

  Lines New;
  TextEdit Uses;
  bool IsAtTop = false;
  for (size_t Index = 0; Index < Where.Named.size(); ++Index) {
    const Node &Named = Body[Where.Named[Index]];
    const std::string &Name = Print.temporaryName(Index);
    std::string Declaration = Print.declaration(Named.Type, Name);
    IsAtTop = declareAtTop(Statement, Declaration);
    // Each named expression holds the one before.
    append_range(New, linesOf(Named.Range, Uses,
                              (IsAtTop ? Name : Declaration) + " = "));
    New.back().Text += ";";
    Uses = {{Named.Range, Name}};
  }
  bool IsWholeStatement =
      Body[Statement].Kind == NodeKind::Evaluate &&
      Body.uncast(Body.child(Statement, 0)) == Body.uncast(Where.Named.back());
  if (Where.Kind == Site::Form::Before)
    append_range(New, Commands);
  if (!IsWholeStatement)
    append_range(New, linesOf(extent(Statement), Uses));
  if (Where.Kind == Site::Form::After)
    append_range(New, Commands);
  rewrite(Statement, std::move(New));
}

void Renderer::save(const Edit &Change) {
  NodeId Statement = Open.site().Statement;
  std::string Name = Print.freshName(Change.Subject);
  std::string Declaration = Print.declaration(Body[Change.Subject].Type, Name);
  // The temporary must be in scope at every use.
  NodeId Holder = Statement;
  auto HoldsAll = [&](NodeId Block) {
    return Block != NoId && all_of(Change.Uses, [&](NodeId Use) {
             return Body[Block].Range.contains(Body[Use].Range);
           });
  };
  while (!HoldsAll(blockOf(Holder)))
    Holder = Parents[Holder];
  bool IsAtTop = declareAtTop(Holder, Declaration, Holder == Statement);
  if (!IsAtTop && Holder != Statement)
    insertAround(Holder, {{0, Declaration + ";"}}, {});
  std::string Target = IsAtTop || Holder != Statement ? Name : Declaration;
  insertAround(Statement,
               {{0, Target + " = " + Print.expression(Change.Subject) + ";"}},
               {});
  for (NodeId Use : Change.Uses)
    Result.push_back({Body[Use].Range, Name});
}

TextEdit Renderer::run(const Edit &Change) {
  NodeId Statement = Open.site().Statement;
  switch (Change.Kind) {
  case Edit::Action::Insert:
    insert(Change);
    break;
  case Edit::Action::Guard:
    if (Change.Subject == NoId)
      remove(Statement);
    else
      rewrite(Statement, Print.control("if", Print.expression(Change.Subject),
                                       linesOf(extent(Statement)), false));
    break;
  case Edit::Action::Move:
    remove(Statement);
    insertAround(Change.Subject, {}, linesOf(extent(Statement)));
    break;
  case Edit::Action::Save:
    save(Change);
    break;
  }
  llvm::stable_sort(Result, [](const Replacement &A, const Replacement &B) {
    return A.Range.Begin < B.Range.Begin;
  });
  return std::move(Result);
}

} // namespace

TextEdit renderEdit(StringRef Text, const Style &Layout, const Draft &Open,
                    const Edit &Change) {
  return Renderer(Text, Layout, Open).run(Change);
}

} // namespace heapmend
