// A grammar with few sentences has each of them evaluated once.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --explain --uniform | FileCheck %s
#include <stdlib.h>

void leak_bad(void) {
  char *p = malloc(8);
  if (!p)
    abort();
  return;
  // CHECK: location: after line 5,
  // CHECK: candidates: {{[1-9]$}}
  // CHECK: class of 1, plausible: runs `free(p);` after `if (!p) abort()`
}
