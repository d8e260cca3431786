// The command line.

#ifndef HEAPMEND_DRIVER_OPTIONS_H
#define HEAPMEND_DRIVER_OPTIONS_H

#include "Repair/Synthesis/SearchOptions.h"
#include "llvm/Support/Error.h"

namespace heapmend {

enum ExitStatus : uint8_t { Success = 0, BugsFound = 1, Failure = 2 };

/// A bug passes if it matches some entry of each list that has any.
struct Filters {
  std::vector<std::string> Kinds;
  std::vector<std::string> Paths;
  std::vector<std::string> Functions;
  std::vector<std::string> Ids;
  bool SkipsFailedAllocations = false;
};

/// Each is empty if it is not wanted, and `-` for standard output.
struct OutputFiles {
  std::string Json;
  std::string Sarif;
  std::string Html;
  std::string Baseline;
  std::string Patch;
  std::string Fixes;
  std::string Timings;

  std::vector<std::string> all() const {
    return {Json, Sarif, Html, Baseline, Patch, Fixes, Timings};
  }
};

struct Options {
  enum class Command : uint8_t { Cflags, Run, Capture, Check, Repair };

  Command Action = Command::Check;
  std::vector<std::string> BuildCommand; ///< For `run`.
  std::string Database;                  ///< For `capture`.
  std::string Directory;
  std::string Root; ///< Absolute, with symbolic links resolved.
  std::string ConfigurationFile;
  std::string BaselineFile;
  std::string InferReportFile;
  Filters Only;
  OutputFiles Outputs;
  /// The arguments that chose the bugs and the patches, as a shell takes them.
  std::string Repeated;
  unsigned Threads = 1;
  SearchOptions Search;
  bool UsesCache = true;
  bool Apply = false;
  bool Interactive = false;
  bool Quiet = false;
  bool Verbose = false;
  bool Explain = false;
  bool DumpSil = false;
  bool DumpSummary = false;
};

/// Prints and exits for `--help` and `--version`.
llvm::Expected<Options>
parseCommandLine(llvm::ArrayRef<const char *> Arguments);

} // namespace heapmend

#endif
