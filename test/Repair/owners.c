// Blocks that a field or a list owns, and that were made somewhere else.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --json - 2> /dev/null | %python %root/test/Proof/Inputs/verdicts.py | FileCheck --check-prefix=KIND %s
// RUN: %heapmend repair --apply --suggestions && %exact '%s' < a.c
// RUN: %capture -Werror a.c && %heapmend check
// KIND: user_set_name: patch:
// KIND-NEXT: user_set_shell: patch:
// KIND-DAG: user_free: patch: runs `free(user->home);`
// KIND-DAG: user_free: suggestion: runs `text_clear(&user->motto);`
// KIND: plan_prune: suggestion:
// KIND-NEXT: sole-owner:
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct text { char *bytes; size_t length; };

static void text_clear(struct text *text) {
  free(text->bytes);
  text->bytes = NULL;
  text->length = 0;
}

static int text_set(struct text *text, const char *from) {
  char *copy = strdup(from);

  if (!copy)
    return -1;
  free(text->bytes);
  text->bytes = copy;
  text->length = strlen(copy);
  return 0;
}

struct user { char *name, *shell, *home; struct text bio, motto; };

struct user *user_new(void) { return calloc(1, sizeof(struct user)); }

int user_set_name(struct user *user, const char *name) {
  user->name = strdup(name);
  return user->name ? 0 : -1;
}
// CHECK:int user_set_name(struct user *user, const char *name) {
// CHECK-NEXT:  free(user->name);
// CHECK-NEXT:  user->name = strdup(name);
// CHECK-NEXT:  return user->name ? 0 : -1;
// CHECK-NEXT:}

int user_set_shell(struct user *user, const char *shell) {
  user->shell = strdup(shell);
  return user->shell ? 0 : -1;
}
// CHECK:int user_set_shell(struct user *user, const char *shell) {
// CHECK-NEXT:  char *copy = strdup(shell);
// CHECK-NEXT:  free(user->shell);
// CHECK-NEXT:  user->shell = copy;
// CHECK-NEXT:  return user->shell ? 0 : -1;
// CHECK-NEXT:}

const char *user_shell(const struct user *user) { return user->shell; }

int user_set_home(struct user *user, const char *home) {
  free(user->home);
  user->home = strdup(home);
  return user->home ? 0 : -1;
}

int user_describe(struct user *user, const char *bio, const char *motto) {
  return text_set(&user->bio, bio) || text_set(&user->motto, motto);
}

void user_free(struct user *user) {
  free(user->name);
  free(user->shell);
  text_clear(&user->bio);
  free(user);
}
// CHECK:void user_free(struct user *user) {
// CHECK-NEXT:  free(user->name);
// CHECK-NEXT:  free(user->shell);
// CHECK-NEXT:  text_clear(&user->bio);
// CHECK-NEXT:  free(user->home);
// CHECK-NEXT:  text_clear(&user->motto);
// CHECK-NEXT:  free(user);
// CHECK-NEXT:}

struct task { struct task *next; int is_done; };
struct plan { struct task *first; };

int plan_add(struct plan *plan) {
  struct task *task = calloc(1, sizeof *task);

  if (!task)
    return -1;
  task->next = plan->first;
  plan->first = task;
  return 0;
}

void plan_prune(struct plan *plan) {
  struct task **link = &plan->first;

  while (*link) {
    struct task *task = *link;

    if (task->is_done)
      *link = task->next;
    else
      link = &task->next;
  }
}
// CHECK:void plan_prune(struct plan *plan) {
// CHECK-NEXT:  struct task **link = &plan->first;
// CHECK-EMPTY:
// CHECK-NEXT:  while (*link) {
// CHECK-NEXT:    struct task *task = *link;
// CHECK-EMPTY:
// CHECK-NEXT:    if (task->is_done) {
// CHECK-NEXT:      *link = task->next;
// CHECK-NEXT:      free(task);
// CHECK-NEXT:    } else
// CHECK-NEXT:      link = &task->next;
// CHECK-NEXT:  }
// CHECK-NEXT:}

void plan_clear(struct plan *plan) {
  while (plan->first) {
    struct task *task = plan->first;

    plan->first = task->next;
    free(task);
  }
}
