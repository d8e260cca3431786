#include "Driver/Leftovers.h"
#include "Report/Documents.h"
#include "Report/Terminal.h"
#include "Support/Paths.h"
#include "llvm/Support/FileSystem.h"
#include <set>

using namespace llvm;

namespace heapmend {

static bool lacksCallees(const Program &Linked) {
  for (ProcedureId Id = 0; Id < Linked.procedures().size(); ++Id)
    if (!Linked.definition(Id) && Linked.linksOf(Id).Role == UnitRole::Code &&
        !Linked.declaration(Id).has(Callee::System))
      return true;
  return false;
}

void warnOfLeftovers(const Options &Given, const Program &Linked,
                     ArrayRef<ProcedureId> Shown, const Report &Results,
                     IgnoreComments &Comments,
                     ArrayRef<Baseline::Entry> Unused) {
  bool IsWhole = Given.Files.empty() && Given.Root == Given.Top;
  std::set<StringRef> InDoubt;
  for (const Gap &One : Results.Gaps) {
    IsWhole &= !One.isMissing() || One.Kind != Gap::Form::UnitLeftOut;
    if (One.Kind != Gap::Form::Approximated)
      InDoubt.insert(One.Function);
  }
  if (!IsWhole && lacksCallees(Linked))
    return;
  std::set<StringRef> Paths;
  for (ProcedureId Id : Shown) {
    Paths.insert(Linked.fileOf(Id).Path);
    if (!InDoubt.count(Linked[Id].Name))
      Comments.warnOfUnused(Linked.fileOf(Id).Path, *Linked.definition(Id));
  }
  if (Given.writes(OutputKind::Baseline))
    return;

  std::set<std::string> Files;
  for (StringRef Path : Paths)
    for (const std::string &Base : {Given.Top, Given.Root})
      Files.insert(asUnicode(relativePath(Path, Base)));
  for (const Baseline::Entry &One : Unused) {
    bool IsJudged =
        Files.count(One.File)
            ? !InDoubt.count(One.Function)
            : IsWhole && (One.File.empty() ||
                          !sys::fs::exists(joinedPath(Given.Top, One.File)));
    if (IsJudged)
      tellUser(Given.BaselineFile + ": the entry " + One.Id +
               (One.File.empty() ? ""
                                 : " (" + One.Kind + " in '" + One.Function +
                                       "', " + One.File + ")") +
               " matches no bug, and can go");
  }
}

} // namespace heapmend
