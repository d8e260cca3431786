// A value is no proved failure if it may be an answer, or if a caller goes on.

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

// The caller of its caller ignores it.
static int masks_bad(struct port *port) {
  char *text;
  if (!port)
    return -1;
  text = malloc(4);
  text[0] = 1;
  port->busy = text[0];
  free(text);
  return 0;
}
static int prepares(struct port *port) {
  if (masks_bad(port) < 0)
    return -1;
  return 0;
}
int sends(struct port *port) {
  prepares(port);
  return port->busy;
}
// CHECK: warning: {{.*}} 'masks_bad'
// CHECK: [failure-value]

// Null is the end of the input.
char *next_bad(const char *from) {
  char *text;
  if (!*from)
    return NULL;
  text = strdup(from);
  text[0] = 0;
  return text;
}
// CHECK: warning: {{.*}} 'next_bad'
// CHECK: [failure-value]

// -1 is true.
int matches_bad(const char *word) {
  char *text;
  int same;
  if (!word)
    return -1;
  text = strdup(word);
  same = text[0] == 'a';
  free(text);
  return same;
}
// CHECK: warning: {{.*}} 'matches_bad'
// CHECK: [failure-value]

// -1 is "not found".
int slot_bad(struct port *port, const char *word) {
  char *text;
  int slot;
  if (port->users == 0)
    return -1;
  text = strdup(word);
  slot = text[0] % port->users;
  free(text);
  return slot;
}
// CHECK: warning: {{.*}} 'slot_bad'
// CHECK: [failure-value]

// A copy that may be missing is no allocation.
static char *label_of(struct port *port) {
  return port->label ? strdup(port->label) : NULL;
}
bool is_barred_bad(struct port *port) {
  char *label = label_of(port), *text;
  bool barred;
  if (!label)
    return false;
  text = malloc(4);
  text[0] = label[0];
  barred = text[0] == '!';
  free(text);
  free(label);
  return barred;
}
// CHECK: warning: {{.*}} 'is_barred_bad'
// CHECK: [failure-value]
