// A path that takes factoring to confirm is given up, and the function is named.
// RUN: %capture %s && { %heapmend check --verbose || true; } | %reports %s
#include <stdint.h>
#include <stdlib.h>

int factors(uint32_t a, uint32_t b) {
  char *p = malloc(8);
  if ((uint64_t)a * b == 4294967291ULL * 3221225473ULL)
    return 1;
  free(p);
  return 0;
}

// A product that the solver can refute, and one that it can satisfy.
int odd_product_ok(unsigned a) {
  char *p = malloc(8);
  if (a * 6 % 2 == 1)
    return 1;
  free(p);
  return 0;
}

int small_factors_bad(uint8_t a, uint8_t b) {
  char *p = malloc(8);
  if (a * b == 251 * 241)
    return 1;
  free(p);
  return 0;
}
// CHECK: warning: {{.*}} 'small_factors_bad' [memory-leak]
// CHECK: 'factors'{{.*}}the solver gave up
// CHECK: 1 truncated
