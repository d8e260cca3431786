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

#ifdef CHECKED
void log_line(const char *format, ...);
void count_call(void);
#define TRACE(...) log_line(__VA_ARGS__)
#else
#define TRACE(...) printf(__VA_ARGS__)
#endif

static void show(const char *text) {
#ifdef CHECKED
  count_call();
#endif
  TRACE("got %s", text);
}

int callee_only_logs_bad(int early) {
  char *text = strdup("a");
  show(text);
  if (early)
    return 3;
  free(text);
  return 0;
}
// CHECK:  if (early) {
// CHECK-NEXT:    free(text);

#ifdef CHECKED
#define OWN(flag)
#else
#define OWN(flag) flag = 1
#endif
char *saved;

// The guard is needless here, and right in every build.
void flag_set_only_here_bad(void) {
  char *word = strdup("a");
  int owns = 0;
  OWN(owns);
  if (!owns)
    saved = word;
}
// CHECK:    saved = word;
// CHECK-NEXT:  else
// CHECK-NEXT:    free(word);
