// To trace a tested value to its call ends, though the value comes from itself.
// RUN: %check_repairs
#include <stdlib.h>

char *last;

int remember(char *name) {
  name = last = name;
  if (!name)
    return -1;
  char *copy = malloc(8);
  if (!copy)
    return -1;
  if (*name == '#')
    return -1;
  free(copy);
  return 0;
}
// CHECK:  if (*name == '#') {
// CHECK-NEXT:    free(copy);
// CHECK-NEXT:    return -1;
