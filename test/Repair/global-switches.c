// A deallocator that does nothing while the program ends is still the one to use.
// RUN: %check_repairs
#include <stdlib.h>

int is_ending;
int step(void);

void *obtain(size_t size) { return malloc(size); }

void discard(void *block) {
  if (block && !is_ending)
    free(block);
}

int work(void) {
  char *block = obtain(8);
  if (step())
    return -1;
  discard(block);
  return 0;
}
// CHECK:  if (step()) {
// CHECK-NEXT:    discard(block);
// CHECK-NEXT:    return -1;
