// One version of the program, linked and analysed.

#ifndef HEAPMEND_DRIVER_STUDY_H
#define HEAPMEND_DRIVER_STUDY_H

#include "Driver/Caches.h"
#include "Driver/Loader.h"
#include "Report/Report.h"

namespace heapmend {

struct Study {
  /// Adds the models. \p Results gets the count of units, and a gap for each
  /// that is left out.
  llvm::Error link(const Project &Found, const Captures &Code,
                   const Sources &Texts, llvm::StringRef Library,
                   Report &Results);
  /// Works out what precedes Pulse, such as the conventions. \pre It is linked.
  void infer(const Project &Found);
  /// \p Verb is for the progress line. \pre It is linked.
  void analyse(const Project &Found, const Captures &Code,
               llvm::StringRef Verb);

  Program Linked;
  std::vector<ProcedureId> Shown;
  /// Of those, the ones whose held-back findings may be wanted.
  std::vector<ProcedureId> Asked;
  std::optional<Analysis> Analysed;
  std::optional<Caches> Kept;
};

} // namespace heapmend

#endif
