// A block that unseen code has had may not be released by a patch. If the
// function releases it anyway, a new exit may not leave it behind either.
// RUN: %unpack && %capture a.c
// RUN: %build/bin/heapmend-edits %build/lib .heapmend free | grep '"exit"' | FileCheck %s \
// RUN:   --implicit-check-not='"blocker":""'
// CHECK: a new exit would lose

//--- a.c
#include <stdlib.h>

void peek(const char *text);

int task_grow(void) {
  char *spare = malloc(8), *text = malloc(8), *grown;
  if (!text) {
    free(spare);
    return -1;
  }
  peek(text);
  grown = realloc(text, 64);
  grown[0] = 0;
  free(grown);
  free(spare);
  return 0;
}
