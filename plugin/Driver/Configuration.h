// .heapmend.yaml; docs/configuration.md describes it.

#ifndef HEAPMEND_DRIVER_CONFIGURATION_H
#define HEAPMEND_DRIVER_CONFIGURATION_H

#include "Assumptions/FindingRules.h"
#include "Conventions/FailurePolicy.h"
#include "Ownership/OwnershipOverrides.h"
#include "llvm/Support/Error.h"

namespace heapmend {

struct AllocatorPair {
  std::string Allocate;
  std::string Release;
  std::string Reallocate; ///< May be empty.
  unsigned Argument = 1;  ///< Which argument of Release is the object, from 1.
  bool CanFail = true;
  bool IsMemory = true;
};

struct Configuration {
  /// The directory of the file, from which its paths start.
  std::string Directory;
  bool AllocationCanFail = true;
  bool SkipsFailedAllocations = false;
  bool ReportsLeaksAtExit = false;
  RuleSet DisabledRules;
  OwnershipOverrides Ownership;
  FailurePolicy Failures;
  std::vector<std::string> Exclude;
  std::vector<std::string> Own;
  std::vector<std::string> Models; ///< Absolute.
  std::vector<AllocatorPair> Allocators;

  /// \p Path is absolute.
  bool excludes(llvm::StringRef Path) const;
  bool owns(llvm::StringRef Path) const;
};

/// An error names the line and, for a wrong key or value, the valid ones.
llvm::Expected<Configuration> readConfiguration(llvm::StringRef Path);

} // namespace heapmend

#endif
