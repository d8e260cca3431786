#include "Report/SourceLines.h"
#include "Report/Terminal.h"
#include "Support/Paths.h"
#include "Support/Words.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr size_t MaxQuotedLines = 8;

Location firstCodeOn(const SourceLine &Wanted, StringRef Root,
                     const Sources &Texts) {
  StringRef Text = Texts.original(Wanted.Path);
  size_t Start = startOfLineNumbered(Text, Wanted.Line).value_or(Text.size());
  StringRef Line = Text.substr(Start).split('\n').first.rtrim('\r');
  uint32_t Indent = Line.size() - Line.ltrim().size();
  return {relativePath(Wanted.Path, Root),
          Wanted.Path,
          static_cast<uint32_t>(Start + Indent),
          {Wanted.Line, Indent + 1},
          Line.str()};
}

} // namespace

std::optional<size_t> startOfLineNumbered(StringRef Text, uint64_t Number) {
  size_t At = 0;
  for (uint64_t Line = 1; Line < Number && At < Text.size(); ++Line)
    At = std::min(Text.find('\n', At), Text.size()) + 1;
  if (Number == 0 || At >= Text.size())
    return std::nullopt;
  return At;
}

std::vector<Location> linesBehind(const Assumption &Guess, StringRef Root,
                                  const Sources &Texts) {
  std::vector<Location> Lines{firstCodeOn(Guess.Place, Root, Texts)};
  for (const SourceLine &One : Guess.Evidence)
    if (!(One == Guess.Place))
      Lines.push_back(firstCodeOn(One, Root, Texts));
  return Lines;
}

std::string quotation(ArrayRef<Location> Lines) {
  std::string Text;
  for (const Location &One : Lines.take_front(MaxQuotedLines))
    Text += printable(("    " + One.File + ":" + Twine(One.Position.Line) +
                       " | " + StringRef(One.LineText).trim())
                          .str()) +
            "\n";
  if (Lines.size() > MaxQuotedLines)
    Text +=
        "    and " + counted(Lines.size() - MaxQuotedLines, "more line") + "\n";
  return Text;
}

} // namespace heapmend
