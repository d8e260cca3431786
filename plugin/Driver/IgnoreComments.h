// `// heapmend-ignore` in the user's sources; docs/review.md has the rules.

#ifndef HEAPMEND_DRIVER_IGNORECOMMENTS_H
#define HEAPMEND_DRIVER_IGNORECOMMENTS_H

#include "Report/Report.h"

namespace heapmend {

class IgnoreComments {
public:
  explicit IgnoreComments(const Sources &Texts) : Texts(Texts) {}

  /// Whether a comment is for the bug's line or for that of its origin. Warns
  /// of a kind that does not exist, once.
  bool covers(const ReportedBug &Bug);

private:
  struct Directive {
    uint32_t FirstLine = 0;
    uint32_t LastLine = 0;
    std::vector<llvm::StringRef> Kinds; ///< Empty for all.
  };

  std::vector<Directive> directivesIn(const Location &File) const;

  const Sources &Texts;
  std::map<std::string, std::vector<Directive>> ByPath;
};

} // namespace heapmend

#endif
