// A Draft's nodes as C. What the source already spells is copied from it.

#ifndef HEAPMEND_REWRITE_PRINTER_H
#define HEAPMEND_REWRITE_PRINTER_H

#include "Rewrite/Replacement.h"
#include "Rewrite/Style.h"
#include "Tree/Edit.h"

namespace heapmend {

struct Line {
  unsigned Indent = 0; ///< In columns, from the statement's own.
  std::string Text;
};
using Lines = std::vector<Line>;

class Printer {
public:
  Printer(llvm::StringRef Text, const Style &Layout, const Draft &Open);

  std::string expression(NodeId Id) const;
  Lines statements(llvm::ArrayRef<NodeId> Ids) const;
  /// Source text with some of it replaced. A continuation line keeps its place
  /// under the first, whatever \p Prefix adds.
  Lines linesOf(ByteRange Range, TextEdit Inside = {},
                llvm::StringRef Prefix = "") const;
  /// The statements as C on one line.
  std::string summary(llvm::ArrayRef<NodeId> Ids) const;

  /// `if (Condition)` or `while`, over \p Body, in the file's style.
  Lines control(llvm::StringRef Keyword, llvm::StringRef Condition, Lines Body,
                bool NeedsBraces) const;
  /// Appends \p Body in braces, after the line that owns them.
  void appendBraced(Lines &To, const Lines &Inside) const;

  std::string negation(NodeId Id) const;
  /// The project's macro for the two statements, or empty if they are no
  /// release and reset that it has one for.
  std::string resettingCall(NodeId Release, NodeId Reset) const;
  std::string declaration(TypeId Type, llvm::StringRef Name) const;

  /// A name for a temporary that holds \p Value and that nothing else has.
  std::string freshName(NodeId Value) const;
  const std::string &temporaryName(size_t Index) const {
    return Temporaries[Index];
  }
  void nameTemporary(size_t Index, std::string Name) {
    Temporaries[Index] = std::move(Name);
  }

private:
  std::vector<std::string> namesForPointer(NodeId Call) const;
  std::string nameForPreparation() const;
  std::string firstFree(llvm::ArrayRef<std::string> Choices) const;

  std::string operand(NodeId Id, unsigned LeastPrecedence) const;
  std::string parenthesised(llvm::StringRef Inner) const;
  std::string comparison(NodeId Id, Operator Op) const;
  std::string call(NodeId Id) const;
  Lines statement(NodeId Id) const;
  unsigned precedence(NodeId Id) const;

  llvm::StringRef Text;
  const Style &Layout;
  const Draft &Open;
  const Function &Body;
  std::vector<std::string> Temporaries;
};

} // namespace heapmend

#endif
