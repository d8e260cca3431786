#include "Driver/Verification/RememberedReview.h"
#include "Rewrite/Lexical.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {

/// Without the lines around it, which other patches change.
static std::string gistOfEdit(const ValidatedPatch &Edit) {
  std::string Gist = Edit.Effect;
  for (StringRef Line : split(Edit.Diff, '\n'))
    if (startsWith(Line, "+") || startsWith(Line, "-"))
      Gist += withoutBlanks(Line);
  // So an answer to a proved patch never takes a guess.
  for (const Assumption &One : Edit.Assumptions)
    Gist += One.Question;
  return Gist;
}

std::optional<Choice>
RememberedReview::recall(size_t Bug, ArrayRef<ValidatedPatch> Edits) const {
  if (auto Own = Taken.find(Bug); Own != Taken.end())
    for (const std::string &Gist : reverse(Own->second))
      for (size_t Index = 0; Index < Edits.size(); ++Index)
        if (gistOfEdit(Edits[Index]) == Gist)
          return Choice{Choice::Answer::Take, Index};
  if (auto Own = Skipped.find(Bug);
      Own != Skipped.end() && Own->second.count(gistOfEdit(Edits[0])) != 0)
    return Choice{Choice::Answer::Skip};
  return std::nullopt;
}

void RememberedReview::intercept(RepairOptions &How) {
  if (!How.Choose)
    return;
  for (const auto &[Bug, Gists] : Taken)
    Awaited.insert(Bug);
  How.Choose = [this, Ask = How.Choose](size_t Bug,
                                        ArrayRef<ValidatedPatch> Edits) {
    using Answer = Choice::Answer;
    Awaited.erase(Bug);
    if (std::optional<Choice> Known = recall(Bug, Edits))
      return *Known;
    Choice Given = HasQuit ? Choice{Answer::Quit} : Ask(Bug, Edits);
    if (Given.Kind == Answer::Take)
      Taken[Bug].push_back(gistOfEdit(Edits[Given.Patch]));
    else
      for (const ValidatedPatch &One : Edits)
        Skipped[Bug].insert(gistOfEdit(One));
    HasQuit = Given.Kind == Answer::Quit;
    // To quit keeps what was taken before, also further down the list.
    return HasQuit && !Awaited.empty() ? Choice{Answer::Skip} : Given;
  };
}

} // namespace heapmend
