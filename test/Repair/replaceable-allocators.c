// What comes from an allocator that users can replace goes back through its
// partner, and what comes from malloc does not.
// RUN: %check_repairs
#include <stdlib.h>

void *(*lib_malloc)(size_t) = malloc;
void (*lib_free)(void *) = free;

void lib_discard(char **text, int count) {
  lib_free(text[count]);
}

int replaceable(void) {
  char *block = lib_malloc(8);

  return block != NULL;
}
// CHECK:int replaceable(void) {
// CHECK-NEXT:  char *block = lib_malloc(8);
// CHECK-EMPTY:
// CHECK-NEXT:  int value = block != NULL;
// CHECK-NEXT:  lib_free(block);
// CHECK-NEXT:  return value;
// CHECK-NEXT:}

int plain(void) {
  char *block = malloc(8);

  return block != NULL;
}
// CHECK:int plain(void) {
// CHECK-NEXT:  char *block = malloc(8);
// CHECK-EMPTY:
// CHECK-NEXT:  int value = block != NULL;
// CHECK-NEXT:  free(block);
// CHECK-NEXT:  return value;
// CHECK-NEXT:}
