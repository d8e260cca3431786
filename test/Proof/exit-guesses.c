// An exit that leaves something half done, or skips something, is no patch.

// RUN: %copy_source && %capture a.c && cp a.c before.c
// RUN: %heapmend repair --apply | %reports %s
// RUN: cmp before.c a.c

#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
struct link;
int link_send(struct link *, const char *);
void link_done(struct link *);
struct stack { int height; char *top[4]; sem_t idle; };
static int push(struct stack *stack) {
  if (stack->height == 4)
    return -1;
  stack->top[stack->height++] = NULL;
  return 0;
}

// The other exit is taken where the call has failed, and this one where it has
// worked.
int after_tested_call_bad(struct link *link) {
  char *text;
  int status = link_send(link, "open");
  if (status != 0)
    return -1;
  text = malloc(4);
  text[0] = 0;
  // CHECK: warning: {{.*}} 'after_tested_call_bad'
  // CHECK: Is all in order if 'after_tested_call_bad' fails at line 22, having run line 19?
  free(text);
  return 0;
}

int after_push_bad(struct stack *stack) {
  if (push(stack) < 0)
    return -1;
  stack->top[0] = malloc(4);
  stack->top[0][0] = 0;
  // CHECK: warning: {{.*}} 'after_push_bad'
  // CHECK: Is all in order if 'after_push_bad' fails
  return 0;
}

// An exit for a null link could not have run the call.
int skips_call_bad(struct link *link) {
  char *text;
  if (!link)
    return -1;
  text = malloc(4);
  text[0] = 0;
  // CHECK: warning: {{.*}} 'skips_call_bad'
  // CHECK: May 'skips_call_bad' fail at line 40 without running line 43?
  free(text);
  link_done(link);
  return 0;
}

// Whether the post means "done" or "there is an item" is not for a proof to say.
int posts_bad(struct stack *stack, int size) {
  char *text;
  if (size < 1)
    return -1;
  text = malloc(size);
  text[0] = 0;
  // CHECK: warning: {{.*}} 'posts_bad'
  // CHECK: note: suggestion: {{.*}} { sem_post(&stack->idle); return -1; }
  free(text);
  sem_post(&stack->idle);
  return 0;
}

// Closing the file does not give the program its standard output back.
int dup2(int, int), close(int), open(const char *, int, ...);
int redirects_bad(const char *path) {
  char *text;
  int log = open(path, 1);
  if (log < 0)
    return -1;
  dup2(log, 1);
  text = strdup(path);
  text[0] = 0;
  // CHECK: warning: {{.*}} 'redirects_bad'
  // CHECK: not repaired:
  free(text);
  close(log);
  return 0;
}

int neighbour_ok(char **out) {
  *out = malloc(4);
  if (!*out)
    return -1;
  return 0;
}

// Whatever its neighbour means by -1, a comparison means "less".
int compares_bad(int key) {
  char *text = malloc(4);
  text[0] = 0;
  // CHECK: warning: {{.*}} 'compares_bad'
  // CHECK: confirm: Does `-1` tell the callers of 'compares_bad'
  free(text);
  if (key < 0)
    return -1;
  if (key > 0)
    return 1;
  return 0;
}

// One step down is known to be too few, so it is not even suggested.
int raises_twice_bad(struct stack *stack, const char *name) {
  char *text;
  if (!name)
    return -1;
  stack->height++;
  stack->height++;
  text = malloc(stack->height);
  text[0] = 0;
  // CHECK: warning: {{.*}} 'raises_twice_bad'
  // CHECK: not repaired: the best candidate {{.*}} would skip line
  free(text);
  stack->height--;
  stack->height--;
  return 0;
}
