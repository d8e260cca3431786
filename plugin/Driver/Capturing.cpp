#include "Driver/Capturing.h"
#include "Capture/Reparse.h"
#include "Report/Progress.h"
#include "Report/Terminal.h"
#include "Support/Failure.h"
#include "Support/Parallel.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "Tree/Store.h"
#include "Tree/UnitFile.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace llvm;

namespace heapmend {
namespace {

struct Job {
  enum class Result : uint8_t { Captured, Current, NotC, Broken, Unwritten };

  const CompileCommand *Command;
  CapturedUnit Made;
  std::string Store;
  Result Outcome = Result::Captured;
};

bool isCurrent(const Job &Wanted, const Sources &Texts) {
  const UnitHeader &Header = Wanted.Made.Command;
  auto File = MemoryBuffer::getFile(unitFileFor(Wanted.Store, Header));
  if (!File)
    return false;
  Expected<UnitHeader> Stored = decodeHeader((*File)->getBuffer());
  if (!Stored)
    return !errorToBool(Stored.takeError());
  // The plugin may have captured a command that cannot be read here.
  return Stored->FormatVersion == UnitFormatVersion &&
         Texts.areAsCaptured(*Stored, (*File)->getBuffer()) &&
         (Header.Arguments.empty() || parsesAlike(*Stored, Header));
}

/// Some flags get past the driver, and only the front end rejects them.
std::string parse(CompileCommand Command, CapturedUnit &Made) {
  if (Made.IsOtherLanguage || Made.Command.Arguments.empty())
    return "";
  std::string Bytes = Made.parse();
  if (Made.Contents) {
    if (!Command.whyUnlikeCompiler().empty())
      Made.Problem = "it is read with Clang's macros, since " +
                     Command.whyUnlikeCompiler();
    return Bytes;
  }
  std::vector<UnitHeader> Planned;
  if (Command.dropFlagsQuotedIn(Made.Problem) ||
      Command.keepMacrosOfClang("Clang cannot parse it with its own "
                                "compiler's: " +
                                Made.Problem))
    consumeError(Command.plan().moveInto(Planned));
  for (UnitHeader &Again : Planned)
    if (Again.Source == Made.Command.Source)
      return parse(std::move(Command), Made = CapturedUnit(std::move(Again)));
  Made.Problem = "it does not parse: " + Made.Problem;
  return "";
}

void carryOut(Job &Own, const Sources &Texts) {
  CapturedUnit &Made = Own.Made;
  Own.Outcome = Job::Result::Current;
  if (isCurrent(Own, Texts))
    return;
  std::string Bytes = parse(*Own.Command, Made);
  if (!Made.Contents)
    Own.Outcome = Made.isMissing() ? Job::Result::Broken : Job::Result::NotC;
  // It may have been captured before with the flags that are now left.
  else if (!isCurrent(Own, Texts))
    Own.Outcome = Job::Result::Captured;
  Made.Contents.reset();
  if (Error Problem =
          saveUnit(Own.Store, Made.Command,
                   Bytes.empty() ? encodeCommand(Made.Command) : Bytes)) {
    Own.Outcome = Job::Result::Unwritten;
    Made.Problem = toString(std::move(Problem));
  }
}

std::vector<Job> plan(std::vector<CompileCommand> &Commands,
                      const Options &Given) {
  std::vector<std::vector<UnitHeader>> Headers(Commands.size());
  std::vector<std::string> Problems(Commands.size());
  runInParallel(Given.Threads, Commands.size(), [&](size_t Index) {
    if (Given.BuildCommand.empty())
      Commands[Index].runNothingBelow(Given.Top);
    // A build may remove a directory in which it tried something out.
    if (sys::fs::is_directory(Commands[Index].directory()))
      Problems[Index] =
          toString(Commands[Index].plan().moveInto(Headers[Index]));
    if (!Problems[Index].empty())
      Headers[Index] = Commands[Index].sourcesOfC();
  });
  std::map<std::string, Job> ByUnitFile;
  for (size_t Index = 0; Index < Commands.size(); ++Index) {
    const std::string &Directory = Commands[Index].directory();
    // Where the plugin would put it, if `heapmend check` finds it there.
    std::string Store =
        storeFor(isInside(Directory, Given.Root) ? Directory : Given.Root);
    for (UnitHeader &Header : Headers[Index]) {
      if (!sys::fs::is_regular_file(Header.Source) || isBuildProbe(Header))
        continue;
      Job &Own = ByUnitFile[unitFileFor(Store, Header)];
      Own = {&Commands[Index], CapturedUnit(std::move(Header)), Store};
      if (!Problems[Index].empty())
        Own.Made.Problem = "its command cannot be used: " + Problems[Index];
    }
  }
  std::vector<Job> Jobs;
  Jobs.reserve(ByUnitFile.size());
  for (auto &[File, Own] : ByUnitFile)
    Jobs.push_back(std::move(Own));
  llvm::stable_sort(Jobs, [](const Job &A, const Job &B) {
    return A.Made.Command.Source < B.Made.Command.Source;
  });
  return Jobs;
}

} // namespace

std::vector<CapturedUnit> captureInMemory(std::vector<CompileCommand> Commands,
                                          const Options &Given) {
  std::vector<Job> Jobs = plan(Commands, Given);
  std::vector<CapturedUnit> Units(Jobs.size());
  Progress Capturing(!Given.Quiet, "capturing", Jobs.size(), "unit");
  runInParallel(Given.Threads, Jobs.size(), [&](size_t Index) {
    Units[Index] = std::move(Jobs[Index].Made);
    parse(*Jobs[Index].Command, Units[Index]);
    Capturing();
  });
  return Units;
}

Expected<size_t> captureCommands(std::vector<CompileCommand> Commands,
                                 const Options &Given) {
  std::vector<Job> Jobs = plan(Commands, Given);
  if (Jobs.empty())
    return 0;
  {
    Sources Texts;
    Progress Capturing(!Given.Quiet, "capturing", Jobs.size(), "unit");
    runInParallel(Given.Threads, Jobs.size(), [&](size_t Index) {
      carryOut(Jobs[Index], Texts);
      Capturing();
    });
  }
  std::map<Job::Result, size_t> Counts;
  std::map<StringRef, std::vector<StringRef>> SourcesByProblem;
  for (const Job &One : Jobs) {
    if (One.Outcome == Job::Result::Captured && !One.Made.Problem.empty())
      SourcesByProblem[One.Made.Problem].push_back(One.Made.Command.Source);
    ++Counts[One.Outcome];
    if (One.Outcome == Job::Result::Unwritten)
      return failure("cannot write " + One.Made.Problem);
    if (One.Outcome == Job::Result::Broken)
      tellUser(relativePath(One.Made.Command.Source, Given.Root) + ": " +
               One.Made.Problem);
  }
  for (const auto &[Problem, Own] : SourcesByProblem)
    tellUser(
        relativePath(Own[0], Given.Root) +
        (Own.size() > 1 ? ", like " + counted(Own.size() - 1, "other") : "") +
        ": " + Problem);
  size_t Held = Counts[Job::Result::Captured] + Counts[Job::Result::Current];
  errs() << "heapmend: " << counted(Counts[Job::Result::Captured], "unit")
         << " captured, " << Counts[Job::Result::Current] << " up to date";
  if (Held != Jobs.size())
    errs() << ", " << Jobs.size() - Held << " left out ("
           << Counts[Job::Result::NotC] << " not C, "
           << Counts[Job::Result::Broken] << " with errors)";
  errs() << "\n";
  if (Held != 0 && !Given.Quiet)
    errs()
        << "Run `heapmend check` for bugs, or `heapmend repair` for patches.\n";
  return Held;
}

} // namespace heapmend
