// realloc may return the block that it was given. A field that is not updated
// then still holds it, and the caller will release it.
// RUN: %unpack && %capture a.c
// RUN: %heapmend repair | FileCheck %s
// CHECK: warning: {{.*}} in 'stale_field'
// CHECK: not repaired: {{.*}}`free(keys);`
// CHECK: warning: {{.*}} in 'stale_field_of_pool'
// CHECK: not repaired: {{.*}}`pool_free(keys);`
// CHECK: warning: {{.*}} in 'cleared_field'
// CHECK: patch: runs `free(keys);`

//--- .heapmend.yaml
allocators:
  - {allocate: pool_alloc, release: pool_free, reallocate: pool_resize}

//--- a.c
#include <stdlib.h>

void pool_free(void *block);
void *pool_resize(void *block, size_t size);

struct table {
  int *keys;
  int is_full;
};

void stale_field(struct table *table) {
  int *keys = realloc(table->keys, 64);
  if (!keys)
    return;
  if (table->is_full)
    return;
  table->keys = keys;
}

void stale_field_of_pool(struct table *table) {
  int *keys = pool_resize(table->keys, 64);
  if (!keys)
    return;
  if (table->is_full)
    return;
  table->keys = keys;
}

void cleared_field(struct table *table) {
  int *keys = realloc(table->keys, 64);
  if (!keys)
    return;
  table->keys = NULL;
  if (table->is_full)
    return;
  table->keys = keys;
}
