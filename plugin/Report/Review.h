// `repair --interactive`: one question per bug.

#ifndef HEAPMEND_REPORT_REVIEW_H
#define HEAPMEND_REPORT_REVIEW_H

#include "Report/Terminal.h"

namespace heapmend {

class Review {
public:
  /// With \p TakesSuggestions, the answers that take a patch take those too.
  Review(llvm::raw_ostream &Out, const Report &Results, const Sources &Texts,
         bool TakesSuggestions)
      : Out(Out), Results(Results), Texts(Texts),
        TakesSuggestions(TakesSuggestions) {}

  /// Reads the answer from standard input, whose end is a "quit". \p Edits are
  /// all patches or all suggestions.
  Choice ask(size_t Bug, llvm::ArrayRef<ValidatedPatch> Edits);

private:
  void show(llvm::ArrayRef<ValidatedPatch> Edits);
  std::optional<std::string> readAnswer(const llvm::Twine &Prompt);

  llvm::raw_ostream &Out;
  const Report &Results;
  const Sources &Texts;
  bool TakesSuggestions;
  bool TakesAll = false;
};

} // namespace heapmend

#endif
