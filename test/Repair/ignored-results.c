// A call whose result was ignored keeps its lines, and is not compared with a
// constant that only its caller returns.
// RUN: %check_repairs
#include <stdlib.h>

#define STATUS_OK 0

struct node {
  struct node *next;
};
struct queue {
  struct node *first;
  int room;
};

static int enqueue(struct queue *queue, struct node *node) {
  if (queue->room == 0)
    return 0;
  node->next = queue->first;
  queue->first = node;
  return 1;
}

int add(struct queue *queue) {
  struct node *node = malloc(sizeof *node);

  if (!node)
    return -1;
  enqueue(queue,
          node);
  return STATUS_OK;
}
// CHECK:int add(struct queue *queue) {
// CHECK-NEXT:  struct node *node = malloc(sizeof *node);
// CHECK-EMPTY:
// CHECK-NEXT:  if (!node)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  if (!enqueue(queue,
// CHECK-NEXT:               node))
// CHECK-NEXT:    free(node);
// CHECK-NEXT:  return STATUS_OK;
// CHECK-NEXT:}
