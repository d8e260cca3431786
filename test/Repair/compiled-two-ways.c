// A patch has to suit every way in which its file is compiled.
// RUN: %copy_source
// RUN: %clang %plugin -c a.c -o plain.o
// RUN: %clang %plugin -DOWNS -c a.c -o owns.o
// RUN: %heapmend repair --apply | %reports --check-prefix=REPORT %s
// RUN: %exact %s < a.c
#include <stdlib.h>

#ifdef OWNS
static void finish(char *p) { free(p); }
#else
static void finish(char *p) {}
#endif

int both_ways_bad(int n) {
  char *p = malloc(8);
  if (n < 0) {
    return -1;
    // REPORT: warning: {{.*}} 'both_ways_bad' [memory-leak]
  }
  free(p);
  return 0;
}
// CHECK:  if (n < 0) {
// CHECK-NEXT:    free(p);
// CHECK-NEXT:    return -1;

void one_way_bad(void) {
  char *p = malloc(8);
  finish(p);
}
// REPORT: warning: {{.*}} 'one_way_bad' [memory-leak]
// REPORT: not repaired:
// CHECK:void one_way_bad(void) {
// CHECK-NEXT:  char *p = malloc(8);
// CHECK-NEXT:  finish(p);
// CHECK-NEXT:}
