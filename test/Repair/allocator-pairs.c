// An object is released by the partner of the function that made it.
// RUN: echo 'allocators:' > .heapmend.yaml
// RUN: echo '- {allocate: buffer_new, release: buffer_delete}' >> .heapmend.yaml
// RUN: echo '- {allocate: pool_get, release: pool_put, argument: 2}' >> .heapmend.yaml
// RUN: %check_repairs
#include <stdlib.h>

struct pool;
void *pool_get(struct pool *pool);
void pool_put(struct pool *pool, void *object);
void *buffer_new(void);
void buffer_delete(void *buffer);

int own_release_bad(int n) {
  char *buffer = buffer_new();
  if (!buffer)
    return -1;
  return n;
}
// CHECK:int own_release_bad(int n) {
// CHECK-NEXT:  char *buffer = buffer_new();
// CHECK-NEXT:  if (!buffer)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  buffer_delete(buffer);
// CHECK-NEXT:  return n;
// CHECK-NEXT:}

int malloc_gets_free_bad(int n) {
  char *block = malloc(8);
  if (!block)
    return -1;
  return n;
}
// CHECK:int malloc_gets_free_bad(int n) {
// CHECK-NEXT:  char *block = malloc(8);
// CHECK-NEXT:  if (!block)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  free(block);
// CHECK-NEXT:  return n;
// CHECK-NEXT:}

int second_argument_bad(struct pool *pool, int n) {
  char *object = pool_get(pool);
  if (!object)
    return -1;
  if (n < 0)
    return -1;
  pool_put(pool, object);
  return 0;
}
// CHECK:int second_argument_bad(struct pool *pool, int n) {
// CHECK-NEXT:  char *object = pool_get(pool);
// CHECK-NEXT:  if (!object)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  if (n < 0) {
// CHECK-NEXT:    pool_put(pool, object);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  pool_put(pool, object);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}
