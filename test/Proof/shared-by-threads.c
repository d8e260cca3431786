// In sequence, a release before each assignment would mend these.
// RUN: %copy_source && %capture -fopenmp a.c
// RUN: %heapmend repair --quiet | FileCheck %s
#include <stdlib.h>

void shared_bad(void) {
  char *last = NULL;
#pragma omp parallel for
  for (int i = 0; i < 8; i++) {
    last = malloc(4);
  }
  free(last);
}

// Each thread's copy starts unset.
void last_copy_bad(void) {
  char *last = NULL;
#pragma omp parallel for lastprivate(last)
  for (int i = 0; i < 8; i++) {
    last = malloc(4);
  }
  free(last);
}
// CHECK: several threads would run the edit
// CHECK: 2 bugs, 0 with a patch
