// Whether the child of a `fork` comes back to the caller of the function:
//
//   pid = fork();
//   if (pid == 0) { execv(path, argv); _exit(127); }    // it does not

#ifndef HEAPMEND_FACTS_FORKEDCHILD_H
#define HEAPMEND_FACTS_FORKEDCHILD_H

#include "Facts/ProgramFacts.h"

namespace heapmend {

/// \p Fork is a call that gives 0 in the child.
bool childMayReturn(const FunctionView &In, NodeId Fork);

} // namespace heapmend

#endif
