// A new exit sets what its label reads, keeps an old block, and ends the program
// with no lock held. A second release stays if the first is the wrong one.

// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --apply && FileCheck %s < a.c

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
struct task { int status, size; char *cells; pthread_mutex_t lock; };

void reports_bad(struct task *task) {
  char *first = malloc(4), *second = NULL;
  int status = 0;
  if (!first) {
    status = 12;
    goto out;
  }
  second = malloc(4);
  second[0] = 0;
out:
  task->status = status;
  free(second);
  free(first);
}
// CHECK-LABEL: void reports_bad(
// CHECK:      if (!second) {
// CHECK-NEXT:   status = 12;
// CHECK-NEXT:   goto out;

int grows_bad(struct task *task, int size) {
  struct task old = *task;
  if (size <= old.size)
    return -1;
  task->cells = malloc(size);
  task->cells[0] = 0;
  task->size = size;
  free(old.cells);
  return 0;
}
// CHECK-LABEL: int grows_bad(
// CHECK:      if (![[NEW:[a-z_]+]])
// CHECK-NEXT:   return -1;
// CHECK-NEXT: task->cells = [[NEW]];

void locks_bad(struct task *task) {
  char *first = malloc(4), *second;
  if (!first)
    exit(1);
  pthread_mutex_lock(&task->lock);
  second = malloc(task->size);
  second[0] = 0;
  pthread_mutex_unlock(&task->lock);
  free(second);
  free(first);
}
// CHECK-LABEL: void locks_bad(
// CHECK:      if (!second) {
// CHECK:        pthread_mutex_unlock(&task->lock);
// CHECK:        exit(1);

void hands_out_bad(int early, char **out) {
  char *text = malloc(4);
  if (early)
    free(text);
  if (out)
    *out = text;
  else
    free(text);
}
// CHECK-LABEL: void hands_out_bad(
// CHECK:      else
// CHECK-NEXT:   free(text);
