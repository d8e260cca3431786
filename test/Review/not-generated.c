/* Parses generated reports. Do not modify the input buffer. */
// RUN: %check_repairs
#include <stdlib.h>

void parse_bad(void) {
  char *line = malloc(8);
}
// CHECK:  free(line);
