#include "Driver/Verification/Rejections.h"
#include "Rewrite/Diff.h"
#include "Rewrite/Lexical.h"
#include "Support/Failure.h"
#include "Support/Hash.h"

using namespace llvm;

namespace heapmend {

uint64_t keyOfEdit(const Sources &Texts, const FileOverlay &Before,
                   const FileOverlay &After) {
  uint64_t Key = 0;
  for (const auto &[Path, New] : After) {
    auto Earlier = Before.find(Path);
    StringRef Old =
        Earlier == Before.end() ? Texts.original(Path) : Earlier->second;
    if (Old == New)
      continue;
    TextEdit Undoing = lineEditBetween(Old, Texts.original(Path));
    for (const Replacement &One : lineEditBetween(Old, New))
      Key = mixed(
          Key, hashOfBytes(Path), offsetAfter(Undoing, One.Range.Begin),
          hashOfBytes(withoutBlanks(Old.slice(One.Range.Begin, One.Range.End))),
          hashOfBytes(withoutBlanks(One.Text)));
  }
  return Key;
}

void Rejections::add(uint64_t Key, DroppedEdit Edit, size_t Cause) {
  Sites.insert(Edit.Site);
  Entries.push_back({Key, std::move(Edit), Cause});
}

bool Rejections::has(size_t Cause) const {
  return any_of(Entries, [&](const Entry &One) { return One.Cause == Cause; });
}

bool Rejections::withdraw(size_t Cause) {
  size_t Count = Entries.size();
  erase_if(Entries, [&](const Entry &One) { return One.Cause == Cause; });
  return Entries.size() != Count;
}

std::vector<DroppedEdit> Rejections::dropped() const {
  std::vector<DroppedEdit> Edits;
  std::set<uint64_t> Told;
  for (const Entry &One : Entries)
    if (Told.insert(One.Key).second)
      Edits.push_back(One.Edit);
  return Edits;
}

void Rejections::imposeOn(RepairOptions &How,
                          ArrayRef<ReportedBug> Bugs) const {
  if (Sites.empty())
    return;
  How.Veto = [this](const Sources &Before, const Sources &After) -> Error {
    uint64_t Key = keyOfEdit(Before, Before.overlay(), After.overlay());
    for (const Entry &One : Entries)
      if (One.Key == Key)
        return failure("--verify dropped it: " + One.Edit.Reason);
    if (Kept && Kept->count(Key) == 0)
      return failure("--verify had dropped too many others to try it");
    return Error::success();
  };
  // A job is kept under the names of its bugs, so these run again, and then
  // those that have read what they change.
  for (size_t Index = 0; Index < Bugs.size(); ++Index)
    if (Kept || hasHadOneFor(Bugs[Index].Id))
      How.BugNames[Index] = hashOfBytes("vetoed " + Bugs[Index].Id);
}

} // namespace heapmend
