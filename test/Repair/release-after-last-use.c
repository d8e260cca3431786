// RUN: %check_repairs
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int report(int);
int inspect(const char *text) { return report(text ? *text : 0); }

int returned_call_bad(void) {
  char *p = calloc(1, 8);
  if (!p)
    return -1;
  return inspect(p);
}
// CHECK:int returned_call_bad(void) {
// CHECK-NEXT:  char *p = calloc(1, 8);
// CHECK-NEXT:  int rc;
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  rc = inspect(p);
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  return rc;
// CHECK-NEXT:}

int returned_expression_bad(void) {
  char *p = calloc(1, 8);
  if (!p)
    return -1;
  return p[0] + inspect(p);
}
// CHECK:int returned_expression_bad(void) {
// CHECK-NEXT:  char *p = calloc(1, 8);
// CHECK-NEXT:  int rc;
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  rc = p[0] + inspect(p);
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  return rc;
// CHECK-NEXT:}

int printed_bad(void) {
  char *p = strdup("x");
  if (!p)
    return -1;
  return printf("%s", p);
}
// CHECK:int printed_bad(void) {
// CHECK-NEXT:  char *p = strdup("x");
// CHECK-NEXT:  int rc;
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  rc = printf("%s", p);
// CHECK-NEXT:  free(p);
// CHECK-NEXT:  return rc;
// CHECK-NEXT:}

char *reallocated_bad(size_t n) {
  char *p = malloc(8);
  if (!p)
    return NULL;
  p = realloc(p, n + 1);
  if (!p)
    return NULL;
  return p;
}
// CHECK:char *reallocated_bad(size_t n) {
// CHECK-NEXT:  char *p = malloc(8);
// CHECK-NEXT:  char *new_p;
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  new_p = realloc(p, n + 1);
// CHECK-NEXT:  if (!new_p) {
// CHECK-NEXT:    free(p);
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  }
// CHECK-NEXT:  p = new_p;
// CHECK-NEXT:  return p;
// CHECK-NEXT:}

int cursor_moved_bad(const char *spec) {
  char *copy, *rest, *field;
  rest = copy = strdup(spec);
  if (!copy)
    return -1;
  while ((field = strsep(&rest, ",")) != NULL) {
    if (*field == '-') {
      fprintf(stderr, "bad field %s\n", field);
      return -1;
    }
  }
  free(copy);
  return 0;
}
// CHECK:int cursor_moved_bad(const char *spec) {
// CHECK-NEXT:  char *copy, *rest, *field;
// CHECK-NEXT:  rest = copy = strdup(spec);
// CHECK-NEXT:  if (!copy)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  while ((field = strsep(&rest, ",")) != NULL) {
// CHECK-NEXT:    if (*field == '-') {
// CHECK-NEXT:      fprintf(stderr, "bad field %s\n", field);
// CHECK-NEXT:      free(copy);
// CHECK-NEXT:      return -1;
// CHECK-NEXT:    }
// CHECK-NEXT:  }
// CHECK-NEXT:  free(copy);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}
