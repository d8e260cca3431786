// With no safe patch, the source stays as it is and the report says why.
// RUN: %copy_source && %capture a.c && cp a.c before.c
// RUN: %heapmend repair --apply | %reports %s
// RUN: cmp before.c a.c
#include <stdlib.h>

int every_value_is_a_result_bad(int n) {
  int *p = malloc(sizeof *p);
  *p = n;
  // CHECK: warning: {{.*}} 'every_value_is_a_result_bad' [null-dereference]
  // CHECK: confirm: {{.*}} end the program with `abort()`?
  n = *p * 2;
  free(p);
  return n;
}

static char *lookup(void) { return NULL; }

void shows_no_way_bad(void) {
  char *p = lookup();
  p[0] = 0;
  // CHECK: warning: {{.*}} 'shows_no_way_bad' [null-dereference]
  // CHECK: not repaired: {{.*}}; decide whether it should skip its work, end the program or tell its caller
}
// CHECK: heapmend: 2 bugs, 0 repaired
