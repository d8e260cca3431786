// RUN: %check_repairs
// A wrapper is of no use above its definition, as in a Bison prologue.
#include <stdlib.h>

void above_bad(void) {
  char *copy = malloc(8);
  // CHECK:  free(copy);
}

#define STACK_FREE free

void below_ok(char *stack, char *states) {
  STACK_FREE(stack);
  STACK_FREE(states);
}

void below_bad(void) {
  char *other = malloc(8);
  // CHECK:  STACK_FREE(other);
}
