// Tells which files nothing has opened. A command that never reads a patched
// source, such as a test with no build before it, says nothing of the patch.

#ifndef HEAPMEND_DRIVER_VERIFICATION_READWATCH_H
#define HEAPMEND_DRIVER_VERIFICATION_READWATCH_H

#include "Tree/Sources.h"

namespace heapmend {

class ReadWatch {
public:
  explicit ReadWatch(const FileOverlay &Files);
  ReadWatch(const ReadWatch &) = delete;
  ~ReadWatch();

  /// A file that the system cannot watch counts as read.
  std::vector<std::string> unread();

private:
  int Events;
  std::map<int, std::string> Waiting; ///< By watch descriptor.
};

} // namespace heapmend

#endif
