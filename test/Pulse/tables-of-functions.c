// A table that is not const keeps its functions if no code sets their fields.
// RUN: %check_reports
#include <stdlib.h>

struct kind {
  void (*clear)(void *);
};
struct box {
  struct kind *kind;
  char *bytes;
};

static void clear_bytes(void *box) { free(((struct box *)box)->bytes); }
static void clear_nothing(void *box) {}
static struct kind full = {clear_bytes};
static struct kind empty = {clear_nothing};

static void box_free(struct box *box) {
  if (box->kind->clear != NULL)
    box->kind->clear(box);
  free(box);
}

static struct box *box_new(struct kind *kind) {
  struct box *box = malloc(sizeof *box);
  if (!box)
    abort();
  box->kind = kind;
  box->bytes = malloc(8);
  return box;
}

void cleared_ok(void) { box_free(box_new(&full)); }

// CHECK: :[[@LINE+1]]:{{.*}} 'not_cleared_bad' [memory-leak]
void not_cleared_bad(void) { box_free(box_new(&empty)); }
