// A block that is lost once, on the way to the end of the program, is no leak.
// RUN: %check_reports
#include <pthread.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void usage_ok(const char *name) {
  puts(strdup(name) ? "usage" : "");
  exit(2);
}

void maybe_ends_bad(const char *name, int is_fatal) {
  puts(strdup(name) ? "warning" : "");
  // CHECK: :[[@LINE-1]]:{{.*}} 'maybe_ends_bad' [memory-leak]
  if (is_fatal)
    exit(2);
}

// It is lost again on each turn.
void serve_bad(void) {
  while (getchar() != EOF)
    puts(malloc(64) ? "served" : "");
  // CHECK: :[[@LINE-1]]:{{.*}} 'serve_bad' [memory-leak]
  exit(0);
}

// The program goes on elsewhere.
jmp_buf top;
void throws_bad(const char *name) {
  puts(strdup(name) ? "error" : "");
  // CHECK: :[[@LINE-1]]:{{.*}} 'throws_bad' [memory-leak]
  longjmp(top, 1);
}
void *worker_bad(void *name) {
  puts(strdup(name) ? "done" : "");
  // CHECK: :[[@LINE-1]]:{{.*}} 'worker_bad' [memory-leak]
  pthread_exit(NULL);
}
