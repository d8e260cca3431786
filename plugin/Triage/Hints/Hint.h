// A bug that something other than heapmend has shown: a sanitizer, Valgrind,
// another analyser, or a person. It is in that tool's terms, so its paths may
// be of another machine and its lines of an earlier version.

#ifndef HEAPMEND_TRIAGE_HINTS_HINT_H
#define HEAPMEND_TRIAGE_HINTS_HINT_H

#include "Pulse/Domain/BugKind.h"
#include <optional>
#include <string>
#include <vector>

namespace heapmend {

/// A frame of a stack, or a step of an analyser's path. What the tool does not
/// give is empty or 0.
struct StackFrame {
  std::string Function;
  std::string File;
  uint32_t Line = 0;
  uint32_t Column = 0;
  /// For code with no line table, such as `/usr/lib/libz.so.1+0x4a2f`.
  std::string Module{};
};

/// The innermost frame is first, and an inlined function has one of its own.
using CallStack = std::vector<StackFrame>;

struct Hint {
  enum class Source : uint8_t { Run, Analyser, Person };

  Source ShownBy = Source::Run;
  std::string Tool;  ///< Such as `AddressSanitizer`.
  std::string Title; ///< In the tool's words, such as `heap-use-after-free`.
  /// The kinds that it may be of; none if it is out of scope.
  std::vector<BugKind> Kinds;
  /// Where it goes wrong. A run does not show where a block is lost.
  CallStack Fault;
  /// For a double free or a use after free, the first release.
  CallStack Release;
  /// Where the object was made, or for a null where that came from.
  CallStack Allocation;
  /// An analyser's steps, in order.
  std::vector<StackFrame> Path;
  std::string Pointer; ///< As the tool names it, such as `user->name`.
  /// Only a block that is itself lost points to this one.
  bool IsIndirectLeak = false;

  std::string Log;      ///< The file that it was read from, as it was named.
  uint32_t LogLine = 0; ///< Where it first stands there.
  unsigned Reports = 1; ///< How many of the tool's reports were folded into it.
};

} // namespace heapmend

#endif
