#include "Rewrite/Formatted.h"
#include "Capture/Format.h"
#include "Rewrite/Diff.h"
#include "Rewrite/Lexical.h"

using namespace llvm;

namespace heapmend {

/// Whether the options would leave most lines to start where they do.
static bool follows(StringRef Options, StringRef Code) {
  size_t Moved = 0;
  for (const auto &[Range, New] : formatLines(
           Options, Code, ByteRange{0, static_cast<uint32_t>(Code.size())})) {
    StringRef Old = Code.slice(Range.Begin, Range.End);
    Moved += Old.contains('\n') &&
             (!StringRef(New).contains('\n') ||
              Old.rsplit('\n').second != StringRef(New).rsplit('\n').second);
  }
  return 4 * Moved <= Code.count('\n');
}

TextEdit formatted(StringRef Path, StringRef Text, ByteRange Function,
                   TextEdit Change) {
  std::string Options = formatOptionsFor(Path);
  uint32_t Start = startOfLine(Text, Function.Begin);
  StringRef Old = Text.slice(Start, Function.End);
  if (Options.empty() || !follows(Options, Old) ||
      !all_of(Change, [&](const Replacement &One) {
        return Function.contains(One.Range);
      }))
    return Change;
  for (Replacement &One : Change)
    One.Range = {One.Range.Begin - Start, One.Range.End - Start};
  std::string New = applyEdit(Old, Change);

  std::vector<ByteRange> Lines;
  for (const Replacement &One : editBetween(New, Old)) {
    StringRef Added = StringRef(New).slice(One.Range.Begin, One.Range.End);
    if (Added.trim().empty())
      continue;
    uint32_t First = One.Range.End - Added.ltrim().size();
    uint32_t Last = One.Range.Begin + Added.rtrim().size();
    Lines.push_back({static_cast<uint32_t>(startOfLine(New, First)),
                     static_cast<uint32_t>(std::min(
                         New.find_first_of("\r\n", Last), New.size()))});
  }
  TextEdit Layout;
  for (auto &[Range, Blanks] : formatLines(Options, New, Lines))
    if (any_of(Lines, [Range = Range](ByteRange Own) {
          return Own.Begin <= Range.End && Range.End <= Own.End;
        }))
      Layout.push_back({Range, std::move(Blanks)});

  Change = editBetween(Old, applyEdit(New, Layout));
  for (Replacement &One : Change)
    One.Range = {One.Range.Begin + Start, One.Range.End + Start};
  return Change;
}

} // namespace heapmend
