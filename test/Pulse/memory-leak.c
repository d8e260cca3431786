// RUN: %check_reports
#include <stdlib.h>

struct pair {
  char *left, *right;
};
void unknown_keeps(char *);
void unknown_reads(const char *);
void unknown_keeps_pair(struct pair *);

int early_return_bad(int n) {
  char *p = malloc(8);
  if (n < 0)
    return -1;
    // CHECK: :[[@LINE-1]]:{{.*}} 'early_return_bad' [memory-leak]
  free(p);
  return 0;
}

int every_return_ok(int n) {
  char *p = malloc(8);
  if (n < 0) {
    free(p);
    return -1;
  }
  free(p);
  return 0;
}

void overwritten_bad(void) {
  char *p = malloc(8);
  p = malloc(16);
  // CHECK: :[[@LINE-1]]:{{.*}} 'overwritten_bad' [memory-leak]
  free(p);
}

void unnamed_bad(void) {
  unknown_reads(malloc(8));
  // CHECK: :[[@LINE-1]]:{{.*}} 'unnamed_bad' [memory-leak]
}

void field_outlives_parent_bad(void) {
  struct pair *pair = malloc(sizeof *pair);
  if (!pair)
    return;
  pair->left = malloc(8);
  free(pair);
  // CHECK: :[[@LINE-1]]:{{.*}} 'field_outlives_parent_bad' [memory-leak]
}

int two_on_one_path_bad(void) {
  char *first = malloc(8);
  char *second = malloc(8);
  return first == second;
  // CHECK: :[[@LINE-1]]:{{.*}} 'first' {{.*}} [memory-leak]
  // CHECK: :[[@LINE-2]]:{{.*}} 'second' {{.*}} [memory-leak]
}

char *returned_ok(void) { return malloc(8); }

void stored_for_caller_ok(char **out) { *out = malloc(8); }

void from_callee_bad(void) {
  char *p;
  stored_for_caller_ok(&p);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'from_callee_bad' [memory-leak]

void given_to_unknown_ok(void) { unknown_keeps(malloc(8)); }

void reached_from_unknown_ok(void) {
  struct pair pair = {malloc(8), malloc(8)};
  unknown_keeps_pair(&pair);
}

void same_condition_twice_ok(int n) {
  char *p = NULL;
  if (n > 3)
    p = malloc(8);
  if (n >= 4)
    free(p);
}

void contradictory_path_ok(int a, int b, int c) {
  char *p = malloc(8);
  if (a < b && b < c && c < a)
    return;
  free(p);
}
