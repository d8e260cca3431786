#include "pool.h"
#include <stdio.h>
struct note { char *text; };
int stale(struct note *note) {
  drop(note->text);
  return note->text[0];
}
int leak(int early) {
  int unused;
  char *line = malloc(8);
  if (early)
    return 1;
  free(line);
  return 0;
}
int null(struct note *note) {
  if (!note)
    return note->text[0];
  return 0;
}
void twice(char *text) {
  free(text);
  free(text);
}
void stream(void) { FILE *file = fopen("notes", "r"); }
