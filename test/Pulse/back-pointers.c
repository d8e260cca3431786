// A node that is unlinked through its own back pointer is not met again.
// RUN: %check_reports
#include <stdlib.h>
#include <string.h>

struct link {
  struct list *list;
  struct link *next;
  void *item;
};
struct list {
  struct link *first;
  int size;
};

static struct link *first_of(struct list *list) { return list->first; }

static void unlink_first(struct link *link) {
  if (link->list)
    link->list->first = link->next;
}

void drain_ok(struct list *list) {
  for (struct link *link; (link = first_of(list));) {
    void *item = link->item;
    unlink_first(link);
    free(item);
  }
}

void never_unlinked_bad(struct list *list) {
  for (int pass = 0; pass < 2; pass++)
    free(first_of(list));
  // CHECK: :[[@LINE-1]]:{{.*}} 'never_unlinked_bad' [double-free]
}

int old_pointer_bad(struct list *list) {
  struct link *link = first_of(list);
  unlink_first(link);
  free(link);
  return link->next != NULL;
  // CHECK: :[[@LINE-1]]:{{.*}} 'old_pointer_bad' [use-after-free]
}

// After a join the path still knows the table that it can only read again.
struct table {
  struct link *first;
  char *rows, *old;
};
struct store {
  struct table *table;
};
int ask(int);

static void cut(struct table *table) {
  free(table->old);
  table->first->list = NULL;
}

static void empty(struct table *table) {
  free(table->rows);
  memset(table, 0, sizeof *table);
}

int emptied_twice_ok(struct store *store) {
  int sum = 0;
  cut(store->table);
  empty(store->table);
  if (ask(1)) sum += 1;
  if (ask(2)) sum += 2;
  if (ask(3)) sum += 4;
  if (ask(4)) sum += 8;
  if (ask(5)) sum += 16;
  if (ask(6)) sum += 32;
  empty(store->table);
  return sum;
}
