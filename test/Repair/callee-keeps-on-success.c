// RUN: %check_repairs
#include <stdlib.h>

struct list {
  int count;
  char *items[4];
};

int push(struct list *list, char *item) {
  if (list->count == 4)
    return -1;
  list->items[list->count++] = item;
  return 0;
}

int tested_bad(struct list *list) {
  char *item = malloc(8);
  if (push(list, item) < 0) {
    return -1;
  }
  return 0;
}
// CHECK:int tested_bad(struct list *list) {
// CHECK-NEXT:  char *item = malloc(8);
// CHECK-NEXT:  if (push(list, item) < 0) {
// CHECK-NEXT:    free(item);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

int stored_bad(struct list *list) {
  char *item = malloc(8);
  int status = push(list, item);
  return status;
}
// CHECK:int stored_bad(struct list *list) {
// CHECK-NEXT:  char *item = malloc(8);
// CHECK-NEXT:  int status = push(list, item);
// CHECK-NEXT:  if (status < 0)
// CHECK-NEXT:    free(item);
// CHECK-NEXT:  return status;
// CHECK-NEXT:}

int returned_bad(struct list *list) {
  char *item = malloc(8);
  return push(list, item);
}
// CHECK:int returned_bad(struct list *list) {
// CHECK-NEXT:  char *item = malloc(8);
// CHECK-NEXT:  int status = push(list, item);
// CHECK-NEXT:  if (status < 0)
// CHECK-NEXT:    free(item);
// CHECK-NEXT:  return status;
// CHECK-NEXT:}

void ignored_bad(struct list *list) {
  char *item = malloc(8);
  push(list, item);
}
// CHECK:void ignored_bad(struct list *list) {
// CHECK-NEXT:  char *item = malloc(8);
// CHECK-NEXT:  if (push(list, item) < 0)
// CHECK-NEXT:    free(item);
// CHECK-NEXT:}

void ignored_in_a_loop_bad(struct list *list, int count) {
  for (int i = 0; i < count; i++) {
    char *item = malloc(8);
    push(list, item);
  }
}
// CHECK:void ignored_in_a_loop_bad(struct list *list, int count) {
// CHECK-NEXT:  for (int i = 0; i < count; i++) {
// CHECK-NEXT:    char *item = malloc(8);
// CHECK-NEXT:    if (push(list, item) < 0)
// CHECK-NEXT:      free(item);
// CHECK-NEXT:  }
// CHECK-NEXT:}
