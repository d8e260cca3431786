// A child process ends as it otherwise does, and no other function takes that
// for the program's way to fail.

// RUN: %check_repairs

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int launch_bad(const char *name) {
  int child = fork();
  if (child < 0)
    return -1;
  if (child == 0) {
    char *path = strdup(name);
    path[0] = '/';
    execl(path, path, (char *)NULL);
    _exit(9);
  }
  return 0;
}
// CHECK:    char *path = strdup(name);
// CHECK-NEXT:    if (!path)
// CHECK-NEXT:      _exit(9);

char *label_bad(const char *name) {
  char *label = strdup(name);
  label[0] = '*';
  return label;
}
// CHECK:  char *label = strdup(name);
// CHECK-NEXT:  if (!label)
// CHECK-NEXT:    return NULL;
