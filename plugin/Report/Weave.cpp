#include "Report/Weave.h"
#include "Rewrite/Diff.h"
#include "Support/Paths.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Base64.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

constexpr int NoFix = -1;
constexpr int64_t WovenContext = 3;

struct WovenLine {
  std::string Text;
  int64_t Before = 0;          ///< Original lines.
  uint32_t OriginalOffset = 0; ///< Of the next of those.
  int AddedBy = NoFix;
  int RemovedBy = NoFix;
};

std::vector<WovenLine> wovenLinesOf(StringRef Text) {
  std::vector<WovenLine> Lines;
  for (uint32_t At = 0; At < Text.size(); At += Lines.back().Text.size()) {
    size_t End = std::min(Text.find('\n', At), Text.size()) + 1;
    Lines.push_back({Text.slice(At, End).str(), int64_t(Lines.size()), At});
  }
  return Lines;
}

class FileWeave {
public:
  FileWeave(StringRef Original, ArrayRef<uint32_t> FunctionOffsets)
      : Text(Original), Lines(wovenLinesOf(Original)),
        FunctionOffsets(FunctionOffsets) {
    // What is added at the end comes before this.
    Lines.push_back({"", int64_t(Lines.size()), uint32_t(Original.size())});
  }

  void add(int Fix, const TextEdit &Change, bool RestsOnEarlier,
           std::set<int> &Needs);
  json::Array linesNearFixes() const;

private:
  std::string Text; ///< With the fixes so far.
  std::vector<WovenLine> Lines;
  ArrayRef<uint32_t> FunctionOffsets;
  std::map<size_t, std::set<int>> FixesByFunction;
};

void FileWeave::add(int Fix, const TextEdit &Change, bool RestsOnEarlier,
                    std::set<int> &Needs) {
  std::string After = applyEdit(Text, Change);
  size_t At = 0;
  size_t Offset = 0;
  for (const Replacement &One : lineEditBetween(Text, After)) {
    for (; Offset < One.Range.End || Lines[At].RemovedBy != NoFix; ++At) {
      if (Lines[At].RemovedBy != NoFix)
        continue;
      if (Offset >= One.Range.Begin) {
        Lines[At].RemovedBy = Fix;
        Needs.insert(Lines[At].AddedBy);
      }
      Offset += Lines[At].Text.size();
    }
    std::vector<WovenLine> Added = wovenLinesOf(One.Text);
    for (WovenLine &Line : Added)
      Line = {Line.Text, Lines[At].Before, Lines[At].OriginalOffset, Fix};
    std::set<int> &Neighbours =
        FixesByFunction[lower_bound(FunctionOffsets, Lines[At].OriginalOffset) -
                        FunctionOffsets.begin()];
    Neighbours.insert(Fix);
    if (RestsOnEarlier)
      Needs.insert(Neighbours.begin(), Neighbours.end());
    Lines.insert(Lines.begin() + At, Added.begin(), Added.end());
    At += Added.size();
  }
  Needs.erase(NoFix);
  Needs.erase(Fix);
  Text = std::move(After);
}

json::Array FileWeave::linesNearFixes() const {
  std::set<int64_t> Touched;
  for (const WovenLine &Line : Lines)
    if (Line.AddedBy != NoFix || Line.RemovedBy != NoFix)
      Touched.insert(Line.Before);
  json::Array Near;
  for (const WovenLine &Line : Lines)
    if (auto Next = Touched.lower_bound(Line.Before - WovenContext);
        Next != Touched.end() && *Next <= Line.Before + WovenContext &&
        !Line.Text.empty())
      Near.push_back(json::Array{Line.Before, Line.AddedBy, Line.RemovedBy,
                                 encodeBase64(Line.Text)});
  return Near;
}

} // namespace

json::Value weaveFixes(const Report &Results, const Sources &Texts) {
  std::map<std::string, FileWeave> ByPath;
  json::Array AllNeeds;
  for (const SiteFix &Fix : Results.Series) {
    std::set<int> Needs;
    for (const auto &[Path, Change] : Fix.Changes)
      ByPath
          .try_emplace(Path, Texts.original(Path),
                       Results.FunctionOffsets.at(Path))
          .first->second.add(AllNeeds.size(), Change, Fix.RestsOnEarlier,
                             Needs);
    AllNeeds.push_back(json::Array(Needs));
  }
  json::Array Files;
  for (const auto &[Path, Woven] : ByPath)
    Files.push_back(json::Object{
        {"header", encodeBase64(diffHeader(relativePath(Path, Results.Root)))},
        {"lines", Woven.linesNearFixes()}});
  return json::Object{{"needs", std::move(AllNeeds)},
                      {"files", std::move(Files)}};
}

} // namespace heapmend
