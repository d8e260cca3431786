// Finds the project that a command is about, from wherever it is run.

#ifndef HEAPMEND_DRIVER_PROJECT_H
#define HEAPMEND_DRIVER_PROJECT_H

#include "Driver/Configuration.h"
#include "Driver/Options.h"
#include "Driver/StoredUnits.h"

namespace heapmend {

struct Project {
  /// Top is the nearest directory upwards with a `.heapmend.yaml` or a `.git`,
  /// unless there is none or a root is given. If the stores lie above the
  /// current directory, Directory and Root are where they are.
  Options Given;
  Configuration Settings;
  std::string SettingsFile; ///< Empty if there is none.
  std::vector<StoredUnit> Stored;
};

llvm::Expected<Project> findProject(const Options &Given);

/// \p Directory and those above it, short of any in $GIT_CEILING_DIRECTORIES.
std::vector<std::string> directoriesUpFrom(llvm::StringRef Directory);

/// The top of the git work tree around \p Directory; empty if there is none.
std::string repositoryAround(llvm::StringRef Directory);

} // namespace heapmend

#endif
