// Keeps an error of heapmend's own to the piece of work in which it arises.

#ifndef HEAPMEND_SUPPORT_CRASHES_H
#define HEAPMEND_SUPPORT_CRASHES_H

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/Twine.h"

namespace heapmend {

/// Runs \p Task, and returns the crash, failed assertion or exception that
/// ended it; empty if none did. What a crashed task holds is never released, so
/// it must share little. If $HEAPMEND_CRASH_IN is \p Name, the task crashes,
/// which is how the tests get here.
std::string contained(const llvm::Twine &Name, llvm::function_ref<void()> Task);

/// A crash in words, as the reason why something was not done.
std::string describeCrash(llvm::StringRef Crash);
bool describesCrash(llvm::StringRef Reason);

constexpr const char *HowToReport =
    "heapmend: this is a fault in heapmend, not in your code. Please report it "
    "where you got heapmend, with these messages, the command, the output of "
    "`heapmend --version` and, if you can share it, the preprocessed source.\n";

/// Whether this thread is inside `contained`.
bool isContained();

/// Ends the innermost contained task, for a crash on a thread that it started.
[[noreturn]] void passOnCrash(const std::string &Crash);

} // namespace heapmend

#endif
