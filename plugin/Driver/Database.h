// compile_commands.json.

#ifndef HEAPMEND_DRIVER_DATABASE_H
#define HEAPMEND_DRIVER_DATABASE_H

#include "Capture/CompileCommand.h"

namespace heapmend {

struct DatabaseEntry {
  std::string Source; ///< Absolute, with symbolic links resolved.
  CompileCommand Command;
  /// The path of its source or its directory, if that does not exist.
  std::string Absent;
};

/// The file that -p names, by itself or by its directory.
std::string databaseFile(llvm::StringRef Named);

/// The entries as they hold for the tree at \p Top, which may be a copy.
llvm::Expected<std::vector<DatabaseEntry>> readDatabase(const std::string &Path,
                                                        llvm::StringRef Top);

} // namespace heapmend

#endif
