// C as it is written, in tokens, for text that no tree stands for.

#ifndef HEAPMEND_REPAIR_BUILDS_WRITTENCODE_H
#define HEAPMEND_REPAIR_BUILDS_WRITTENCODE_H

#include "Tree/Sources.h"
#include "llvm/ADT/StringMap.h"

namespace heapmend {

struct WrittenToken {
  llvm::StringRef Text;
  /// In the function's file. What a macro gives has that of the invocation.
  uint32_t Offset = 0;
  /// It names a variable that the tree has at this place too.
  bool IsCompiled = false;

  bool isName() const;
  bool isOneOf(llvm::ArrayRef<llvm::StringRef> Spellings) const {
    return llvm::is_contained(Spellings, Text);
  }
  /// A keyword that parentheses follow, as they do the name in a call.
  bool isKeyword() const {
    return isOneOf({"if", "while", "for", "switch", "return", "else", "case"});
  }
  /// What follows it in parentheses is not run.
  bool isUnevaluating() const {
    return isOneOf({"sizeof", "typeof", "__typeof", "__typeof__", "_Alignof",
                    "offsetof", "__attribute__", "_Pragma", "_Static_assert"});
  }
};
using WrittenCode = std::vector<WrittenToken>;

/// Without comments and directives.
WrittenCode writtenCodeOf(llvm::StringRef Text, ByteRange Range);

/// The index of the bracket that closes the one at \p Open, or the size of \p
/// Code if none does.
size_t closingBracket(llvm::ArrayRef<WrittenToken> Code, size_t Open);

/// By file and then by macro: what follows the name in each `#define`.
using DefinitionsByFile =
    llvm::StringMap<llvm::StringMap<std::vector<llvm::StringRef>>>;

/// Every `#define` in a unit's project files, on whichever side of an `#if`.
class MacroDefinitions {
public:
  MacroDefinitions(const Sources &Texts, const UnitHeader &Header,
                   DefinitionsByFile &Read)
      : Texts(Texts), Header(Header), Read(Read) {}

  bool hasSeveral(llvm::StringRef Name) { return writtenAs(Name).size() > 1; }

  /// With each macro replaced by all that it may stand for. One that is only
  /// ever defined as nothing stays, since its other definition is out of sight.
  WrittenCode expanded(llvm::ArrayRef<WrittenToken> Code);

private:
  struct Definition {
    bool TakesArguments = false;
    bool IsVariadic = false;
    std::vector<llvm::StringRef> Parameters;
    WrittenCode Replacement;
  };

  const std::vector<llvm::StringRef> &writtenAs(llvm::StringRef Name);
  std::vector<Definition> definitionsOf(llvm::StringRef Name);
  static WrittenCode substituted(const Definition &Macro,
                                 llvm::ArrayRef<WrittenToken> Invocation);
  void expand(llvm::ArrayRef<WrittenToken> Code, WrittenCode &Into);

  const Sources &Texts;
  const UnitHeader &Header;
  DefinitionsByFile &Read;
  /// By name, for those that have been looked up.
  llvm::StringMap<std::vector<llvm::StringRef>> Written;
  std::vector<llvm::StringRef> Expanding;
  size_t TokenLimit = 0;
};

} // namespace heapmend

#endif
