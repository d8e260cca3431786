#include "Support/Crashes.h"
#include "llvm/Support/CrashRecoveryContext.h"
#include <csignal>
#include <cstring>
#include <memory>
#include <mutex>
#include <stdexcept>

using namespace llvm;

namespace heapmend {
namespace {

constexpr StringLiteral CrashWords("heapmend had an internal error");
constexpr size_t SignalStackBytes = 128 << 10;
/// LLVM gives a signal as a shell would.
constexpr int StatusOfSignals = 128;
thread_local unsigned Containments = 0;

/// Where the handler runs when the thread's own stack has overflowed.
class SignalStack {
public:
  SignalStack() {
    stack_t Own{};
    if (sigaltstack(nullptr, &Own) != 0 || (Own.ss_flags & SS_DISABLE) == 0)
      return;
    Bytes = std::make_unique<char[]>(SignalStackBytes);
    Own = {};
    Own.ss_sp = Bytes.get();
    Own.ss_size = SignalStackBytes;
    sigaltstack(&Own, nullptr);
  }
  ~SignalStack() {
    stack_t None{};
    None.ss_flags = SS_DISABLE;
    if (Bytes)
      sigaltstack(&None, nullptr);
  }

private:
  std::unique_ptr<char[]> Bytes;
};

void installHandlers() {
  CrashRecoveryContext::Enable();
  struct sigaction Handler {};
  sigaction(SIGSEGV, nullptr, &Handler);
  Handler.sa_flags |= SA_ONSTACK;
  sigaction(SIGSEGV, &Handler, nullptr);
}

} // namespace

std::string contained(const Twine &Name, function_ref<void()> Task) {
  static const char *const Victim = std::getenv("HEAPMEND_CRASH_IN");
  static std::once_flag Installed;
  std::call_once(Installed, installHandlers);
  static thread_local SignalStack Spare;

  std::string Crash;
  unsigned Outer = Containments++;
  CrashRecoveryContext Context;
  if (!Context.RunSafely([&] {
        try {
          if (Victim && Name.str() == Victim)
            std::raise(SIGSEGV);
          Task();
        } catch (const std::exception &Thrown) {
          Crash = *Thrown.what() ? Thrown.what() : "an exception";
        } catch (...) {
          Crash = "an exception";
        }
      }))
    Crash = strsignal(Context.RetCode - StatusOfSignals);
  Containments = Outer;
  return Crash;
}

std::string describeCrash(StringRef Crash) {
  return (CrashWords + " (" + Crash + ")").str();
}

bool describesCrash(StringRef Reason) { return Reason.contains(CrashWords); }

bool isContained() { return Containments != 0; }

void passOnCrash(const std::string &Crash) { throw std::runtime_error(Crash); }

} // namespace heapmend
