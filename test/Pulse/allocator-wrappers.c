// A wrapper gives null only for the arguments that let it.
// RUN: %check_reports
#include <stdlib.h>
#include <string.h>

void *must_get(size_t size);
extern size_t quota;

static void complain(void) { free(must_get(80)); }

static int is_over_quota(size_t size, int gently) {
  if (size <= quota)
    return 0;
  complain();
  if (!gently)
    abort();
  return 1;
}

static void *get(size_t size, int gently) {
  if (is_over_quota(size, gently))
    return NULL;
  void *block = malloc(size);
  if (!block && !gently)
    abort();
  return block;
}

void *must_get(size_t size) { return get(size, 0); }

int *in_cycle_ok(void) {
  int *p = must_get(4);
  *p = 0;
  return p;
}

int *gently_bad(void) {
  int *p = get(4, 1);
  *p = 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'gently_bad' [null-dereference]
  return p;
}

static void *get_some(size_t size) {
  void *block = malloc(size);
  if (!block && size != 0)
    abort();
  return block;
}

char *some_size_ok(size_t size) {
  char *p = get_some(size);
  *p = 0;
  return p;
}

char *size_zero_bad(void) {
  char *p = get_some(0);
  *p = 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'size_zero_bad' [null-dereference]
  return p;
}
