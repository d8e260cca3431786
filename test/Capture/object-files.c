// The plugin changes no byte of what the compiler writes.
// RUN: %clang -O0 -g -c %s -o a.o && mv a.o plain.o
// RUN: %clang %plugin -O0 -g -c %s -o a.o && cmp plain.o a.o
// RUN: %clang -O2 -fPIC -c %s -o a.o && mv a.o plain.o
// RUN: %clang %plugin -O2 -fPIC -c %s -o a.o && cmp plain.o a.o
// RUN: %heapmend check | FileCheck %s
// CHECK: heapmend: 0 bugs in

// The flag is harmless on a link line.
// RUN: %clang %plugin -Werror a.o -o program 2>&1 | count 0
#include <stdlib.h>
#include <string.h>

static const char *const names[] = {"a", "b"};
static inline int unused_ok(void) { return 1; }

int main(int count, char **arguments) {
  char *copy = strdup(names[count & 1]);
  int result = copy && strcmp(copy, arguments[0]) == 0;
  free(copy);
  return result;
}
