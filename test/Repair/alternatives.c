// Patches that differ in behaviour are all offered, and the best is shown.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair | FileCheck --check-prefixes=CHECK,BRIEF %s
// RUN: %heapmend repair --verbose | FileCheck --check-prefixes=CHECK,VERBOSE %s
#include <stdlib.h>

int two_failure_values_bad(int **out, int n) {
  if (n < 0)
    return -1;
  if (n > 9)
    return -2;
  int *p = malloc(sizeof *p);
  *p = n;
  // CHECK: note: patch: runs `if (!p) return -[[BEST:[12]]];`
  // CHECK: + return -[[BEST]];
  // CHECK-NOT: alternative: runs `if (!p) return -[[BEST]];`
  // CHECK: note: alternative: runs `if (!p) return -[[OTHER:[12]]];`
  // BRIEF-NOT: +++
  // VERBOSE: + return -[[OTHER]];
  *out = p;
  return 0;
}
