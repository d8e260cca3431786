/* Shorthands for the Linux kernel's allocators. Their models are not weak: the
   kernel's own bodies end in page tables that say nothing about ownership.

   Each file is a library, so a patch frees a block with a function of the file
   that allocated it. */

#include "../library.h"

/* Their values since Linux 5.1. */
#define GFP_ZERO 0x100u
#define GFP_NOFAIL 0x8000u

/* Since Linux 6.10 the plain names are macros over the _noprof ones. */
#define BOTH(name, parameters, body)                                           \
  void *name parameters { return body; }                                       \
  void *name##_noprof parameters { return body; }

/* The block, unless the flags let the allocation fail and it does. */
#define OR_NULL(flags, block)                                                  \
  (!((flags) & GFP_NOFAIL) && __heapmend_allocation_fails() ? NULL : (block))

#define new_block() __heapmend_acquire(HEAPMEND_MEMORY)
#define block_for(flags) ((flags) & GFP_ZERO ? new_zeroed() : new_block())
#define new_copy(from) __heapmend_copy(new_block(), from, HEAPMEND_WHOLE)

/* A failure is an error code that IS_ERR tells from a block, and never null. */
static inline void *from_user(void) {
  enum { EFAULT = 14 };
  return ANY ? (void *)-EFAULT : new_object(HEAPMEND_MEMORY);
}

/* For the proof, it may be any code. */
#define COPIES_FROM_USER(name)                                                 \
  void *name(const void *from, size_t size) { return from_user(); }            \
  void *CONTRACT(name)(const void *from) {                                     \
    return ANY ? (void *)(-1 - (ANY & 2047)) : new_object(HEAPMEND_MEMORY);    \
  }
