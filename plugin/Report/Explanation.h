// What `heapmend why` prints of the pointers at a line, in the source's names.

#ifndef HEAPMEND_REPORT_EXPLANATION_H
#define HEAPMEND_REPORT_EXPLANATION_H

#include "Tree/Sources.h"
#include "Triage/Accounts.h"

namespace heapmend {

void writeAccount(llvm::raw_ostream &Out, const Analysis &Analysed,
                  ProcedureId Id, const Sources &Texts,
                  const LineAccount &Account);

} // namespace heapmend

#endif
