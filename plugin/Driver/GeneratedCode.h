// What a generated file says of itself: that it is one, and where its lines
// come from.

#ifndef HEAPMEND_DRIVER_GENERATEDCODE_H
#define HEAPMEND_DRIVER_GENERATEDCODE_H

#include "Driver/LineDirectives.h"
#include "Report/Report.h"

namespace heapmend {

/// Whether a comment before the first token says so.
bool hasGeneratorsBanner(llvm::StringRef Text);

/// The `#line` directives of one file, with their names resolved.
class LineMap {
public:
  /// A relative name is looked for in each of \p Directories.
  LineMap(const std::string &Path, const Sources &Texts,
          llvm::ArrayRef<std::string> Directories);

  /// The real paths of the other files that it is made from.
  llvm::ArrayRef<std::string> sources() const { return SourcePaths; }

  /// Null unless the place stands for a line that another file has.
  std::shared_ptr<const Location> presumed(const Location &Where,
                                           llvm::StringRef Root) const;

private:
  const Sources &Texts;
  std::vector<LineDirective> Directives;
  /// By name; empty for the file itself, and for one that is lost.
  std::map<std::string, std::string> Targets;
  std::vector<std::string> SourcePaths;
};

} // namespace heapmend

#endif
