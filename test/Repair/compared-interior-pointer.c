// While p points into the block, no release may come before p is compared.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --apply | FileCheck --check-prefix=REPORT %s
// RUN: FileCheck --strict-whitespace %s < a.c
#include <stdlib.h>
#include <string.h>

int has_colon_bad(const char *text) {
  char *p = strdup(text);
  if (!p)
    return -1;
  p = strchr(p, ':');
  return p != NULL;
}
// REPORT: 'has_colon_bad' [memory-leak]

// Only a search that found nothing lets the block go early.
// CHECK: [[FOUND:[a-z_0-9]+]] = strchr(p, ':');
// CHECK-NEXT: if (![[FOUND]])
// CHECK-NEXT: free(p);
// CHECK-NOT: free(
// CHECK: p != NULL
