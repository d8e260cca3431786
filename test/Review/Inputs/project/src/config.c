#include "buffer.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int config_greet(const char *name) {
  struct buffer *b = buffer_new(64);
  if (buffer_fill(b, name) < 0) {
    buffer_free(b);
    return -1;
  }
  puts(b->data);
  buffer_free(b);
  return 0;
}

int config_read(const char *path) {
  char line[80];
  FILE *f = fopen(path, "r");
  if (!f)
    return -1;
  if (!fgets(line, sizeof line, f))
    return -2;
  fclose(f);
  return atoi(line);
}

size_t config_probe(void) {
  struct buffer *b = buffer_new(16);
  if (!b)
    return 0;
  buffer_free(b);
  return b->size;
}

void config_twice(int verbose) {
  char *p = strdup("x");
  if (verbose)
    free(p);
  free(p);
}

void config_mark(void) {
  char *p = malloc(8);
  *p = 0;
  free(p);
}
