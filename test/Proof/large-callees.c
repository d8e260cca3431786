// What a callee that is not stepped into gives may be released only if its
// summary shows a block that nothing else holds.
// RUN: %copy_source && %capture a.c
// RUN: %build/bin/heapmend-edits --summaries %build/lib .heapmend free > edits
// RUN: %python %root/test/Inputs/proved.py 'free(text); return 7;' < edits | FileCheck %s
#include <stdlib.h>
#include <string.h>

struct buffer { char *bytes; size_t size; };
static char *cache;
static char nothing[1];

static void append(struct buffer *to) { to->bytes = realloc(to->bytes, ++to->size); }
static void each(void (*visit)(struct buffer *), struct buffer *to) { visit(to); }
static void stash(struct buffer *to) { cache = to->bytes; }

static char *built(void) { struct buffer b = {0}; each(append, &b); return b.bytes; }
int task_built(void) {
  char *text = built();
  return 7;
}
// CHECK: proved task_built

static char *cached(void) { struct buffer b = {0}; append(&b); each(stash, &b); return b.bytes; }
int task_cached(void) {
  char *text = cached();
  return 7;
}
// CHECK: refused task_cached

static int dangling(char **out, int n) {
  *out = malloc(8);
  if (n < 0)
    free(*out);
  return n;
}
int task_dangling(int n) {
  char *text = NULL;
  dangling(&text, n);
  return 7;
}
// CHECK: refused task_dangling

static int filled(char **out, int n) {
  char *block = malloc(8);
  if (n < 0) {
    free(block);
    return -1;
  }
  *out = block;
  return 0;
}
int task_filled(int n) {
  char *text = NULL;
  filled(&text, n);
  return 7;
}
// CHECK: proved task_filled

static char *inside(void) { char *block = malloc(8); return block ? block + 1 : NULL; }
int task_inside(void) {
  char *text = inside();
  return 7;
}
// CHECK: refused task_inside

static char *or_argument(char *given) { return *given ? strdup(given) : given; }
int task_or_argument(char *given) {
  char *text = or_argument(given);
  return 7;
}
// CHECK: refused task_or_argument

static char *or_static(int n) { return n ? strdup("x") : nothing; }
int task_or_static(int n) {
  char *text = or_static(n);
  return 7;
}
// CHECK: refused task_or_static

static char *recursive(int n) { return n ? recursive(n - 1) : strdup("x"); }
int task_recursive(int n) {
  char *text = recursive(n);
  return 7;
}
// CHECK: proved task_recursive

static void keeps(char *text, int n) { if (n) keeps(text, n - 1); else cache = text; }
int task_taken(int n) {
  char *text = strdup("x");
  keeps(text, n);
  return 7;
}
// CHECK: refused task_taken

// The block that goes in is not the one that comes out, though one call made
// both.
static char *swapped(char *old) { cache = old; return malloc(8); }
int task_turned_over(void) {
  char *text = NULL, *next = NULL;
  for (int turn = 0; turn < 2; turn++) {
    text = next;
    next = swapped(next);
  }
  return 7;
}
// CHECK: refused task_turned_over
