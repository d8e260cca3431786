#include "library.h"
#include <fcntl.h>

void queue_bad(void) {
  struct queue *queue = queue_open(1);
}

void no_queue_ok(void) {
  struct queue *queue = queue_open(0);
}

void shared_ok(void) {
  struct queue *queue = queue_open(1);
  queue_unref(queue);
  queue_unref(queue);
}

void vacancy_ok(void) {
  detach_input();
  open("/dev/null", O_RDONLY);
}

void banner_bad(void) {
  char *text = calloc(1, SIZE);
  banner_show(text);
}

void ticket_bad(void) {
  void *ticket = ticket_new();
}
