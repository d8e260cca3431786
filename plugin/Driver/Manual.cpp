// `heapmend manual`: the pages, from the table of commands.

#include "Capture/Planning.h"
#include "Driver/Commands.h"
#include "Support/Failure.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

// docs/heapmend.1.in, which the build wraps in a string literal.
constexpr const char *MainPage =
#include "heapmend.1.in.inc"
    ;

std::string roff(StringRef Text) {
  std::string Escaped = Text.find_first_of(".'") == 0 ? "\\&" : "";
  for (char Next : Text)
    if (Next == '-' || Next == '\\')
      Escaped += Next == '-' ? "\\-" : "\\e";
    else if (Next != '`')
      Escaped += Next;
  return Escaped;
}

void writeTitle(raw_ostream &Out, const std::string &Name) {
  Out << ".TH " << roff(StringRef(Name).upper())
      << " 1 \"\" \"heapmend " HEAPMEND_VERSION ", for Clang " << clangMajor()
      << "\" \"User Commands\"\n.nh\n.ad l\n";
}

void writeMainPage(raw_ostream &Out) {
  writeTitle(Out, "heapmend");
  auto [Before, After] = StringRef(MainPage).ltrim().split("@COMMANDS@\n");
  Out << Before;
  for (const Command &One : commands())
    Out << ".TP\n.BR heapmend\\-" << One.Name << " (1)\n"
        << roff(One.Summary) << ".\n";
  Out << After;
}

void writeRulesSection(raw_ostream &Out) {
  Out << ".SH RULES\n";
  for (FindingRule Rule : RuleSet::all().members())
    Out << ".SS " << roff(textOf(Rule).Name) << "\n"
        << roff(textOf(Rule).Reason) << "\n";
}

void writeCommandPage(raw_ostream &Out, const Command &Own) {
  std::vector<FlagHelp> Flags = flagsOf(Own);
  writeTitle(Out, std::string("heapmend-") + Own.Name);
  Out << ".SH NAME\nheapmend\\-" << Own.Name << " \\- " << toLower(*Own.Summary)
      << roff(Own.Summary + 1) << "\n.SH SYNOPSIS\n\\fBheapmend " << Own.Name
      << "\\fR" << (Flags.empty() ? " " : " [FLAG...] ") << roff(Own.Operands)
      << "\n.SH DESCRIPTION\n";
  ListSeparator Break(".PP\n");
  for (StringRef Paragraph : split(Own.Description, '\n'))
    Out << Break << roff(Paragraph) << "\n";
  if (!Flags.empty())
    Out << ".SH OPTIONS\nA value follows its flag after a space or =.\n";
  for (const FlagHelp &Flag : Flags)
    Out << ".TP\n\\fB" << roff(Flag.Spelling) << "\\fR \\fI" << Flag.Value
        << "\\fR\n"
        << roff(Flag.Text) << ".\n";
  if (Own.Run == printRules)
    writeRulesSection(Out);
  Out << ".SH SEE ALSO\n.BR heapmend (1)\n";
}

} // namespace

Expected<int> printManual(const Options &Given, StringRef) {
  const Command *Own = find_if(
      commands(), [&](const auto &One) { return Given.Word == One.Name; });
  if (Given.Word.empty())
    writeMainPage(outs());
  else if (Own != commands().end())
    writeCommandPage(outs(), *Own);
  else
    return failure("there is no command '" + Given.Word + "'");
  return Success;
}

} // namespace heapmend
