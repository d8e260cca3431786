/* The blocks that vfree takes. */

#include "kernel.h"

BOTH(vmalloc, (size_t size), OR_NULL(0, new_block()))
BOTH(vmalloc_node, (size_t size, int node), OR_NULL(0, new_block()))
BOTH(vzalloc, (size_t size), OR_NULL(0, new_zeroed()))

void vfree(const void *block) { __heapmend_release(block, HEAPMEND_MEMORY); }
