// RUN: %check_reports
#include <stdlib.h>

void narrowing_wraps_ok(void) {
  char *p = malloc(8);
  int wide = 256;
  unsigned char narrow = wide;
  if (narrow == 0)
    free(p);
}

void increment_wraps_bad(void) {
  char *p = malloc(8);
  unsigned char count = 255;
  if (++count == 0)
    return;
    // CHECK: :[[@LINE-1]]:{{.*}} 'increment_wraps_bad' [memory-leak]
  free(p);
}

void range_of_type_ok(unsigned char byte) {
  char *p = malloc(8);
  int wide = byte;
  if (wide > 255 || wide < 0)
    return;
  free(p);
}

void signed_char_bad(signed char byte) {
  char *p = malloc(8);
  if (byte < 0)
    return;
    // CHECK: :[[@LINE-1]]:{{.*}} 'signed_char_bad' [memory-leak]
  free(p);
}

void negative_is_large_ok(void) {
  char *p = malloc(8);
  int negative = -1;
  if (negative > 10u)
    free(p);
}

void bit_field_wraps_ok(void) {
  struct {
    unsigned low : 2, high : 2;
  } bits = {3, 1};
  char *p = malloc(8);
  bits.low++;
  if (bits.low == 0 && bits.high == 1)
    free(p);
}

void flag_ok(unsigned flags) {
  char *p = malloc(8);
  flags |= 4;
  if (flags & 4)
    free(p);
}

void bool_ok(void) {
  char *p = malloc(8);
  int wide = 256;
  _Bool truth = wide;
  if (truth == 1)
    free(p);
}
