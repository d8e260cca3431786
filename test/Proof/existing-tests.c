// A new exit leaves an existing complaint in force, and a reset hands no null to
// a caller that is told of a success.

// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --suggestions --apply
// RUN: FileCheck %s < a.c

#include <stdio.h>
#include <stdlib.h>

char *complains_bad(void) {
  char *block = malloc(4);
  if (block == NULL)
    puts("short of memory");
  block[0] = 0;
  return block;
}
// CHECK:      char *block = malloc(4);
// CHECK-NEXT: if (block == NULL)
// CHECK-NEXT:   puts("short of memory");
// CHECK:        return NULL;

int hands_out_bad(char **result, int is_stale) {
  char *block = malloc(4);
  if (block == NULL)
    return -1;
  if (is_stale)
    free(block);
  if (result)
    *result = block;
  else
    free(block);
  return 0;
}
// CHECK-LABEL: int hands_out_bad(
// CHECK-NOT:   block = NULL;
