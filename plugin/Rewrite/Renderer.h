// Turns one edit of a Draft into replacements. For this folder's sources only.

#ifndef HEAPMEND_REWRITE_RENDERER_H
#define HEAPMEND_REWRITE_RENDERER_H

#include "Rewrite/Lexical.h"
#include "Rewrite/TextEdit.h"

namespace heapmend {

class Renderer {
public:
  Renderer(llvm::StringRef Text, const Style &Layout, const Draft &Open)
      : Text(Text), Layout(Layout), Open(Open), Body(Open.original()),
        Parents(Body.parents()), Print(Text, this->Layout, Open) {
    // A file that mixes tabs and spaces is followed line by line.
    llvm::StringRef Own =
        indentationAt(Text, Body[Open.site().Statement].Range.Begin);
    if (widthOf(Own) >= TabWidth)
      this->Layout.UsesTabs = Own.contains('\t');
  }

  TextEdit run(const Edit &Change);
  NodeId likeCheck(const Edit &Change, bool IsNext) const;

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

  // Renderer.cpp: placing lines.
  std::string laidOut(const Lines &New, size_t Like, unsigned Deeper = 0) const;
  void rewrite(NodeId Statement, Lines New);
  void rewriteUnbraced(NodeId Statement, Lines New);
  size_t startOfRemark(NodeId Statement) const;
  void insertAround(NodeId Statement, const Lines &Before, const Lines &After);
  void remove(NodeId Statement);
  bool declareAtTop(NodeId Statement, const std::string &Declaration,
                    bool IsSetThere = true);

  // TextEdit.cpp: the edits.
  void insertElse(Lines Commands);
  void jumpToCleanup(const Edit &Change);
  void skipUses(const Edit &Change);
  void move(const Edit &Change);
  bool useResettingMacro(const Edit &Change);
  void insert(const Edit &Change);
  bool inlineResult(const Edit &Change);
  void save(const Edit &Change);

  // Comments.cpp
  bool fallsIntoCase(size_t End) const;
  /// A statement's lines, with the comment that ends the last.
  Lines linesWithRemark(NodeId Statement) const;
  void keepComments();

  // LikeChecks.cpp
  bool joinNextCheck(const Edit &Change);

  // Preparations.cpp
  void prepare();
  void holdInTemporary();
  void hoist(const Edit &Change);
  Lines deferInitialisers();
  bool moveCheck(const Edit &Change);

  llvm::StringRef Text;
  Style Layout;
  const Draft &Open;
  const Function &Body;
  std::vector<NodeId> Parents;
  Printer Print;
  TextEdit Result;
  /// The lines that follow the `if` of a LateAssignment. They wait, since that
  /// `if` may still get braces.
  Lines Late;
};

} // namespace heapmend

#endif
