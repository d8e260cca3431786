// RUN: %check_repairs
#include <stdlib.h>

int three_bad(int n) {
  char *first = malloc(8);
  if (!first)
    return -1;
  char *second = malloc(8);
  second[0] = 0;
  if (n < 0) {
    free(second);
    return -1;
  }
  free(first);
  free(second);
  free(first);
  return 0;
}
// CHECK:int three_bad(int n) {
// CHECK-NEXT:  char *first = malloc(8);
// CHECK-NEXT:  if (!first)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  char *second = malloc(8);
// CHECK-NEXT:  if (!second) {
// CHECK-NEXT:    free(first);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  second[0] = 0;
// CHECK-NEXT:  if (n < 0) {
// CHECK-NEXT:    free(second);
// CHECK-NEXT:    free(first);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  free(first);
// CHECK-NEXT:  free(second);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}
