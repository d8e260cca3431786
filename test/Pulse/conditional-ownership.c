// RUN: %check_reports
#include <stdlib.h>

struct list {
  int count;
  char *items[4];
};

static int push(struct list *list, char *item) {
  if (list->count == 4)
    return -1;
  list->items[list->count++] = item;
  return 0;
}

void refusal_handled_ok(struct list *list) {
  char *item = malloc(8);
  if (push(list, item) < 0)
    free(item);
}

void refusal_ignored_bad(struct list *list) {
  char *item = malloc(8);
  push(list, item);
  // CHECK: :[[@LINE-1]]:{{.*}} 'refusal_ignored_bad' [memory-leak]
}

void cannot_refuse_ok(struct list *list) {
  list->count = 0;
  push(list, malloc(8));
}
