// RUN: %check_repairs
#include <stdlib.h>

int use(const char *, const char *) __attribute__((pure));

int skips_the_ladder_bad(void) {
  int status = -1;
  char *first, *second;
  first = calloc(1, 8);
  if (!first)
    goto out;
  second = calloc(1, 8);
  if (!second)
    goto out;
  if (use(first, second) < 0)
    goto free_second;
  status = 0;
free_second:
  free(second);
  free(first);
out:
  return status;
}
// CHECK:int skips_the_ladder_bad(void) {
// CHECK-NEXT:  int status = -1;
// CHECK-NEXT:  char *first, *second;
// CHECK-NEXT:  first = calloc(1, 8);
// CHECK-NEXT:  if (!first)
// CHECK-NEXT:    goto out;
// CHECK-NEXT:  second = calloc(1, 8);
// CHECK-NEXT:  if (!second)
// CHECK-NEXT:    goto free_second;
// CHECK-NEXT:  if (use(first, second) < 0)
// CHECK-NEXT:    goto free_second;
// CHECK-NEXT:  status = 0;
// CHECK-NEXT:free_second:
// CHECK-NEXT:  free(second);
// CHECK-NEXT:  free(first);
// CHECK-NEXT:out:
// CHECK-NEXT:  return status;
// CHECK-NEXT:}

int unchecked_bad(int n) {
  int status = -1;
  char *first, *second;
  first = calloc(1, 8);
  if (!first)
    goto out;
  if (n < 0)
    goto free_first;
  second = malloc(8);
  second[0] = 0;
  if (use(first, second) < 0)
    goto free_second;
  status = 0;
free_second:
  free(second);
free_first:
  free(first);
out:
  return status;
}
// CHECK:int unchecked_bad(int n) {
// CHECK-NEXT:  int status = -1;
// CHECK-NEXT:  char *first, *second;
// CHECK-NEXT:  first = calloc(1, 8);
// CHECK-NEXT:  if (!first)
// CHECK-NEXT:    goto out;
// CHECK-NEXT:  if (n < 0)
// CHECK-NEXT:    goto free_first;
// CHECK-NEXT:  second = malloc(8);
// CHECK-NEXT:  if (!second)
// CHECK-NEXT:    goto free_first;
// CHECK-NEXT:  second[0] = 0;
// CHECK-NEXT:  if (use(first, second) < 0)
// CHECK-NEXT:    goto free_second;
// CHECK-NEXT:  status = 0;
// CHECK-NEXT:free_second:
// CHECK-NEXT:  free(second);
// CHECK-NEXT:free_first:
// CHECK-NEXT:  free(first);
// CHECK-NEXT:out:
// CHECK-NEXT:  return status;
// CHECK-NEXT:}
