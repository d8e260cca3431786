#include "pool.h"
char *make(void) { return malloc(SIZE); }
void known_bad(void) {
  char *p = malloc(1);
}
void ignored_bad(void) {
  char *p = malloc(2); // heapmend-ignore: on purpose
}
