// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --json - 2> /dev/null | %python %root/test/Proof/Inputs/verdicts.py | FileCheck --check-prefix=KIND %s
// RUN: %heapmend repair --apply --suggestions && %exact '%s' < a.c
// RUN: %capture -Werror a.c && %heapmend check
// KIND: local_bad: patch:
// KIND-NEXT: field_bad: suggestion:
// KIND-NEXT: sole-owner: Is what `data` holds
#include <stdlib.h>

struct buffer {
  char *data;
  size_t size;
};

char *local_bad(size_t n) {
  char *p = malloc(8);
  if (!p)
    return NULL;
  p[0] = 'a';
  p = realloc(p, n + 1);
  if (!p)
    return NULL;
  return p;
}
// CHECK:char *local_bad(size_t n) {
// CHECK-NEXT:  char *p = malloc(8);
// CHECK-NEXT:  char *new_p;
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  p[0] = 'a';
// CHECK-NEXT:  new_p = realloc(p, n + 1);
// CHECK-NEXT:  if (!new_p) {
// CHECK-NEXT:    free(p);
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  }
// CHECK-NEXT:  p = new_p;
// CHECK-NEXT:  return p;
// CHECK-NEXT:}

int field_bad(struct buffer *buffer, size_t n) {
  buffer->data = realloc(buffer->data, n + 1);
  if (!buffer->data)
    return -1;
  buffer->size = n;
  return 0;
}
// CHECK:int field_bad(struct buffer *buffer, size_t n) {
// CHECK-NEXT:  char *old_data = buffer->data;
// CHECK-NEXT:  buffer->data = realloc(buffer->data, n + 1);
// CHECK-NEXT:  if (!buffer->data) {
// CHECK-NEXT:    free(old_data);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  buffer->size = n;
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}
