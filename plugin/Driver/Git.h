// Questions to git. None changes the repository, its index or its work tree.

#ifndef HEAPMEND_DRIVER_GIT_H
#define HEAPMEND_DRIVER_GIT_H

#include "Report/Documents.h"
#include <set>

namespace heapmend {

/// The object that \p Ref names. Before the first commit, HEAD is empty.
llvm::Expected<std::string> findCommit(llvm::StringRef Repository,
                                       llvm::StringRef Ref);

/// How the working tree and its submodules differ from a commit.
struct TreeChange {
  FileOverlay Old; ///< What the commit has for files that are changed or gone.
  /// The files that the commit lacks, but for those that git ignores.
  std::set<std::string> Added;
  std::set<std::string> Untracked; ///< Those of them that are not staged.
};

/// Fetches the old text only of the files that \p Matters picks.
llvm::Error addChangesSince(const std::string &Repository,
                            llvm::StringRef Commit,
                            llvm::function_ref<bool(llvm::StringRef)> Matters,
                            TreeChange &Into);

/// The files below \p Directory that are in the index.
llvm::Expected<std::set<std::string>> trackedBelow(llvm::StringRef Directory);

/// Those of \p Paths that git ignores, and does not track all the same.
/// \pre Each is absolute, and in \p Repository but in no submodule.
llvm::Expected<std::set<std::string>>
ignoredAmong(llvm::StringRef Repository, llvm::ArrayRef<std::string> Paths);

/// The user, as git knows them in \p Directory.
llvm::Expected<Committer> findCommitter(llvm::StringRef Directory);

} // namespace heapmend

#endif
