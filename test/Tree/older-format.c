// A unit of format 1 is captured again from its header, without a word.
// RUN: %copy_source && %capture a.c && cp .heapmend/a.c-*.unit captured
// RUN: %python '%S/Inputs/set-format.py' .heapmend/a.c-*.unit 1
// RUN: not cmp -s captured .heapmend/a.c-*.unit
// RUN: not %heapmend check --quiet 2> said | %reports %s
// RUN: count 0 < said && cmp captured .heapmend/a.c-*.unit
#include <stdlib.h>

void lost_bad(void) { malloc(1); }
// CHECK: warning: {{.*}} 'lost_bad' [memory-leak]
