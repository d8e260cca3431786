#include <stdlib.h>

int take(int n) {
  int *cell = malloc(sizeof *cell);
  if (!cell)
    return -1;
  *cell = n;
  free(cell);
  n = *cell;
  return n;
}

int lose(int n) {
  char *line = malloc(8);
  if (n < 0) {
    return -1;
  }
  free(line);
  return 0;
}

void twice(int n) {
  char *block = malloc(8);
  if (n)
    free(block);
  free(block);
}
