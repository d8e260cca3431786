// A block of an allocator that keeps count never goes to a plain free, though
// the project does that elsewhere.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --verbose | FileCheck %s --implicit-check-not='runs `free('
// CHECK: runs `pool_put(text);`
#include <malloc.h>
#include <stdlib.h>

size_t in_use;
void *pool_get(size_t size) {
  void *block = malloc(size);
  if (block)
    in_use += malloc_usable_size(block);
  return block;
}
void pool_put(void *block) {
  if (block)
    in_use -= malloc_usable_size(block);
  free(block);
}

void mixes_them_up(void) { free(pool_get(4)); }

int work(int is_refused) {
  char *text = pool_get(8);
  if (!text)
    return -1;
  if (is_refused)
    return -1;
  pool_put(text);
  return 0;
}
