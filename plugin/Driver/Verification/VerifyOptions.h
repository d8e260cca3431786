// What a user can say about the runs of `repair --verify`.

#ifndef HEAPMEND_DRIVER_VERIFICATION_VERIFYOPTIONS_H
#define HEAPMEND_DRIVER_VERIFICATION_VERIFYOPTIONS_H

#include <string>

namespace heapmend {

struct VerifyOptions {
  std::string Command;
  unsigned Seconds = 0; ///< For each run.
  std::string Root;
  bool Quiet = false;
  bool Interactive = false;
};

} // namespace heapmend

#endif
