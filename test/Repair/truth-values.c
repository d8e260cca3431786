// A function that answers with 0 and 1 does not fail with -1, which its callers
// would take for yes.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair | FileCheck --implicit-check-not='return -1' %s
#include <stdlib.h>

int decode(char **into, int size) {
  if (size > 0) {
    *into = malloc(size);
    **into = 0;
    return 1;
  }
  return 0;
}
// CHECK: 'decode' [null-dereference]
// CHECK: not repaired

int receive(char **into, int size) {
  if (decode(into, size))
    return 7;
  return 0;
}
