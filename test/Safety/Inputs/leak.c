#include <stdlib.h>

static inline int leak_bad(int n) {
  char *p = malloc(8);
  if (n < 0) {
    return -1;
  }
  free(p);
  return 0;
}

__attribute__((weak)) int (*entry)(int) = leak_bad;
