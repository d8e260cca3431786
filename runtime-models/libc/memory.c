/* Allocation, and the functions that move bytes. */

#include "../library.h"

MODEL void *malloc(size_t size) {
  return __heapmend_allocation_fails() ? NULL : __heapmend_acquire(HEAPMEND_MEMORY);
}
MODEL void *valloc(size_t size) { return malloc(size); }
MODEL void *pvalloc(size_t size) { return malloc(size); }
MODEL void *memalign(size_t alignment, size_t size) { return malloc(size); }
MODEL void *aligned_alloc(size_t alignment, size_t size) { return malloc(size); }

MODEL void *calloc(size_t count, size_t size) {
  return __heapmend_allocation_fails() ? NULL : new_zeroed();
}

/* A failure leaves the old block as it was. */
MODEL void *realloc(void *old, size_t size) {
  if (!__heapmend_allocation_fails())
    return moved(old);
  __heapmend_claim(old);
  return NULL;
}
MODEL void *reallocarray(void *old, size_t count, size_t size) {
  return realloc(old, size);
}
MODEL void *reallocf(void *old, size_t size) {
  if (!__heapmend_allocation_fails())
    return moved(old);
  __heapmend_release(old, HEAPMEND_MEMORY);
  return NULL;
}

/* At size zero glibc frees the block and returns null. */
void *HEAPMEND_AT_ZERO(realloc)(void *old) {
  if (!old)
    return malloc(0);
  __heapmend_release(old, HEAPMEND_MEMORY);
  return NULL;
}
void *HEAPMEND_AT_ZERO(reallocarray)(void *old) { return HEAPMEND_AT_ZERO(realloc)(old); }

MODEL int posix_memalign(void **result, size_t alignment, size_t size) {
  if (__heapmend_allocation_fails())
    return positive();
  *result = __heapmend_acquire(HEAPMEND_MEMORY);
  return 0;
}

MODEL void free(void *block) { __heapmend_release(block, HEAPMEND_MEMORY); }
MODEL void cfree(void *block) { free(block); }
MODEL void free_sized(void *block, size_t size) { free(block); }
MODEL void freezero(void *block, size_t size) { free(block); }

MODEL size_t malloc_usable_size(void *block) {
  USE(block);
  return extent(ANY);
}
MODEL size_t malloc_size(const void *block) { return malloc_usable_size((void *)block); }

MODEL void *alloca(size_t size) {
  long address = ANY;
  __heapmend_assume(address > 0);
  return (void *)address;
}

MODEL void *memcpy(void *to, const void *from, size_t size) {
  return __heapmend_copy(to, from, size);
}
MODEL void *memmove(void *to, const void *from, size_t size) {
  return __heapmend_copy(to, from, size);
}
MODEL void bcopy(const void *from, void *to, size_t size) {
  __heapmend_copy(to, from, size);
}
MODEL void *mempcpy(void *to, const void *from, size_t size) {
  EXHAUSTIVE;
  return (char *)__heapmend_copy(to, from, size) + size;
}
MODEL void *memccpy(void *to, const void *from, int last, size_t size) {
  __heapmend_copy(to, from, size);
  return ANY ? (char *)to + extent(ANY) : NULL;
}
MODEL void *memset(void *to, int byte, size_t size) {
  return __heapmend_fill(to, byte, size);
}
MODEL void bzero(void *to, size_t size) { __heapmend_fill(to, 0, size); }
MODEL void explicit_bzero(void *to, size_t size) { __heapmend_fill(to, 0, size); }

MODEL int memcmp(const void *a, const void *b, size_t size) {
  if (size == 0)
    return 0;
  READ(a);
  READ(b);
  return (int)ANY;
}
MODEL int bcmp(const void *a, const void *b, size_t size) { return memcmp(a, b, size); }

MODEL void *memchr(const void *in, int byte, size_t size) {
  return size == 0 ? NULL : somewhere_in(in, ANY);
}
MODEL void *memrchr(const void *in, int byte, size_t size) {
  return memchr(in, byte, size);
}
MODEL void *memmem(const void *in, size_t size, const void *wanted, size_t length) {
  USE(wanted);
  return memchr(in, 0, size);
}
MODEL void *rawmemchr(const void *in, int byte) { return (char *)READ(in) + extent(ANY); }

/* The elements change places, so what they point to stays held. */
MODEL void qsort(void *base, size_t count, size_t size, void *compare) {
  if (count != 0)
    __heapmend_write(base, HEAPMEND_WHOLE);
}
MODEL void qsort_r(void *base, size_t count, size_t size, void *compare, void *context) {
  __heapmend_keep(context);
  qsort(base, count, size, compare);
}
MODEL void *bsearch(const void *key, const void *base, size_t count, size_t size,
                    void *compare) {
  return memchr(base, 0, count);
}

/* What USE calls. */
QUERY(__heapmend_inspect, TEXT)
