// Tells the project's own files from the foreign ones: those that are
// generated, fetched, in another repository, or ignored by git. An edit there
// would be lost or could not be committed.

#ifndef HEAPMEND_DRIVER_PROVENANCE_H
#define HEAPMEND_DRIVER_PROVENANCE_H

#include "Driver/GeneratedCode.h"
#include "Driver/Loader.h"
#include "llvm/ADT/StringMap.h"
#include <set>

namespace heapmend {

/// Works out each answer when it is first asked for, on one thread. Paths are
/// real paths.
class Provenance {
public:
  Provenance(const Project &Found, const Captures &Code, const Sources &Texts);

  /// Nothing for a file of the project's own.
  std::optional<ForeignFile> of(const std::string &Path);
  /// Likewise, by the directories around the file alone.
  std::optional<ForeignFile> byPlace(const std::string &Path);
  /// The files that its `#line` directives name.
  llvm::ArrayRef<std::string> sourcesOf(const std::string &Path);
  /// Whether git ignores it, or it lies outside the project's repository.
  bool isUnversioned(const std::string &Path);

  /// The units' files but for system headers, each with the directory of a
  /// compiler that read it.
  const llvm::StringMap<std::string> &files();

  /// Says of each bug what its file is, and where `#line` puts its places.
  void annotate(Report &Results);

private:
  const LineMap &lineMapOf(const std::string &Path);
  std::optional<ForeignFile> byDirectory(const std::string &Path,
                                         const std::string &Directory);
  const std::set<std::string> &ignoredIn(const std::string &Repository);
  bool isIgnored(const std::string &Path);
  bool isPartOfRepository();
  ForeignFile foreign(const std::string &Path, const char *Kind,
                      const llvm::Twine &What) const;

  const Project &Found;
  const Captures &Code;
  const Sources &Texts;
  /// The project's directory. Whatever it lies in itself makes nothing foreign.
  std::string Home;
  std::string HomeRepository; ///< Empty if there is none.
  std::optional<bool> IsPartOfRepository;
  llvm::StringMap<std::string> Files;
  std::map<std::string, LineMap> LineMaps;
  std::map<std::string, std::set<std::string>> IgnoredByRepository;
};

} // namespace heapmend

#endif
