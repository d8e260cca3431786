// What the reports say of each kind of bug.

#ifndef HEAPMEND_REPORT_KINDS_H
#define HEAPMEND_REPORT_KINDS_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

namespace heapmend {

struct KindInWords {
  const char *Name; ///< As --kind takes it.
  const char *Noun;
  const char *Summary;
  const char *Description;
  const char *Advice;
  const char *Weakness; ///< Its number in the CWE.
  const char *Severity; ///< On GitLab's scale.
};

llvm::ArrayRef<KindInWords> kindsInWords();
/// \pre There is such a kind.
const KindInWords &wordsForKind(llvm::StringRef Name);

} // namespace heapmend

#endif
