// These ways to depend on the configuration cost no patch.
// RUN: %check_repairs
// RUN: %capture -Werror -DCHECKED a.c
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef CHECKED
void *checked_get(size_t size, int line);
void checked_put(void *block, int line);
#define GET(size) checked_get(size, __LINE__)
#define PUT(block) checked_put(block, __LINE__)
#define ROOM 16
#else
#define GET malloc
#define PUT free
#define ROOM 4096
#endif

int allocators_chosen_alike_bad(int early) {
  char *cells = GET(ROOM);
  if (early)
    return 1;
  PUT(cells);
  return 0;
}
// CHECK:  if (early) {
// CHECK-NEXT:    PUT(cells);

static char *poisoned(size_t size) {
  char *cells = malloc(size);
  if (!cells)
    abort();
#ifdef CHECKED
  memset(cells, 0xa5, size);
  fprintf(stderr, "%p\n", (void *)cells);
#endif
  return cells;
}

int maker_only_fills_bad(int early) {
  char *room = poisoned(ROOM);
  if (early)
    return 2;
  free(room);
  return 0;
}
// CHECK:  if (early) {
// CHECK-NEXT:    free(room);

// The guard is needless here, and right in every build.
static int owns(void) {
#ifdef CHECKED
  return 0;
#else
  return 1;
#endif
}
char *saved;

void decided_by_a_callee_bad(void) {
  char *word = strdup("a");
  if (!owns())
    saved = word;
}
// CHECK:    saved = word;
// CHECK-NEXT:  else
// CHECK-NEXT:    free(word);
