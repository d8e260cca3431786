// Whether written text may keep, release or set a variable that it names, under
// any definition of its macros:
//
//   last = p     remember(p)    p = other               may
//   p != NULL    strlen(p)      TRACE("got %s", p)      only read

#ifndef HEAPMEND_REPAIR_BUILDS_ESCAPES_H
#define HEAPMEND_REPAIR_BUILDS_ESCAPES_H

#include "Facts/ProgramFacts.h"
#include "Repair/Builds/UnitText.h"

namespace heapmend {

class Escapes {
public:
  /// \p NoteRead is told of each procedure whose facts are used.
  Escapes(const FunctionView &In, const ProgramFacts &Facts, UnitText &Files,
          std::function<void(ProcedureId)> NoteRead)
      : In(In), Facts(Facts), Files(Files), NoteRead(std::move(NoteRead)) {}

  /// For the variable that the token at \p Index names. Unless \p Varies, this
  /// build runs the text, and only macros with several definitions count.
  bool mayEscape(llvm::ArrayRef<WrittenToken> Text, size_t Index, bool Varies) {
    IsVarying = Varies;
    return useOf(Text, Index) != Use::Reads;
  }
  /// Whether it is a string of the function's that the text moves on by one
  /// character, and whose address goes nowhere: `*p++`, or `p++;`.
  bool onlySteps(llvm::ArrayRef<WrittenToken> Text, size_t Index);
  /// Likewise for `*p` and `p[i]`.
  bool readsCharacter(llvm::ArrayRef<WrittenToken> Text, size_t Index);

private:
  using Tokens = llvm::ArrayRef<WrittenToken>;
  /// From the least to the most. To yield is to have it as one's own value.
  enum class Use : uint8_t { Reads, Yields, Takes };
  enum class FieldKind : uint8_t { Other, Number, Pointer };

  Use taken() const { return IsVarying ? Use::Takes : Use::Reads; }
  /// Of the unit's fields with that name.
  FieldKind kindOfField(llvm::StringRef Name) const;
  bool isString(llvm::StringRef Name) const;
  bool mayLoseAddress(Tokens Text, size_t Begin);
  Use useByFunction(llvm::StringRef Name, size_t Position);
  Use useByDefinition(const MacroDefinition &Macro, size_t Position);
  Use useByCallee(llvm::StringRef Name, size_t Position);
  Use useOf(Tokens Text, size_t Index);

  FunctionView In;
  const ProgramFacts &Facts;
  UnitText &Files;
  std::function<void(ProcedureId)> NoteRead;
  bool IsVarying = true;
  /// By callee, position of the argument, and IsVarying.
  std::map<std::tuple<llvm::StringRef, size_t, bool>, Use> Known;
};

/// Whether the token is a format with a conversion, or the function's name.
bool isLogText(const WrittenToken &One);

} // namespace heapmend

#endif
