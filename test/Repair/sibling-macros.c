// A macro that merely begins like the allocator's is no sibling of it.
// RUN: %check_repairs
#include <stdlib.h>

#define pool_malloc(size) malloc(size)
#define pool_string_free(text) free(text)

int step(void *);
void *kept;

int start(int wanted) {
  void *block = pool_malloc(8);
  if (!wanted)
    return -1;
  kept = block;
  return 0;
}
// CHECK:  if (!wanted) {
// CHECK-NEXT:    free(block);
