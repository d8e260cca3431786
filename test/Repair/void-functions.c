// Null dereferences where no failure value helps.
// RUN: %check_repairs
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int tests_wrong_variable(const char *text) {
  char *key, *value;

  key = strdup(text);
  if (!key)
    return -1;
  value = strdup(text);
  if (!key) {
    /* Nothing is stored yet. */
    free(key);
    return -1;
  }
  value[0] = key[0];
  free(key);
  free(value);
  return 0;
}
// CHECK:int tests_wrong_variable(const char *text) {
// CHECK-NEXT:  char *key, *value;
// CHECK-EMPTY:
// CHECK-NEXT:  key = strdup(text);
// CHECK-NEXT:  if (!key)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  value = strdup(text);
// CHECK-NEXT:  if (!value) {
// CHECK-NEXT:    /* Nothing is stored yet. */
// CHECK-NEXT:    free(key);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  value[0] = key[0];
// CHECK-NEXT:  free(key);
// CHECK-NEXT:  free(value);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

void tests_too_late(size_t size) {
  char *block = malloc(size + 1);

  block[0] = 0;
  if (block == NULL) {
    puts("no memory");
    return;
  }
  puts(block);
  free(block);
}
// CHECK:void tests_too_late(size_t size) {
// CHECK-NEXT:  char *block = malloc(size + 1);
// CHECK-EMPTY:
// CHECK-NEXT:  if (block == NULL) {
// CHECK-NEXT:    puts("no memory");
// CHECK-NEXT:    return;
// CHECK-NEXT:  }
// CHECK-NEXT:  block[0] = 0;
// CHECK-NEXT:  puts(block);
// CHECK-NEXT:  free(block);
// CHECK-NEXT:}

static void die(const char *why) {
  puts(why);
  exit(1);
}

void always_dies(const char *folder) {
  char *path = strdup(folder);

  if (path[0] == '-')
    die("not a folder");
  puts(path);
  free(path);
}
// CHECK:void always_dies(const char *folder) {
// CHECK-NEXT:  char *path = strdup(folder);
// CHECK-EMPTY:
// CHECK-NEXT:  if (!path)
// CHECK-NEXT:    die("out of memory");
// CHECK-NEXT:  if (path[0] == '-')
// CHECK-NEXT:    die("not a folder");
// CHECK-NEXT:  puts(path);
// CHECK-NEXT:  free(path);
// CHECK-NEXT:}
