// TAILQ_REMOVE changes the head through the node's back pointer.
// RUN: %check_reports
#include <stdlib.h>
#include <sys/queue.h>

struct job {
  int cost;
  TAILQ_ENTRY(job) link;
};
TAILQ_HEAD(queue, job);

int drain_ok(struct queue *queue) {
  struct job *job;
  int sum = 0;
  while ((job = TAILQ_FIRST(queue)) != NULL) {
    TAILQ_REMOVE(queue, job, link);
    sum += job->cost;
    free(job);
  }
  return sum;
}

int fill_and_drain_ok(int count) {
  struct queue queue;
  TAILQ_INIT(&queue);
  for (int i = 0; i < count; i++) {
    struct job *job = malloc(sizeof *job);
    if (!job)
      break;
    job->cost = i;
    if (i % 2)
      TAILQ_INSERT_HEAD(&queue, job, link);
    else
      TAILQ_INSERT_TAIL(&queue, job, link);
  }
  return drain_ok(&queue);
}

int never_unlinked_bad(struct queue *queue) {
  free(TAILQ_FIRST(queue));
  return TAILQ_FIRST(queue)->cost;
  // CHECK: :[[@LINE-1]]:{{.*}} 'never_unlinked_bad' [use-after-free]
}
