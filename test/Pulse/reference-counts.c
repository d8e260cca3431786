// RUN: %check_reports
#include <stdlib.h>

struct object {
  int references, value;
};

static struct object *create(void) {
  struct object *object = calloc(1, sizeof *object);
  if (!object)
    abort();
  object->references = 1;
  return object;
}
static void get(struct object *object) { object->references++; }
static void put(struct object *object) {
  if (--object->references == 0)
    free(object);
}

void balanced_ok(void) {
  struct object *object = create();
  get(object);
  put(object);
  object->value = 1;
  put(object);
}

void missing_put_bad(void) {
  struct object *object = create();
  get(object);
  put(object);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'missing_put_bad' [memory-leak]

int after_last_put_bad(void) {
  struct object *object = create();
  put(object);
  return object->value;
  // CHECK: :[[@LINE-1]]:{{.*}} 'after_last_put_bad' [use-after-free]
}

int caller_holds_one_ok(struct object *object) {
  get(object);
  put(object);
  return object->value;
}

struct session {
  int users, flags;
};
void session_run(struct session *);

static int session_put(struct session *session) {
  if (--session->users > 0)
    return 0;
  free(session);
  return 1;
}

int result_of_put_ignored_bad(void) {
  struct session *session = calloc(1, sizeof *session);
  if (!session)
    return -1;
  session->users = 1;
  session_run(session);
  session_put(session);
  return session->flags;
  // CHECK: :[[@LINE-1]]:{{.*}} 'result_of_put_ignored_bad' [use-after-free]
}
