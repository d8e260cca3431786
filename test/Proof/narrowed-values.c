// An assignment gives the value that it has stored, and `x op= y` computes in the common type.
// RUN: %check_reports
#include <stdlib.h>

struct counter { unsigned low : 2; };

void bit_field_wraps_ok(void) {
  struct counter one = {3};
  char *cell = malloc(1);
  if (++one.low == 0)
    free(cell);
}

void bit_field_is_cut_ok(int four) {
  struct counter one;
  char *cell = malloc(1);
  four = 4;
  if ((one.low = four) == 0)
    free(cell);
}

void divides_unsigned_ok(void) {
  int number = -2;
  char *cell = malloc(1);
  number /= 2u;
  if (number > 0)
    free(cell);
}

void shifts_as_int_ok(void) {
  _Bool flag = 1;
  char *cell = malloc(1);
  flag <<= 1;
  if (flag)
    free(cell);
}

void stays_below_the_limit_bad(void) {
  struct counter one = {1};
  char *cell = malloc(1);
  if (++one.low == 0)
    free(cell);
}
// CHECK: warning: {{.*}} 'stays_below_the_limit_bad'
