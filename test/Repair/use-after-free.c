// RUN: %check_repairs
#include <stdlib.h>

struct node {
  int value;
  struct node *next;
};
void show(int);

int returned_bad(struct node *node) {
  free(node);
  return node->value;
}
// CHECK:int returned_bad(struct node *node) {
// CHECK-NEXT:  int value = node->value;
// CHECK-NEXT:  free(node);
// CHECK-NEXT:  return value;
// CHECK-NEXT:}

void released_early_bad(struct node *node) {
  free(node);
  node->value++;
  show(node->value);
}
// CHECK:void released_early_bad(struct node *node) {
// CHECK-NEXT:  node->value++;
// CHECK-NEXT:  show(node->value);
// CHECK-NEXT:  free(node);
// CHECK-NEXT:}

void list_bad(struct node *node) {
  while (node) {
    free(node);
    node = node->next;
  }
}
// CHECK:void list_bad(struct node *node) {
// CHECK-NEXT:  while (node) {
// CHECK-NEXT:    struct node *next = node->next;
// CHECK-NEXT:    free(node);
// CHECK-NEXT:    node = next;
// CHECK-NEXT:  }
// CHECK-NEXT:}
