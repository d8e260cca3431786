// State that is made on first use is one cause, in its getter.
// RUN: %check_reports
// RUN: %heapmend repair --quiet | FileCheck --check-prefix=REPAIR %s
// REPAIR: not repaired: only its authors can say
#include <pthread.h>
#include <stdlib.h>

struct scratch {
  int depth;
};
static pthread_key_t key;

struct scratch *scratch_bad(void) {
  struct scratch *own = pthread_getspecific(key);
  if (!own) {
    if (!(own = calloc(1, sizeof *own)))
      return NULL;
    // CHECK: :[[@LINE-1]]:{{.*}} 3 calls use it with no test in 'scratch_bad' [null-dereference]
    pthread_setspecific(key, own);
  }
  return own;
}
void enter(void) { scratch_bad()->depth++; }
void leave(void) { scratch_bad()->depth--; }
int depth(void) { return scratch_bad()->depth; }

// Its one careless caller may well come after the careful one.
static int *total;
static int *total_ok(void) {
  if (!total)
    total = calloc(1, sizeof *total);
  return total;
}
int start(void) { return total_ok() ? 0 : -1; }
void add(int amount) { *total_ok() += amount; }

// `main` has made it for all the others.
static int *table;
static int *table_ok(void) {
  if (!table)
    table = calloc(2, sizeof *table);
  return table;
}
static int low(void) { return table_ok()[0]; }
static int high(void) { return table_ok()[1]; }
int main(void) { return table_ok() ? low() + high() : 1; }
