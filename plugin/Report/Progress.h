// Progress on standard error: one line that is redrawn on a terminal, and plain
// lines anywhere else.

#ifndef HEAPMEND_REPORT_PROGRESS_H
#define HEAPMEND_REPORT_PROGRESS_H

#include "llvm/ADT/StringRef.h"
#include <mutex>

namespace heapmend {

/// One phase, such as "analysing 551 functions".
class Progress {
public:
  Progress(bool IsShown, llvm::StringRef Verb, size_t Total,
           llvm::StringRef Noun);
  ~Progress();

  /// One more is done. Any thread may say so.
  void operator()();

private:
  void draw();

  bool IsShown;
  bool Redraws;
  std::string Title;
  size_t Total;
  size_t Done = 0;
  std::mutex Lock;
};

} // namespace heapmend

#endif
