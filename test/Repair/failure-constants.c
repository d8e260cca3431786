// A new exit returns a constant that the function itself fails with.
// RUN: %check_repairs
#include <stdlib.h>
#include <string.h>

enum category { TRACE_IO, TRACE_MEMORY, TRACE_PARSER };
enum { DB_OK = 0, DB_RANGE = -2 };
#define ERR (-1)

void trace(enum category category, const char *message);

int success_is_no_failure_bad(int skip, int n) {
  if (n < 0)
    return -1;
  char *line = strdup("line");
  if (skip) {
    free(line);
    return 0;
  }
  int first = line[0];
  free(line);
  return first;
}
// CHECK:int success_is_no_failure_bad(int skip, int n) {
// CHECK-NEXT:  if (n < 0)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  char *line = strdup("line");
// CHECK-NEXT:  if (skip) {
// CHECK-NEXT:    free(line);
// CHECK-NEXT:    return 0;
// CHECK-NEXT:  }
// CHECK-NEXT:  if (!line)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  int first = line[0];
// CHECK-NEXT:  free(line);
// CHECK-NEXT:  return first;
// CHECK-NEXT:}

int category_beside_minus_one_bad(int **out, int n) {
  trace(TRACE_MEMORY, "allocating");
  if (n < 0)
    return -1;
  int *p = malloc(sizeof *p);
  *p = n;
  *out = p;
  return 0;
}
// CHECK:int category_beside_minus_one_bad(int **out, int n) {
// CHECK-NEXT:  trace(TRACE_MEMORY, "allocating");
// CHECK-NEXT:  if (n < 0)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  int *p = malloc(sizeof *p);
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  *p = n;
// CHECK-NEXT:  *out = p;
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

int category_beside_a_code_bad(int **out, int n) {
  trace(TRACE_MEMORY, "allocating");
  if (n < 0)
    return DB_RANGE;
  int *p = malloc(sizeof *p);
  *p = n;
  *out = p;
  return DB_OK;
}
// CHECK:int category_beside_a_code_bad(int **out, int n) {
// CHECK-NEXT:  trace(TRACE_MEMORY, "allocating");
// CHECK-NEXT:  if (n < 0)
// CHECK-NEXT:    return DB_RANGE;
// CHECK-NEXT:  int *p = malloc(sizeof *p);
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return DB_RANGE;
// CHECK-NEXT:  *p = n;
// CHECK-NEXT:  *out = p;
// CHECK-NEXT:  return DB_OK;
// CHECK-NEXT:}

int name_for_minus_one_bad(int **out, int n) {
  if (n < 0)
    return ERR;
  int *p = malloc(sizeof *p);
  *p = n;
  *out = p;
  return 0;
}
// CHECK:int name_for_minus_one_bad(int **out, int n) {
// CHECK-NEXT:  if (n < 0)
// CHECK-NEXT:    return ERR;
// CHECK-NEXT:  int *p = malloc(sizeof *p);
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return ERR;
// CHECK-NEXT:  *p = n;
// CHECK-NEXT:  *out = p;
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}
