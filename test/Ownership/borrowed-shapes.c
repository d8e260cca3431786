// Three idioms that only seem to lose or reuse a block, each beside a true bug.
// RUN: %capture %s
// RUN: not %heapmend check --quiet | FileCheck %s --implicit-check-not=warning:
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

struct link { struct link *prev, *next; };
static void bypass(struct link *link) {
  link->prev->next = link->next;
  link->next->prev = link->prev;
}
static struct link *pop(struct link *head) {
  struct link *first = head->next;
  bypass(first);
  return first;
}
void drains_a_ring(struct link *head) {
  while (head->next != head)
    free(pop(head));
}
void pops_in_the_test(struct link *head) {
  struct link *link;
  while (head->next != head ? (link = pop(head), 1) : 0)
    free(link);
}
void steps_from_the_freed(struct link *head) {
  // CHECK: warning: 'link' is used after it was freed in 'steps_from_the_freed'
  for (struct link *link = head->next; link != head; link = link->next) {
    bypass(link);
    free(link);
  }
}
void never_unlinks(struct link *head) {
  while (head->next != head)
    // CHECK: warning: {{.*}} freed twice in 'never_unlinks'
    free(head->next);
}

enum storage { FIXED, SPARE, HEAP };
struct buffer { char *bytes; size_t used, room; enum storage storage; };
static void use(struct buffer *to, void *bytes, size_t room, enum storage kind) {
  to->bytes = bytes;
  to->used = 0;
  to->room = room;
  to->storage = kind;
}
void buffer_fix(struct buffer *to, void *bytes, size_t room) { use(to, bytes, room, FIXED); }
void buffer_lend(struct buffer *to, void *bytes, size_t room) { use(to, bytes, room, SPARE); }
void buffer_add(struct buffer *to, const char *text) {
  while (to->used + strlen(text) >= to->room) {
    char *grown = malloc(to->room *= 2);
    if (!grown || to->storage == FIXED)
      abort();
    memcpy(grown, to->bytes, to->used);
    if (to->storage == HEAP)
      free(to->bytes);
    to->bytes = grown;
    to->storage = HEAP;
  }
  strcpy(to->bytes + to->used, text);
  to->used += strlen(text);
}
void buffer_clear(struct buffer *of) {
  if (of->storage == HEAP)
    free(of->bytes);
}
size_t cannot_grow(const char *text) {
  char bytes[64];
  struct buffer line;
  buffer_fix(&line, bytes, sizeof bytes);
  buffer_add(&line, text);
  return strlen(line.bytes);
}
size_t may_grow(const char *text, int is_bad) {
  char bytes[64];
  struct buffer line;
  buffer_lend(&line, bytes, sizeof bytes);
  buffer_add(&line, text);
  if (is_bad)
    // CHECK: warning: {{.*}} never freed in 'may_grow'
    return 0;
  buffer_clear(&line);
  return 1;
}

struct reader { char *name, *error; };
void reader_open(struct reader *reader, const char *name) {
  reader->name = strdup(name);
  reader->error = NULL;
  for (; *name; name++)
    if (*name == ' ' && !reader->error)
      reader->error = strdup("blank");
}
char *reader_close(struct reader *reader) {
  for (const char *at = reader->name; at && *at; at++)
    if (*at == '?' && !reader->error)
      reader->error = strdup("unfinished");
  free(reader->name);
  return reader->error;
}
char *hands_on_the_error(const char *name) {
  struct reader reader;
  reader_open(&reader, name);
  char *error = reader_close(&reader);
  if (error)
    return error;
  return NULL;
}
char *never_closes(const char *name, int is_bad) {
  struct reader reader;
  reader_open(&reader, name);
  if (is_bad)
    // CHECK: warning: {{.*}} never freed in 'never_closes'
    return NULL;
  return reader_close(&reader);
}
