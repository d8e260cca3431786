// RUN: %check_repairs
#include <stdlib.h>

#define TRY(call) do { if ((call) < 0) return -1; } while (0)

int step(int);
void fill(const char *);

int written_afterwards_bad(int n) {
  char *p = malloc(8);
  if (!p)
    return -1;
  TRY(step(n));
  p[0] = 0;
  free(p);
  return 0;
}
// CHECK:int written_afterwards_bad(int n) {
// CHECK-NEXT:  char *p = malloc(8);
// CHECK-NEXT:  int rc;
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  rc = step(n);
// CHECK-NEXT:  if (rc < 0)
// CHECK-NEXT:    free(p);
// CHECK-NEXT:  TRY(rc);
// CHECK-NEXT:  p[0] = 0;
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

int passed_on_afterwards_bad(int n) {
  char *p = malloc(8);
  TRY(step(n));
  fill(p);
  free(p);
  return 0;
}
// CHECK:int passed_on_afterwards_bad(int n) {
// CHECK-NEXT:  char *p = malloc(8);
// CHECK-NEXT:  int rc = step(n);
// CHECK-NEXT:  if (rc < 0)
// CHECK-NEXT:    free(p);
// CHECK-NEXT:  TRY(rc);
// CHECK-NEXT:  fill(p);
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}
