// A test that comes after its pointer's use moves up, and leaves no copy.
// RUN: %check_repairs
#include <stdio.h>

struct pump {
  int verbose;
  int rate;
  const char *name;
};
#define RATE_OF(pump) ((pump)->rate)

int whole(struct pump *pump, int rate) {
  if (pump->verbose)
    puts("setting");
  if (pump == NULL) {
    /* no such pump */
    return -1;
  }
  pump->rate = rate;
  return 0;
}
// CHECK:int whole(struct pump *pump, int rate) {
// CHECK-NEXT:  if (pump == NULL) {
// CHECK-NEXT:    /* no such pump */
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  if (pump->verbose)
// CHECK-NEXT:    puts("setting");
// CHECK-NEXT:  pump->rate = rate;

int both(struct pump *to, struct pump *from) {
  to->rate = from->rate;
  if (!to || !from)
    return -1;
  return 0;
}
// CHECK:int both(struct pump *to, struct pump *from) {
// CHECK-NEXT:  if (!to || !from)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  to->rate = from->rate;
// CHECK-NEXT:  return 0;

int first_operand(struct pump *pump, int rate) {
  pump->rate = 0;
  if ((pump == NULL) || (rate < 0))
    return -1;
  return 0;
}
// CHECK:int first_operand(struct pump *pump, int rate) {
// CHECK-NEXT:  if (pump == NULL)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  pump->rate = 0;
// CHECK-NEXT:  if (rate < 0)
// CHECK-NEXT:    return -1;

int last_operand(struct pump *pump, int rate) {
  pump->rate = 0;
  if (rate < 0 || rate > 9 ||
      !pump)
    return -1;
  return 0;
}
// CHECK:int last_operand(struct pump *pump, int rate) {
// CHECK-NEXT:  if (!pump)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  pump->rate = 0;
// CHECK-NEXT:  if (rate < 0 || rate > 9)
// CHECK-NEXT:    return -1;

int initialisers(struct pump *pump) {
  int step = 2, rate = RATE_OF(pump), tries = 0;
  int twice = rate * step;

  if (!pump)
    return -1;
  return twice + tries;
}
// CHECK:int initialisers(struct pump *pump) {
// CHECK-NEXT:  int step = 2, rate, tries = 0;
// CHECK-NEXT:  int twice;
// CHECK-EMPTY:
// CHECK-NEXT:  if (!pump)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  rate = RATE_OF(pump);
// CHECK-NEXT:  twice = rate * step;
// CHECK-NEXT:  return twice + tries;

static int is_idle(const struct pump *pump) { return pump->rate == 0; }

const char *initialiser_and_operand(void *data) {
  struct pump *pump = data;
  const char *name = pump->name;

  if (pump == NULL || is_idle(pump))
    return NULL;
  return name;
}
// CHECK:const char *initialiser_and_operand(void *data) {
// CHECK-NEXT:  struct pump *pump = data;
// CHECK-NEXT:  const char *name;
// CHECK-EMPTY:
// CHECK-NEXT:  if (pump == NULL)
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  name = pump->name;
// CHECK-NEXT:  if (is_idle(pump))
// CHECK-NEXT:    return NULL;

// Below its test, the null gets an exit of its own.
int below(struct pump *pump, int rate) {
  int old = 0;
  if (rate < 0)
    return -1;
  if (pump)
    old = pump->rate;
  pump->rate = old + rate;
  return 0;
}
// CHECK:    old = pump->rate;
// CHECK-NEXT:  if (!pump)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  pump->rate = old + rate;
