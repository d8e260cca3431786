// What a declaration promises rules out paths.
// RUN: %check_reports
#include <stdlib.h>

void give_up(void) __attribute__((analyzer_noreturn));
char *scratch(void) __attribute__((returns_nonnull));

int *ends_ok(void) {
  int *p = malloc(4);
  if (!p)
    give_up();
  *p = 0;
  return p;
}

int complaints;
__attribute__((analyzer_noreturn)) void complain(void) { complaints++; }

int *seen_to_return_bad(void) {
  int *p = malloc(4);
  if (!p)
    complain();
  *p = 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'seen_to_return_bad' [null-dereference]
  return p;
}

void never_null_result_ok(void) {
  char *p = malloc(8);
  if (scratch())
    free(p);
}

__attribute__((nonnull)) void never_null_argument_ok(char **to) {
  char *p = malloc(8);
  if (to)
    *to = p;
}
