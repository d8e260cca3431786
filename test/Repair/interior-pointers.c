// Only a pointer to the start of a block may be freed.
// RUN: %check_repairs
#include <stdlib.h>

int report(int);
int inspect(const char *text) { return report(text ? *text : 0); }

int cursor_bad(void) {
  char *start = calloc(1, 8);
  if (!start)
    return -1;
  char *at = start + 1;
  if (inspect(at) < 0) {
    return -1;
  }
  free(at - 1);
  return 0;
}
// CHECK:int cursor_bad(void) {
// CHECK-NEXT:  char *start = calloc(1, 8);
// CHECK-NEXT:  if (!start)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  char *at = start + 1;
// CHECK-NEXT:  if (inspect(at) < 0) {
// CHECK-NEXT:    free(start);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  free(at - 1);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}
