// The function's own call of a pool's release is not repeated for a block that
// came from somewhere else.
// RUN: %check_repairs

struct kmem_cache;
void *kmalloc(unsigned long size, unsigned flags);
void kfree(const void *block);
void *kmem_cache_alloc(struct kmem_cache *pool, unsigned flags);
void kmem_cache_free(struct kmem_cache *pool, void *block);
int fill(const int *node, const char *table) __attribute__((pure));
extern struct kmem_cache *nodes;

int table_bad(void) {
  char *table = kmalloc(64, 0);
  int *node;
  if (!table)
    return -1;
  node = kmem_cache_alloc(nodes, 0);
  if (!node)
    return -1;
  if (fill(node, table))
    *node = 0;
  kmem_cache_free(nodes, node);
  kfree(table);
  return 0;
}
// CHECK:  if (!node) {
// CHECK-NEXT:    kfree(table);
// CHECK-NEXT:    return -1;

int node_bad(const char *table) {
  int *node = kmem_cache_alloc(nodes, 0);
  if (!node)
    return -1;
  if (fill(node, table))
    return -2;
  kmem_cache_free(nodes, node);
  return 0;
}
// CHECK:  if (fill(node, table)) {
// CHECK-NEXT:    kmem_cache_free(nodes, node);
// CHECK-NEXT:    return -2;
