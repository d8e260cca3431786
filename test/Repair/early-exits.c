// RUN: %check_repairs
#include <stdlib.h>

int report(int);
int inspect(const char *text) { return report(text ? *text : 0); }

int braces_added_bad(int n) {
  char *p = malloc(8);
  if (n < 0)
    return -1;
  free(p);
  return 0;
}
// CHECK:int braces_added_bad(int n) {
// CHECK-NEXT:  char *p = malloc(8);
// CHECK-NEXT:  if (n < 0) {
// CHECK-NEXT:    free(p);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

void overwritten_bad(void) {
  char *p = calloc(1, 8);
  inspect(p);
  p = calloc(1, 16);
  inspect(p);
  free(p);
}
// CHECK:void overwritten_bad(void) {
// CHECK-NEXT:  char *p = calloc(1, 8);
// CHECK-NEXT:  inspect(p);
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  p = calloc(1, 16);
// CHECK-NEXT:  inspect(p);
// CHECK-NEXT:  free(p);
// CHECK-NEXT:}

void continue_bad(int n) {
  for (int i = 0; i < n; i++) {
    char *p = calloc(1, 8);
    if (inspect(p)) {
      continue;
    }
    free(p);
  }
}
// CHECK:void continue_bad(int n) {
// CHECK-NEXT:  for (int i = 0; i < n; i++) {
// CHECK-NEXT:    char *p = calloc(1, 8);
// CHECK-NEXT:    if (inspect(p)) {
// CHECK-NEXT:      free(p);
// CHECK-NEXT:      continue;
// CHECK-NEXT:    }
// CHECK-NEXT:    free(p);
// CHECK-NEXT:  }
// CHECK-NEXT:}

void unnamed_bad(void) {
  inspect(calloc(1, 8));
}
// CHECK:void unnamed_bad(void) {
// CHECK-NEXT:  const char *text = calloc(1, 8);
// CHECK-NEXT:  inspect(text);
// CHECK-NEXT:  free((void *)text);
// CHECK-NEXT:}
