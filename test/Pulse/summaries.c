// RUN: %capture %s
// RUN: %heapmend check --dump-summary | FileCheck --match-full-lines %s
#include <stdlib.h>

char *allocates_ok(void) { return malloc(8); }
// CHECK-LABEL: summary allocates_ok
// CHECK-NEXT:   [] ok, returns 0 []
// CHECK-NEXT:   [] ok, returns new1 [new1 acquired]

void releases_ok(char *p, int owned) {
  if (owned)
    free(p);
}
// CHECK-LABEL: summary releases_ok
// CHECK-NEXT:   [owned != 0] ok, returns 0 [p released]
// CHECK-NEXT:   [owned == 0] ok, returns 0 []

void stores_ok(char **slot, char *p) { *slot = p; }
// CHECK-LABEL: summary stores_ok
// CHECK-NEXT:   [slot valid] ok, returns 0 [*(slot) = p]

int aborts_ok(int n) {
  if (n < 0)
    abort();
  return n;
}
// CHECK-LABEL: summary aborts_ok
// CHECK-NEXT:   [n in ..-1] abort []
// CHECK-NEXT:   [n in 0..] ok, returns n []

int null_latent(int mode) {
  int value = 5, *p = NULL;
  if (mode != 7)
    p = &value;
  return *p;
}
// CHECK-LABEL: summary null_latent
// CHECK-NEXT:   [mode != 7] ok, returns 5 []
// CHECK-NEXT:   [mode == 7] latent null-dereference []
