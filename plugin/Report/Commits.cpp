// The fixes as a mailbox of commits.

#include "Report/CommitMessage.h"
#include "Report/Documents.h"
#include "Report/Terminal.h"
#include "Rewrite/Apply.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Base64.h"
#include "llvm/Support/JSON.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr size_t Base64Width = 76;

std::string bodyWithTrailers(const Report &Results, const ReportedBug &Bug,
                             ArrayRef<SiteFix> Fixes) {
  std::vector<StringRef> Effects;
  for (const SiteFix &Fix : Fixes)
    Effects.emplace_back(Fix.Effect);
  std::string Text =
      commitBody(Bug, join(Effects, "; ")) + "\nHeapmend-Id: " + Bug.Id + "\n";
  for (const ReportedBug &Other : Results.Bugs)
    if (Other.Repair.FixedWith == size_t(&Bug - Results.Bugs.data()) &&
        &Other != &Bug)
      Text += "Heapmend-Id: " + Other.Id + "\n";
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
  std::vector<ArrayRef<SiteFix>> Commits;
  for (ArrayRef<SiteFix> Rest = Results.Series; !Rest.empty();
       Rest = Rest.drop_front(Commits.back().size()))
    Commits.push_back(Rest.take_while([&](const SiteFix &Next) {
      return &Results.bugOf(Next) == &Results.bugOf(Rest[0]);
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
    writeMailBody(Out, bodyWithTrailers(Results, Bug, Fixes) + "---\n" +
                           diffBetween(Texts, Before, After, By.Repository));
    for (auto &[Path, Text] : After)
      Before[Path] = std::move(Text);
  }
}

} // namespace heapmend
