// RUN: %check_reports
#include <stdlib.h>

static void release(void *p) { free(p); }
static void ignore(void *p) {}
static void apply(void (*action)(void *), void *p) { action(p); }

static void (*const actions[])(void *) = {ignore, release};
static void *(*allocate_hook)(size_t) = malloc;
static void (*release_hook)(void *) = free;

void set_hooks(void *(*allocate)(size_t), void (*release)(void *)) {
  allocate_hook = allocate;
  release_hook = release;
}

void known_target_bad(void) {
  void (*action)(void *) = free;
  char *p = malloc(8);
  action(p);
  free(p);
  // CHECK: :[[@LINE-1]]:{{.*}} 'known_target_bad' [double-free]
}

void unknown_target_ok(void (*action)(void *)) { action(malloc(8)); }

void callback_ok(void) { apply(release, malloc(8)); }

void callback_bad(void) {
  apply(ignore, malloc(8));
  // CHECK: :[[@LINE-1]]:{{.*}} 'callback_bad' [memory-leak]
}

void table_ok(void) { actions[1](malloc(8)); }

void table_bad(void) {
  actions[0](malloc(8));
  // CHECK: :[[@LINE-1]]:{{.*}} 'table_bad' [memory-leak]
}

void hooks_ok(void) { release_hook(allocate_hook(8)); }

void hooks_bad(void) {
  char *p = allocate_hook(8);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'hooks_bad' [memory-leak]
