// A maker may say through a flag whether its result is the caller's.
// RUN: %check_reports
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int next_choice(void);
char *look_up(const char *name);

static char *setting(const char *name, int *is_copy) {
  char *value = look_up(name);
  if (value)
    return value;
  for (int part = 0; part < 100; part++)
    if (next_choice())
      *is_copy = next_choice();
  return *is_copy ? strdup(name) : NULL;
}

void asks_ok(void) {
  int is_copy = 0;
  char *value = setting("HOME", &is_copy);
  if (value)
    puts(value);
  if (is_copy)
    free(value);
}

size_t asks_too_ok(void) {
  int is_copy = 0;
  char *value = setting("SHELL", &is_copy);
  size_t length = value ? strlen(value) : 0;
  if (is_copy)
    free(value);
  return length;
}

static char *load(int *length) {
  *length = next_choice();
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
