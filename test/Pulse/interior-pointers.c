// RUN: %check_reports
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#define container_of(p, type, member)                                          \
  ((type *)((char *)(p)-offsetof(type, member)))

struct link {
  struct link *next;
};
struct job {
  long id;
  struct link link;
};

struct link *held_by_member_ok(void) {
  struct job *job = malloc(sizeof *job);
  return job ? &job->link : NULL;
}

void container_freed_ok(void) {
  struct link *link = held_by_member_ok();
  if (link)
    free(container_of(link, struct job, link));
}

void member_after_container_bad(void) {
  struct link *link = held_by_member_ok();
  if (!link)
    return;
  free(container_of(link, struct job, link));
  link->next = NULL;
  // CHECK: :[[@LINE-1]]:{{.*}} 'member_after_container_bad' [use-after-free]
}

void advanced_and_restored_ok(void) {
  char *p = malloc(32);
  if (!p)
    return;
  p += 16;
  free(p - 16);
}

void integer_round_trip_ok(void) {
  uintptr_t bits = (uintptr_t)malloc(8);
  free((void *)bits);
}

void tag_ok(void) {
  char *p = malloc(8);
  if (!p)
    return;
  uintptr_t tagged = (uintptr_t)p | 1;
  p = NULL;
  if (tagged & 1)
    free((void *)(tagged & ~(uintptr_t)1));
}

void tag_bad(void) {
  char *p = malloc(8);
  if (!p)
    return;
  uintptr_t tagged = (uintptr_t)p | 1;
  free((void *)(tagged & ~(uintptr_t)1));
  free(p);
  // CHECK: :[[@LINE-1]]:{{.*}} 'tag_bad' [double-free]
}
