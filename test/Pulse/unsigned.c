// Unsigned order, wrapping and masks are C's, in a callee too.
// RUN: %check_reports
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static void drop_if_over(char *p, size_t size, size_t limit) {
  if (size > limit)
    free(p);
}

void no_limit_ok(size_t size) {
  char *p = malloc(8);
  drop_if_over(p, size, SIZE_MAX);
  free(p);
}

void largest_size_bad(void) {
  char *p = calloc(1, 8);
  if (!p)
    return;
  drop_if_over(p, SIZE_MAX, 4);
  free(p);
  // CHECK: :[[@LINE-1]]:{{.*}} 'largest_size_bad' [double-free]
}

static void *array_of(size_t count, size_t size) {
  if (count == 0 || SIZE_MAX / count < size)
    abort();
  void *array = calloc(count, size);
  if (!array)
    abort();
  return array;
}

int past_overflow_check_bad(void) {
  int *one = array_of(1, sizeof *one);
  return *one;
  // CHECK: :[[@LINE-1]]:{{.*}} 'past_overflow_check_bad' [memory-leak]
}

struct dial {
  unsigned char angle;
  unsigned turns;
};

static int turn(struct dial *dial) { return (dial->angle += 64) == 0; }

void narrow_wrap_ok(struct dial *dial) {
  char *p = malloc(8);
  dial->angle = 192;
  if (turn(dial))
    free(p);
}

void argument_wraps_bad(unsigned size) {
  char *p = malloc(8);
  if (size + 1 == 0)
    return;
  // CHECK: :[[@LINE-1]]:{{.*}} 'argument_wraps_bad' [memory-leak]
  free(p);
}

void count_does_not_wrap_ok(struct dial *dial) {
  char *p = malloc(8);
  if (++dial->turns != 0)
    free(p);
}

void wider_mask_ok(unsigned bits) {
  char *p = bits & 8 ? malloc(8) : NULL;
  if (bits & 12)
    free(p);
}

void narrower_mask_bad(unsigned bits) {
  char *p = bits & 12 ? malloc(8) : NULL;
  if (bits & 8)
    free(p);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'narrower_mask_bad' [memory-leak]

void shifted_bit_ok(unsigned bits) {
  char *p = bits & 8 ? malloc(8) : NULL;
  if (bits >> 3)
    free(p);
}

void long_text_bad(const char *text) {
  char *p = malloc(8);
  if (strlen(text) > INT32_MAX)
    return;
  // CHECK: :[[@LINE-1]]:{{.*}} 'long_text_bad' [memory-leak]
  free(p);
}

void counter_ends_at_its_bound_ok(const char *text) {
  char *p = malloc(8);
  int at = 0;
  while (at < 40 && text[at])
    at++;
  if (at <= 40)
    free(p);
}

void counter_reaches_its_bound_bad(const char *text) {
  char *p = malloc(8);
  int at = 0;
  while (at < 40 && text[at])
    at++;
  if (at < 40)
    free(p);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'counter_reaches_its_bound_bad' [memory-leak]
