// A maker may say through a flag whether its result is the caller's.
// RUN: echo 'ownership: {returns-owned: setting}' > .heapmend.yaml
// RUN: %check_reports
#include <stdio.h>
#include <stdlib.h>

char *setting(const char *name, int *is_copy);
int next_length(void);

void asks_ok(void) {
  int is_copy = 0;
  char *value = setting("HOME", &is_copy);
  if (value)
    puts(value);
  if (is_copy)
    free(value);
}

static char *load(int *length) {
  *length = next_length();
  return malloc(8);
}

int by_length_bad(void) {
  int length;
  char *bytes = load(&length);
  if (length)
    free(bytes);
  return length;
  // CHECK: :[[@LINE-1]]:{{.*}} 'by_length_bad' [memory-leak]
}
