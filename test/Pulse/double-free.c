// RUN: %check_reports
#include <stdlib.h>

void twice_bad(void) {
  char *p = malloc(8);
  free(p);
  free(p);
  // CHECK: :[[@LINE-1]]:{{.*}} 'twice_bad' [double-free]
}

void reset_between_ok(void) {
  char *p = malloc(8);
  free(p);
  p = NULL;
  free(p);
}

void alias_bad(void) {
  char *p = malloc(8);
  char *q = p;
  free(p);
  free(q);
  // CHECK: :[[@LINE-1]]:{{.*}} 'alias_bad' [double-free]
}

void exclusive_branches_ok(int n) {
  char *p = malloc(8);
  if (n)
    free(p);
  if (!n)
    free(p);
}

static void release(char *p) { free(p); }

void through_callee_bad(void) {
  char *p = malloc(8);
  release(p);
  free(p);
  // CHECK: :[[@LINE-1]]:{{.*}} 'through_callee_bad' [double-free]
}

void free_both_ok(char *a, char *b) {
  free(a);
  free(b);
}

void aliased_arguments_bad(void) {
  char *p = malloc(8);
  free_both_ok(p, p);
  // CHECK: :[[@LINE-1]]:{{.*}} 'aliased_arguments_bad' [double-free]
}
