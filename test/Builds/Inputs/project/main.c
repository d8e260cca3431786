/* The leak shows only if lib/names.c is captured too. */
#include "names.h"
#include <stdio.h>
#include <stdlib.h>

int greet_bad(const char *name) {
  char *initial = initial_bad(name);
  if (!initial)
    return 1;
  puts(initial);
  return 0;
}

int main(void) { return greet_bad("World"); }
