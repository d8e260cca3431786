// RUN: %check_repairs
#include <stdlib.h>

enum { DB_OK = 0, DB_RANGE = -2, DB_NOMEM = -3 };

int preferred_to_a_commoner_code_bad(int **out, int n) {
  if (n < 0)
    return DB_RANGE;
  if (n > 4096)
    return DB_NOMEM;
  if (!out)
    return DB_RANGE;
  int *p = malloc(sizeof *p);
  *p = n;
  *out = p;
  return DB_OK;
}
// CHECK:int preferred_to_a_commoner_code_bad(int **out, int n) {
// CHECK-NEXT:  if (n < 0)
// CHECK-NEXT:    return DB_RANGE;
// CHECK-NEXT:  if (n > 4096)
// CHECK-NEXT:    return DB_NOMEM;
// CHECK-NEXT:  if (!out)
// CHECK-NEXT:    return DB_RANGE;
// CHECK-NEXT:  int *p = malloc(sizeof *p);
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return DB_NOMEM;
// CHECK-NEXT:  *p = n;
// CHECK-NEXT:  *out = p;
// CHECK-NEXT:  return DB_OK;
// CHECK-NEXT:}
