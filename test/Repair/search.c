// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --explain > default.txt
// RUN: FileCheck --check-prefixes=CHECK,LEARNS %s < default.txt

// A seed fixes the search; another one changes it, but not the patch.
// RUN: %heapmend repair --explain --seed 0 | cmp default.txt -
// RUN: %heapmend repair --explain --seed 7 > seven.txt
// RUN: not cmp default.txt seven.txt
// RUN: FileCheck --check-prefixes=CHECK,LEARNS %s < seven.txt

// RUN: %heapmend repair --explain --uniform | FileCheck --check-prefixes=CHECK,UNIFORM %s
#include <stdlib.h>

char *unchecked_bad(void) {
  char *p = malloc(8);
  *p = 0;
  // CHECK: search: null-dereference in unchecked_bad at line 7
  // CHECK-NEXT: location: after line 6, Ochiai 0.71
  // CHECK-NEXT: states: 2, of which 1 can fail
  // CHECK-NEXT: candidates: {{[1-9]}}
  // CHECK-DAG: class of {{[0-9]+}}, plausible: runs `if (!p) return NULL;`
  // CHECK-DAG: class of {{[0-9]+}}, changes other paths: runs `return NULL;`
  // LEARNS: rule Command -> if Guard Body <{{.*}}> p=0.9
  // UNIFORM: rule Command -> Body <[[WEIGHTS:.*]]> p=0.250
  // UNIFORM-NEXT: rule Command -> if Guard Body <[[WEIGHTS]]> p=0.250
  // CHECK: note: patch: runs `if (!p) return NULL;` after
  return p;
}
