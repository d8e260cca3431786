// A neighbour's bare number is a code of its own, and says nothing here.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair | FileCheck --implicit-check-not='return 5' %s
#include <stdlib.h>

int open_table(char **into) {
  char *table = malloc(8);
  if (!table)
    return 5;
  *into = table;
  return 0;
}

int open_index(char **into) {
  *into = malloc(8);
  **into = 0;
  return 0;
}
// CHECK: 'open_index' [null-dereference]
// CHECK: not repaired
