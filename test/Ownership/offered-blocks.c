// Whether a block is still the caller's after a call that may keep it.
// RUN: %check_reports
#include <stdlib.h>
#include <string.h>

// Unknown code makes every summary above it inexact.
void trace(const char *what);
void remember(char *text);
int is_wanted(void);

char *name_new(void) {
  trace("name");
  char *name = strdup("name");
  if (!name)
    abort();
  return name;
}

void announce(const char *name) { remember((char *)name); }
void enrol(const char *name) { remember((char *)name); }

void announced_ok(void) {
  char *name = name_new();
  announce(name);
  free(name);
}

// The caller above shows that announce only borrows.
void announced_bad(void) {
  char *name = name_new();
  announce(name);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'announced_bad' [memory-leak]

void enrolled_ok(void) { enrol(name_new()); }

struct survey {
  char *questions, *answers;
};

void schedule(struct survey *survey);

void conduct(struct survey *survey) { schedule(survey); }

void survey_clear(struct survey *survey) {
  free(survey->questions);
  free(survey->answers);
}

// Who clears it afterwards still has it.
void cleared_bad(void) {
  struct survey *survey = calloc(1, sizeof *survey);
  if (!survey)
    return;
  conduct(survey);
  survey_clear(survey);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'cleared_bad' [memory-leak]

void conducted_ok(void) {
  struct survey *survey = calloc(1, sizeof *survey);
  if (survey)
    conduct(survey);
}

int send_off(char *name);

int submit(char *name) { return send_off(name); }

// Only the result that it tests for leaves the name with it.
void one_refusal_ok(void) {
  char *name = name_new();
  if (submit(name) == -1)
    free(name);
}

// The first call's success is not the second call's failure.
void shared_exit_ok(void) {
  char *name = name_new();
  if (!is_wanted())
    goto fail;
  if (submit(name) != 0)
    goto fail;
  return;
fail:
  free(name);
}

int ask_vendor(void);

static int prepare(void) {
  trace("prepare");
  return ask_vendor();
}

// Nothing shows that the status is ever positive.
int negative_status_ok(char **out) {
  char *name = name_new();
  announce(name);
  int status = prepare();
  if (status)
    goto done;
  *out = name;
done:
  if (status < 0)
    free(name);
  return status;
}

struct roll {
  char **names;
};

static int roll_start(struct roll *roll, char *name) {
  trace("start");
  char **names = malloc(sizeof *names);
  if (!names)
    return -1;
  names[0] = name;
  roll->names = names;
  return 0;
}

// No path releases the name, but the summary says when it is refused.
int refused_bad(struct roll *roll) {
  char *name = name_new();
  announce(name);
  return roll_start(roll, name);
  // CHECK: :[[@LINE-1]]:{{.*}} 'refused_bad' [memory-leak]
}

// The clean-up asks again what has been forgotten, but the name was taken.
int taken_ok(struct roll *roll) {
  char *name = name_new();
  int is_listed = is_wanted();
  announce(name);
  if (is_listed && roll_start(roll, name) < 0) {
    free(name);
    return -1;
  }
  if (!is_listed)
    free(name);
  return 0;
}

# 1 "vendor.h" 3
int vendor_send(const void *bytes, unsigned long length);
int vendor_queue(void *bytes, unsigned long length);
# 1 "offered-blocks.c"

// A library only reads a constant buffer that comes with its length.
static char *name_sent(void) {
  char *name = name_new();
  vendor_send(name, 4);
  return name;
}

void sent_bad(void) { name_sent(); }
// CHECK: offered-blocks.c:{{.*}} 'sent_bad' [memory-leak]

static char *name_queued(void) {
  char *name = name_new();
  vendor_queue(name, 4);
  return name;
}

void queued_ok(void) { name_queued(); }
