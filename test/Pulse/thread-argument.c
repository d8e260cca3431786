// An unsigned result has no negative values that could mean a refusal.
// RUN: %check_reports
#include <pthread.h>
#include <stdlib.h>

pthread_t launch(void *(*body)(void *), void *argument) {
  pthread_t thread;
  return pthread_create(&thread, NULL, body, argument) ? 0 : thread;
}
void *serve(void *request);

void accept_ok(void) {
  char *request = malloc(64);
  if (!request)
    return;
  pthread_t thread = launch(serve, request);
  if (thread)
    pthread_detach(thread);
  else
    free(request);
}

void accept_bad(int is_closed) {
  char *request = malloc(64);
  if (is_closed)
    return;
  // CHECK: :[[@LINE-1]]:{{.*}} 'accept_bad' [memory-leak]
  if (!launch(serve, request))
    free(request);
}
