// The blanks after a backslash and a line ending are part of the literal.
// RUN: %check_repairs
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int in_a_return_bad(void) {
  char *name = strdup("a");
  if (!name)
    return -1;
  return printf("usage: %s\n\
     -a  all\n\
-b  both\n", name);
}
// CHECK:     -a  all\n{{.}}
// CHECK-NEXT:-b  both\n", name);
// CHECK-NEXT:  free(name);

int in_a_body_bad(int early) {
  char *word = strdup("a");
  if (early) return puts("one\
 two");
  free(word);
  return 0;
}
// CHECK: two");
