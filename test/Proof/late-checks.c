// A test stays where it is if its exit needs what lies between it and the use.
// RUN: %copy_source && %capture a.c && cp a.c before.c
// RUN: { %heapmend repair --apply || test $? = 1; } | FileCheck %s
// RUN: cmp before.c a.c
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

struct pump {
  int verbose;
  int rate;
};
pthread_mutex_t lock;
int users;

int unlocks(struct pump *pump) {
  int rate;
  rate = pump->rate;
  pthread_mutex_lock(&lock);
  if (!pump) {
    pthread_mutex_unlock(&lock);
    return -1;
  }
  pthread_mutex_unlock(&lock);
  return rate;
}

int skips_unlock(struct pump *pump) {
  int rate;
  pthread_mutex_lock(&lock);
  rate = pump->rate;
  pthread_mutex_unlock(&lock);
  if (!pump)
    return -1;
  return rate;
}

int skips_release(struct pump *pump, char *taken) {
  int rate;
  rate = pump->rate;
  free(taken);
  if (!pump)
    return -1;
  return rate;
}

int skips_close(struct pump *pump, FILE *taken) {
  if (pump->verbose)
    fclose(taken);
  if (!pump)
    return -1;
  return 0;
}

int skips_count(struct pump *pump) {
  pump->rate = 0;
  --users;
  if (!pump)
    return -1;
  return 0;
}

int status_set_between(struct pump *pump) {
  int status = 0;
  pump->rate = 0;
  status = -1;
  if (!pump)
    return status;
  return 0;
}

int exit_reads_initialiser(struct pump *pump) {
  int rate = pump->rate;
  if (!pump)
    return rate;
  return 0;
}

int array_needs_initialiser(struct pump *pump) {
  int rate = pump->rate;
  char scratch[rate];
  if (!pump)
    return -1;
  return sizeof scratch;
}

#define LOAD (pump->rate + users)
int initialiser_would_be_hidden(struct pump *pump) {
  int load = LOAD;
  int users = 1;
  if (!pump)
    return -1;
  return load + users;
}

int static_would_hide(struct pump *pump) {
  int load = LOAD;
  static int users;
  if (!pump)
    return -1;
  return load + ++users;
}

#ifdef FIXED_RATE
#define RATE_OF(pump) 1
#else
#define RATE_OF(pump) ((pump)->rate)
#endif
int other_build_has_no_fault(struct pump *pump) {
  int rate = RATE_OF(pump);
  if (!pump)
    return -1;
  return rate;
}
// CHECK: may do harm in a build that differs

int no_exit(struct pump *pump) {
  pump->rate = 0;
  if (pump)
    ++users;
  return 0;
}
// CHECK: cannot move above the use as it stands

int needs_guard(struct pump *pump, char *buffer, int is_owned) {
  int rate;
  rate = pump->rate;
  if (!is_owned)
    return 0;
  if (!pump) {
    free(buffer);
    return -1;
  }
  free(buffer);
  return rate;
}
// CHECK: moving the code at line {{[0-9]+}} may change what it does
// CHECK: 13 bugs, 0 repaired
