// Thirty-two independent branches hide neither a bug nor what rules one out.
// RUN: %check_reports
#include <stdlib.h>

#define ONE(n) if (options[n]) total += n;
#define FOUR(n) ONE(n) ONE(n + 1) ONE(n + 2) ONE(n + 3)
#define SIXTEEN(n) FOUR(n) FOUR(n + 4) FOUR(n + 8) FOUR(n + 12)

int after_the_row_bad(const int *options, int fails) {
  int total = 0;
  char *p = malloc(8);
  SIXTEEN(0) SIXTEEN(16)
  if (fails)
    return -1;
    // CHECK: :[[@LINE-1]]:{{.*}} 'after_the_row_bad' [memory-leak]
  free(p);
  return total;
}

int correlated_across_the_row_ok(const int *options, int wanted) {
  int total = 0;
  char *p = wanted ? malloc(8) : NULL;
  SIXTEEN(0) SIXTEEN(16)
  if (wanted)
    free(p);
  return total;
}
