// A directive inside a statement that a patch rewrites keeps its column.
// RUN: %check_repairs
#include <stdlib.h>
#include <string.h>

static char *name_of(int id) { return id ? strdup("name") : NULL; }
static int take(char *name) {
  int first = name[0];
  free(name);
  return first;
}

int classify_bad(int id) {
  if (id < 0)
    return -1;
  if (take(name_of(id))) {
#ifdef VERBOSE
    id++;
#endif
    id++;
  }
  return id;
}
// CHECK:  if (take({{[a-z_]+}})) {
// CHECK-NEXT:#ifdef VERBOSE
// CHECK-NEXT:    id++;
// CHECK-NEXT:#endif
