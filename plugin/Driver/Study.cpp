#include "Driver/Study.h"
#include "Driver/Findings.h"
#include "Driver/Models.h"
#include "Report/Progress.h"
#include "Support/Hash.h"
#include "Support/Paths.h"
#include <set>

using namespace llvm;

namespace heapmend {

Error Study::link(const Project &Found, const Captures &Code,
                  const Sources &Texts, StringRef Library, Report &Results) {
  Results.Root = Found.Given.Root;
  Results.Top = Found.Given.Top;
  std::set<uint64_t> Seen;
  std::set<std::pair<StringRef, StringRef>> LeftOut;
  for (const CapturedUnit &One : Code.Units) {
    const std::string &Path = One.Command.Source;
    // libtool, for one, compiles each source twice to the same effect.
    if (One.Contents && Seen.insert(One.Hash).second)
      Linked.add(One.Contents, UnitRole::Code, One.Hash);
    if (!One.Contents && LeftOut.emplace(Path, One.Problem).second)
      Results.Gaps.push_back(
          {Gap::Form::UnitLeftOut,
           One.isMissing() ? Gap::Weight::Missing : Gap::Weight::Harmless,
           relativePath(Path, Results.Root), Path, "", One.Problem, 1,
           hashOfBytes(Texts.original(Path))});
  }
  Results.Units = Seen.size();
  if (Error Problem = loadModels(Library, Found.Settings, Linked))
    return Problem;
  Linked.link();
  Asked = Shown = proceduresToShow(Linked, Found.Settings);
  return Error::success();
}

void Study::infer(const Project &Found) {
  const Configuration &Settings = Found.Settings;
  BitVector WithHeldBack(Linked.procedures().size());
  for (ProcedureId Id : Asked)
    WithHeldBack[Id] = Found.Given.needsHeldBack();
  Analysed.emplace(
      Linked, AnalysisSettings{Settings.AllocationCanFail,
                               Settings.ReportsLeaksAtExit, Settings.Ownership,
                               Found.Given.Threads, std::move(WithHeldBack)});
}

void Study::analyse(const Project &Found, const Captures &Code,
                    StringRef Verb) {
  const Options &Given = Found.Given;
  infer(Found);
  Kept.emplace(Code.Store, Given, Found.Settings, *Analysed);
  Progress Analysing(!Given.Quiet, Verb, Analysed->countProjectCode(),
                     "function");
  Analysed->run(Given.Threads, Analysing);
  Kept->save();
}

} // namespace heapmend
