#include "Report/Review.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Process.h"
#include <iostream>

using namespace llvm;

namespace heapmend {

static constexpr const char *Help =
    "y - take the first patch\n"
    "N - take patch number N\n"
    "n - skip this bug\n"
    "a - take the first patch of this bug and of all the others\n"
    "t - show the trace with its source lines\n"
    "p - show the patches again\n"
    "q - quit, and keep the patches taken so far\n";

static constexpr const char *HelpForSuggestions =
    "N - confirm suggestion number N, and take it\n"
    "n - skip this bug\n"
    "a - skip every suggestion, and take the first patch of the other bugs\n"
    "t - show the trace with its source lines\n"
    "p - show the suggestions again\n"
    "q - quit, and keep the edits taken so far\n";

void Review::show(ArrayRef<ValidatedPatch> Edits) {
  for (size_t Index = 0; Index < Edits.size(); ++Index) {
    const ValidatedPatch &One = Edits[Index];
    bool IsProved = One.Assumptions.empty();
    Out.changeColor(IsProved ? raw_ostream::SAVEDCOLOR : raw_ostream::YELLOW,
                    /*Bold=*/true);
    Out << (IsProved ? "\nPatch " : "\nSuggestion ") << Index + 1 << " of "
        << Edits.size() << (IsProved ? ": " : ", not proved: ")
        << printable(One.Effect);
    Out.resetColor();
    Out << "\n";
    writeQuestions(Out, One.Assumptions, Results.Root, Texts);
    writeDiff(Out, One.Diff);
  }
}

std::optional<std::string> Review::readAnswer(const Twine &Prompt) {
  Out.changeColor(raw_ostream::BLUE, /*Bold=*/true);
  Out << Prompt;
  Out.resetColor();
  Out.flush();
  std::string Line;
  bool HasLine = static_cast<bool>(std::getline(std::cin, Line));
  // A terminal has echoed the end of the line.
  Out << (HasLine && sys::Process::StandardInIsUserInput() ? "\n" : "\n\n");
  if (!HasLine)
    return std::nullopt;
  return StringRef(Line).trim().str();
}

Choice Review::ask(size_t Bug, ArrayRef<ValidatedPatch> Edits) {
  using Answer = Choice::Answer;
  bool IsProved = Edits[0].Assumptions.empty();
  // An answer given from habit must not take a suggestion.
  bool NeedsNumber = !IsProved && !TakesSuggestions;
  Choice First{NeedsNumber ? Answer::Skip : Answer::Take};
  if (TakesAll)
    return First;
  writeBug(Out, Results.Bugs[Bug], /*QuotesSteps=*/false);
  show(Edits);
  std::string Numbers = Edits.size() > 1 ? "1-" + utostr(Edits.size()) + ","
                        : NeedsNumber    ? "1,"
                                         : "";
  for (bool WasWarned = false;;) {
    std::optional<std::string> Typed =
        readAnswer(Twine(IsProved ? "Take a patch for "
                                  : "Confirm and take a suggestion for ") +
                   Results.Bugs[Bug].Id + (NeedsNumber ? " [" : " [y,") +
                   Numbers + "n,a,t,p,q,?]? ");
    auto Is = [&](StringRef Word) {
      return Word.equals_insensitive(*Typed) ||
             Word.take_front().equals_insensitive(*Typed);
    };
    size_t Number = 0;
    if (!Typed || Is("quit"))
      return {Answer::Quit};
    if (Is("no") || Is("skip"))
      return {Answer::Skip};
    // The second `y` moves on, so that `yes | heapmend` comes to an end.
    if (Is("yes") && NeedsNumber && !std::exchange(WasWarned, true)) {
      Out << "Only its number takes a suggestion; another y skips it.\n";
      continue;
    }
    TakesAll = Is("all");
    if (TakesAll || Is("yes"))
      return First;
    if (to_integer(*Typed, Number, 10) && Number >= 1 && Number <= Edits.size())
      return {Answer::Take, Number - 1};
    if (Is("trace"))
      writeBug(Out, Results.Bugs[Bug], /*QuotesSteps=*/true);
    else if (Is("patches"))
      show(Edits);
    else
      Out << (NeedsNumber ? HelpForSuggestions : Help);
  }
}

} // namespace heapmend
