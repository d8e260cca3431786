// The lines that the fixes touch, each with the fix that adds it and the fix
// that removes it. From these the page makes the diff of any choice of fixes.

#ifndef HEAPMEND_REPORT_WEAVE_H
#define HEAPMEND_REPORT_WEAVE_H

#include "Report/Report.h"
#include "llvm/Support/JSON.h"

namespace heapmend {

/// `needs` has, for each fix of the series, those that must come with it.
/// `files` has a `header` and `lines`, each of which is: the number of original
/// lines before it, the fix that adds it, the fix that removes it, and its
/// bytes. No fix is -1, and bytes are in base 64.
llvm::json::Value weaveFixes(const Report &Results, const Sources &Texts);

} // namespace heapmend

#endif
