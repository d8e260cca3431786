// The findings of one process under Valgrind. Its text and its XML have the
// same messages and stacks.

#ifndef HEAPMEND_TRIAGE_HINTS_READERS_VALGRINDRUN_H
#define HEAPMEND_TRIAGE_HINTS_READERS_VALGRINDRUN_H

#include "Triage/Hints/Hint.h"

namespace heapmend {

class ValgrindRun {
public:
  /// Any line but a frame. It starts a finding only if a stack follows it.
  void addMessage(llvm::StringRef Text, uint32_t LogLine);
  void addFrame(StackFrame Frame, bool IsInnermost);
  void finish(std::vector<Hint> &Into);

private:
  void readAddress(llvm::StringRef Text);
  void openStack();
  void dropRepeatedCrash();

  std::vector<Hint> Findings;
  std::string Heading;
  uint32_t HeadingLine = 0;
  /// The stack of the last finding that takes the frames to come.
  CallStack Hint::*Open = nullptr;
  bool IsCrash = false;
};

} // namespace heapmend

#endif
