#include "Capture/Macros.h"
#include "clang/Lex/Preprocessor.h"

using namespace clang;
using llvm::StringRef;

namespace heapmend {
namespace {

/// Room for `do { if (p) release(p); (p) = NULL; } while (0)` and a little
/// more; a longer macro does more than wrap a call.
constexpr unsigned MaxWrapperTokens = 48;
constexpr unsigned MaxWrapperDepth = 4;

/// The one function that \p Macro calls or renames, or null.
const IdentifierInfo *wrappedFunction(Preprocessor &Macros,
                                      const MacroInfo &Macro, unsigned Depth) {
  llvm::ArrayRef<Token> Tokens = Macro.tokens();
  bool Renames = Macro.isObjectLike() && Tokens.size() == 1;
  if (Depth > MaxWrapperDepth || Tokens.size() > MaxWrapperTokens ||
      (Macro.isObjectLike() && !Renames))
    return nullptr;
  const IdentifierInfo *Called = nullptr;
  for (size_t I = 0; I < Tokens.size(); ++I) {
    bool IsCall = I + 1 < Tokens.size() && Tokens[I + 1].is(tok::l_paren);
    if (Tokens[I].isNot(tok::identifier) || !(Renames || IsCall))
      continue;
    if (Called)
      return nullptr;
    Called = Tokens[I].getIdentifierInfo();
  }
  const MacroInfo *Inner = Called ? Macros.getMacroInfo(Called) : nullptr;
  if (Inner && Inner != &Macro)
    return wrappedFunction(Macros, *Inner, Depth + 1);
  // A name has this information once it has been declared.
  return Called && Called->getFETokenInfo() ? Called : nullptr;
}

/// Reads a body such as `12`, `-12` or `(-0x0cUL)`.
bool readInteger(Preprocessor &Macros, const MacroInfo &Macro, int64_t &Value) {
  std::string Text;
  for (const Token &Part : Macro.tokens())
    if (!Part.isOneOf(tok::l_paren, tok::r_paren))
      Text += Macros.getSpelling(Part);
  return !StringRef(Text).rtrim("uUlL").getAsInteger(0, Value);
}

} // namespace

bool namesOutOfMemory(StringRef Name) {
  for (StringRef Ending : {"NOMEM", "NO_MEM", "NOMEMORY", "_MEMORY", "_OOM",
                           "OUT_OF_MEM", "MEM_ERROR", "MEMORY_ERROR"})
    if (Name.take_back(Ending.size()) == Ending)
      return true;
  return false;
}

void captureMacros(Preprocessor &Macros, Declarations &Known, Unit &Into) {
  // The preprocessor's own order follows addresses, which vary between runs.
  std::vector<std::pair<StringRef, StringRef>> Wrappers;
  std::vector<std::pair<StringRef, int64_t>> Codes;
  for (const auto &Entry : Macros.macros(/*IncludeExternalMacros=*/false)) {
    const MacroInfo *Macro = Macros.getMacroInfo(Entry.first);
    if (!Macro || Macro->getNumParams() > 1)
      continue;
    StringRef Name = Entry.first->getName();
    int64_t Value = 0;
    if (namesOutOfMemory(Name) && readInteger(Macros, *Macro, Value))
      Codes.emplace_back(Name, Value);
    if (Macro->isFunctionLike() && Macro->getNumParams() == 0)
      continue;
    if (const IdentifierInfo *Called = wrappedFunction(Macros, *Macro, 0))
      if (!Macros.getSourceManager().isInSystemHeader(
              Macro->getDefinitionLoc()))
        Wrappers.emplace_back(Name, Called->getName());
  }
  llvm::sort(Wrappers);
  llvm::sort(Codes);
  for (auto [Macro, Called] : Wrappers)
    Into.Wrappers.push_back({Known.string(Macro), Known.string(Called)});
  for (auto [Name, Value] : Codes)
    Into.OutOfMemoryCodes.push_back({Known.string(Name), Value});
  Into.DefinesNull = Macros.isMacroDefined("NULL");
}

} // namespace heapmend
