// Placing lines in a file, and taking statements out of it.

#include "Rewrite/Renderer.h"
#include "Rewrite/Pragmas.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {

static std::string onOneLine(const Lines &New) {
  std::string Joined;
  for (const Line &Next : New)
    Joined += (Joined.empty() ? "" : " ") + Next.Text;
  return Joined;
}

/// Each line after a line ending, indented from the line around \p Like.
std::string Renderer::laidOut(const Lines &New, size_t Like,
                              unsigned Deeper) const {
  if (isDirectiveLine(lineAt(Text, Like)))
    Like = nextToken(Text, startOfLine(Text, Like));
  std::string Laid;
  for (const Line &Next : New) {
    Laid += Layout.LineEnding;
    if (Next.Text.empty())
      continue;
    if (!isDirectiveLine(Next.Text))
      Laid += Next.Indent + Deeper == 0
                  ? indentationAt(Text, Like).str()
                  : Layout.indentation(columnAt(Like) + Deeper + Next.Indent);
    Laid += Next.Text;
  }
  return Laid;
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
  if (End == StringRef::npos || fallsIntoCase(Range.End))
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

/// Where the statement's line starts, or its pragma's, or the comment right
/// above it if that is about a call. Above a bare jump, a comment is about the
/// whole branch.
size_t Renderer::startOfRemark(NodeId Statement) const {
  size_t Start = startOfLine(Text, beginWithPragmas(Text, Body, Statement));
  if (!Body[Statement].isJump() || !Body.hasSideEffects(Statement))
    return Start;
  size_t From =
      endOfLastToken(Text, Body[Parents[Statement]].Range.Begin, Start);
  size_t First = Text.find('\n', From) + 1;
  StringRef Above = Text.slice(First, Start);
  return restOfLine(Text, From) == StringRef::npos ||
                 restOfLine(Text, From) > First ||
                 hasDirective(Text, {uint32_t(From), uint32_t(Start)}) ||
                 any_of(split(Above.drop_back(!Above.empty()), '\n'),
                        [](StringRef Line) { return Line.trim().empty(); })
             ? Start
             : First;
}

void Renderer::insertAround(NodeId Statement, const Lines &Before,
                            const Lines &After) {
  ByteRange Range = extent(Statement);
  size_t At = startOfRemark(Statement);
  auto InsertAbove = [&] {
    replace(At, At,
            laidOut(Before, Range.Begin).substr(Layout.LineEnding.size()) +
                Layout.LineEnding);
  };
  if (blockOf(Statement) == NoId) {
    bool IsAbove = !Before.empty() && At != startOfLine(Text, Range.Begin) &&
                   Layout.Placement == Style::Braces::SameLine;
    if (IsAbove)
      InsertAbove();
    Lines All = IsAbove ? Lines() : Before;
    append_range(All, Print.linesOf(Range));
    append_range(All, After);
    return rewriteUnbraced(Statement, std::move(All));
  }
  if (!Before.empty() && startsLine(Text, Range.Begin)) {
    InsertAbove();
  } else if (!Before.empty()) {
    replace(Range.Begin, Range.Begin, onOneLine(Before) + " ");
  }
  size_t End = restOfLine(Text, Range.End);
  if (End != StringRef::npos && fallsIntoCase(Range.End))
    End = Range.End;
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
  // No one looks for a declaration above the first `case`.
  if (NodeId Owner = Parents[Block]; Owner != NoId &&
                                     Body[Owner].Kind == NodeKind::Switch &&
                                     declareAtTop(Owner, Declaration, false))
    return true;
  // Every build that has the statement has to see the declaration.
  uint32_t Opening = Body[Block].Range.Begin;
  auto IsSeen = [&](NodeId Anchor) {
    uint32_t At = Body[Anchor].Range.Begin;
    return !crossesConditional(Text, {Opening, At}) ||
           !crossesConditional(Text, {At, Body[Statement].Range.Begin});
  };
  while (Leading > 0 && !IsSeen(Siblings[Leading - 1]))
    --Leading;
  Lines New{{0, Declaration + ";"}};
  if (Leading > 0) {
    insertAround(Siblings[Leading - 1], {}, New);
  } else if (IsSeen(Siblings[0])) {
    insertAround(Siblings[0], New, {});
  } else {
    size_t End = restOfLine(Text, Opening + 1);
    End = End == StringRef::npos ? Opening + 1 : End;
    replace(End, End, laidOut(New, Body[Siblings[0]].Range.Begin));
  }
  return true;
}

} // namespace heapmend
