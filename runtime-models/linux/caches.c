/* The objects of a cache. */

#include "kernel.h"

/* A cache's constructor, or __GFP_ZERO, may have filled the object. */
BOTH(kmem_cache_alloc, (void *cache, unsigned flags),
     OR_NULL(flags, new_object(HEAPMEND_MEMORY)))
BOTH(kmem_cache_zalloc, (void *cache, unsigned flags), OR_NULL(flags, new_zeroed()))
void kmem_cache_free(void *cache, void *block) {
  __heapmend_release(block, HEAPMEND_MEMORY);
}

/* An object goes back to the cache that it came from, so a patch has to name that.
   Unlike kfree, the release follows a null. */
#define CACHE_OF(object) ((void **)(object))[-1]

static void *taken_from(void *cache, void *object) {
  CACHE_OF(object) = cache;
  return object;
}
#define TAKES(name, object)                                                    \
  void *CONTRACT(name)(void *cache, unsigned flags) {                          \
    return OR_NULL(flags, taken_from(cache, object));                          \
  }
TAKES(kmem_cache_alloc, new_object(HEAPMEND_MEMORY))
TAKES(kmem_cache_alloc_noprof, new_object(HEAPMEND_MEMORY))
TAKES(kmem_cache_zalloc, new_zeroed())
TAKES(kmem_cache_zalloc_noprof, new_zeroed())

void CONTRACT(kmem_cache_free)(void *cache, void *object) {
  if (!object || CACHE_OF(object) != cache)
    __heapmend_output();
  __heapmend_release(object, HEAPMEND_MEMORY);
}
