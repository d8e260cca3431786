// Which call a look at `errno` is about:
//
//   if (mkdir(path, 0700) < 0) perror(path);    // about `mkdir`
//   if ((text = malloc(80))) perror(path);      // about something earlier

#ifndef HEAPMEND_FACTS_ERRNO_H
#define HEAPMEND_FACTS_ERRNO_H

#include "Facts/ProgramFacts.h"

namespace heapmend {

/// Whether the node is a library's call whose result is used, and which sets
/// `errno` if it fails.
bool maySetErrno(const FunctionView &In, const ProgramFacts &Facts, NodeId Id);
/// Whether the Call node gives the address of `errno` for an assignment.
bool assignsErrno(const FunctionView &In, NodeId Call);
/// A call that has set `errno` whenever the node runs, since the node lies in
/// the branch for its failure or follows an assignment. NoId if there is none.
NodeId errnoSourceAt(const FunctionView &In, const ProgramFacts &Facts,
                     NodeId Id);

} // namespace heapmend

#endif
