// What a new exit has to undo is found by its effect, whatever its name.
// RUN: %check_repairs
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

struct view { int nesting; int busy; char *line; pthread_mutex_t mutex; };

static void alpha(struct view *view) { view->nesting++; }
static void omega(struct view *view) { view->nesting--; }

int counter_bad(struct view *view) {
  if (!view)
    return -1;
  alpha(view);
  view->line = malloc(8);
  view->line[0] = 0;
  omega(view);
  return 0;
}
// CHECK:int counter_bad(struct view *view) {
// CHECK:    omega(view);
// CHECK-NEXT:    return -1;

int flag_bad(struct view *view) {
  if (view->busy)
    return -1;
  view->busy = 1;
  view->line = malloc(8);
  view->line[0] = 0;
  view->busy = 0;
  return 0;
}
// CHECK:int flag_bad(struct view *view) {
// CHECK:    view->busy = 0;
// CHECK-NEXT:    return -1;

static void enter(struct view *view) { pthread_mutex_lock(&view->mutex); }
static void part(struct view *view) { pthread_mutex_unlock(&view->mutex); }

int lock_bad(struct view *view) {
  if (!view)
    return -1;
  enter(view);
  view->line = malloc(8);
  view->line[0] = 0;
  part(view);
  return 0;
}
// CHECK:int lock_bad(struct view *view) {
// CHECK:    part(view);
// CHECK-NEXT:    return -1;

int mask_bad(struct view *view, const sigset_t *some) {
  sigset_t old;
  if (sigprocmask(SIG_BLOCK, some, &old) != 0)
    return -1;
  view->line = malloc(8);
  view->line[0] = 0;
  sigprocmask(SIG_SETMASK, &old, NULL);
  return 0;
}
// CHECK:int mask_bad(struct view *view, const sigset_t *some) {
// CHECK:    sigprocmask(SIG_SETMASK, &old, NULL);
// CHECK-NEXT:    return -1;
