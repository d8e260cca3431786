// RUN: %check_reports
#include <stdlib.h>

static void free_pointer(char **p) { free(*p); }
#define AUTO __attribute__((cleanup(free_pointer)))
#define NEW(size) ({ char *block = malloc(size); block; })

void needs_first(const char *, const char *) __attribute__((nonnull(1)));

int cleanup_on_every_exit_ok(int n) {
  for (int i = 0; i < 2; i++) {
    AUTO char *p = malloc(8);
    if (n == 0)
      continue;
    if (n == 1)
      break;
    if (n == 2)
      goto out;
    if (n == 3)
      return 1;
  }
out:
  return 0;
}

void cleanup_after_free_bad(void) {
  AUTO char *p = malloc(8);
  // CHECK: :[[@LINE-1]]:{{.*}} 'cleanup_after_free_bad' [double-free]
  free(p);
}

void nonnull_bad(void) {
  char *p = malloc(8);
  needs_first(p, "text");
  // CHECK: :[[@LINE-1]]:{{.*}} 'nonnull_bad' [null-dereference]
  free(p);
}

void nullable_ok(void) {
  char *p = malloc(8);
  needs_first("text", p);
  free(p);
}

void statement_expression_ok(void) { free(NEW(8)); }

void statement_expression_bad(void) {
  char *p = NEW(8);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'statement_expression_bad' [memory-leak]

void assembly_sets_output_ok(void) {
  int *p = NULL;
  __asm__("" : "=r"(p));
  *p = 1;
}

void assembly_keeps_input_ok(void) {
  char *p = malloc(8);
  __asm__ volatile("" : : "r"(p) : "memory");
}

void unrelated_assembly_bad(void) {
  char *p = malloc(8);
  __asm__ volatile("");
}
// CHECK: :[[@LINE-1]]:{{.*}} 'unrelated_assembly_bad' [memory-leak]

void expect_ok(void) {
  char *p = malloc(8);
  if (__builtin_expect(!p, 0))
    return;
  *p = 0;
  free(p);
}
