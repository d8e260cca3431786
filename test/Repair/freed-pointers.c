// A freed pointer is indeterminate, so a guard must not compare one.
// RUN: %check_repairs
#include <stdlib.h>

int report(int);
int inspect(const char *text) { return report(text ? *text : 0); }

int shared_or_own_bad(int n) {
  char *p = calloc(1, 8);
  if (!p)
    return -1;
  char *q = n ? p : calloc(1, 8);
  n = inspect(q);
  free(p);
  return n;
}
// CHECK:int shared_or_own_bad(int n) {
// CHECK-NEXT:  char *p = calloc(1, 8);
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  char *q = n ? p : calloc(1, 8);
// CHECK-NEXT:  n = inspect(q);
// CHECK-NEXT:  if (q != p)
// CHECK-NEXT:    free(q);
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  return n;
// CHECK-NEXT:}

int moved_bad(int n) {
  char *p = malloc(8);
  if (!p)
    return -1;
  char *q = realloc(p, 64);
  n = inspect("x");
  free(q);
  return n;
}
// CHECK:int moved_bad(int n) {
// CHECK-NEXT:  char *p = malloc(8);
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  char *q = realloc(p, 64);
// CHECK-NEXT:  if (!q)
// CHECK-NEXT:    free(p);
// CHECK-NEXT:  n = inspect("x");
// CHECK-NEXT:  free(q);
// CHECK-NEXT:  return n;
// CHECK-NEXT:}
