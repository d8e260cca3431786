// RUN: %copy_source && %capture -fopenmp a.c
// RUN: { %heapmend check || true; } | %reports --check-prefix=BUGS %s
// RUN: %heapmend repair --apply && %exact %s < a.c
// RUN: %capture -fopenmp -Werror a.c && %heapmend check
#include <stdlib.h>
long total;

void inside_bad(int n) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    long *cell = calloc(1, sizeof *cell);
    if (!cell)
      continue;
    total += *cell;
  }
}
// BUGS: warning: {{.*}} 'inside_bad' [memory-leak]
//      CHECK:    total += *cell;
// CHECK-NEXT:    free(cell);

// Every thread would run a release inside the region.
void team_bad(int wanted) {
  long *shared = calloc(1, sizeof *shared);
  if (!shared)
    return;
  if (wanted)
#pragma omp parallel
  {
    total += *shared;
  }
}
// BUGS: warning: {{.*}} 'team_bad' [memory-leak]
//      CHECK:    total += *shared;
// CHECK-NEXT:  }
// CHECK-NEXT:  free(shared);

void own_copies_ok(void) {
  char *line = malloc(8);
#pragma omp parallel private(line)
  {
    line = malloc(8);
    free(line);
  }
  free(line);
}

void one_thread_releases_ok(void) {
  char *line = malloc(8);
#pragma omp parallel
  {
#pragma omp single
    free(line);
  }
}

void shared_out_ok(char **lines, int n) {
#pragma omp parallel
  {
#pragma omp for
    for (int i = 0; i < n; i++)
      free(lines[i]);
#pragma omp barrier
  }
}

void sections_ok(void) {
  char *a = malloc(8);
  char *b = malloc(8);
#pragma omp parallel sections
  {
#pragma omp section
    free(a);
#pragma omp section
    free(b);
  }
}

char *buffer;
void private_global_ok(void) {
#pragma omp parallel private(buffer)
  {
    buffer = malloc(8);
    free(buffer);
  }
  free(buffer);
}

int omp_get_thread_num(void);
void first_thread_owns_ok(void) {
  long *cell = 0;
#pragma omp parallel
  {
    if (omp_get_thread_num() == 0)
      cell = malloc(sizeof *cell);
#pragma omp barrier
    if (omp_get_thread_num() == 0)
      free(cell);
  }
}

void broadcast_ok(void) {
  long *cell;
#pragma omp single copyprivate(cell)
  cell = calloc(1, sizeof *cell);
  total += cell ? *cell : 0;
}

// The task may run after the function has returned.
void deferred_ok(void) {
  long *cell = calloc(1, sizeof *cell);
  if (!cell)
    return;
#pragma omp task
  total += *cell;
}
