// RUN: %check_repairs
#include <stdlib.h>

struct pair {
  char *left, *right;
};
int validate(const struct pair *);

void pair_free(struct pair *pair) {
  free(pair->left);
  free(pair->right);
  free(pair);
}

struct pair *whole_object_bad(void) {
  struct pair *pair = calloc(1, sizeof *pair);
  if (!pair)
    return NULL;
  pair->left = malloc(8);
  pair->right = malloc(8);
  if (!pair->left || !pair->right) {
    return NULL;
  }
  return pair;
}
// CHECK:struct pair *whole_object_bad(void) {
// CHECK-NEXT:  struct pair *pair = calloc(1, sizeof *pair);
// CHECK-NEXT:  if (!pair)
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  pair->left = malloc(8);
// CHECK-NEXT:  pair->right = malloc(8);
// CHECK-NEXT:  if (!pair->left || !pair->right) {
// CHECK-NEXT:    pair_free(pair);
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  }
// CHECK-NEXT:  return pair;
// CHECK-NEXT:}

struct pair *half_built_bad(int n) {
  struct pair *pair = malloc(sizeof *pair);
  if (!pair)
    return NULL;
  pair->left = malloc(8);
  if (n < 0) {
    return NULL;
  }
  pair->right = malloc(8);
  return pair;
}
// CHECK:struct pair *half_built_bad(int n) {
// CHECK-NEXT:  struct pair *pair = malloc(sizeof *pair);
// CHECK-NEXT:  if (!pair)
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  pair->left = malloc(8);
// CHECK-NEXT:  if (n < 0) {
// CHECK-NEXT:    free(pair->left);
// CHECK-NEXT:    free(pair);
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  }
// CHECK-NEXT:  pair->right = malloc(8);
// CHECK-NEXT:  return pair;
// CHECK-NEXT:}
