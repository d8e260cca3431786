// A contract takes the place of the inline function that _FORTIFY_SOURCE gives.
// RUN: %check_reports
// RUN: rm -r .heapmend
// RUN: %capture -O2 -D_FORTIFY_SOURCE=3 -D_FILE_OFFSET_BITS=64 %s
// RUN: not %heapmend check | %reports %s
#define _GNU_SOURCE
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <wchar.h>

long target_bad(const char *path, size_t size) {
  char *target = malloc(size);
  return target ? readlink(path, target, size) : -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'target_bad' [memory-leak]
}

int events_bad(size_t count) {
  struct pollfd *events = calloc(count, sizeof *events);
  return events ? poll(events, count, 0) : -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'events_bad' [memory-leak]
}

int wide_text_bad(size_t size) {
  wchar_t *text = calloc(size, sizeof *text);
  return text ? swprintf(text, size, L"%d", 1) : -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'wide_text_bad' [memory-leak]
}

size_t unlocked_bad(FILE *in, size_t size) {
  char *bytes = malloc(size);
  return bytes ? fread_unlocked(bytes, 1, size, in) : 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'unlocked_bad' [memory-leak]
}
