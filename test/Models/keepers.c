// A function of a system header keeps nothing, unless its model says so.
// RUN: %check_reports
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

void *worker(void *);

void putenv_ok(void) {
  char *setting = strdup("A=1");
  if (setting && putenv(setting) != 0)
    free(setting);
}

void setenv_copies_bad(void) {
  char *value = strdup("1");
  if (value)
    setenv("A", value, 1);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'setenv_copies_bad' [memory-leak]

void pthread_create_ok(pthread_t *thread) {
  char *job = malloc(8);
  if (pthread_create(thread, NULL, worker, job) != 0)
    free(job);
}

void setvbuf_ok(FILE *out) {
  char *buffer = malloc(64);
  if (setvbuf(out, buffer, _IOFBF, 64) != 0)
    free(buffer);
}

void no_model_bad(void) {
  time_t *now = malloc(sizeof *now);
  time(now);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'no_model_bad' [memory-leak]
