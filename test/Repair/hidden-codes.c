// A code that the function returns only inside a macro is spelled by its name.
// RUN: %check_repairs
#include <stdlib.h>

#define BROKEN (-30)
#define REQUIRE(condition)                                                     \
  do {                                                                         \
    if (!(condition))                                                          \
      return BROKEN;                                                           \
  } while (0)

int flush(int pending) {
  if (pending < 0)
    return BROKEN;
  return 0;
}

int start(char **buffer, int size) {
  REQUIRE(size > 0);
  *buffer = malloc(size);
  **buffer = 0;
  return 0;
}
// CHECK:  *buffer = malloc(size);
// CHECK-NEXT:  if (!*buffer)
// CHECK-NEXT:    return BROKEN;
// CHECK-NEXT:  **buffer = 0;
