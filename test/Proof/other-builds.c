// A patch lands in every configuration, and the proof sees one.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --apply | FileCheck --check-prefix=REASON %s
// RUN: %exact %s < a.c
#include <stdlib.h>

void remember(char *text);

void one_or_two_blocks(void) {
  char *front = malloc(8), *back;
#ifdef SEPARATE
  back = malloc(8);
  front[0] = 0;
#else
  back = front;
#endif
  free(front);
  free(back);
}
// REASON: it may do harm in a build that differs at line
// CHECK:#endif
// CHECK-NEXT:  free(front);
// CHECK-NEXT:  free(back);
// CHECK-NEXT:}

void untouched_elsewhere_bad(char *title) {
  char *note = malloc(8);
#if 0
  remember(note);
#elif HISTORY
  remember(title);
#endif
  free(note);
  free(note);
  title[0] = 0;
}
// CHECK:  free(note);
// CHECK-NEXT:  title[0] = 0;

void declared_in_one_build_bad(void) {
#ifndef SMALL
  char *path;
#endif
  remember(0);
#ifndef SMALL
  path = calloc(1, 8);
  free(path);
  if (path)
    path[0] = 0;
#endif
}
// CHECK:    path[0] = 0;
// CHECK-NEXT:  free(path);
