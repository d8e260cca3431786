// RUN: %check_reports
#include <stddef.h>

void *g_malloc(size_t);
void *g_try_malloc(size_t);
void g_free(void *);
void *kmalloc(size_t, unsigned);
void kfree(const void *);

void g_malloc_never_fails_ok(void) {
  char *p = g_malloc(8);
  *p = 0;
  g_free(p);
}

void g_try_malloc_bad(void) {
  char *p = g_try_malloc(8);
  *p = 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'g_try_malloc_bad' [null-dereference]
  g_free(p);
}

void g_malloc_bad(void) {
  g_malloc(8);
  // CHECK: :[[@LINE-1]]:{{.*}} 'g_malloc_bad' [memory-leak]
}

void kmalloc_ok(void) { kfree(kmalloc(8, 0)); }

void kfree_twice_bad(void) {
  char *p = kmalloc(8, 0);
  kfree(p);
  kfree(p);
  // CHECK: :[[@LINE-1]]:{{.*}} 'kfree_twice_bad' [double-free]
}
