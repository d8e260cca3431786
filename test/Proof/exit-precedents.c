// An exit for another cause does not vouch for a new one.

// RUN: %copy_source && %capture a.c && cp a.c before.c
// RUN: %heapmend repair --apply | %reports %s
// RUN: cmp before.c a.c

#include <pthread.h>
#include <setjmp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
struct port { int busy, users, fresh; char *text, *label; FILE *peer;
              void (*done)(char *); };

// The other exit is taken only where the store has changed nothing.
int claims_bad(struct port *port) {
  int was = port->busy;
  char *text;
  port->busy = 1;
  if (was)
    return -1;
  text = malloc(4);
  text[0] = 0;
  port->text = text;
  return 0;
}
// CHECK: warning: {{.*}} 'claims_bad'
// CHECK: [half-done]

// Its output is a reply.
int replies_bad(struct port *port) {
  char *text;
  if (port->busy) {
    fputs("busy\n", port->peer);
    return -1;
  }
  text = malloc(4);
  text[0] = 0;
  port->text = text;
  return 0;
}
// CHECK: warning: {{.*}} 'replies_bad'
// CHECK: [skipped-work]

// Its flag is about the missing file.
void loads_bad(struct port *port, const char *path) {
  FILE *file = fopen(path, "r");
  char *text;
  if (!file) {
    port->fresh = 1;
    return;
  }
  text = malloc(4);
  text[0] = 0;
  free(text);
  fclose(file);
}
// CHECK: warning: {{.*}} 'loads_bad'
// CHECK: confirm:

// Its label finds the first block null.
void shares_label_bad(struct port *port) {
  char *first = malloc(4), *second = NULL;
  if (!first)
    goto out;
  second = malloc(4);
  second[0] = 0;
out:
  port->fresh = first != NULL;
  free(second);
  free(first);
}
// CHECK: warning: {{.*}} 'shares_label_bad'
// CHECK: [skipped-work]

// No caller may ever meet it, and so miss the step down.
int signs_off_bad(struct port *port) {
  char *text;
  if (!port)
    return -1;
  text = malloc(4);
  text[0] = 0;
  port->text = text;
  port->users--;
  return 0;
}
// CHECK: warning: {{.*}} 'signs_off_bad'
// CHECK: [skipped-work]

// The same holds for a callback.
int calls_back_bad(struct port *port) {
  char *text;
  if (!port)
    return -1;
  text = malloc(4);
  text[0] = 0;
  port->done(text);
  free(text);
  return 0;
}
// CHECK: warning: {{.*}} 'calls_back_bad'
// CHECK: [skipped-work]

// The file stays empty.
int rewrites_bad(const char *path) {
  FILE *file = fopen(path, "w");
  char *text;
  if (!file)
    return -1;
  text = calloc(1, 4);
  text[0] = 'a';
  fputs(text, file);
  free(text);
  fclose(file);
  return 0;
}
// CHECK: warning: {{.*}} 'rewrites_bad'
// CHECK: [half-done]

// That it does without one block says little of another.
void skips_bad(const char *title, const char *body) {
  char *head = strdup(title);
  char *rest;
  if (head)
    puts(head);
  rest = strdup(body);
  rest[0] = '>';
  puts(rest);
  free(rest);
  free(head);
}
// CHECK: warning: {{.*}} 'skips_bad'
// CHECK: not repaired

// The allocation does not move above a call that may jump.
static jmp_buf recovery;
static void advance(struct port *port) {
  if (port->users++ == 9)
    longjmp(recovery, 1);
}
char *parses_bad(struct port *port) {
  char *text;
  advance(port);
  text = malloc(4);
  text[0] = 0;
  return text;
}
// CHECK: warning: {{.*}} 'parses_bad'
// CHECK: [half-done]

// The status of a missing file is a success.
void drains_bad(const char *path) {
  FILE *file = fopen(path, "r");
  char *text;
  if (!file)
    exit(0);
  text = malloc(4);
  text[0] = 0;
  free(text);
  fclose(file);
}
// CHECK: warning: {{.*}} 'drains_bad'
// CHECK: not repaired
