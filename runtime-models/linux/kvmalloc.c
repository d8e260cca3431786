/* The blocks that may be of either kind, which only kvfree takes. */

#include "kernel.h"

BOTH(kvmalloc, (size_t size, unsigned flags), OR_NULL(flags, block_for(flags)))
BOTH(kvmalloc_node, (size_t size, unsigned flags, int node),
     OR_NULL(flags, block_for(flags)))
BOTH(kvzalloc, (size_t size, unsigned flags), OR_NULL(flags, new_zeroed()))
BOTH(kvmalloc_array, (size_t count, size_t size, unsigned flags),
     OR_NULL(flags, block_for(flags)))
BOTH(kvcalloc, (size_t count, size_t size, unsigned flags),
     OR_NULL(flags, new_zeroed()))
COPIES_FROM_USER(vmemdup_user)

void kvfree(const void *block) { __heapmend_release(block, HEAPMEND_MEMORY); }
