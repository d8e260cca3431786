// A comment stays with the call that it is about.
// RUN: %check_repairs
#include <stdio.h>
#include <stdlib.h>

int greet(int early, int late, int quiet) {
  char *block = malloc(8);

  if (early)
    /* TRANSLATORS: a greeting
       for the morning. */
    return puts("early");
  if (late) {
    /* TRANSLATORS: a greeting. */
    return puts("late");
  }
  if (quiet) {
    /* Nothing to say. */
    return 0;
  }
  free(block);
  return 1;
}
// CHECK:int greet(int early, int late, int quiet) {
// CHECK-NEXT:  char *block = malloc(8);
// CHECK-EMPTY:
// CHECK-NEXT:  if (early) {
// CHECK-NEXT:    free(block);
// CHECK-NEXT:    /* TRANSLATORS: a greeting
// CHECK-NEXT:       for the morning. */
// CHECK-NEXT:    return puts("early");
// CHECK-NEXT:  }
// CHECK-NEXT:  if (late) {
// CHECK-NEXT:    free(block);
// CHECK-NEXT:    /* TRANSLATORS: a greeting. */
// CHECK-NEXT:    return puts("late");
// CHECK-NEXT:  }
// CHECK-NEXT:  if (quiet) {
// CHECK-NEXT:    /* Nothing to say. */
// CHECK-NEXT:    free(block);
// CHECK-NEXT:    return 0;
// CHECK-NEXT:  }
// CHECK-NEXT:  free(block);
// CHECK-NEXT:  return 1;
// CHECK-NEXT:}
