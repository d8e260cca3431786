// A function that shows no way to fail gets no bare return: its caller would go
// on as if the work were done.
// RUN: %copy_source && cp a.c before.c && %capture a.c
// RUN: %heapmend repair --apply | FileCheck %s
// RUN: diff before.c a.c
#include <stdio.h>
#include <stdlib.h>

static void save(FILE *out) {
  char *line = malloc(8);
  line[0] = 0;
  fputs(line, out);
  free(line);
}

int main(void) {
  save(stdout);
  return 0;
}
// CHECK: confirm: May 'save' end the program with `abort()`?
