#include "Support/Subprocess.h"
#include "Support/Failure.h"
#include "Support/Writing.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FileUtilities.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Program.h"
#include <unistd.h>

using namespace llvm;

namespace heapmend {
namespace {

#if LLVM_VERSION_MAJOR >= 16
using Redirection = std::optional<StringRef>;
#else
using Redirection = Optional<StringRef>;
#endif

std::vector<StringRef> environmentWith(ArrayRef<StringRef> Settings) {
  std::vector<StringRef> Entries;
  for (char **Entry = environ; *Entry; ++Entry)
    if (none_of(Settings, [&](StringRef One) {
          return One.split('=').first == StringRef(*Entry).split('=').first;
        }))
      Entries.emplace_back(*Entry);
  copy_if(Settings, std::back_inserter(Entries),
          [](StringRef One) { return One.contains('='); });
  return Entries;
}

} // namespace

Expected<ProgramOutput> runProgram(StringRef Path, ArrayRef<StringRef> Line,
                                   ArrayRef<StringRef> Settings,
                                   StringRef Input) {
  SmallString<128> Streams[3];
  FileRemover Removers[3];
  for (auto [Name, Remover] : zip(Streams, Removers)) {
    if (std::error_code Problem =
            sys::fs::createTemporaryFile("heapmend", "txt", Name))
      return failure("cannot make a temporary file: " + Problem.message());
    Remover.setFile(Name);
  }
  if (Error Problem = writeAtomically(Streams[0], Input))
    return Problem;
  std::vector<StringRef> Environment = environmentWith(Settings);
  std::string Unfinished;
  ProgramOutput Ran;
  Ran.Status = sys::ExecuteAndWait(Path, Line, ArrayRef<StringRef>(Environment),
                                   {Redirection(Streams[0].str()),
                                    Redirection(Streams[1].str()),
                                    Redirection(Streams[2].str())},
                                   0, 0, &Unfinished);
  if (Ran.Status < 0)
    return failure(Line[0] + ": " + Unfinished);
  for (auto [Index, Into] : {std::pair(1, &Ran.Output), {2, &Ran.Errors}}) {
    auto Said = MemoryBuffer::getFile(Streams[Index]);
    if (!Said)
      return errorCodeToError(Said.getError());
    *Into = (*Said)->getBuffer().str();
  }
  return Ran;
}

} // namespace heapmend
