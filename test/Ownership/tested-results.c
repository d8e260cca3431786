// A result that is only tested may have gone into an argument too.
// RUN: echo 'ownership: {returns-owned: [normalise, describe]}' > .heapmend.yaml
// RUN: %check_reports
#include <stdlib.h>

struct address {
  char *text;
  size_t length;
};

char *normalise(const char *given, struct address *into);

size_t by_argument_ok(const char *given) {
  struct address parsed;
  if (!normalise(given, &parsed))
    return 0;
  free(parsed.text);
  return parsed.length;
}

char *describe(int code) { return code ? malloc(8) : NULL; }

int only_tested_bad(int code) {
  if (!describe(code))
    // CHECK: :[[@LINE-1]]:{{.*}} 'only_tested_bad' [memory-leak]
    return 0;
  return 1;
}
