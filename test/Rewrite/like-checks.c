// A new release goes into the check that the source already has.
// RUN: %check_repairs
#include <stdlib.h>
#include <string.h>

struct pair {
  char *key, *value;
};

static struct pair *pair_new(char *key, char *value) {
  struct pair *pair = malloc(sizeof *pair);

  if (pair == NULL)
    return NULL;
  pair->key = key;
  pair->value = value;
  return pair;
}

int parse(const char *key, const char *value, struct pair **out) {
  int status = 0;

  if (out != NULL) {
    *out = pair_new(strdup(key), strdup(value));
    if (*out == NULL)
      status = -1;
  }
  return status;
}
// CHECK:int parse(const char *key, const char *value, struct pair **out) {
// CHECK-NEXT:  int status = 0;
// CHECK-EMPTY:
// CHECK-NEXT:  if (out != NULL) {
// CHECK-NEXT:    char *to_free = NULL;
// CHECK-NEXT:    char *to_free2 = NULL;
// CHECK-NEXT:    *out = pair_new(to_free = strdup(key), to_free2 = strdup(value));
// CHECK-NEXT:    if (*out == NULL) {
// CHECK-NEXT:      free(to_free2);
// CHECK-NEXT:      free(to_free);
// CHECK-NEXT:      status = -1;
// CHECK-NEXT:    }
// CHECK-NEXT:  }
// CHECK-NEXT:  return status;
// CHECK-NEXT:}
