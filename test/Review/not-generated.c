/* Parses generated reports. Do not modify the input buffer. */
// RUN: %check_repairs
#include <stdlib.h>

// Nothing here can make this file again.
#line 40 "lost/grammar.y"
void parse_bad(void) {
  char *line = malloc(8);
}
// CHECK:  free(line);
