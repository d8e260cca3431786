// A guard has no bound that only the arithmetic on a path has given.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --explain --budget 300 > search
// RUN: FileCheck %s < search
// RUN: not grep -E 'Atom -> room .* 3[0-9]' search
// CHECK: runs `free(block);`
#include <stdlib.h>

int fill(int extra, int is_full) {
  char *block = malloc(8);
  int used = 20;
  int room = extra + 1;
  used += 17;
  if (used > room)
    return -1;
  if (is_full)
    free(block);
  return 0;
}
