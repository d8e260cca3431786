// A command that a build gave to any C compiler, put so that Clang takes it.

#ifndef HEAPMEND_CAPTURE_COMPILECOMMAND_H
#define HEAPMEND_CAPTURE_COMPILECOMMAND_H

#include "Tree/Unit.h"
#include "llvm/Support/Error.h"

namespace heapmend {

class CompileCommand {
public:
  /// \p Arguments start with the compiler, or with what launches it.
  CompileCommand(llvm::StringRef Directory,
                 llvm::ArrayRef<std::string> Arguments);

  /// One header per source of C or a relative of it; none for a command that
  /// only preprocesses, assembles or links. Drops the flags that Clang's driver
  /// rejects.
  llvm::Expected<std::vector<UnitHeader>> plan();

  /// Drops the flags that Clang's \p Complaint quotes; false if there is none.
  bool dropFlagsQuotedIn(llvm::StringRef Complaint);

  const std::string &directory() const { return Directory; }

private:
  void translate(llvm::ArrayRef<std::string> Arguments);

  std::string Directory;
  std::vector<std::string> Flags;
  std::string Output;
  bool HasSource = false;
  bool OnlyAsks = false; ///< For a version, say, or preprocessed text.
  bool Links = true;
};

/// Splits as a shell would.
std::vector<std::string> splitCommand(llvm::StringRef Line);

} // namespace heapmend

#endif
