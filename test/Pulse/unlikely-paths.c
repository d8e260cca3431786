// RUN: %check_reports
// Paths that a summary has, but that this caller is not shown to take.
#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct registry { int count; };
static struct registry *shared;

struct registry *get_registry(void) {
  if (!shared)
    shared = calloc(1, sizeof *shared);
  return shared;
}

struct registry *new_registry(void) { return calloc(1, sizeof *shared); }

int singleton_ok(void) { return get_registry()->count; }

void constructor_bad(struct registry **out) {
  *out = new_registry();
  (*out)->count = 1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'constructor_bad' [null-dereference]
}

char *formatted_ok(int n) {
  char *text;
  int length = asprintf(&text, "item %d", n);
  if (length <= 0)
    return NULL;
  return text;
}

static int first_of(int count, ...) {
  va_list arguments;
  va_start(arguments, count);
  int first = va_arg(arguments, int);
  va_end(arguments);
  return first;
}

void varargs_ok(void) {
  int *p = NULL;
  if (first_of(1, 4) == 5)
    *p = 0;
}
