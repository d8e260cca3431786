// RUN: %check_repairs
#include <stdlib.h>

static int parse(char *text, int n) {
  if (n < 0) {
    free(text);
    return -1;
  }
  return 0;
}

int callee_already_freed_bad(int n) {
  char *text = malloc(8);
  if (!text)
    return -1;
  if (parse(text, n) < 0) {
    free(text);
    return -1;
  }
  free(text);
  return 0;
}
// CHECK:int callee_already_freed_bad(int n) {
// CHECK-NEXT:  char *text = malloc(8);
// CHECK-NEXT:  if (!text)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  if (parse(text, n) < 0) {
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  free(text);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

static void fill(char *p) { *p = 0; }

char *callee_dereferences_bad(void) {
  char *p = malloc(8);
  fill(p);
  return p;
}
// CHECK:char *callee_dereferences_bad(void) {
// CHECK-NEXT:  char *p = malloc(8);
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  fill(p);
// CHECK-NEXT:  return p;
// CHECK-NEXT:}
