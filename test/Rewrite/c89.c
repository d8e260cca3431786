// No declaration may follow a statement.
// RUN: %copy_source && %capture -std=c89 a.c
// RUN: %heapmend repair --apply && %exact %s < a.c
// RUN: %capture -std=c89 -pedantic-errors a.c && %heapmend check
#include <stdlib.h>

static int first(const char *text) { return text[0]; }

char *unchecked_bad(void) {
  char *p = malloc(8);
  int n = 3;
  p[n] = 0;
  return p;
}
// CHECK:char *unchecked_bad(void) {
// CHECK-NEXT:  char *p = malloc(8);
// CHECK-NEXT:  int n = 3;
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  p[n] = 0;
// CHECK-NEXT:  return p;
// CHECK-NEXT:}

int result_bad(void) {
  char *p = calloc(1, 8);
  if (!p)
    return -1;
  return first(p);
}
// CHECK:int result_bad(void) {
// CHECK-NEXT:  char *p = calloc(1, 8);
// CHECK-NEXT:  int rc;
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  rc = first(p);
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  return rc;
// CHECK-NEXT:}
