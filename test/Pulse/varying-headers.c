// A string behind a header of varying width stays its block's, however the
// constructor's paths are joined.
// RUN: %check_reports
// RUN: %heapmend check --dump-summary --function text_new | FileCheck --check-prefix=SUMMARY --implicit-check-not='returns forgotten' %s
// SUMMARY: returns (new{{[0-9]}} + forgotten{{[0-9]}}){{.*}} acquired
#include <stdlib.h>
#include <string.h>

static char *text_new(const char *from, size_t length, int is_zeroed) {
  size_t width = length < 16 ? 1 : length < 256 ? 2 : length < 4096 ? 3 : length < 65536 ? 5 : 9;
  char *block = is_zeroed ? calloc(1, width + length) : malloc(width + length);
  if (!block)
    abort();
  char *text = block + width;
  text[-1] = (char)width;
  if (from)
    memcpy(text, from, length);
  return text;
}
static void text_free(char *text) { free(text - text[-1]); }

int measure_bad(const char *from, size_t length, int is_zeroed, int is_quick) {
  char *text = text_new(from, length, is_zeroed);
  if (is_quick)
    return 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'measure_bad' [memory-leak]
  text_free(text);
  return 1;
}
