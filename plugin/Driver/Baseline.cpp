#include "Driver/Baseline.h"
#include "Driver/TextFile.h"
#include "Report/Documents.h"
#include "Support/Failure.h"
#include "Support/Paths.h"

using namespace llvm;

namespace heapmend {

static std::string described(StringRef Kind, StringRef File, StringRef Function,
                             StringRef Message) {
  return asUnicode(
      (Kind + "\n" + File + "\n" + Function + "\n" + Message).str());
}

Baseline::Baseline(const Report &Results) {
  for (const ReportedBug &Bug : Results.Bugs)
    ById[Bug.Id] = {Bug.Id,       Bug.Kind,    Bug.ProjectFile,
                    Bug.Function, Bug.Message, Bug.isHeldBack()};
  for (const Gap &One : Results.Gaps)
    if (One.isMissing())
      Gaps.push_back({asUnicode(relativePath(One.Path, Results.Top)),
                      One.Function, One.Digest});
}

Expected<Baseline> Baseline::read(StringRef Path) {
  // The ids hold in any code page.
  Expected<json::Value> Parsed = readJsonWithStrayBytes(Path);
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
    const json::Object *Bug = Listed.getAsObject();
    ++Number;
    if (!Bug || !Bug->getString("id"))
      return failure(Path + ": bug " + Twine(Number) + " has no \"id\"");
    if (!json::isUTF8(textAt(*Bug, "id")))
      return failure(Path + ": the id of bug " + Twine(Number) + " is " +
                     NotUtf8);
    auto Add = [&](const json::Object &Site) {
      std::string Id = Site.getString("id")->trim().lower();
      Read.ById[Id] = {Id,
                       textAt(*Bug, "kind"),
                       textAt(*Bug, "file"),
                       textAt(*Bug, "function"),
                       textAt(Site, "message"),
                       Bug->get("held_back") != nullptr};
    };
    Add(*Bug);
    // A JSON report has one entry for all the sites of a cause.
    if (const json::Array *Sites = Bug->getArray("sites"))
      for (const json::Value &Site : *Sites)
        if (Site.getAsObject() && Site.getAsObject()->getString("id"))
          Add(*Site.getAsObject());
  }
  if (const json::Array *Gaps = Top->getArray("incomplete"))
    for (const json::Value &Listed : *Gaps)
      if (const json::Object *One = Listed.getAsObject();
          One && One->getBoolean("accepted") == true)
        Read.Gaps.push_back(
            {textAt(*One, "file"), textAt(*One, "function"), {}});
  return Read;
}

static Baseline::Matching
matchEntries(std::map<std::string, Baseline::Entry> Unmatched,
             ArrayRef<ReportedBug> Bugs,
             function_ref<bool(const Baseline::Entry &)> HasMoved) {
  Baseline::Matching Result;
  // Earlier releases took ids and paths from wherever they were run.
  for (const ReportedBug &Bug : Bugs)
    Result.IsKnown.push_back(Unmatched.erase(Bug.Id) != 0 ||
                             Unmatched.erase(Bug.IdFromRoot) != 0);
  // An id changes with the words of the bug's statements, and when a statement
  // like them is added above.
  std::multimap<std::string, Baseline::Entry> Spare;
  for (const auto &[Id, One] : Unmatched)
    Spare.emplace(described(One.Kind, HasMoved && HasMoved(One) ? "" : One.File,
                            One.Function, One.Message),
                  One);
  for (size_t Index = 0; Index < Bugs.size(); ++Index) {
    const ReportedBug &Bug = Bugs[Index];
    for (StringRef File :
         {StringRef(Bug.ProjectFile), StringRef(Bug.Where.File), StringRef()})
      if (auto Like =
              Spare.find(described(Bug.Kind, File, Bug.Function, Bug.Message));
          !Result.IsKnown[Index] && Like != Spare.end()) {
        Result.IsKnown[Index] = true;
        Spare.erase(Like);
      }
  }
  append_range(Result.Unused, make_second_range(Spare));
  return Result;
}

Baseline::Matching
Baseline::match(const Report &Results,
                function_ref<bool(const Entry &)> HasMoved) const {
  std::map<std::string, Entry> ForShown;
  std::map<std::string, Entry> ForHeldBack;
  for (const auto &[Id, One] : ById)
    (One.IsHeldBack ? ForHeldBack : ForShown)[Id] = One;
  Matching Result =
      matchEntries(std::move(ForShown), Results.shown(), HasMoved);
  for (const Entry &One : Result.Unused)
    ForHeldBack[One.Id] = One;
  append_range(Result.IsKnown, matchEntries(std::move(ForHeldBack),
                                            Results.heldBack(), HasMoved)
                                   .IsKnown);
  return Result;
}

bool Baseline::accepts(const Gap &One, StringRef Top) const {
  std::string File = asUnicode(relativePath(One.Path, Top));
  return any_of(Gaps, [&](const KnownGap &Known) {
    return Known.File == File && Known.Function == One.Function &&
           Known.Digest.value_or(One.Digest) == One.Digest;
  });
}

} // namespace heapmend
