#include "Repair/Builds/StandIns.h"
#include "Repair/Builds/Expansion.h"

using namespace llvm;

namespace heapmend {

static bool onlyComputes(StringRef Text, ByteRange Header, UnitText &Files) {
  WrittenCode Parameters = writtenCodeOf(Text, Header);
  WrittenCode Code =
      writtenCodeOf(Text, {Header.End, static_cast<uint32_t>(Text.size())});
  size_t End = closingBracket(Code, 0);
  if (End == Code.size() || hasDirective(Text, {Header.End, Code[End].Offset}))
    return false;
  Code = expanded(ArrayRef<WrittenToken>(Code).take_front(End + 1), Files);
  for (size_t At = 2; At < Code.size(); ++At) {
    const WrittenToken &Before = Code[At - 1];
    if (Code[At].Text == "(" && !Before.isKeyword() &&
        !Before.isUnevaluating() &&
        (Before.isName() || Before.isOneOf({")", "]"})))
      return false;
    if (!Code[At].isAssignment())
      continue;
    bool IsDeclared = Code[At - 2].isName() && !Code[At - 2].isKeyword() &&
                      Code[At - 2].Text != "do";
    bool IsParameter = !Code[At - 2].isOneOf({".", "->"}) &&
                       any_of(Parameters, [&](const WrittenToken &One) {
                         return One.Text == Before.Text;
                       });
    if (!Before.isName() || Before.isKeyword() || !(IsDeclared || IsParameter))
      return false;
  }
  return Code.size() > 1 && !Code[1].isAssignment();
}

StringRef renamedArithmetic(StringRef Macro, const Outcomes &Known,
                            const WrittenFile &File, UnitText &Files) {
  ArrayRef<MacroDefinition> All = Files.definitionsOf(Macro);
  if (All.size() != 1 || All[0].TakesArguments ||
      All[0].Replacement.size() != 1 ||
      !Files.definitionsOf(All[0].Replacement[0].Text).empty())
    return "";
  std::vector<Outcomes> Cases{All[0].When};
  for (ByteRange Header : File.headersBeyond(Macro, Known)) {
    if (!onlyComputes(File.text(), Header, Files))
      return "";
    Cases.push_back(File.outcomesAt(Header.Begin));
  }
  return coverAllBuilds(Cases, Known) ? All[0].Replacement[0].Text : "";
}

} // namespace heapmend
