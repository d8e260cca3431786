#include "Driver/Destinations.h"
#include "Driver/TextFile.h"
#include "Report/Documents.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "Support/Writing.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include <climits>
#include <unistd.h>

using namespace llvm;

namespace heapmend {
namespace {

/// As Linux has it.
constexpr unsigned MaxLinks = 40;

/// The file that a write would create or replace, even through a dangling link.
std::string fileBehind(std::string Path) {
  for (unsigned Links = 0; Links < MaxLinks; ++Links) {
    std::string Directory = realPath("", sys::path::parent_path(Path));
    Path = joinedPath(Directory, sys::path::filename(Path));
    char Target[PATH_MAX];
    ssize_t Length = readlink(Path.c_str(), Target, sizeof Target);
    if (Length <= 0)
      break;
    Path =
        joinedPath(*Target == '/' ? "" : Directory, StringRef(Target, Length));
  }
  return Path;
}

bool isOpenAs(const std::string &Path, int Descriptor) {
  sys::fs::file_status Named;
  sys::fs::file_status Open;
  return !sys::fs::status(Path, Named) && !sys::fs::status(Descriptor, Open) &&
         Named.getUniqueID() == Open.getUniqueID();
}

bool isSameFile(const std::string &A, const std::string &B) {
  return sys::fs::equivalent(A, B);
}

/// A pipe or a device cannot be, and a log must not be.
bool isReplaced(const std::string &Path) {
  return Path != "-" && !isOpenAs(Path, STDERR_FILENO) &&
         (sys::fs::is_regular_file(Path) || !sys::fs::exists(Path));
}

/// Each of \p Keys in turn, through objects and the first item of lists.
const json::Value *lookUp(const json::Value *In, ArrayRef<StringRef> Keys) {
  for (StringRef Key : Keys) {
    if (const json::Array *List = In ? In->getAsArray() : nullptr)
      In = List->empty() ? nullptr : &List->front();
    In = In && In->getAsObject() ? In->getAsObject()->get(Key) : nullptr;
  }
  return In;
}

bool mayReplaceJson(OutputKind Kind, const json::Value &Old) {
  auto NamesUs = [&](ArrayRef<StringRef> Keys) {
    const json::Value *Name = lookUp(&Old, Keys);
    return Name && Name->getAsString() &&
           startsWith(*Name->getAsString(), "heapmend");
  };
  if (const json::Array *List = Old.getAsArray())
    return List->empty() || NamesUs({"check_name"});
  const json::Value *Bugs = lookUp(&Old, {"bugs"});
  if (!Bugs || !Bugs->getAsArray() || !lookUp(&Old, {"version"}))
    return NamesUs({"runs", "tool", "driver", "name"});
  if (lookUp(&Old, {"stats", "units"}) || lookUp(Bugs, {"cpu_seconds"}))
    return true;
  // A baseline holds decisions, and cannot be made again as a report can.
  return Bugs->getAsArray()->empty()
             ? Kind == OutputKind::Baseline || Kind == OutputKind::Timings
             : Kind == OutputKind::Baseline && lookUp(Bugs, {"id"});
}

bool mayReplace(OutputKind Kind, const std::string &Path) {
  auto File = MemoryBuffer::getFile(Path);
  if (!File)
    return !sys::fs::exists(Path);
  StringRef Old = (*File)->getBuffer();
  // Other tools put a heading before a diff, or a date after its name.
  if (startsWith(Old, "--- a/") || startsWith(Old, "--- \"a/"))
    return Kind == OutputKind::Patch &&
           Old.split('\n').first.split('\t').second.empty();
  if (Old.trim().empty() || startsWith(Old, StartOfCommit) ||
      startsWith(Old, "---\nMainSourceFile: \"\"\n") ||
      (startsWith(Old, "<!DOCTYPE html>") && Old.contains("<title>heapmend: ")))
    return true;
  auto Parsed = expectedToOptional(readJsonWithStrayBytes(Path));
  return Parsed && mayReplaceJson(Kind, *Parsed);
}

Error checkDestination(OutputKind Kind, const OutputFile &To) {
  auto Refuse = [&](const Twine &Why) {
    return failure(To.Flag + " " + To.Path + ": " + Why);
  };
  sys::fs::file_status Status;
  std::error_code Problem = sys::fs::status(To.Path, Status);
  if (Problem && Problem != std::errc::no_such_file_or_directory)
    return Refuse(Problem.message());
  if (sys::fs::is_directory(Status) || endsWith(To.Path, "/") ||
      Status.type() == sys::fs::file_type::block_file)
    return Refuse("that is not a file");
  if (!isReplaced(To.Path))
    return Error::success();
  std::string File = fileBehind(To.Path);
  if (!mayReplace(Kind, File))
    return Refuse("that file is not an earlier output of this kind, so it is "
                  "kept; name another, or remove it");
  Problem =
      sys::fs::access(sys::path::parent_path(File), sys::fs::AccessMode::Write);
  return Problem ? Refuse(Problem.message()) : Error::success();
}

} // namespace

Error checkDestinations(OutputFiles &To) {
  std::vector<const OutputFile *> Earlier;
  for (auto &[Kind, Own] : To) {
    if (Own.Path != "-" && isSameFile(Own.Path, "/dev/null"))
      continue;
    if (isOpenAs(Own.Path, STDOUT_FILENO))
      Own.Path = "-";
    bool IsStream = Own.Path == "-";
    for (const OutputFile *Other : Earlier)
      if (IsStream || Other->Path == "-"
              ? Own.Path == Other->Path
              : isSameFile(Own.Path, Other->Path) ||
                    fileBehind(Own.Path) == fileBehind(Other->Path))
        return failure(Other->Flag + " and " + Own.Flag +
                       " cannot both write to " +
                       (IsStream ? "standard output" : fileBehind(Own.Path)));
    Earlier.push_back(&Own);
    if (!IsStream)
      if (Error Problem = checkDestination(Kind, Own))
        return Problem;
  }
  return Error::success();
}

Error checkApartFrom(const OutputFiles &To, ArrayRef<std::string> Inputs) {
  for (const auto &[Kind, Own] : To)
    if (Own.Path != "-" && sys::fs::is_regular_file(Own.Path))
      for (const std::string &Input : Inputs)
        if (isSameFile(Own.Path, Input))
          return failure(Own.Flag + " " + Own.Path +
                         ": this run reads that file, so it is kept; name "
                         "another");
  return Error::success();
}

Error writeOutput(OutputKind Kind, const OutputFile &To, StringRef Contents) {
  if (isReplaced(To.Path)) {
    // A file may have come to be there during the run.
    if (Error Problem = checkDestination(Kind, To))
      return Problem;
    return writeAtomically(fileBehind(To.Path), Contents);
  }
  std::error_code Problem;
  outs().flush();
  // With its own offset, a log would be overwritten by the next message.
  auto Out = To.Path != "-" && isOpenAs(To.Path, STDERR_FILENO)
                 ? std::make_unique<raw_fd_ostream>(STDERR_FILENO, false)
                 : std::make_unique<raw_fd_ostream>(To.Path, Problem);
  if (!Problem) {
    *Out << Contents;
    Out->flush();
    Problem = Out->error();
    Out->clear_error();
  }
  return Problem ? createFileError(To.Path, Problem) : Error::success();
}

} // namespace heapmend
