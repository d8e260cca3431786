// Puts patches into the user's sources for one run of a command, and takes them
// out again whatever becomes of heapmend.
//
// The journal is one file. It has both texts of each source that is patched,
// and is empty between runs. Its lock makes other runs of heapmend wait; a
// journal that nobody has locked was left by a run that was killed.

#ifndef HEAPMEND_DRIVER_VERIFICATION_SOURCEJOURNAL_H
#define HEAPMEND_DRIVER_VERIFICATION_SOURCEJOURNAL_H

#include "Tree/Sources.h"
#include "llvm/Support/Error.h"
#include <set>

namespace heapmend {

/// Has the journal's path while the command runs. A heapmend that the command
/// starts must neither wait for that journal nor restore from it.
constexpr const char *VerifyingVariable = "HEAPMEND_VERIFYING";

class SourceJournal {
public:
  /// What became of the sources in the journal, by real path.
  struct Restoration {
    std::vector<std::string> Restored;
    /// Something else had already put back their old text.
    std::vector<std::string> Reverted;
    /// For each that was edited meanwhile and is left so, what to tell the
    /// user.
    std::vector<std::string> Conflicts;
  };

  /// Makes the journal for the sources below \p Directory, once no other run
  /// has it.
  static llvm::Expected<std::unique_ptr<SourceJournal>>
  lock(std::string Directory);
  /// Waits for any run that has its journal in one of these, and restores the
  /// sources that a killed run has left patched.
  static llvm::Error recover(const std::set<std::string> &Directories);

  explicit SourceJournal(std::string Directory);
  SourceJournal(const SourceJournal &) = delete;
  ~SourceJournal();

  const std::string &path() const { return Path; }

  /// Makes it anew if it is gone, as after `git clean`.
  llvm::Error renew();
  /// Writes the overlay to the sources: all of it, or none.
  llvm::Error patch(const Sources &Texts, llvm::StringRef Root);
  /// Also in another process than the one that patched. After an error the
  /// journal stays, for the next run.
  llvm::Expected<Restoration> restore();
  void removeIfEmpty();

private:
  llvm::Error acquire(bool Creates);
  llvm::Error restoreLeftovers();
  llvm::Error store(llvm::StringRef Bytes);
  bool isLinked() const;
  bool isEmpty() const;
  void awaitNextTimeStamp() const;

  std::string Directory;
  std::string Path;
  int Descriptor = -1;
};

} // namespace heapmend

#endif
