// RUN: %check_reports
#include <stdlib.h>

int more(void);

int after_long_loop_bad(int *values) {
  int sum = 0;
  for (int i = 0; i < 5000; i++)
    sum += values[i];
  char *p = malloc(8);
  *p = 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'after_long_loop_bad' [null-dereference]
  free(p);
  return sum;
}

int across_long_loop_bad(int *values) {
  char *p = malloc(8);
  for (int i = 0; i < 5000; i++)
    values[i] = 0;
  return 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'across_long_loop_bad' [memory-leak]
}

void freed_on_last_pass_ok(void) {
  char *p = malloc(8);
  for (int i = 0; i < 50; i++)
    if (i == 49)
      free(p);
}

int set_on_late_pass_ok(void) {
  int value = 0, *p = NULL;
  for (int i = 0; i < 50; i++)
    if (i == 40)
      p = &value;
  return *p;
}

void array_ok(void) {
  char *blocks[50];
  for (int i = 0; i < 50; i++)
    blocks[i] = malloc(8);
  for (int i = 0; i < 50; i++)
    free(blocks[i]);
}

void continue_bad(void) {
  while (more()) {
    char *p = malloc(8);
    if (more())
      continue;
      // CHECK: :[[@LINE-1]]:{{.*}} 'continue_bad' [memory-leak]
    free(p);
  }
}

void second_pass_bad(void) {
  char *p = malloc(8);
  for (int i = 0; i < 2; i++)
    free(p);
    // CHECK: :[[@LINE-1]]:{{.*}} 'second_pass_bad' [double-free]
}
