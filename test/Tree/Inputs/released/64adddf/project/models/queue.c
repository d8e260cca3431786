#include <heapmend.h>

struct queue;

struct queue *queue_open(int flags) {
  return __heapmend_write(__heapmend_acquire(HEAPMEND_HANDLE + 1), HEAPMEND_WHOLE);
}

struct queue *HEAPMEND_AT_ZERO(queue_open)(int flags) { return 0; }

void queue_unref(struct queue *queue) {
  __heapmend_release(queue, HEAPMEND_HANDLE + 1 + HEAPMEND_SHARED);
}

void queue_lock(struct queue *queue) {}
void HEAPMEND_CONTRACT(queue_lock)(struct queue *queue) { __heapmend_effect(HEAPMEND_LOCKS); }

void detach_input(void) { __heapmend_vacancy(); }

HEAPMEND_BORROWS(banner_show, HEAPMEND_OUTPUT)
