// That an enumerator of 1 means failure is a guess, until it is declared.
// RUN: echo 'failure-values: {function: enumerator_bad, value: STATUS_FAILED}' > .heapmend.yaml
// RUN: %check_repairs
#include <pthread.h>
#include <stdlib.h>

enum status { STATUS_OK, STATUS_FAILED };
#define LIB_ERROR (-7)

struct table {
  pthread_mutex_t lock;
  int closed;
  int *slot;
};

int *pointer_bad(void) {
  int *p = malloc(sizeof *p);
  *p = 1;
  return p;
}
// CHECK:int *pointer_bad(void) {
// CHECK-NEXT:  int *p = malloc(sizeof *p);
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  *p = 1;
// CHECK-NEXT:  return p;
// CHECK-NEXT:}

int macro_bad(int **out, int n) {
  if (n < 0)
    return LIB_ERROR;
  int *p = malloc(sizeof *p);
  *p = n;
  *out = p;
  return 0;
}
// CHECK:int macro_bad(int **out, int n) {
// CHECK-NEXT:  if (n < 0)
// CHECK-NEXT:    return LIB_ERROR;
// CHECK-NEXT:  int *p = malloc(sizeof *p);
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return LIB_ERROR;
// CHECK-NEXT:  *p = n;
// CHECK-NEXT:  *out = p;
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

enum status enumerator_bad(int **out) {
  if (!out)
    return STATUS_FAILED;
  int *p = malloc(sizeof *p);
  *p = 1;
  *out = p;
  return STATUS_OK;
}
// CHECK:enum status enumerator_bad(int **out) {
// CHECK-NEXT:  if (!out)
// CHECK-NEXT:    return STATUS_FAILED;
// CHECK-NEXT:  int *p = malloc(sizeof *p);
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return STATUS_FAILED;
// CHECK-NEXT:  *p = 1;
// CHECK-NEXT:  *out = p;
// CHECK-NEXT:  return STATUS_OK;
// CHECK-NEXT:}

int unlocks_bad(struct table *table) {
  pthread_mutex_lock(&table->lock);
  if (table->closed) {
    pthread_mutex_unlock(&table->lock);
    return -1;
  }
  int *p = malloc(sizeof *p);
  *p = 1;
  table->slot = p;
  pthread_mutex_unlock(&table->lock);
  return 0;
}
// CHECK:int unlocks_bad(struct table *table) {
// CHECK-NEXT:  pthread_mutex_lock(&table->lock);
// CHECK-NEXT:  if (table->closed) {
// CHECK-NEXT:    pthread_mutex_unlock(&table->lock);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  int *p = malloc(sizeof *p);
// CHECK-NEXT:  if (!p) {
// CHECK-NEXT:    pthread_mutex_unlock(&table->lock);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  *p = 1;
// CHECK-NEXT:  table->slot = p;
// CHECK-NEXT:  pthread_mutex_unlock(&table->lock);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

int **leaks_nothing_itself_bad(void) {
  int **outer = malloc(sizeof *outer);
  if (!outer)
    return NULL;
  *outer = malloc(sizeof **outer);
  **outer = 1;
  return outer;
}
// CHECK:int **leaks_nothing_itself_bad(void) {
// CHECK-NEXT:  int **outer = malloc(sizeof *outer);
// CHECK-NEXT:  if (!outer)
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  *outer = malloc(sizeof **outer);
// CHECK-NEXT:  if (!*outer) {
// CHECK-NEXT:    free(outer);
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  }
// CHECK-NEXT:  **outer = 1;
// CHECK-NEXT:  return outer;
// CHECK-NEXT:}
