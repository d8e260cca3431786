// `repair --interactive`: one question per bug.

#ifndef HEAPMEND_REPORT_REVIEW_H
#define HEAPMEND_REPORT_REVIEW_H

#include "Report/Terminal.h"

namespace heapmend {

class Review {
public:
  Review(llvm::raw_ostream &Out, const Report &Results)
      : Out(Out), Results(Results) {}

  /// Reads the answer from standard input, whose end is a "quit".
  Choice ask(size_t Bug, llvm::ArrayRef<ValidatedPatch> Patches);

private:
  void showPatches(llvm::ArrayRef<ValidatedPatch> Patches);

  llvm::raw_ostream &Out;
  const Report &Results;
  bool TakesAll = false;
};

} // namespace heapmend

#endif
