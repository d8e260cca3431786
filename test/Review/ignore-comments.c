// RUN: grep -v '^ *// \(RUN\|CHECK\)' '%s' > a.c && %capture a.c
// RUN: not %heapmend check --json report.json 2> err | %reports %s
// RUN: grep '"ignored_bugs": 8' report.json
// RUN: grep "a.c:[0-9]*: there is no kind 'memory-leek' to ignore; the kinds" err
// RUN: sed -i 's/$/\r/' a.c && not %heapmend check | %reports %s
// RUN: %heapmend repair --patch ignored.diff --function at_allocation,at_exit
// RUN: count 0 < ignored.diff
#include <stdlib.h>
#include <string.h>

void at_allocation(void) {
  char *p = malloc(1); // heapmend-ignore: lives as long as the process
}

int at_exit(void) {
  char *p = malloc(1);
  return 0; /* heapmend-ignore */
}

void at_release(char *p) {
  free(p); // heapmend-ignore(double-free)
  free(p);
}

void line_above(void) {
  // heapmend-ignore

  // Blank lines and comments are not code.
  char *p = malloc(1);
}

void long_comment(void) {
  /* The process ends soon, so
     heapmend-ignore(memory-leak) */
  char *p = malloc(1);
}

void two_kinds(void) {
  /* heapmend-ignore(null-dereference, memory-leak) */
  char *p = malloc(1);
  *p = 0;
}

void one_kind_bad(void) {
  char *p = malloc(1); // heapmend-ignore null-dereference it is small
  *p = 0;
  // CHECK: warning: {{.*}} 'one_kind_bad' [memory-leak]
}

void misspelt_bad(void) {
  char *p = malloc(1); // heapmend-ignore(memory-leek)
  // CHECK: warning: {{.*}} 'misspelt_bad' [memory-leak]
}

void in_string_bad(void) {
  char *p = strdup("\" // heapmend-ignore");
  // CHECK: warning: {{.*}} 'in_string_bad' [memory-leak]
}

void other_word_bad(void) {
  char *p = malloc(1); // heapmend-ignored
  // CHECK: warning: {{.*}} 'other_word_bad' [memory-leak]
}

void after_code_bad(int n) {
  n++; // heapmend-ignore
  char *p = malloc(n);
  // CHECK: warning: {{.*}} 'after_code_bad' [memory-leak]
}

// CHECK: heapmend: 5 bugs
// CHECK: heapmend: not shown: 8 ignored
