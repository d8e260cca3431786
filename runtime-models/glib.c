/* GLib's allocators. They abort rather than fail, except for the g_try_ ones. */

#include "common.h"

void *malloc(size_t);
void *calloc(size_t, size_t);
void *realloc(void *, size_t);

void *g_malloc(size_t size) { return __heapmend_acquire(HEAPMEND_MEMORY); }
void *g_malloc_n(size_t count, size_t size) { return g_malloc(size); }
void *g_slice_alloc(size_t size) { return g_malloc(size); }
void *g_malloc0(size_t size) { return new_zeroed(); }
void *g_malloc0_n(size_t count, size_t size) { return new_zeroed(); }
void *g_slice_alloc0(size_t size) { return new_zeroed(); }
void *g_realloc(void *old, size_t size) { return moved(old); }
void *g_realloc_n(void *old, size_t count, size_t size) { return moved(old); }

void *g_try_malloc(size_t size) { return malloc(size); }
void *g_try_malloc_n(size_t count, size_t size) { return malloc(size); }
void *g_try_malloc0(size_t size) { return calloc(1, size); }
void *g_try_malloc0_n(size_t count, size_t size) { return calloc(count, size); }
void *g_try_realloc(void *old, size_t size) { return realloc(old, size); }
void *g_try_realloc_n(void *old, size_t count, size_t size) { return realloc(old, size); }

void g_free(void *block) { __heapmend_release(block, HEAPMEND_MEMORY); }
void g_free_sized(void *block, size_t size) { g_free(block); }
void g_slice_free1(size_t size, void *block) { g_free(block); }

/* Null in, null out. */
char *g_strdup(const char *text) {
  if (!text)
    return NULL;
  READ(text);
  return new_text();
}
char *g_strndup(const char *text, size_t limit) { return g_strdup(text); }
void *g_memdup2(const void *from, size_t size) {
  return from ? __heapmend_copy(g_malloc(size), from, HEAPMEND_WHOLE) : NULL;
}
void *g_memdup(const void *from, unsigned size) { return g_memdup2(from, size); }

char *g_strdup_vprintf(const char *format, void *arguments) { return new_text(); }
FORMATS(1) char *g_strdup_printf(const char *format, ...) { return new_text(); }
FORMATS(1) char *g_strconcat(const char *first, ...) { return new_text(); }
FORMATS(1) char *g_build_filename(const char *first, ...) { return new_text(); }
