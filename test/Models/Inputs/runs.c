/* Prints the result of each function in EACH, and whether it leaks. */
#include <fcntl.h>
#include <sanitizer/allocator_interface.h>
#include <stdio.h>

static int open_descriptors(void) {
  int count = 0;
  for (int descriptor = 0; descriptor < 256; descriptor++)
    count += fcntl(descriptor, F_GETFD) != -1;
  return count;
}

/* The first call lets the library fill its caches. */
static void run(long (*function)(void)) {
  function();
  size_t bytes = __sanitizer_get_current_allocated_bytes();
  int descriptors = open_descriptors();
  long result = function();
  int leaks = __sanitizer_get_current_allocated_bytes() > bytes ||
              open_descriptors() > descriptors;
  printf("%ld %d\n", result, leaks);
}

#define RUN(name)                                                              \
  long name(void);                                                             \
  run(name);

int main(void) { EACH }
