// A deallocator that does nothing while the program ends loses no block.
// RUN: %check_reports
#include <stdlib.h>

int is_ending;

static void discard(void *block) {
  if (block && !is_ending)
    free(block);
}

void two_in_a_row_ok(void) {
  char *first = malloc(8);
  char *second = malloc(8);
  discard(first);
  discard(second);
}

void switched_off_bad(void) {
  char *block = malloc(8);
  is_ending = 1;
  discard(block);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'switched_off_bad' [memory-leak]
