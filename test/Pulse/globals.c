// RUN: %check_reports
#include <stdlib.h>

char *cache;
static const int always = 1;
static int never_written = 0;
static const struct {
  int owns;
} policies[] = {{0}, {1}};

void kept_in_global_ok(void) { cache = malloc(8); }

void kept_in_static_ok(void) {
  static char *buffer;
  if (!buffer)
    buffer = malloc(8);
}

void global_overwritten_bad(void) {
  cache = malloc(8);
  cache = NULL;
  // CHECK: :[[@LINE-1]]:{{.*}} 'global_overwritten_bad' [memory-leak]
}

static void drop_cache(void) { free(cache); }

void global_freed_twice_bad(void) {
  cache = malloc(8);
  drop_cache();
  drop_cache();
  // CHECK: :[[@LINE-1]]:{{.*}} 'global_freed_twice_bad' [double-free]
}

void initialisers_ok(void) {
  char *p = malloc(8);
  if (always && !never_written && policies[1].owns)
    free(p);
}

void initialiser_bad(void) {
  char *p = malloc(8);
  if (policies[0].owns)
    free(p);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'initialiser_bad' [memory-leak]
