// A release beside an append that fails unnoticed would only hide that the list
// is gone.
// RUN: %copy_source && %capture a.c && cp a.c before.c
// RUN: %heapmend repair --apply | %reports %s
// RUN: cmp before.c a.c
#include <stdlib.h>

struct line {
  struct line *next;
  int number;
};

static struct line *prepend(struct line *list, int number) {
  struct line *first = malloc(sizeof *first);
  if (!first)
    return NULL;
  first->next = list;
  first->number = number;
  return first;
}

static void free_lines(struct line *list) {
  while (list) {
    struct line *next = list->next;
    free(list);
    list = next;
  }
}

void goes_on_bad(void) {
  struct line *lines = prepend(NULL, 1);
  lines = prepend(lines, 2);
  // CHECK: warning: {{.*}} 'goes_on_bad' [memory-leak]
  // CHECK: not repaired: 'goes_on_bad' goes on without a test when `prepend` fails; decide
  free_lines(lines);
}
