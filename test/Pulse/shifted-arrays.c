// After a memmove within an array, no element is where it was.
// RUN: %check_reports
#include <stdlib.h>
#include <string.h>

char shifted_ok(char **words, size_t count) {
  words[0] = strdup("first");
  free(words[0]);
  memmove(words, words + 1, count * sizeof *words);
  return words[0][0];
}

char unshifted_bad(char **words) {
  words[0] = strdup("first");
  free(words[0]);
  // CHECK: :[[#@LINE+1]]:{{.*}} 'unshifted_bad' [use-after-free]
  return words[0] ? words[0][0] : 0;
}
