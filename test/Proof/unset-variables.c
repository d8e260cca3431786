// A variable that only a loop or a branch sets is unset where that does not run.
// RUN: %copy_source && %capture a.c
// RUN: %build/bin/heapmend-edits %build/lib .heapmend free > edits
// RUN: %python %root/test/Inputs/proved.py 'free(text); return 7;' < edits | FileCheck %s
#include <stdlib.h>

int stops(void);

static void fill(char **text) { *text = malloc(8); }

static void clear(char **text) {
  free(*text);
  *text = NULL;
}

int task_set(int count) {
  char *text = NULL;
  while (count-- > 0) {
    fill(&text);
    if (stops())
      break;
    clear(&text);
  }
  return 7;
}
// CHECK: proved task_set

int task_unset(int count) {
  char *text;
  while (count-- > 0) {
    fill(&text);
    if (stops())
      break;
    clear(&text);
  }
  return 7;
}
// CHECK: refused task_unset
