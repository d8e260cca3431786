// RUN: %check_repairs
#include <stdlib.h>

int inspect(const char *);

int one_line_bad(int n) {
  char *p = malloc(8);
  if (n < 0) return -1;
  free(p);
  return   0 ;
}
// CHECK:int one_line_bad(int n) {
// CHECK-NEXT:  char *p = malloc(8);
// CHECK-NEXT:  if (n < 0) {
// CHECK-NEXT:    free(p);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  return   0 ;
// CHECK-NEXT:}

int comments_bad(int n) {
  char *p = malloc(8);
  if (n < 0) /* why */
    return -1; /* what */
  free(p);
  return 0;
}
// CHECK:int comments_bad(int n) {
// CHECK-NEXT:  char *p = malloc(8);
// CHECK-NEXT:  if (n < 0) { /* why */
// CHECK-NEXT:    free(p);
// CHECK-NEXT:    return -1; /* what */
// CHECK-NEXT:  }
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

int else_chain_bad(int n) {
  char *p = malloc(8);
  if (n < 0)
    return -1;
  else if (n > 9)
    inspect(p);
  free(p);
  return 0;
}
// CHECK:int else_chain_bad(int n) {
// CHECK-NEXT:  char *p = malloc(8);
// CHECK-NEXT:  if (n < 0) {
// CHECK-NEXT:    free(p);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  } else if (n > 9)
// CHECK-NEXT:    inspect(p);
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

int case_bad(int n) {
  char *p = malloc(8);
  switch (n) {
  case 1:
    return -1;
  default:
    break;
  }
  free(p);
  return 0;
}
// CHECK:int case_bad(int n) {
// CHECK-NEXT:  char *p = malloc(8);
// CHECK-NEXT:  switch (n) {
// CHECK-NEXT:  case 1:
// CHECK-NEXT:    free(p);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  default:
// CHECK-NEXT:    break;
// CHECK-NEXT:  }
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

int conditional_code_bad(int n) {
  char *p = malloc(8);
#ifndef LENIENT
  if (n < 0)
#else
  if (n < -9)
#endif
    return -1;
  free(p);
  return 0;
}
// CHECK:int conditional_code_bad(int n) {
// CHECK-NEXT:  char *p = malloc(8);
// CHECK-NEXT:#ifndef LENIENT
// CHECK-NEXT:  if (n < 0)
// CHECK-NEXT:#else
// CHECK-NEXT:  if (n < -9)
// CHECK-NEXT:#endif
// CHECK-NEXT:  {
// CHECK-NEXT:    free(p);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}
