// Allocator hooks that another build keeps for each thread still belong together.
// RUN: %check_repairs
#include <stdlib.h>

void *(*get_block)(size_t) = malloc;
void (*put_block)(void *) = free;
#ifdef PER_THREAD
void *(**own_get_block(void))(size_t);
void (**own_put_block(void))(void *);
#define get_block (*own_get_block())
#define put_block (*own_put_block())
#endif

int measure_bad(int size) {
  char *block = get_block(8);
  if (!block)
    return -1;
  if (size > 8)
    return -2;
  put_block(block);
  return 0;
}
//      CHECK:  if (size > 8) {
// CHECK-NEXT:    put_block(block);
