#include "Driver/Verification/ReadWatch.h"
#include "llvm/ADT/STLExtras.h"
#include <sys/inotify.h>
#include <unistd.h>

using namespace llvm;

namespace heapmend {

ReadWatch::ReadWatch(const FileOverlay &Files)
    : Events(inotify_init1(IN_NONBLOCK | IN_CLOEXEC)) {
  for (const auto &[Path, Text] : Files)
    if (int Id = inotify_add_watch(Events, Path.c_str(), IN_OPEN | IN_ONESHOT);
        Id >= 0)
      Waiting[Id] = Path;
}

ReadWatch::~ReadWatch() {
  if (Events >= 0)
    close(Events);
}

std::vector<std::string> ReadWatch::unread() {
  // An event about a file has no name after it.
  for (inotify_event One{}; read(Events, &One, sizeof One) > 0;) {
    if (One.mask & IN_Q_OVERFLOW)
      Waiting.clear();
    Waiting.erase(One.wd);
  }
  std::vector<std::string> Paths;
  append_range(Paths, make_second_range(Waiting));
  return Paths;
}

} // namespace heapmend
