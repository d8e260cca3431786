// Guards that are written differently and hold on the same runs are one class.
// RUN: cp %s a.c && %capture a.c
// RUN: %heapmend repair --explain --budget 400 > search
// RUN: FileCheck %s < search
// RUN: not grep -F '{ free(block); } else { free(block); }`' search
#include <stdlib.h>

char *kept;

void store(int wanted, int room) {
  char *block = malloc(8);
  if (wanted > 0 && room > 0)
    kept = block;
}
// CHECK: location: after line 11
// CHECK-NEXT: states:
// CHECK-NEXT: candidates: 400
// CHECK-NEXT: class of {{[1-9][0-9]+}}, plausible: runs `if (!(wanted > 0 && room > 0)) free(block);`
// CHECK-NOT: plausible: runs `{{.*}} free(block);`
// CHECK: location:
