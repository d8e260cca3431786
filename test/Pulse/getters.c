// A null or a refusal counts only if a caller can bring it about.
// RUN: %check_reports
#include <stdlib.h>
#include <string.h>

struct user {
  char *name;
  int count;
  struct user *friends, *next;
};

const char *name_of(struct user *user) {
  if (!user->name)
    user->name = strdup("nobody");
  return user->name;
}

static size_t name_length(struct user *user) { return strlen(name_of(user)); }

size_t after_setting_ok(struct user *user, char *name) {
  *name = 'a';
  user->name = name;
  return name_length(user);
}

size_t from_outside_bad(struct user *user) { return strlen(name_of(user)); }
// CHECK: :[[@LINE-1]]:{{.*}} 'from_outside_bad' [null-dereference]

void greet(struct user *);

size_t asked_twice_ok(struct user *user) {
  if (!name_of(user))
    return 0;
  greet(user);
  return strlen(name_of(user));
}

static struct user *friend_at(struct user *user, int index) {
  return index < user->count ? &user->friends[index] : NULL;
}

void within_bounds_ok(struct user *user) {
  for (int index = 0; index < user->count; index++)
    friend_at(user, index)->next = NULL;
}

static void befriend_ok(struct user *user) {
  struct user *other = calloc(1, sizeof *other);
  if (other && user)
    user->next = other;
}

static void pass_on(struct user *user) { befriend_ok(user); }

void always_a_user(struct user *user) {
  user->count = 0;
  pass_on(user);
}

static void befriend_bad(struct user *user) {
  struct user *other = calloc(1, sizeof *other);
  if (other && user)
    user->next = other;
}
// CHECK: :[[@LINE-1]]:{{.*}} 'befriend_bad' [memory-leak]

void sometimes_no_user(struct user *user) {
  user->count = 0;
  befriend_bad(user);
  befriend_bad(NULL);
}

int adopt(struct user *user, struct user *other) {
  if (!user)
    return -1;
  user->next = other;
  return 0;
}

int defence_ok(struct user *user) {
  return adopt(user->friends, calloc(1, sizeof *user));
}

int null_arrives_bad(void) { return adopt(NULL, calloc(1, sizeof(int))); }
// CHECK: :[[@LINE-1]]:{{.*}} 'null_arrives_bad' [memory-leak]
