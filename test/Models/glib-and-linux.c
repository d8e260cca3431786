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

enum { GFP_KERNEL = 0xcc0, GFP_NOFAIL = 0x8000 };
void *devm_kzalloc(void *device, size_t, unsigned);
void devm_kfree(void *device, const void *);
void *memdup_user(const void *, size_t);
static inline int IS_ERR(const void *p) { return (unsigned long)p >= -4095UL; }

char *nofail_ok(void) {
  char *p = kmalloc(8, GFP_KERNEL | GFP_NOFAIL);
  *p = 0;
  return p;
}

char *may_fail_bad(void) {
  char *p = kmalloc(8, GFP_KERNEL);
  *p = 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'may_fail_bad' [null-dereference]
  return p;
}

int device_frees_ok(void *device) { return !devm_kzalloc(device, 8, GFP_KERNEL); }

void device_block_bad(void *device) {
  char *p = devm_kzalloc(device, 8, GFP_KERNEL | GFP_NOFAIL);
  devm_kfree(device, p);
  *p = 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'device_block_bad' [use-after-free]
}

long from_user_bad(const void *from) {
  char *p = memdup_user(from, 8);
  if (IS_ERR(p))
    return (long)p;
  if (*p)
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'from_user_bad' [memory-leak]
  kfree(p);
  return 0;
}

void zeroed_by_a_flag_bad(void) {
  enum { GFP_ZERO = 0x100 };
  char **p = kmalloc(8, GFP_KERNEL | GFP_NOFAIL | GFP_ZERO);
  if (!*p)
    return;
  // CHECK: :[[@LINE-1]]:{{.*}} 'zeroed_by_a_flag_bad' [memory-leak]
  kfree(p);
  kfree(p);
}
