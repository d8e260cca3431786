// A function that tests a pointer for null must not use that null.
// RUN: %check_reports
// RUN: { %heapmend check || test $? = 1; } | FileCheck %s --check-prefix=TRACE
// RUN: { %heapmend check --held-back || test $? = 1; } > held
// RUN: FileCheck %s --check-prefix=HELD < held
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct job {
  int id;
  struct job *next;
};
struct job *find_job(int);
void note(int);
int prepare(void);

int above_bad(struct job *job) {
  note(job->id);
  // CHECK: :[[@LINE-1]]:{{.*}} 'job' is dereferenced before its test for null in 'above_bad'
  // TRACE: :[[@LINE-2]]:{{.*}} it is dereferenced here
  if (!job)
    return -1;
  // TRACE-NEXT: :[[@LINE-2]]:{{.*}} 'job' is tested for null only here
  return 0;
}

static int id_of(const struct job *job) { return job->id; }

int above_in_callee_bad(int key) {
  struct job *job = find_job(key);
  int id = id_of(job);
  // CHECK: :[[@LINE-1]]:{{.*}} 'job' is passed to 'id_of' before its test for null
  return job != NULL ? id : 0;
}

#define unlikely(test) __builtin_expect(!!(test), 0)

int above_hint_bad(struct job *job) {
  job->id = 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'above_hint_bad'
  if (unlikely(!job))
    return -1;
  return 0;
}

int above_on_each_path_bad(struct job *job, int loud) {
  if (loud)
    note(job->id);
  // CHECK: :[[@LINE-1]]:{{.*}} 'above_on_each_path_bad'
  else
    job->id = 0;
  if (job == NULL || loud > 3)
    return -1;
  return 0;
}

int below_bad(struct job *job) {
  if (job)
    job->id = 0;
  // TRACE: :[[@LINE-2]]:{{.*}} 'job' is tested, and found to be null
  if (prepare() < 0)
    return -1;
  // TRACE-NEXT: :[[@LINE-2]]:{{.*}} 'prepare() < 0' is false
  return job->id;
  // CHECK: :[[@LINE-1]]:{{.*}} 'job' can be null when it is dereferenced in 'below_bad'
  // TRACE-NEXT: :[[@LINE-2]]:{{.*}} it is dereferenced here
}

int in_own_branch_bad(struct job *job, int size) {
  if (!job || size < 0) {
    note(job->id);
    // CHECK: :[[@LINE-1]]:{{.*}} 'in_own_branch_bad'
    return -1;
  }
  return 0;
}

int at_label_bad(struct job *job) {
  int status = -1;
  if (!job)
    goto out;
  status = prepare();
out:
  job->id = status;
  // CHECK: :[[@LINE-1]]:{{.*}} 'at_label_bad'
  return status;
}

size_t wrong_variable_bad(const char *fallback) {
  const char *set = getenv("NAME");
  const char *name = fallback;
  if (set)
    name = set;
  else if (name)
    puts("no name in the environment");
  if (name)
    return strlen(set);
  // CHECK: :[[@LINE-1]]:{{.*}} 'set' can be null when it is passed to 'strlen'
  return 0;
}

#define LEAVE(job, status)                                                     \
  if (status)                                                                  \
    note((job)->id);                                                           \
  else                                                                         \
    note(-(job)->id)

void on_both_sides_bad(struct job *job, int status) {
  if (job && job->next)
    note(1);
  LEAVE(job, status);
  // CHECK: :[[@LINE-1]]:{{.*}} 'on_both_sides_bad'
}

// A refusal is a promise to any caller, though today's pass no null.
static int refuses_bad(struct job *job) {
  int id = job->id;
  // CHECK: :[[@LINE-1]]:{{.*}} 'refuses_bad'
  if (!job)
    return -1;
  return id;
}

static int may_get_null_bad(struct job *job) {
  int id = job->id;
  // CHECK: :[[@LINE-1]]:{{.*}} 'may_get_null_bad'
  return job ? id : 0;
}

static int never_gets_null_ok(struct job *job) {
  int id = job->id;
  // HELD-DAG: :[[@LINE-1]]:{{.*}} held back by no-such-caller
  return job ? id : 0;
}

int callers(struct job *any) {
  struct job own = {0};
  return refuses_bad(&own) + never_gets_null_ok(&own) + may_get_null_bad(any);
}

#define DROP(p)                                                                \
  if (p)                                                                       \
  (p)->id = 0

void macro_ok(struct job *job) {
  note(job->id);
  DROP(job);
  // HELD-DAG: :[[@LINE-1]]:{{.*}} held back by routine-test
}

void assertion_ok(struct job *job) {
  note(job->id);
  assert(job != NULL);
  // HELD-DAG: :[[@LINE-1]]:{{.*}} held back by routine-test
}

void release_ok(struct job *job) {
  note(job->id);
  if (job)
    free(job);
  // HELD-DAG: :[[@LINE-2]]:{{.*}} held back by routine-test
}

void loop_ok(struct job *job) {
  note(job->id);
  for (; job; job = job->next)
    note(1);
  // HELD-DAG: :[[@LINE-2]]:{{.*}} held back by routine-test
}

int reassigned_ok(struct job *job, int skip) {
  note(job->id);
  if (skip)
    job = job->next;
  return job ? job->id : 0;
  // HELD-DAG: :[[@LINE-1]]:{{.*}} held back by other-value
}

int sometimes_above_ok(struct job *job, int has_job) {
  if (has_job)
    note(job->id);
  // HELD-DAG: :[[@LINE-1]]:{{.*}} held back by guarded-use
  return job ? 1 : 0;
}

int counted_ok(struct job *jobs, int count) {
  int sum = jobs ? 1 : 0;
  if (count > 0)
    sum += jobs[0].id;
  // HELD-DAG: :[[@LINE-1]]:{{.*}} held back by guarded-use
  return sum;
}

int unseen_end_ok(struct job *job) {
  if (!job)
    note(-1);
  // HELD-DAG: :[[@LINE-2]]:{{.*}} held back by may-not-return
  return job->id;
}

int accepts(struct job *);

int unseen_validator_ok(struct job *job) {
  if (!accepts(job))
    return -1;
  job->id = 0;
  return job ? 1 : 0;
  // HELD-DAG: :[[@LINE-1]]:{{.*}} held back by callback-saw-null
}

int flag_ok(struct job *job) {
  int missing = 1;
  if (job)
    missing = 0;
  if (missing)
    return -1;
  return job->id;
}

int default_ok(struct job *job) {
  static struct job spare;
  if (!job)
    job = &spare;
  return job->id;
}

int address_only_ok(struct job *job) {
  int *id = &job->id;
  if (!job)
    return -1;
  return *id;
}

static int is_valid(const struct job *job) { return job && job->id > 0; }

// The callee's test is a defence, and says nothing of this argument.
int defended_ok(struct job *job) {
  note(is_valid(job));
  return job->id;
}

int shielded_by_callee_ok(struct job *job) {
  if (!is_valid(job))
    return -1;
  note(job->id);
  return job ? 1 : 0;
}

// A caller with no buffer has no length either.
int early_exit_ok(const char *buffer, size_t length) {
  if (buffer)
    puts("has data");
  if (length == 0)
    return 0;
  return buffer[0];
}
