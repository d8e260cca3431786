#include "buffer.h"
#include <stdlib.h>
#include <string.h>

struct buffer *buffer_new(size_t size) {
  struct buffer *b = malloc(sizeof *b);
  if (!b)
    return NULL;
  b->data = malloc(size);
  if (!b->data)
    return NULL;
  b->size = size;
  return b;
}

void buffer_free(struct buffer *b) {
  free(b->data);
  free(b);
}

int buffer_fill(struct buffer *b, const char *text) {
  if (strlen(text) >= b->size)
    return -1;
  strcpy(b->data, text);
  return 0;
}
