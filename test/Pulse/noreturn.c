// RUN: %check_reports
#include <assert.h>
#include <setjmp.h>
#include <stdlib.h>

_Noreturn void declared_fatal(void);
static void inferred_fatal(void) { abort(); }
__attribute__((analyzer_noreturn)) static void only_claims_fatal(void) {}
jmp_buf recovery;

char *declared_ok(void) {
  char *p = malloc(8);
  if (!p)
    declared_fatal();
  *p = 0;
  return p;
}

char *inferred_ok(void) {
  char *p = malloc(8);
  if (!p)
    inferred_fatal();
  *p = 0;
  return p;
}

char *body_returns_bad(void) {
  char *p = malloc(8);
  if (!p)
    only_claims_fatal();
  *p = 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'body_returns_bad' [null-dereference]
  return p;
}

char *asserted_ok(void) {
  char *p = malloc(8);
  assert(p);
  *p = 0;
  return p;
}

char *longjmp_ok(void) {
  char *p = malloc(8);
  if (!p)
    longjmp(recovery, 1);
  *p = 0;
  return p;
}

int after_setjmp_bad(void) {
  if (setjmp(recovery))
    return -1;
  char *p = malloc(8);
  return p != NULL;
  // CHECK: :[[@LINE-1]]:{{.*}} 'after_setjmp_bad' [memory-leak]
}
