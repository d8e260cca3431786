// What a call shows of the stdio streams that it opens or gets:
//
//   FILE *in = fopen(path, "r");    // libc's own, and only read
//   fputs(line, out);               // may be a stream of `fopencookie`

#ifndef HEAPMEND_FACTS_STREAMS_H
#define HEAPMEND_FACTS_STREAMS_H

#include "Facts/ProgramFacts.h"

namespace heapmend {

/// Whether the expression is `stdin`, `stdout` or `stderr`.
bool isStandardStream(const FunctionView &In, NodeId Id);
/// Whether the Call node is a library's, and has the mode "r" or "rb".
bool opensOnlyToRead(const FunctionView &In, NodeId Call);
/// Whether the Call node is a library's, and may leave text in the buffer of a
/// stream other than the standard ones.
bool mayBufferOutput(const FunctionView &In, NodeId Call);
/// Whether the Call node gets a stream that its function has not had straight
/// from `fopen` or its like.
bool getsForeignStream(const FunctionView &In, NodeId Call);

} // namespace heapmend

#endif
