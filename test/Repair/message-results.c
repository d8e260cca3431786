// A function that fails with a message succeeds with null.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair | FileCheck --implicit-check-not='return NULL' %s
#include <stdlib.h>
#include <string.h>

extern char bad_value[];
char *method;

char *set_method(const char *name) {
  if (*name == '?')
    return bad_value;
  method = strdup(name);
  method[0] |= 32;
  return 0;
}
// CHECK: 'set_method' [null-dereference]
// CHECK: not repaired
