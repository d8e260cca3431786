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

void Review::showPatches(ArrayRef<ValidatedPatch> Patches) {
  for (size_t Index = 0; Index < Patches.size(); ++Index) {
    Out.changeColor(raw_ostream::SAVEDCOLOR, /*Bold=*/true);
    Out << "\nPatch " << Index + 1 << " of " << Patches.size() << ": "
        << printable(Patches[Index].Effect);
    Out.resetColor();
    Out << "\n";
    writeDiff(Out, Patches[Index].Diff);
  }
}

Choice Review::ask(size_t Bug, ArrayRef<ValidatedPatch> Patches) {
  using Answer = Choice::Answer;
  if (TakesAll)
    return {};
  writeBug(Out, Results.Bugs[Bug], /*QuotesSteps=*/false);
  showPatches(Patches);
  for (;;) {
    Out.changeColor(raw_ostream::BLUE, /*Bold=*/true);
    Out << "Take a patch for " << Results.Bugs[Bug].Id << " [y,"
        << (Patches.size() > 1 ? "1-" + utostr(Patches.size()) + "," : "")
        << "n,a,t,p,q,?]? ";
    Out.resetColor();
    Out.flush();
    std::string Line;
    bool HasLine = static_cast<bool>(std::getline(std::cin, Line));
    // A terminal has echoed the end of the line.
    Out << (HasLine && sys::Process::StandardInIsUserInput() ? "\n" : "\n\n");
    StringRef Typed = StringRef(Line).trim();
    auto Is = [&](StringRef Word) {
      return Typed.equals_insensitive(Word) ||
             Typed.equals_insensitive(Word.take_front());
    };
    size_t Number = 0;
    if (!HasLine || Is("quit"))
      return {Answer::Quit};
    if (Is("no") || Is("skip"))
      return {Answer::Skip};
    TakesAll = Is("all");
    if (TakesAll || Is("yes"))
      return {};
    if (to_integer(Typed, Number, 10) && Number >= 1 &&
        Number <= Patches.size())
      return {Answer::Take, Number - 1};
    if (Is("trace"))
      writeBug(Out, Results.Bugs[Bug], /*QuotesSteps=*/true);
    else if (Is("patches"))
      showPatches(Patches);
    else
      Out << Help;
  }
}

} // namespace heapmend
