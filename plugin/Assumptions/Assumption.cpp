#include "Assumptions/Assumption.h"
#include "Support/Words.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace heapmend {
namespace {

/// A question names no more lines than this.
constexpr size_t MaxNamedLines = 6;

/// `line 3`, `lines 3, 5 and 8`, or `line 3 and main.c:20`.
std::string linesInWords(ArrayRef<SourceLine> Lines, StringRef OwnPath) {
  std::vector<std::string> Items;
  for (const SourceLine &One : Lines)
    if (One.Path == OwnPath)
      Items.push_back(std::to_string(One.Line));
  std::string Words = Items.empty()      ? ""
                      : Items.size() > 1 ? "lines "
                                         : "line ";
  for (const SourceLine &One : Lines)
    if (One.Path != OwnPath)
      Items.push_back(
          (sys::path::filename(One.Path) + ":" + Twine(One.Line)).str());
  if (Items.size() > MaxNamedLines) {
    Items.resize(MaxNamedLines);
    Items.back() = counted(Lines.size() - MaxNamedLines + 1, "other");
  }
  for (size_t Index = 0; Index < Items.size(); ++Index) {
    if (Index != 0)
      Words += Index + 1 == Items.size() ? " and " : ", ";
    Words += Items[Index];
  }
  return Words;
}

std::string filledIn(StringRef Text,
                     ArrayRef<std::pair<StringRef, std::string>> Blanks) {
  std::string Filled;
  while (!Text.empty()) {
    const auto *Blank = find_if(
        Blanks, [&](const auto &One) { return startsWith(Text, One.first); });
    bool IsBlank = Blank != Blanks.end();
    Filled += IsBlank ? StringRef(Blank->second) : Text.take_front();
    Text = Text.drop_front(IsBlank ? Blank->first.size() : 1);
  }
  return Filled;
}

} // namespace

Assumption Assumption::of(GuessRule Rule, StringRef Function, StringRef Subject,
                          SourceLine Place, std::vector<SourceLine> Evidence,
                          StringRef Declared) {
  llvm::sort(Evidence);
  Evidence.erase(std::unique(Evidence.begin(), Evidence.end()), Evidence.end());
  const std::pair<StringRef, std::string> Blanks[] = {
      {"$function", Function.str()},
      {"$subject", Subject.str()},
      {"$declared", Declared.str()},
      {"$place", linesInWords(Place, Place.Path)},
      {"$evidence", linesInWords(Evidence, Place.Path)}};
  RuleText Text = textOf(Rule);
  if (Declared.empty() && Text.Declaration.contains("$declared"))
    Text.Declaration = "";
  return {Rule, std::move(Place), std::move(Evidence),
          filledIn(Text.Question, Blanks), filledIn(Text.Declaration, Blanks)};
}

void addAssumptions(std::vector<Assumption> &To,
                    const std::vector<Assumption> &More) {
  for (const Assumption &New : More)
    if (none_of(To, [&](const Assumption &Old) {
          return Old.Question == New.Question && Old.Place == New.Place;
        }))
      To.push_back(New);
}

} // namespace heapmend
