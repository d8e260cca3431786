// RUN: %check_repairs
#include <stdlib.h>

#define REQUIRE(condition) if (!(condition)) return -1
#define FAIL(code) return -(code)
#define NEW(size) malloc(size)
#define DELETE(p) free(p)

int step(int);

int hidden_exit_bad(int n) {
  char *p = NEW(8);
  if (!p)
    return -1;
  REQUIRE(n > 0);
  p[0] = 0;
  DELETE(p);
  return 0;
}
// CHECK:int hidden_exit_bad(int n) {
// CHECK-NEXT:  char *p = NEW(8);
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  if (n <= 0)
// CHECK-NEXT:    DELETE(p);
// CHECK-NEXT:  REQUIRE(n > 0);
// CHECK-NEXT:  p[0] = 0;
// CHECK-NEXT:  DELETE(p);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

int macro_is_the_exit_bad(int n) {
  char *p = NEW(8);
  if (n < 0)
    FAIL(2);
  DELETE(p);
  return 0;
}
// CHECK:int macro_is_the_exit_bad(int n) {
// CHECK-NEXT:  char *p = NEW(8);
// CHECK-NEXT:  if (n < 0) {
// CHECK-NEXT:    DELETE(p);
// CHECK-NEXT:    FAIL(2);
// CHECK-NEXT:  }
// CHECK-NEXT:  DELETE(p);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

int wrapped_release_bad(int n) {
  char *p = NEW(8);
  if (step(n) < 0) {
    return -1;
  }
  DELETE(p);
  return 0;
}
// CHECK:int wrapped_release_bad(int n) {
// CHECK-NEXT:  char *p = NEW(8);
// CHECK-NEXT:  if (step(n) < 0) {
// CHECK-NEXT:    DELETE(p);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  DELETE(p);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}
