// No run of the original gets to the release, and a new exit still owes it.
// RUN: %copy_source && %capture a.c
// RUN: %build/bin/heapmend-edits %build/lib .heapmend free | grep '"kind":"exit"' > exits
// RUN: grep -F 'if (!view)' exits | grep -v 'free(text).*free(text)' > leaking
// RUN: not grep '"blocker":""' leaking
#include <stdlib.h>

char *task(void) {
  char *made = malloc(8);
  if (!made)
    return NULL;
  char *text = malloc(8);
  char *view = NULL;
  *view = 0;
  free(text);
  return made;
}
