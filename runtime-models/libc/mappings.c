/* What is mapped into the address space: files, pages and shared objects. */

#include "../library.h"

#define MAP_FAILED ((void *)-1)
#define MAP_FIXED 0x10

/* A mapping at an address of the caller's choice mostly lies in another. */
MODEL void *mmap(void *address, size_t size, int protection, int flags) {
  if (address || (flags & MAP_FIXED))
    return (void *)ANY;
  return ANY ? MAP_FAILED : new_object(MAPPING);
}
MODEL void *mmap64(void *address, size_t size, int protection, int flags) {
  return mmap(address, size, protection, flags);
}

/* The call may unmap only a part. */
MODEL int munmap(void *address, size_t size) {
  __heapmend_release(address, MAPPING + HEAPMEND_SHARED);
  return status();
}

ACTS(msync) ACTS(madvise) ACTS(posix_madvise) ACTS(mprotect) ACTS(mlock)
ACTS(munlock)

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

/* The program itself, and an object that is loaded for others to link against
   or for good, are not meant to be closed. */
MODEL void *dlopen(const char *path, int flags) {
  enum { RTLD_GLOBAL = 0x100, RTLD_NODELETE = 0x1000 };
  USE(path);
  __heapmend_callbacks();
  if (!path || (flags & (RTLD_GLOBAL | RTLD_NODELETE)))
    return (void *)ANY;
  return __heapmend_fails() ? NULL : new_object(SHARED_OBJECT);
}

/* An object has to stay open for as long as one of its symbols is in use. */
MODEL void *dlsym(void *object, const char *name) {
  USE(name);
  if (ANY)
    return NULL;
  __heapmend_disown(object);
  long address = ANY;
  __heapmend_assume(address > 0);
  return (void *)address;
}
MODEL void *dlvsym(void *object, const char *name) { return dlsym(object, name); }

/* It runs destructors and takes away code that constructors may have
   registered, so no patch calls it. */
MODEL int dlclose(void *object) {
  __heapmend_output();
  __heapmend_callbacks();
  __heapmend_release(object, SHARED_OBJECT + HEAPMEND_SHARED);
  return (int)ANY;
}
