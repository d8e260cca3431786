// A null check runs only where its allocation does, and exits only on null.
// RUN: %check_repairs
#include <stdlib.h>
#include <string.h>

struct node {
  struct node *next;
};

void list_free(struct node *head) {
  while (head) {
    struct node *next = head->next;
    free(head);
    head = next;
  }
}

struct node *node_new(void) {
  struct node *node = malloc(sizeof *node);
  if (!node)
    return NULL;
  node->next = NULL;
  return node;
}

int inside_the_branch_bad(int flags, int n) {
  char *note = NULL;
  int total = 0;
  if (flags & 1)
    note = strdup("note");
  if (flags & 1)
    total += note[0];
  if (n == 1) {
    free(note);
    return -1;
  }
  free(note);
  return total;
}
// CHECK:int inside_the_branch_bad(int flags, int n) {
// CHECK-NEXT:  char *note = NULL;
// CHECK-NEXT:  int total = 0;
// CHECK-NEXT:  if (flags & 1) {
// CHECK-NEXT:    note = strdup("note");
// CHECK-NEXT:    if (!note)
// CHECK-NEXT:      return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  if (flags & 1)
// CHECK-NEXT:    total += note[0];
// CHECK-NEXT:  if (n == 1) {
// CHECK-NEXT:    free(note);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  free(note);
// CHECK-NEXT:  return total;
// CHECK-NEXT:}

int guarded_in_a_loop_bad(int n) {
  struct node *head = NULL;
  for (int i = 0; i < n; i++) {
    struct node *node = node_new();
    node->next = head;
    head = node;
  }
  char *text = malloc(16);
  if (!text) {
    list_free(head);
    return -1;
  }
  free(text);
  list_free(head);
  return 0;
}
// CHECK:int guarded_in_a_loop_bad(int n) {
// CHECK-NEXT:  struct node *head = NULL;
// CHECK-NEXT:  for (int i = 0; i < n; i++) {
// CHECK-NEXT:    struct node *node = node_new();
// CHECK-NEXT:    if (!node) {
// CHECK-NEXT:      list_free(head);
// CHECK-NEXT:      return -1;
// CHECK-NEXT:    }
// CHECK-NEXT:    node->next = head;
// CHECK-NEXT:    head = node;
// CHECK-NEXT:  }
// CHECK-NEXT:  char *text = malloc(16);
// CHECK-NEXT:  if (!text) {
// CHECK-NEXT:    list_free(head);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  free(text);
// CHECK-NEXT:  list_free(head);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}
