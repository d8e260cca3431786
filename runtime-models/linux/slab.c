/* The blocks that kfree takes. */

#include "kernel.h"

#define ALLOCATES(name, block)                                                 \
  BOTH(name, (size_t size, unsigned flags), OR_NULL(flags, block))
#define ALLOCATES_ON_NODE(name, block)                                         \
  BOTH(name, (size_t size, unsigned flags, int node), OR_NULL(flags, block))
#define ALLOCATES_ARRAY(name, block)                                           \
  BOTH(name, (size_t count, size_t size, unsigned flags), OR_NULL(flags, block))

ALLOCATES(kmalloc, block_for(flags))
ALLOCATES_ON_NODE(kmalloc_node, block_for(flags))
ALLOCATES(kzalloc, new_zeroed())
ALLOCATES_ON_NODE(kzalloc_node, new_zeroed())
ALLOCATES_ARRAY(kmalloc_array, block_for(flags))
ALLOCATES_ARRAY(kcalloc, new_zeroed())
BOTH(kmemdup, (const void *from, size_t size, unsigned flags),
     OR_NULL(flags, new_copy(from)))

/* A failure leaves the old block as it was. */
static void *resized(void *old, unsigned flags) {
  if ((flags & GFP_NOFAIL) || !__heapmend_allocation_fails())
    return moved(old);
  __heapmend_claim(old);
  return NULL;
}
BOTH(krealloc, (void *old, size_t size, unsigned flags), resized(old, flags))
BOTH(krealloc_array, (void *old, size_t count, size_t size, unsigned flags),
     resized(old, flags))

char *kstrdup(const char *text, unsigned flags) {
  if (!text)
    return NULL;
  READ(text);
  return OR_NULL(flags, new_text());
}
char *kstrndup(const char *text, size_t limit, unsigned flags) {
  return kstrdup(text, flags);
}
char *kmemdup_nul(const char *text, size_t size, unsigned flags) {
  return kstrdup(text, flags);
}
char *kvasprintf(unsigned flags, const char *format, void *arguments) {
  return OR_NULL(flags, new_text());
}
__attribute__((format(printf, 2, 3))) char *kasprintf(unsigned flags,
                                                      const char *format, ...) {
  return OR_NULL(flags, new_text());
}

COPIES_FROM_USER(memdup_user)
COPIES_FROM_USER(memdup_user_nul)
COPIES_FROM_USER(strndup_user)

void kfree(const void *block) { __heapmend_release(block, HEAPMEND_MEMORY); }
void kfree_sensitive(const void *block) { kfree(block); }

size_t ksize(const void *block) {
  USE(block);
  return extent(ANY);
}
