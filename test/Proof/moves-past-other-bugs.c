// Another bug ends the run before the exit, but the exit would skip a release
// that had moved below it.
// RUN: %copy_source && %capture a.c
// RUN: %build/bin/heapmend-edits %build/lib .heapmend free | grep '"kind":"move"' > moves
// RUN: grep -F 'return;\n  }\n  free(late)' moves > past
// RUN: not grep '"blocker":""' past
#include <stdlib.h>

void task(int early) {
  char *stale = malloc(4);
  if (!stale)
    abort();
  char *late = malloc(4);
  free(late);
  if (early) {
    free(stale);
    *stale = 0;
    return;
  }
  free(stale);
}
