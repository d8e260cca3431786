// A look-up's miss is expected where its key is from outside the program and
// the other callers test for one.
// RUN: %check_reports
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct unit {
  struct unit *next;
  const char *name;
  int factor;
};
static struct unit *units;
void add_unit(struct unit *unit) {
  unit->next = units;
  units = unit;
}

static struct unit *unit_named(const char *name) {
  for (struct unit *unit = units; unit; unit = unit->next)
    if (strcmp(unit->name, name) == 0)
      return unit;
  return NULL;
}

#define CAREFUL(function, call)                                                \
  int function(const char *text) { return call ? 1 : 0; }
#define FOUR(prefix, call)                                                     \
  CAREFUL(prefix##1, call) CAREFUL(prefix##2, call)                            \
  CAREFUL(prefix##3, call) CAREFUL(prefix##4, call)
#define TWELVE(prefix, call)                                                   \
  FOUR(prefix##a, call) FOUR(prefix##b, call) FOUR(prefix##c, call)
TWELVE(unit_, unit_named(text))
TWELVE(colon_, strchr(text, ':'))
TWELVE(home_, getenv(text))

int factor_bad(const char *name) { return unit_named(name)->factor; }
// CHECK: :[[@LINE-1]]:{{.*}} 'factor_bad' [null-dereference]

// The program itself has added that one.
int metre_ok(void) { return unit_named("metre")->factor; }

int is_known(const char *name);
int vetted_ok(const char *name) {
  return is_known(name) ? unit_named(name)->factor : 0;
}

void split_bad(FILE *in) {
  char line[80];
  while (fgets(line, sizeof line, in))
    *strchr(line, ':') = 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'split_bad' [null-dereference]
}

void own_text_ok(int port) {
  char line[80];
  snprintf(line, sizeof line, "host:%d", port);
  *strchr(line, ':') = 0;
}

size_t home_bad(void) { return strlen(getenv("HOME")); }
// CHECK: :[[@LINE-1]]:{{.*}} 'home_bad' [null-dereference]

size_t asked_twice_ok(void) {
  return getenv("HOME") ? strlen(getenv("HOME")) : 0;
}

// No other caller says that this one can miss.
char after_slash_ok(const char *path) { return strrchr(path, '/')[1]; }

// The terminator is always there.
char last_ok(const char *text) { return strchr(text, '\0')[-1]; }
