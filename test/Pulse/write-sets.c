// A field keeps its value across a call that cannot write it, though the
// callee's summary says only that the object changes.
// RUN: %check_reports
#include <stdlib.h>

struct job {
  int is_batch;
  struct job *a, *b;
  int *deep;
};

// Recursion leaves no exact summary.
static void swap_all(struct job *job) {
  struct job *a = job->a;
  job->a = job->b;
  job->b = a;
  if (a)
    swap_all(job);
}
static void toggle_all(struct job *job) {
  job->is_batch = rand();
  if (job->a)
    toggle_all(job);
}

void run_bad(struct job *job) {
  job->is_batch = 1;
  swap_all(job);
  char *buffer = malloc(8);
  free(buffer);
  if (job->is_batch)
    free(buffer);
  // CHECK: :[[@LINE-1]]:{{.*}} 'run_bad' [double-free]
}

void run_ok(struct job *job) {
  char *buffer = malloc(8);
  job->is_batch = 0;
  swap_all(job);
  if (job->is_batch)
    return;
  toggle_all(job);
  free(buffer);
}

// A union's other member has another name, and the same place.
struct cell {
  union {
    int state, raw;
  } as;
  struct cell *next;
};
static void wipe_all(struct cell *cell) {
  if (cell->next)
    wipe_all(cell->next);
  for (; cell; cell = cell->next)
    cell->as.raw = 0;
}
void wiped_ok(struct cell *cell) {
  char *buffer = malloc(8);
  cell->as.state = 7;
  wipe_all(cell);
  if (cell->as.state != 7)
    free(buffer);
}
