// A pointer that is never set gets no exit, which would only hide that.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair | FileCheck %s
#include <stddef.h>

struct shelf {
  struct shelf *next;
  int books;
};

struct shelf *first_full(struct shelf *all) {
  struct shelf *current = NULL;
  for (struct shelf *at = all; at; at = at->next) {
    if (current->books > 9)
      return at;
  }
  return NULL;
}
// CHECK: 'first_full' [null-dereference]
// CHECK: not repaired
