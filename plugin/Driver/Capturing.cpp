#include "Driver/Capturing.h"
#include "Capture/Planning.h"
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
  UnitHeader Header;
  std::string Store;
  Result Outcome = Result::Captured;
  std::string Problem;
};

bool isCurrent(const Job &Wanted, const Sources &Texts) {
  auto File = MemoryBuffer::getFile(unitFileFor(Wanted.Store, Wanted.Header));
  if (!File)
    return false;
  Expected<UnitHeader> Stored = decodeHeader((*File)->getBuffer());
  if (!Stored)
    return !errorToBool(Stored.takeError());
  return Stored->FormatVersion == UnitFormatVersion &&
         Texts.areAsCaptured(*Stored) && parsesAlike(*Stored, Wanted.Header);
}

/// Some flags get past the driver, and only the front end rejects them.
Expected<Reparsed> parse(CompileCommand Command, UnitHeader &Header) {
  Expected<Reparsed> Parsed = reparse(Header);
  if (Parsed)
    return Parsed;
  std::string Complaint = toString(Parsed.takeError());
  if (!Command.dropFlagsQuotedIn(Complaint))
    return failure(Complaint);
  Expected<std::vector<UnitHeader>> Planned = Command.plan();
  if (!Planned)
    return Planned.takeError();
  for (UnitHeader &Again : *Planned)
    if (Again.Source == Header.Source)
      return parse(std::move(Command), Header = std::move(Again));
  return failure(Complaint);
}

void carryOut(Job &Own, const Sources &Texts) {
  std::string Bytes;
  if (isOtherLanguage(Own.Header)) {
    Own.Outcome = Job::Result::NotC;
  } else if (isCurrent(Own, Texts)) {
    Own.Outcome = Job::Result::Current;
    return;
  } else if (Expected<Reparsed> Parsed = parse(*Own.Command, Own.Header)) {
    // It may have been captured before with the flags that are now left.
    if (isCurrent(Own, Texts))
      Own.Outcome = Job::Result::Current;
    Bytes = encodeUnit(Parsed->Captured);
  } else {
    Own.Outcome = Job::Result::Broken;
    Own.Problem = toString(Parsed.takeError());
  }
  if (Error Problem =
          saveUnit(Own.Store, Own.Header,
                   Bytes.empty() ? encodeCommand(Own.Header) : Bytes)) {
    Own.Outcome = Job::Result::Unwritten;
    Own.Problem = toString(std::move(Problem));
  }
}

std::vector<Job> plan(std::vector<CompileCommand> &Commands,
                      const Options &Given) {
  std::vector<std::vector<UnitHeader>> Headers(Commands.size());
  std::vector<std::string> Problems(Commands.size());
  runInParallel(Given.Threads, Commands.size(), [&](size_t Index) {
    // A build may remove a directory in which it tried something out.
    if (sys::fs::is_directory(Commands[Index].directory()))
      Problems[Index] =
          toString(Commands[Index].plan().moveInto(Headers[Index]));
  });
  std::map<std::string, Job> ByUnitFile;
  for (size_t Index = 0; Index < Commands.size(); ++Index) {
    const std::string &Directory = Commands[Index].directory();
    if (!Problems[Index].empty())
      errs() << printable("heapmend: a command in " + Directory +
                          " is not captured: " + Problems[Index])
             << "\n";
    // Where the plugin would put it, if `heapmend check` finds it there.
    std::string Store =
        storeFor(isInside(Directory, Given.Root) ? Directory : Given.Root);
    for (UnitHeader &Header : Headers[Index])
      if (sys::fs::is_regular_file(Header.Source) && !isBuildProbe(Header)) {
        std::string File = unitFileFor(Store, Header);
        ByUnitFile.insert_or_assign(
            std::move(File),
            Job{&Commands[Index], std::move(Header), Store, {}, ""});
      }
  }
  std::vector<Job> Jobs;
  Jobs.reserve(ByUnitFile.size());
  for (auto &[File, Own] : ByUnitFile)
    Jobs.push_back(std::move(Own));
  llvm::stable_sort(Jobs, [](const Job &A, const Job &B) {
    return A.Header.Source < B.Header.Source;
  });
  return Jobs;
}

} // namespace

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
  for (const Job &One : Jobs) {
    ++Counts[One.Outcome];
    if (One.Outcome == Job::Result::Unwritten)
      return failure("cannot write " + One.Problem);
    if (One.Outcome == Job::Result::Broken)
      errs() << printable(
                    "heapmend: " + relativePath(One.Header.Source, Given.Root) +
                    ": it does not parse: " + One.Problem)
             << "\n";
  }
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
