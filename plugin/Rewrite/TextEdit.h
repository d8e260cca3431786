// A Tree edit as changes to the bytes of its file.

#ifndef HEAPMEND_REWRITE_TEXTEDIT_H
#define HEAPMEND_REWRITE_TEXTEDIT_H

#include "Rewrite/Printer.h"
#include "Rewrite/Replacement.h"

namespace heapmend {

TextEdit renderEdit(llvm::StringRef Text, const Style &Layout,
                    const Draft &Open, const Edit &Change);

/// Whether the edit would put an `if` right after one with the same test.
bool repeatsCheck(llvm::StringRef Text, const Style &Layout, const Draft &Open,
                  const Edit &Change);

} // namespace heapmend

#endif
