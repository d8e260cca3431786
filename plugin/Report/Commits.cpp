// The fixes as a mailbox of commits.

#include "Report/CommitMessage.h"
#include "Report/Documents.h"
#include "Report/Terminal.h"
#include "Rewrite/Apply.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Base64.h"
#include "llvm/Support/JSON.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

constexpr size_t Base64Width = 76;

bool isFixedBy(const Report &Results, const ReportedBug &Other,
               const SiteFix &Fix) {
  if (!Fix.isSuggestion())
    return Other.Repair.FixedWith ==
           size_t(&Results.bugOf(Fix) - Results.Bugs.data());
  return any_of(Other.Sites, [&](const BugPlace &Site) {
    return Site.Suggested.isOneTaken() && Site.Suggested.SharedWith == Fix.Site;
  });
}

std::string bodyWithTrailers(const Report &Results, const Sources &Texts,
                             const ReportedBug &Bug, ArrayRef<SiteFix> Fixes) {
  std::vector<StringRef> Effects;
  std::vector<Assumption> Guesses;
  for (const SiteFix &Fix : Fixes) {
    Effects.emplace_back(Fix.Effect);
    addAssumptions(Guesses, Fix.Assumptions);
  }
  std::optional<RunVerdict> Verdict = verdictOn(Results, Bug);
  std::string Text = commitBody(Bug, join(Effects, "; ")) +
                     commitQuestions(Guesses, Results.Root, Texts) +
                     commitVerdict(Results, Verdict) +
                     "\nHeapmend-Id: " + Bug.Id + "\n";
  for (const ReportedBug &Other : Results.Bugs)
    if (&Other != &Bug && any_of(Fixes, [&](const SiteFix &Fix) {
          return isFixedBy(Results, Other, Fix);
        }))
      Text += "Heapmend-Id: " + Other.Id + "\n";
  for (StringRef Name : namesOf(Bug.holdingRules()))
    Text += "Heapmend-Held-Back: " + Name.str() + "\n";
  std::set<StringRef> Rules;
  for (const Assumption &One : Guesses)
    if (StringRef Name = textOf(One.Rule).Name; Rules.insert(Name).second)
      Text += "Heapmend-Guess: " + Name.str() + "\n";
  if (Verdict)
    Text += std::string("Heapmend-Verified: ") + nameOf(*Verdict) + "\n";
  return Text;
}

std::string quotedName(StringRef Name) {
  std::string Quoted = "\"";
  for (char Next : Name) {
    if (Next == '"' || Next == '\\')
      Quoted += '\\';
    Quoted += Next;
  }
  return Quoted + "\"";
}

void writeMailBody(raw_ostream &Out, StringRef Body) {
  // Git takes a carriage return in plain text for that of the mail.
  bool IsPlain = !Body.contains('\r') && json::isUTF8(Body);
  Out << "MIME-Version: 1.0\nContent-Type: text/plain; charset=UTF-8\n"
      << "Content-Transfer-Encoding: " << (IsPlain ? "8bit" : "base64")
      << "\n\n";
  if (IsPlain)
    Out << Body;
  std::string Encoded = IsPlain ? "" : encodeBase64(Body);
  for (size_t At = 0; At < Encoded.size(); At += Base64Width)
    Out << StringRef(Encoded).substr(At, Base64Width) << "\n";
  Out << "\n";
}

} // namespace

void writeCommits(raw_ostream &Out, const Report &Results, const Sources &Texts,
                  const Committer &By) {
  // The fixes of one bug's sites make one commit where they follow each other.
  // A suggestion is kept apart from patches, so that it can be dropped alone.
  std::vector<ArrayRef<SiteFix>> Commits;
  for (ArrayRef<SiteFix> Rest = Results.Series; !Rest.empty();
       Rest = Rest.drop_front(Commits.back().size()))
    Commits.push_back(Rest.take_while([&](const SiteFix &Next) {
      return &Results.bugOf(Next) == &Results.bugOf(Rest[0]) &&
             Next.isSuggestion() == Rest[0].isSuggestion();
    }));

  FileOverlay Before;
  size_t Number = 0;
  for (ArrayRef<SiteFix> Fixes : Commits) {
    FileOverlay After;
    for (const SiteFix &Fix : Fixes)
      for (const auto &[Path, Change] : Fix.Changes) {
        const std::string &Old =
            Before.try_emplace(Path, Texts.original(Path)).first->second;
        std::string &Text = After.try_emplace(Path, Old).first->second;
        Text = applyEdit(Text, Change);
      }
    const ReportedBug &Bug = Results.bugOf(Fixes[0]);
    Out << StartOfCommit << "From: " << quotedName(By.Name) << " <"
        << By.Address << ">\nSubject: [PATCH " << ++Number << "/"
        << Commits.size() << "] " << commitSubject(Bug) << "\n";
    writeMailBody(Out, bodyWithTrailers(Results, Texts, Bug, Fixes) + "---\n" +
                           diffBetween(Texts, Before, After, By.Repository));
    for (auto &[Path, Text] : After)
      Before[Path] = std::move(Text);
  }
}

} // namespace heapmend
