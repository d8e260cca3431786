// The lines that people name, as in `why main.c:12` and `--at main.c:12`.

#ifndef HEAPMEND_DRIVER_PLACES_H
#define HEAPMEND_DRIVER_PLACES_H

#include "Driver/Study.h"

namespace heapmend {

/// Takes `FILE:LINE`, and `FILE:LINE:COLUMN:` as a report has it. People type
/// paths from where they are, and copy them from reports.
llvm::Expected<SourceLine> parsePlace(llvm::StringRef Typed,
                                      llvm::StringRef Root);

struct NamedLine {
  /// The function that has it. Of its compilations, the first with code there.
  ProcedureId In = NoId;
  /// The line, or else the nearest after it that has code of the function; so a
  /// comment, a blank line or a lone brace stands for what follows.
  ByteRange Code;
  bool HasOwnCode = true;
};

llvm::Expected<NamedLine> findLine(const Study &Now, const Sources &Texts,
                                   const Report &Results,
                                   const SourceLine &Asked);

} // namespace heapmend

#endif
