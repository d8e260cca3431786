// The old value of a field may be released only if the whole program leaves it
// to that field.
// RUN: %copy_source && %capture a.c
// RUN: %build/bin/heapmend-edits %build/lib .heapmend free > edits
// RUN: %python %root/test/Inputs/proved.py 'free(it->text); it->text = copy;' < edits | FileCheck %s
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define OWNER(tag) struct tag { char *text; int uses; };
#define ZEROED(tag) OWNER(tag) struct tag *tag##_new(void) { return calloc(1, sizeof(struct tag)); }

ZEROED(alone)
void task_alone(struct alone *it) {
  char *copy = strdup("new");
  it->text = copy;
}
void shows(struct alone *it) { puts(it->text); task_alone(it); puts(it->text); }
// CHECK: proved task_alone

ZEROED(borrowed)
void task_borrowed(struct borrowed *it) {
  char *copy = strdup("new");
  it->text = copy;
}
static const char *text_of(struct borrowed *it) { return it->text; }
static void renews(struct borrowed *it) { task_borrowed(it); }
void shows_old(struct borrowed *it) {
  const char *old = text_of(it);
  renews(it);
  puts(old);
}
// CHECK: refused task_borrowed

ZEROED(cached)
const char *last_seen;
void task_cached(struct cached *it) {
  char *copy = strdup("new");
  it->text = copy;
}
void remembers(struct cached *it) { last_seen = strchr(it->text, ':'); }
// CHECK: refused task_cached

ZEROED(copied)
void task_copied(struct copied *it) {
  char *copy = strdup("new");
  it->text = copy;
}
void copies(struct copied *to, const struct copied *from) { *to = *from; }
// CHECK: refused task_copied

ZEROED(emptied)
void task_emptied(struct emptied *it) {
  char *copy = strdup("new");
  it->text = copy;
}
void frees_first(struct emptied *it) { free(it->text); task_emptied(it); }
// CHECK: refused task_emptied

ZEROED(given)
void task_given(struct given *it) {
  char *copy = strdup("new");
  it->text = copy;
}
void lends(struct given *it, char *text) { it->text = text; }
// CHECK: refused task_given

ZEROED(literal)
void task_literal(struct literal *it) {
  char *copy = strdup("new");
  it->text = copy;
}
static void put(char **place, char *text) { *place = text; }
void defaults(struct literal *it) { put(&it->text, "none"); }
// CHECK: refused task_literal

OWNER(on_stack)
void task_on_stack(struct on_stack *it) {
  char *copy = strdup("new");
  it->text = copy;
}
void starts(void) { struct on_stack it; task_on_stack(&it); puts(it.text); }
// CHECK: refused task_on_stack

OWNER(raw)
void task_raw(struct raw *it) {
  char *copy = strdup("new");
  it->text = copy;
}
struct raw *raw_new(void) { return malloc(sizeof(struct raw)); }
// CHECK: refused task_raw

ZEROED(twice)
void task_twice(struct twice *it) {
  char *copy = strdup("new");
  it->text = copy;
}
void shares(struct twice *a, struct twice *b) { a->text = b->text = strdup("one"); }
// CHECK: refused task_twice
