// RUN: %check_reports
#include <alloca.h>
#include <stdlib.h>
#include <string.h>

struct box {
  char *data;
};

int realloc_overwrites_bad(size_t size) {
  char *p = malloc(8);
  if (!p)
    return -1;
  p = realloc(p, size + 1);
  // CHECK: :[[@LINE-1]]:{{.*}} 'realloc_overwrites_bad' [memory-leak]
  free(p);
  return 0;
}

void failed_realloc_keeps_ok(void) {
  char *p = malloc(8);
  char *larger = realloc(p, 64);
  free(larger ? larger : p);
}

void realloc_moves_bad(void) {
  char *p = malloc(8);
  if (!p)
    return;
  char *larger = realloc(p, 64);
  if (!larger)
    abort();
  *p = 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'realloc_moves_bad' [use-after-free]
  free(larger);
}

void realloc_keeps_contents_ok(void) {
  char **slots = malloc(sizeof *slots);
  if (!slots)
    return;
  slots[0] = malloc(8);
  char **larger = realloc(slots, 2 * sizeof *slots);
  if (!larger)
    abort();
  free(larger[0]);
  free(larger);
}

void calloc_zeroes_ok(void) {
  struct box *box = calloc(1, sizeof *box);
  if (box && !box->data)
    free(box);
}

void memcpy_copies_ok(struct box *out) {
  struct box box = {malloc(8)};
  memcpy(out, &box, sizeof box);
}

void memset_overwrites_bad(void) {
  struct box box = {malloc(8)};
  memset(&box, 0, sizeof box);
  // CHECK: :[[@LINE-1]]:{{.*}} 'memset_overwrites_bad' [memory-leak]
}

int posix_memalign_bad(void) {
  void *p;
  if (posix_memalign(&p, 64, 64) != 0)
    return -1;
  return 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'posix_memalign_bad' [memory-leak]
}

void aligned_alloc_bad(void) {
  aligned_alloc(64, 64);
  // CHECK: :[[@LINE-1]]:{{.*}} 'aligned_alloc_bad' [memory-leak]
}

void alloca_ok(void) { *(char *)alloca(8) = 0; }

void builtin_bad(void) {
  char *p = __builtin_malloc(8);
  __builtin_memset(p, 0, 8);
  // CHECK: :[[@LINE-1]]:{{.*}} 'builtin_bad' [null-dereference]
  __builtin_free(p);
}
