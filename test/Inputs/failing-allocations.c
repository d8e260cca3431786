/* Runs a test's scenario once for each allocation that can fail, and once with
   none failing. The test's sources are compiled with these functions in place
   of the C library's. */

#undef malloc
#undef calloc
#undef strdup
#undef free
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void scenario(void);

static int failing;
static int made;
static int held;

/* Blocks are counted here, which also works where a tracer is not allowed. */
const char *__asan_default_options(void) { return "detect_leaks=0"; }

void *test_calloc(size_t count, size_t size) {
  if (++made == failing)
    return NULL;
  ++held;
  return calloc(count, size);
}

void *test_malloc(size_t size) {
  void *block = test_calloc(1, size);
  return block ? memset(block, 0xAB, size) : NULL;
}

char *test_strdup(const char *text) {
  char *copy = test_malloc(strlen(text) + 1);
  return copy ? strcpy(copy, text) : NULL;
}

void test_free(void *block) {
  held -= block != NULL;
  free(block);
}

int main(void) {
  do {
    ++failing;
    made = 0;
    scenario();
    if (held != 0) {
      fprintf(stderr, "%d lost when allocation %d fails\n", held, failing);
      return 1;
    }
  } while (made >= failing);
  return 0;
}
