// The project files of a unit as they are written, on both sides of each `#if`.

#ifndef HEAPMEND_REPAIR_BUILDS_UNITTEXT_H
#define HEAPMEND_REPAIR_BUILDS_UNITTEXT_H

#include "Repair/Builds/WrittenCode.h"
#include "Rewrite/Conditionals.h"
#include "Rewrite/Lexical.h"
#include "llvm/ADT/StringMap.h"
#include <optional>

namespace heapmend {

/// A BuildCondition by the spelling of its tests, which holds across files.
using Outcomes = std::set<std::pair<llvm::StringRef, bool>>;

bool implies(const Outcomes &Known, const Outcomes &Wanted);
/// Whether each build with \p Known meets one of the cases.
bool coverAllBuilds(llvm::ArrayRef<Outcomes> Cases, const Outcomes &Known);

class WrittenFile {
public:
  explicit WrittenFile(llvm::StringRef Text);

  llvm::StringRef text() const { return Text; }
  llvm::ArrayRef<Directive> directives() const { return Directives; }
  /// The indices of the macro's `#define` lines among those.
  llvm::ArrayRef<size_t> definitionsOf(llvm::StringRef Macro) const;
  /// Without an include guard.
  Outcomes outcomesAt(uint32_t Offset) const;
  bool isNeverCompiled(uint32_t Offset) const;
  /// Where the word stands in code or in a directive.
  std::vector<uint32_t> mentionsOf(llvm::StringRef Word) const;
  /// Those that some build with \p Known does not compile.
  std::vector<uint32_t> mentionsBeyond(llvm::StringRef Word,
                                       const Outcomes &Known) const;
  /// Of those, the definitions of a function: each from the name to its `{`.
  std::vector<ByteRange> headersBeyond(llvm::StringRef Function,
                                       const Outcomes &Known) const;

private:
  const Conditionals &branches() const;
  bool hasGuard() const;

  llvm::StringRef Text;
  std::vector<Directive> Directives;
  llvm::StringMap<std::vector<size_t>> Defined;
  mutable std::optional<Conditionals> Branches;
  mutable bool HasGuard = false;
  mutable std::optional<std::vector<ByteRange>> Comments;
};

/// By path.
using WrittenFiles = std::map<std::string, WrittenFile>;

struct MacroDefinition {
  bool TakesArguments = false;
  bool IsVariadic = false;
  std::vector<llvm::StringRef> Parameters;
  WrittenCode Replacement;
  /// What a build needs to have it.
  Outcomes When;

  bool doesNothing() const;
};

/// For the text after a declared name: those in the brackets that follow it.
std::vector<llvm::StringRef> namesInLength(llvm::StringRef Rest);

class UnitText {
public:
  /// Unless \p IsAlone, the text stands for other units that include it too.
  UnitText(const Sources &Texts, const Unit &Contents, WrittenFiles &Read,
           bool IsAlone);

  const WrittenFile &file(const std::string &Path);
  /// Those in any branch of the files, and on the command line.
  const std::vector<MacroDefinition> &definitionsOf(llvm::StringRef Macro);
  /// Whether the file is one of two that an `#if` chooses between.
  bool isChosen(const std::string &Path) const;
  /// Whether, outside the functions of this build, the name stands in code that
  /// some build with \p Known does not compile.
  bool isDeclaredApart(llvm::StringRef Name, const Outcomes &Known);
  /// The names in the values that an enumerator or a global is declared with.
  llvm::ArrayRef<llvm::StringRef> namesInValueOf(llvm::StringRef Name) {
    return declarationsOf(Name).InValue;
  }
  /// Those in the length of an array, be it a global or a field.
  llvm::ArrayRef<llvm::StringRef> namesInLengthOf(llvm::StringRef Name) {
    return declarationsOf(Name).InLength;
  }

private:
  struct Declared {
    std::vector<Outcomes> When;
    std::vector<llvm::StringRef> InValue;
    std::vector<llvm::StringRef> InLength;
  };

  const Declared &declarationsOf(llvm::StringRef Name);
  void findChosenHeaders(const WrittenFile &In);
  void findSettledTests();

  const Sources &Texts;
  const Unit &Contents;
  WrittenFiles &Read;
  /// By their index in the unit.
  std::map<uint32_t, const WrittenFile *> Own;
  /// Without their directories.
  std::set<std::string> ChosenHeaders;
  /// The tests that hold in every build of the unit.
  std::vector<std::string> Settled;
  llvm::StringMap<std::vector<MacroDefinition>> Macros;
  llvm::StringMap<Declared> Declarations;
};

} // namespace heapmend

#endif
