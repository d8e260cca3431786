#include "Driver/Baseline.h"
#include "Driver/TextFile.h"
#include "Report/Documents.h"
#include "Support/Failure.h"

using namespace llvm;

namespace heapmend {

static std::string described(StringRef Kind, StringRef File, StringRef Function,
                             StringRef Message) {
  return asUnicode(
      (Kind + "\n" + File + "\n" + Function + "\n" + Message).str());
}

Expected<Baseline> Baseline::read(StringRef Path) {
  Expected<json::Value> Parsed = readJsonFile(Path);
  if (!Parsed)
    return Parsed.takeError();
  const json::Object *Top = Parsed->getAsObject();
  if (!Top || !Top->getInteger("version") || !Top->getArray("bugs"))
    return failure(
        Path +
        ": not a baseline, which has a number as \"version\" and a list of "
        "\"bugs\"; make one with --write-baseline");
  if (int64_t Version = *Top->getInteger("version");
      Version != JsonFormatVersion)
    return failure(Path + ": it has version " + Twine(Version) +
                   ", and this heapmend reads version " +
                   Twine(JsonFormatVersion));
  Baseline Read;
  size_t Number = 0;
  for (const json::Value &Listed : *Top->getArray("bugs")) {
    const json::Object *Entry = Listed.getAsObject();
    ++Number;
    if (!Entry || !Entry->getString("id"))
      return failure(Path + ": bug " + Twine(Number) + " has no \"id\"");
    auto Add = [&](const json::Object &Site) {
      Read.Descriptions[Site.getString("id")->trim().lower()] =
          described(textAt(*Entry, "kind"), textAt(*Entry, "file"),
                    textAt(*Entry, "function"), textAt(Site, "message"));
    };
    Add(*Entry);
    // A JSON report has one entry for all the sites of a cause.
    if (const json::Array *Sites = Entry->getArray("sites"))
      for (const json::Value &Site : *Sites)
        if (Site.getAsObject() && Site.getAsObject()->getString("id"))
          Add(*Site.getAsObject());
  }
  return Read;
}

std::vector<bool> Baseline::match(ArrayRef<ReportedBug> Bugs) const {
  std::map<std::string, std::string> Unmatched = Descriptions;
  std::vector<bool> IsKnown;
  for (const ReportedBug &Bug : Bugs)
    IsKnown.push_back(Unmatched.erase(Bug.Id) != 0);
  // An id changes with the words of the bug's statements, and when a statement
  // like them is added above.
  std::map<std::string, size_t> Spare;
  for (const auto &[Id, Description] : Unmatched)
    ++Spare[Description];
  for (size_t Index = 0; Index < Bugs.size(); ++Index) {
    const ReportedBug &Bug = Bugs[Index];
    size_t &Count =
        Spare[described(Bug.Kind, Bug.Where.File, Bug.Function, Bug.Message)];
    if (!IsKnown[Index] && Count != 0) {
      IsKnown[Index] = true;
      --Count;
    }
  }
  return IsKnown;
}

} // namespace heapmend
