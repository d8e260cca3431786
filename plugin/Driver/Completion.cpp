// `heapmend completion`: the shells' scripts, from the table of commands.

#include "Driver/Commands.h"
#include "Report/Kinds.h"
#include "Report/Terminal.h"
#include "Support/Failure.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr const char *ListRefs =
    "HEAD $(git for-each-ref --format=\"%(refname:short)\" 2>/dev/null)";

template <class Range> std::string namesIn(const Range &Items) {
  return join(
      map_range(Items, [](const auto &One) { return StringRef(One.Name); }),
      " ");
}

std::string allRuleNames() { return join(namesOf(RuleSet::all()), " "); }

/// The choices for the one operand of a command.
std::string wordsFor(const Command &Own) {
  std::string Words = Own.Operands;
  std::replace(Words.begin(), Words.end(), '|', ' ');
  if (Words == "[RULE]")
    return allRuleNames();
  return Words == "[COMMAND]" ? namesIn(commands()) : Words;
}

/// What each shell does for a kind of value.
std::pair<std::string, std::string> completersOf(StringRef Value) {
  if (Value == "FILE" || Value == "PATH" || Value == "FILE:LINE")
    return {"compopt -o default", "_files"};
  if (Value == "DIR")
    return {"compopt -o dirnames", "_files -/"};
  if (Value == "COMMAND")
    return {"compopt -o default", "_cmdstring"};
  if (Value == "REF")
    return {std::string("words=\"") + ListRefs + "\"", "_heapmend_refs"};
  auto ListOf = [](const std::string &Noun, const std::string &Names) {
    return std::pair("words='" + Names + "'; head=${word%\"${word##*,}\"}",
                     "_values -s , " + Noun + " " + Names);
  };
  if (Value == "KIND,...")
    return ListOf("kind", namesIn(kindsInWords()));
  if (Value == "RULE,...")
    return ListOf("rule", allRuleNames());
  return {":", ""};
}

void writeBashCommand(raw_ostream &Out, const Command &Own) {
  Out << "  " << Own.Name << ")\n    case $before in\n";
  std::string Flags = "--help";
  for (const FlagHelp &Flag : flagsOf(Own)) {
    Flags += " " + Flag.Spelling;
    if (!Flag.Value.empty())
      Out << "    " << Flag.Spelling << ") " << completersOf(Flag.Value).first
          << " ;;\n";
  }
  Out << "    *) if [[ $word == -* ]]; then words='" << Flags << "'; else "
      << (Own.Groups == TakesWord ? "words='" + wordsFor(Own) + "'"
                                  : "compopt -o default")
      << "; fi ;;\n    esac ;;\n";
}

void writeBash(raw_ostream &Out) {
  Out << R"(_heapmend() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}
  local words='' head='' command=${COMP_WORDS[1]}
  # Bash makes a word of the sign in --flag=value.
  [[ $word != = ]] || word=''
  [[ $before != = ]] || before=${COMP_WORDS[COMP_CWORD - 2]}
  ((COMP_CWORD > 1)) || command=''
  [[ " ${COMP_WORDS[*]:0:COMP_CWORD} " != *' -- '* ]] || command=--
  case $command in
  --) compopt -o default ;;
  '') words=')"
      << namesIn(commands()) << " --help --version' ;;\n";
  for (const Command &One : commands())
    writeBashCommand(Out, One);
  // compgen -W would expand the name of a branch.
  Out << R"sh(  esac
  COMPREPLY=()
  local choice
  for choice in $words; do
    [[ $head$choice != "$word"* ]] || COMPREPLY+=("$(printf %s%q "$head" "$choice")")
  done
}
complete -F _heapmend heapmend
)sh";
}

void writeZshCommand(raw_ostream &Out, const Command &Own) {
  Out << "  " << Own.Name << ") _arguments -S '--help[List the flags]'";
  for (const FlagHelp &Flag : flagsOf(Own)) {
    std::string Words = "*" + Flag.Spelling;
    if (!Flag.Value.empty())
      Words += Flag.Spelling.size() == 2 ? "" : "=";
    Words += "[" + Flag.Text.str() + "]";
    if (!Flag.Value.empty())
      Words += ":" + Flag.Value.str() + ":" + completersOf(Flag.Value).second;
    Out << " \\\n    " << shellWord(Words);
  }
  if (Own.Groups == TakesWord)
    Out << " ':name:(" << wordsFor(Own) << ")'";
  else if (Own.Groups & TakesBuild)
    Out << " '*::command:_normal'";
  else if (Own.Groups & Loading)
    Out << " '*:file:_files'";
  Out << " ;;\n";
}

void writeZsh(raw_ostream &Out) {
  Out << "#compdef heapmend\n_heapmend_refs() { compadd -- " << ListRefs
      << " }\n_heapmend() {\n  local -a known=(\n";
  for (const Command &One : commands())
    Out << "    " << shellWord(One.Name + std::string(":") + One.Summary)
        << "\n";
  Out << R"(  )
  if ((CURRENT == 2)); then
    _describe command known
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
)";
  for (const Command &One : commands())
    writeZshCommand(Out, One);
  Out << R"(  esac
}
# It is either loaded from fpath at the first completion, or sourced.
if [[ $funcstack[1] == _heapmend ]]; then
  _heapmend "$@"
else
  compdef _heapmend heapmend
fi
)";
}

} // namespace

Expected<int> printCompletion(const Options &Given, StringRef) {
  if (Given.Word != "bash" && Given.Word != "zsh")
    return failure("name a shell: bash or zsh");
  (Given.Word == "bash" ? writeBash : writeZsh)(outs());
  return Success;
}

} // namespace heapmend
