// The caller's block goes to realloc, and then to a callee whose refusal is
// ignored. The caller still has it, so nothing is lost.
// RUN: %capture %s && %heapmend check | FileCheck %s
#include <stdlib.h>
#include <string.h>

struct text {
  char *bytes;
  size_t length, room;
};

static int grow(struct text *text, size_t room) {
  char *larger = realloc(text->bytes, room);
  if (!larger)
    return -1;
  text->bytes = larger;
  text->room = room;
  return 0;
}

static int append(struct text *text, const char *more, size_t count) {
  if (text->length + count > text->room &&
      grow(text, 2 * (text->length + count) + 1) < 0)
    return -1;
  memcpy(text->bytes + text->length, more, count);
  text->length += count;
  return 0;
}

void append_both_ok(struct text *text, const char *head, const char *body) {
  append(text, head, 2);
  append(text, body, 8);
}
// CHECK: heapmend: 0 bugs in 3 functions {{.*}} 0 skipped
