#include <stdlib.h>
struct screen;

void screen_leave(struct screen *);

int greet(struct screen *screen) {
  char *line;
  if (!screen)
    return -1;

  line = malloc(8);
  line[0] = 0;
  free(line);

  screen_leave(screen); // </table><img src=x> {0} [a](b)
  return 0;
}

int *cell_new(void) {
  int *cell = malloc(sizeof *cell);
  *cell = 0;
  return cell;
}
