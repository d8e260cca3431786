#include "library.h"

char *scratch_get(void) { return malloc(SIZE); }

void arena_ok(void) {
  char *text = scratch_get();
}

void known_bad(void) {
  char *name = session_name();
}

void taken_ok(void) {
  list_push(malloc(SIZE));
}

void grown_bad(void) {
  char *old = pool_get();
  char *grown = old ? pool_grow(old) : NULL;
  if (grown)
    pool_put(grown);
  pool_put(old);
}

void unchecked_bad(void) {
  char *text = malloc(SIZE);
  *text = 0;
  free(text);
}

int main(void) {
  char *kept = malloc(SIZE);
  return 0;
}
