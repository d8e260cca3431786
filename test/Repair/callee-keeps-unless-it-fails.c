// add() keeps the item unless the table is full or its own allocation fails.
// RUN: %check_repairs
#include <stdlib.h>

struct slot {
  struct slot *next;
  char *item;
};

struct table {
  int room;
  struct slot *first;
};

int add(struct table *table, char *item) {
  if (table->room <= 0)
    return -2;
  struct slot *slot = malloc(sizeof *slot);
  if (!slot)
    return -1;
  slot->item = item;
  slot->next = table->first;
  table->first = slot;
  table->room--;
  return 0;
}

int released_after_the_call_bad(struct table *table) {
  char *item = malloc(8);
  if (!item)
    return -1;
  add(table, item);
  item = NULL;
  return 0;
}
// CHECK:int released_after_the_call_bad(struct table *table) {
// CHECK-NEXT:  char *item = malloc(8);
// CHECK-NEXT:  if (!item)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  if (add(table, item) < 0)
// CHECK-NEXT:    free(item);
// CHECK-NEXT:  item = NULL;
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

int no_guard_on_the_loop_bound_bad(struct table *table, int n) {
  char *item = malloc(8);
  if (!item)
    return -1;
  for (int i = 0; i < n; i++) {
    char *entry = malloc(8);
    if (!entry || add(table, entry) != 0) {
      free(entry);
      free(item);
      return -1;
    }
  }
  add(table, item);
  return 0;
}
// CHECK:int no_guard_on_the_loop_bound_bad(struct table *table, int n) {
// CHECK-NEXT:  char *item = malloc(8);
// CHECK-NEXT:  if (!item)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  for (int i = 0; i < n; i++) {
// CHECK-NEXT:    char *entry = malloc(8);
// CHECK-NEXT:    if (!entry || add(table, entry) != 0) {
// CHECK-NEXT:      free(entry);
// CHECK-NEXT:      free(item);
// CHECK-NEXT:      return -1;
// CHECK-NEXT:    }
// CHECK-NEXT:  }
// CHECK-NEXT:  if (add(table, item) < 0)
// CHECK-NEXT:    free(item);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

void each_turn_of_a_loop_bad(struct table *table, int count) {
  for (int i = 0; i < count; i++) {
    char *item = malloc(8);
    add(table, item);
  }
}
// CHECK:void each_turn_of_a_loop_bad(struct table *table, int count) {
// CHECK-NEXT:  for (int i = 0; i < count; i++) {
// CHECK-NEXT:    char *item = malloc(8);
// CHECK-NEXT:    if (add(table, item) < 0)
// CHECK-NEXT:      free(item);
// CHECK-NEXT:  }
// CHECK-NEXT:}
