/* Parses only with the build's own flags: -Iinclude and -DROOM=2. */
#include "names.h"
#include <stdlib.h>

char *initial_bad(const char *name) {
  char *initial = malloc(ROOM);
  initial[0] = name[0];
  initial[1] = 0;
  return initial;
}
