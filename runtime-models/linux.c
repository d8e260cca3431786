/* The Linux kernel's allocators. These are not weak: the kernel's own bodies
   end in page tables that say nothing about ownership. */

#include "common.h"

void *malloc(size_t);
void *calloc(size_t, size_t);
void *realloc(void *, size_t);
char *strdup(const char *);

/* Since Linux 6.10 the plain names are macros over the _noprof ones. */
#define BOTH(name, parameters, body)                                           \
  void *name parameters { return body; }                                       \
  void *name##_noprof parameters { return body; }

#define ALLOCATES(name) BOTH(name, (size_t size), malloc(size))
ALLOCATES(kmalloc)
ALLOCATES(kmalloc_node)
ALLOCATES(kmalloc_array)
ALLOCATES(kvmalloc)
ALLOCATES(kvmalloc_node)
ALLOCATES(kvmalloc_array)
ALLOCATES(vmalloc)
ALLOCATES(vmalloc_node)

#define ALLOCATES_ZEROED(name) BOTH(name, (size_t size), calloc(1, size))
ALLOCATES_ZEROED(kzalloc)
ALLOCATES_ZEROED(kzalloc_node)
ALLOCATES_ZEROED(kcalloc)
ALLOCATES_ZEROED(kvzalloc)
ALLOCATES_ZEROED(kvcalloc)
ALLOCATES_ZEROED(vzalloc)
ALLOCATES_ZEROED(kmem_cache_zalloc)

/* A cache's constructor, or __GFP_ZERO, may have filled the object. */
BOTH(kmem_cache_alloc, (void *cache),
     __heapmend_allocation_fails() ? NULL : new_object(HEAPMEND_MEMORY))
BOTH(krealloc, (void *old, size_t size), realloc(old, size))
BOTH(krealloc_array, (void *old, size_t size), realloc(old, size))
BOTH(kmemdup, (const void *from),
     __heapmend_allocation_fails()
         ? NULL
         : __heapmend_copy(__heapmend_acquire(HEAPMEND_MEMORY), from, HEAPMEND_WHOLE))

char *kstrdup(const char *text) { return text ? strdup(text) : NULL; }
char *kstrndup(const char *text) { return kstrdup(text); }
char *kmemdup_nul(const char *text) { return kstrdup(text); }
char *kvasprintf(unsigned flags, const char *format) { return strdup(format); }
__attribute__((format(printf, 2, 3))) char *kasprintf(unsigned flags,
                                                      const char *format, ...) {
  return strdup(format);
}

void kfree(const void *block) { __heapmend_release(block, HEAPMEND_MEMORY); }
void kfree_sensitive(const void *block) { kfree(block); }
void kvfree(const void *block) { kfree(block); }
void vfree(const void *block) { kfree(block); }
void kmem_cache_free(void *cache, void *block) { kfree(block); }
