/* What is mapped into the address space: files, pages and shared objects. */

#include "../library.h"

#define MAP_FAILED ((void *)-1)
#define MAP_FIXED 0x10
#define MAP_LOCKED 0x2000

/* A mapping at an address of the caller's choice mostly lies in another. */
MODEL void *mmap(void *address, size_t size, int protection, int flags, int descriptor,
                 long offset) {
  if (address || (flags & MAP_FIXED))
    return (void *)ANY;
  return ANY ? MAP_FAILED : new_object(MAPPING);
}
MODEL void *mmap64(void *address, size_t size, int protection, int flags, int descriptor,
                   long offset) {
  return mmap(address, size, protection, flags, descriptor, offset);
}

/* The call may unmap only a part. */
MODEL int munmap(void *address, size_t size) {
  __heapmend_release(address, MAPPING + HEAPMEND_SHARED);
  return status();
}

TRIES(msync, LENT, VALUE, VALUE)
ACTS(posix_madvise, LENT, VALUE, VALUE)
TRIES(munlock, LENT, VALUE) CHECKS(mincore, LENT, VALUE, TEXT)

/* Pages are locked so that they stay. */
MODEL int mlock(const void *address, size_t size) {
  __heapmend_output();
  return status();
}
int CONTRACT(mlock)(const void *address, size_t size) {
  __heapmend_output();
  if (ANY)
    return -1;
  __heapmend_disown(address);
  return 0;
}

/* free writes into the block, and malloc hands its pages out again. */
MODEL int mprotect(void *address, size_t size, int protection) {
  __heapmend_output();
  return status();
}
int CONTRACT(mprotect)(void *address, size_t size, int protection) {
  enum { READ_AND_WRITE = 3 };
  __heapmend_output();
  if (ANY)
    return -1;
  if (protection != READ_AND_WRITE)
    __heapmend_disown(address);
  return 0;
}

/* Some advice stays with the pages, which malloc hands out again. */
MODEL int madvise(void *address, size_t size, int advice) {
  __heapmend_output();
  return status();
}
int CONTRACT(madvise)(void *address, size_t size, int advice) {
  enum { MADV_DONTNEED = 4 };
  __heapmend_output();
  if (ANY)
    return -1;
  if (advice > MADV_DONTNEED)
    __heapmend_disown(address);
  return 0;
}

#define SIZE_OF(mapping) ((size_t *)(mapping))[-1]

void *CONTRACT(mmap)(void *address, size_t size, int protection, int flags,
                     int descriptor) {
  __heapmend_output();
  if (address || (flags & MAP_FIXED)) {
    __heapmend_keep(address);
    return (void *)ANY;
  }
  if (ANY)
    return MAP_FAILED;
  void *mapping = new_object(MAPPING);
  SIZE_OF(mapping) = size;
  if (flags & MAP_LOCKED)
    __heapmend_disown(mapping);
  return mapping;
}
void *CONTRACT(mmap64)(void *address, size_t size, int protection, int flags,
                       int descriptor) {
  return CONTRACT(mmap)(address, size, protection, flags, descriptor);
}

/* With any other size it leaves pages behind, or takes those of a neighbour. */
int CONTRACT(munmap)(void *address, size_t size) {
  if (address && address != MAP_FAILED && SIZE_OF(address) == size) {
    __heapmend_release(address, MAPPING + HEAPMEND_SHARED);
  } else {
    __heapmend_disown(address);
    __heapmend_output();
  }
  return (int)ANY;
}

/* An object that stays open is no leak: its constructors may have registered
   its code, which is all that some plug-ins are loaded for. */
MODEL void *dlopen(const char *path, int flags) {
  USE(path);
  __heapmend_callbacks();
  return (void *)ANY;
}
RUNS(int, dlclose, LENT)
PASSES(void *, dlsym, LENT, TEXT)
PASSES(void *, dlvsym, LENT, TEXT, TEXT)
QUERY(dlerror, NONE)
