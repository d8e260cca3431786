// A function without a result tells of a failure as its other exits do.
// RUN: %check_repairs

#include <stdlib.h>

struct reader {
  int failed;
  int length;
};

void read_bad(struct reader *reader, int n) {
  char *first = malloc(8);
  char *second;
  if (!first) {
    reader->failed = 1;
    return;
  }
  if (n < 0) {
    reader->failed = 1;
    goto done;
  }
  second = malloc(8);
  second[0] = 0;
  reader->length = n;
  free(second);
done:
  free(first);
}
// CHECK:  second = malloc(8);
// CHECK-NEXT:  if (!second) {
// CHECK-NEXT:    reader->failed = 1;
// CHECK-NEXT:    goto done;
// CHECK-NEXT:  }
