// Memory still held when the program ends is not a leak.
// RUN: %check_reports
#include <stdlib.h>

void held_at_exit_ok(void) {
  char *p = malloc(8);
  exit(p ? 0 : 1);
}

int main(void) {
  char *held = malloc(8);
  char *lost = malloc(8);
  lost = NULL;
  // CHECK: :[[@LINE-1]]:{{.*}} 'main' [memory-leak]
  return held == lost;
}
