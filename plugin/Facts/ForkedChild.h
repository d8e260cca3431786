// Where the child of a `fork` may go, in the function that makes it:
//
//   pid = fork();
//   if (pid == 0) { execv(path, argv); _exit(127); }    // not past this

#ifndef HEAPMEND_FACTS_FORKEDCHILD_H
#define HEAPMEND_FACTS_FORKEDCHILD_H

#include "Facts/ProgramFacts.h"

namespace heapmend {

/// \p Fork is a call that may return in a child too.
bool childMayReturn(const FunctionView &In, NodeId Fork);
bool childMayReach(const FunctionView &In, NodeId Fork, NodeId Target);

} // namespace heapmend

#endif
