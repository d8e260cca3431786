// A temporary is declared where every build that uses it sees it.
// RUN: %check_repairs
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

FILE *open_quietly(const char *path) {
#ifdef O_NOT_HERE
  int file = open(path, O_RDONLY | O_NOT_HERE);
#else
  int file = open(path, O_RDONLY);
#endif

  if (file == -1)
    return NULL;
  return fdopen(file, "r");
}
// CHECK:FILE *open_quietly(const char *path) {
// CHECK-NEXT:  FILE *{{[a-z_]+}};
// CHECK-NEXT:#ifdef O_NOT_HERE

static char *kept;

static int keep(char *block, int wanted) {
  if (!wanted)
    return -1;
  kept = block;
  return 0;
}

int in_a_case(int kind, int wanted) {
  int status = 0;

  switch (kind) {
  case 1:
    status = keep(malloc(8), wanted);
    break;
  }
  return status;
}
// CHECK:  int status = 0;
// CHECK-NEXT:  {{.*}} *{{[a-z_]+}};
// CHECK-EMPTY:
// CHECK-NEXT:  switch (kind) {
// CHECK-NEXT:  case 1:
