/* The blocks that a device frees when its driver is detached. */

#include "kernel.h"

static void *managed(void *device, void *block) {
  USE(device);
  __heapmend_disown(block);
  return block;
}

void *devm_kmalloc(void *device, size_t size, unsigned flags) {
  return OR_NULL(flags, managed(device, block_for(flags)));
}
void *devm_kzalloc(void *device, size_t size, unsigned flags) {
  return OR_NULL(flags, managed(device, new_zeroed()));
}
void *devm_kmalloc_array(void *device, size_t count, size_t size, unsigned flags) {
  return devm_kmalloc(device, size, flags);
}
void *devm_kcalloc(void *device, size_t count, size_t size, unsigned flags) {
  return devm_kzalloc(device, size, flags);
}
void *devm_kmemdup(void *device, const void *from, size_t size, unsigned flags) {
  return OR_NULL(flags, managed(device, new_copy(from)));
}
void *devm_krealloc(void *device, void *old, size_t size, unsigned flags) {
  return OR_NULL(flags, managed(device, moved(old)));
}
char *devm_kstrdup(void *device, const char *text, unsigned flags) {
  if (!text)
    return NULL;
  READ(text);
  return OR_NULL(flags, managed(device, new_text()));
}
__attribute__((format(printf, 3, 4))) char *
devm_kasprintf(void *device, unsigned flags, const char *format, ...) {
  return OR_NULL(flags, managed(device, new_text()));
}

void devm_kfree(void *device, const void *block) {
  __heapmend_release(block, HEAPMEND_MEMORY);
}
