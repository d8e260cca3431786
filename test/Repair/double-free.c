// RUN: %check_repairs
#include <stdlib.h>

int inspect(const char *);

void twice_bad(void) {
  char *p = calloc(1, 8);
  inspect(p);
  free(p);
  inspect("between");
  free(p);
}
// CHECK:void twice_bad(void) {
// CHECK-NEXT:  char *p = calloc(1, 8);
// CHECK-NEXT:  inspect(p);
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  inspect("between");
// CHECK-NEXT:}

int on_one_path_bad(void) {
  int status = 0;
  char *p = calloc(1, 8);
  if (inspect(p) < 0) {
    free(p);
    status = -1;
  }
  free(p);
  return status;
}
// CHECK:int on_one_path_bad(void) {
// CHECK-NEXT:  int status = 0;
// CHECK-NEXT:  char *p = calloc(1, 8);
// CHECK-NEXT:  if (inspect(p) < 0) {
// CHECK-NEXT:    status = -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  return status;
// CHECK-NEXT:}
