// An error that depends on the arguments belongs to the caller that meets it.
// RUN: %check_reports
#include <stdlib.h>

int null_on_request_latent(int mode) {
  int value = 0, *p = NULL;
  if (mode != 7)
    p = &value;
  return *p;
}

int forwards_latent(int mode) { return null_on_request_latent(mode + 1); }

int other_mode_ok(void) { return forwards_latent(7); }

int that_mode_bad(void) {
  return forwards_latent(6);
  // CHECK: :[[@LINE-1]]:{{.*}} 'that_mode_bad' [null-dereference]
}

static void release_if(char *p, int owned) {
  if (owned)
    free(p);
}

void released_ok(void) { release_if(malloc(8), 1); }

void not_released_bad(void) {
  release_if(malloc(8), 0);
  // CHECK: :[[@LINE-1]]:{{.*}} 'not_released_bad' [memory-leak]
}
