#include "Pulse/Finding.h"

namespace heapmend {

const char *nameOf(BugKind Kind) {
  static const char *const Names[] = {"memory-leak",   "null-dereference",
                                      "double-free",   "use-after-free",
                                      "resource-leak", "undefined-value"};
  return Names[static_cast<unsigned>(Kind)];
}

} // namespace heapmend
