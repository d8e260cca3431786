// The command line.

#ifndef HEAPMEND_DRIVER_OPTIONS_H
#define HEAPMEND_DRIVER_OPTIONS_H

#include "Assumptions/FindingRules.h"
#include "Repair/Synthesis/SearchOptions.h"
#include "llvm/Support/Error.h"
#include <map>
#include <optional>

namespace heapmend {

struct Command;

enum ExitStatus : uint8_t {
  Success = 0,
  BugsFound = 1,
  Failure = 2,
  Incomplete = 3
};

/// A bug passes if it matches some entry of each list that has any.
struct Filters {
  std::vector<std::string> Kinds;
  std::vector<std::string> Paths;
  std::vector<std::string> Functions;
  std::vector<std::string> Ids;
  bool SkipsFailedAllocations = false;
};

enum class OutputKind : uint8_t {
  Json,
  Sarif,
  CodeQuality,
  Html,
  Baseline,
  Patch,
  Commits,
  Fixes,
  Timings
};

struct OutputFile {
  std::string Flag; ///< Such as `--json`.
  std::string Path; ///< `-` for standard output.
};

using OutputFiles = std::map<OutputKind, OutputFile>;

struct Options {
  const Command *Action = nullptr;
  std::vector<std::string> BuildCommand;
  std::string Word;
  std::string Database; ///< Empty unless one is named.
  std::string Directory = ".";
  std::vector<std::string> Files;
  std::optional<std::vector<std::string>> CompilerFlags;
  std::string Root; ///< Absolute, with symbolic links resolved.
  /// The top of the project, as a real path. Ids and baselines have paths from
  /// here; see Project.h.
  std::string Top;
  bool HasDirectory = false;
  bool HasRoot = false;
  std::string ConfigurationFile;
  std::string BaselineFile;
  std::string InferReportFile;
  std::vector<std::string> Logs;   ///< Of --from.
  std::vector<std::string> Places; ///< Of --at.
  std::string Since;
  std::string VerifyCommand; ///< Empty without --verify.
  unsigned VerifySeconds = 0;
  Filters Only;
  /// findProject adds those of the configuration.
  RuleSet DisabledRules;
  OutputFiles Outputs;
  /// The arguments that chose the bugs and the patches, as a shell takes them.
  std::string Repeated;
  unsigned Threads = 1;
  SearchOptions Search;
  bool UsesCache = true;
  bool AcceptsIncomplete = false;
  bool ListsHeldBack = false;
  bool Repairs = false;
  bool Apply = false;
  bool IncludesForeign = false;
  bool Interactive = false;
  bool TakesSuggestions = false;
  bool Quiet = false;
  bool Verbose = false;
  bool Explain = false;
  bool DumpSil = false;
  bool DumpSummary = false;

  bool writes(OutputKind Kind) const { return Outputs.count(Kind) != 0; }
  bool hasHints() const { return !Logs.empty() || !Places.empty(); }
  bool needsHeldBack() const { return ListsHeldBack || !DisabledRules.empty(); }
  /// Whether the code comes from the command line, and from no store.
  bool namesCode() const { return !Files.empty() || !Database.empty(); }
};

struct FlagHelp {
  std::string Spelling;  ///< With its dashes.
  llvm::StringRef Value; ///< Such as `FILE`; empty for a switch.
  llvm::StringRef Text;
};

/// The flags of a command, with related ones together.
std::vector<FlagHelp> flagsOf(const Command &Own);

/// Prints and exits for `--help` and `--version`.
llvm::Expected<Options>
parseCommandLine(llvm::ArrayRef<const char *> Arguments);

} // namespace heapmend

#endif
