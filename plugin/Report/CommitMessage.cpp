#include "Report/CommitMessage.h"
#include "Report/Documents.h"
#include "Report/Kinds.h"
#include "Report/SourceLines.h"
#include "Report/Terminal.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr size_t MessageWidth = 72;

/// Git ends a message at a line that starts like a diff, so no such line is
/// made of the user's words.
std::string paragraph(const Twine &Text) {
  std::string Flat = printable(asUnicode(Text.str()));
  std::string Lines;
  size_t LineStart = 0;
  bool IsFirst = true;
  for (StringRef Word : split(Flat, ' ')) {
    bool MayStartLine = Word.take_front() != "-" && Word != "diff" &&
                        Word != "Index:" && Word != "From";
    if (!IsFirst && MayStartLine &&
        Lines.size() - LineStart + 1 + Word.size() > MessageWidth) {
      LineStart = Lines.size() + 1;
      Lines += "\n";
    } else if (!IsFirst) {
      Lines += ' ';
    }
    Lines += Word;
    IsFirst = false;
  }
  return Lines + "\n";
}

std::string capitalised(std::string Sentence) {
  Sentence[0] = toUpper(Sentence[0]);
  return Sentence;
}

/// What leads to the bug: how its object came about, and the last turn that the
/// path takes.
std::string circumstances(const ReportedBug &Bug) {
  auto IsTurn = [](const TraceStep &Step) {
    return Step.Depth == 0 && (endsWith(Step.Message, " is true") ||
                               endsWith(Step.Message, " is false"));
  };
  auto Origin = find_if(Bug.Trace, [&](const TraceStep &Step) {
    return Step.Depth == 0 && Step.Where.Position.Line == Bug.OriginLine &&
           !IsTurn(Step);
  });
  auto Turn = find_if(reverse(make_range(Origin, Bug.Trace.end())), IsTurn);
  std::string Text;
  if (Origin != Bug.Trace.end())
    Text = " after " + Origin->Message;
  if (Turn != std::make_reverse_iterator(Origin))
    Text += (Text.empty() ? " when " : ", when ") + Turn->Message;
  if (!Text.empty())
    Text = " This happens" + Text + ".";
  return Text +
         (Bug.NeedsFailedAllocation ? " It takes a failed allocation." : "");
}

/// "runs `a;`; moves `b`" gives "Run `a;`. Move `b`."
std::string instructions(StringRef Effect) {
  std::vector<std::string> Sentences(1);
  bool IsInCode = false;
  for (char Next : Effect) {
    IsInCode ^= Next == '`';
    if (Next == ';' && !IsInCode)
      Sentences.emplace_back();
    else if (Next != ' ' || !Sentences.back().empty())
      Sentences.back() += Next;
  }
  std::vector<std::string> Distinct;
  for (std::string &One : Sentences) {
    // Each verb is regular.
    One.erase(One.find(' ') - 1, 1);
    for (StringRef Verb : {", and initialises ", ", and repairs "})
      if (size_t At = One.rfind(Verb.str()); At != std::string::npos)
        One.erase(At + Verb.size() - 2, 1);

    std::string Whole = capitalised(One) + ".";
    if (!is_contained(Distinct, Whole))
      Distinct.push_back(std::move(Whole));
  }
  return join(Distinct, " ");
}

} // namespace

std::string commitSubject(const ReportedBug &Bug) {
  return "Fix a " + std::string(wordsForKind(Bug.Kind).Noun) + " in " +
         Bug.Function + "()";
}

std::string commitBody(const ReportedBug &Bug, StringRef Effect) {
  std::string Text = paragraph("In " + Bug.Where.File + ", " + Bug.Message +
                               "." + circumstances(Bug)) +
                     "\n" + paragraph(instructions(Effect));
  if (!Bug.FoundBy.empty())
    Text += "\n" + paragraph("Found by " + join(Bug.FoundBy, " and ") + ".");
  if (Bug.isHeldBack())
    Text += "\n" + paragraph("This finding was held back, and may be no bug.");
  for (const HoldingRule &One : Bug.HeldBack)
    Text += "\n" + paragraph(One.describe());
  return Text;
}

std::string commitQuestions(ArrayRef<Assumption> Guesses, StringRef Root,
                            const Sources &Texts) {
  if (Guesses.empty())
    return "";
  std::string Text =
      "\n" +
      paragraph("This edit is a suggestion, and is not proved. Its lines "
                "are numbered as they were before any fix.");
  for (const Assumption &One : Guesses)
    Text += "\n" + paragraph("Confirm: " + One.Question) + "\n" +
            asUnicode(quotation(linesBehind(One, Root, Texts)));
  return Text;
}

std::string commitVerdict(const Report &Results,
                          std::optional<RunVerdict> Verdict) {
  std::string Words = verdictInWords(Results, Verdict);
  return Words.empty() ? "" : "\n" + paragraph(capitalised(Words) + ".");
}

} // namespace heapmend
