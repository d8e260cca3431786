/* GLib's slices. As a library of their own, no patch gives them to g_free. */

#include "../library.h"

void *g_slice_alloc(size_t size) { return __heapmend_acquire(HEAPMEND_MEMORY); }
void *g_slice_alloc0(size_t size) { return new_zeroed(); }
MODEL void *g_slice_copy(size_t size, const void *from) {
  return __heapmend_copy(g_slice_alloc(size), from, HEAPMEND_WHOLE);
}
void g_slice_free1(size_t size, void *block) {
  __heapmend_release(block, HEAPMEND_MEMORY);
}

/* A slice goes back to the pool for its size, so a patch has to give that. */
#define SIZE_OF(block) ((size_t *)(block))[-1]

static void *sized(void *block, size_t size) {
  SIZE_OF(block) = size;
  return block;
}
void *CONTRACT(g_slice_alloc)(size_t size) {
  return size != 0 ? sized(__heapmend_acquire(HEAPMEND_MEMORY), size) : NULL;
}
void *CONTRACT(g_slice_alloc0)(size_t size) {
  return size != 0 ? sized(new_zeroed(), size) : NULL;
}
void CONTRACT(g_slice_free1)(size_t size, void *block) {
  if (block && SIZE_OF(block) != size)
    __heapmend_output();
  __heapmend_release(block, HEAPMEND_MEMORY);
}
