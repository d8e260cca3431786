#include "Support/Paths.h"
#include "Support/Words.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <fnmatch.h>

using namespace llvm;
namespace path = llvm::sys::path;

namespace heapmend {

std::string joinedPath(StringRef Directory, const Twine &Name) {
  SmallString<256> Path(Directory);
  path::append(Path, Name);
  return Path.str().str();
}

std::string realPath(StringRef Directory, StringRef Path) {
  SmallString<256> Absolute(
      path::is_absolute(Path) ? Path.str() : joinedPath(Directory, Path));
  sys::fs::make_absolute(Absolute);
  SmallString<256> Real;
  if (!sys::fs::real_path(Absolute, Real))
    return Real.str().str();
  path::remove_dots(Absolute, /*remove_dot_dot=*/true);
  return Absolute.str().str();
}

std::string relativePath(StringRef Path, StringRef Root) {
  auto [Own, Other] = std::mismatch(path::begin(Path), path::end(Path),
                                    path::begin(Root), path::end(Root));
  SmallString<256> Relative;
  for (; Other != path::end(Root); ++Other)
    path::append(Relative, "..");
  path::append(Relative, Own, path::end(Path));
  return Relative.str().str();
}

bool isInside(StringRef Path, StringRef Root) {
  return !startsWith(relativePath(Path, Root) + "/", "../");
}

size_t sharedDepth(StringRef A, StringRef B) {
  return std::distance(
      path::begin(A),
      std::mismatch(path::begin(A), path::end(A), path::begin(B), path::end(B))
          .first);
}

bool matchesPath(const std::string &Pattern, const std::string &Path) {
  // A name may hold the characters of a glob.
  return startsWith(Path + "/", Pattern + "/") ||
         fnmatch(Pattern.c_str(), Path.c_str(), FNM_LEADING_DIR) == 0;
}

} // namespace heapmend
