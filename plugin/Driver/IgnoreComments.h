// `// heapmend-ignore` in the user's sources; docs/review.md has the rules.

#ifndef HEAPMEND_DRIVER_IGNORECOMMENTS_H
#define HEAPMEND_DRIVER_IGNORECOMMENTS_H

#include "Report/Report.h"

namespace heapmend {

class IgnoreComments {
public:
  IgnoreComments(const Sources &Texts, llvm::StringRef Root)
      : Texts(Texts), Root(Root) {}

  /// Whether a comment is for the bug's statement or for that of its origin.
  bool covers(const ReportedBug &Bug);
  /// Warns of each comment for compiled code of the function that has covered
  /// no bug, once.
  void warnOfUnused(const std::string &Path, const Function &Body);

private:
  struct Directive {
    uint32_t OwnLine = 0;
    ByteRange Covered; ///< Whole lines.
    uint32_t FirstLine = 0;
    uint32_t LastLine = 0;
    std::vector<llvm::StringRef> Kinds; ///< Empty for all.
    bool NeedsNoWarning = false;
  };

  /// Warns of a kind that does not exist, once.
  std::vector<Directive> &directivesIn(const std::string &Path);

  const Sources &Texts;
  std::string Root;
  std::map<std::string, std::vector<Directive>> ByPath;
};

} // namespace heapmend

#endif
