// A list's tail is not its only holder.
// RUN: %check_reports
#include <stdlib.h>

struct item {
  struct item *next;
};
struct item *first, *last, *current;

static struct item *item_new(void) {
  struct item *item = calloc(1, sizeof *item);
  if (!item)
    abort();
  return item;
}

void append(void) {
  struct item *item = item_new();
  if (!first)
    first = item;
  if (last)
    last->next = item;
  last = item;
}

void replace(void) { current = item_new(); }

void appended_ok(void) {
  append();
  append();
}

void replaced_bad(void) {
  replace();
  // CHECK: :[[@LINE+1]]:{{.*}} 'replaced_bad' [memory-leak]
  replace();
}
