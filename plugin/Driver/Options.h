// The command line.

#ifndef HEAPMEND_DRIVER_OPTIONS_H
#define HEAPMEND_DRIVER_OPTIONS_H

#include "llvm/Support/Error.h"

namespace heapmend {

struct Options {
  enum class Command : uint8_t { Cflags, Check, Repair };

  Command Action = Command::Check;
  std::string Directory;
  std::string Root; ///< Absolute, with symbolic links resolved.
  std::string ConfigurationFile;
  std::string JsonFile;
  std::string PatchFile;
  unsigned Threads = 1;
  uint64_t Seed = 0;
  bool Uniform = false;
  bool Apply = false;
  bool Verbose = false;
  bool Explain = false;
  bool DumpSil = false;
  bool DumpSummary = false;
};

/// Prints and exits for `--help` and `--version`.
llvm::Expected<Options> parseCommandLine(int Count,
                                         const char *const *Arguments);

inline llvm::Error failure(const llvm::Twine &Message) {
  return llvm::createStringError(llvm::inconvertibleErrorCode(), Message);
}

} // namespace heapmend

#endif
