// `heapmend rules`. What it prints is also Markdown, and is docs/rules.md.

#include "Driver/Commands.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr size_t RuleTextWidth = 80;

constexpr const char *RulesPreface =
    R"text(# Rules

A rule is a guess that the code is right after all, and holds back the findings
that rest on it. `--held-back` lists those findings. `--disable-rule NAME`, or
`disabled-rules` in `.heapmend.yaml`, reports them as bugs.

Each example is a whole file, but for its system headers, with a finding that
the rule holds back. `heapmend rules` prints this page, and
`heapmend rules NAME` one rule.
)text";

void writeFilled(raw_ostream &Out, const std::string &Text) {
  size_t Column = 0;
  for (StringRef Word : split(Text, ' ')) {
    if (Column != 0) {
      bool Fits = Column + 1 + Word.size() <= RuleTextWidth;
      Out << (Fits ? ' ' : '\n');
      Column = Fits ? Column + 1 : 0;
    }
    Out << Word;
    Column += Word.size();
  }
  Out << "\n\n";
}

void writeRuleEntry(raw_ostream &Out, FindingRule Rule) {
  FindingRuleText Text = textOf(Rule);
  Out << "## " << Text.Name << "\n\n";
  writeFilled(Out, Text.Reason.str());
  writeFilled(Out, "To settle it: " + Text.Remedy.str());
  for (StringRef Line : split(Text.Example.trim(), '\n'))
    Out << "    " << Line << "\n";
}

} // namespace

Expected<int> printRules(const Options &Given, StringRef) {
  RuleSet Wanted = RuleSet::all();
  if (Given.Word.empty())
    outs() << RulesPreface << "\n";
  else if (Error Problem = findingRulesNamed(Given.Word).moveInto(Wanted))
    return Problem;
  ListSeparator Break("\n");
  for (FindingRule Rule : Wanted.members())
    writeRuleEntry(outs() << Break, Rule);
  return Success;
}

} // namespace heapmend
