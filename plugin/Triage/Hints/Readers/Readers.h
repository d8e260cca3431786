// The reader of each format. Each adds what it finds to the contents, and
// passes over all else.

#ifndef HEAPMEND_TRIAGE_HINTS_READERS_READERS_H
#define HEAPMEND_TRIAGE_HINTS_READERS_READERS_H

#include "Triage/Hints/Logs.h"
#include "Triage/Hints/Readers/Lines.h"
#include "llvm/ADT/ArrayRef.h"

namespace heapmend {

void readSanitizers(llvm::ArrayRef<PrintedLine> Lines, LogContents &Into);
void readValgrindText(llvm::ArrayRef<PrintedLine> Lines, LogContents &Into);
void readValgrindXml(llvm::ArrayRef<PrintedLine> Lines, LogContents &Into);
void readCoverity(llvm::ArrayRef<PrintedLine> Lines, LogContents &Into);
void readWarnings(llvm::ArrayRef<PrintedLine> Lines, LogContents &Into);
void readClusterFuzz(llvm::ArrayRef<PrintedLine> Lines, LogContents &Into);
/// SARIF and Infer's report. It takes their lines out, since a document may
/// quote another format.
llvm::Error readJsonReports(std::vector<PrintedLine> &Lines, LogContents &Into);

} // namespace heapmend

#endif
