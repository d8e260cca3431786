// RUN: %check_reports
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

size_t strdup_fails_bad(const char *text) {
  char *copy = strdup(text);
  size_t length = strlen(copy);
  // CHECK: :[[@LINE-1]]:{{.*}} 'strdup_fails_bad' [null-dereference]
  free(copy);
  return length;
}

int strndup_bad(const char *text) {
  char *copy = strndup(text, 4);
  return copy && strcmp(copy, "word") == 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'strndup_bad' [memory-leak]
}

int asprintf_bad(int n) {
  char *text;
  if (asprintf(&text, "%d", n) < 0)
    return -1;
  return puts(text);
  // CHECK: :[[@LINE-1]]:{{.*}} 'asprintf_bad' [memory-leak]
}

char *asprintf_prints_nothing_bad(const char *name) {
  char *text;
  if (asprintf(&text, "%s", name) <= 0)
    return NULL;
  // CHECK: :[[@LINE-1]]:{{.*}} 'asprintf_prints_nothing_bad' [memory-leak]
  return text;
}

char *asprintf_prints_something_ok(const char *name) {
  char *text;
  return asprintf(&text, "%s/%s", name, name) <= 0 ? NULL : text;
}

void asprintf_ok(int n) {
  char *text;
  if (asprintf(&text, "%d", n) >= 0)
    free(text);
}

char *strcpy_returns_its_target_ok(void) {
  char *p = malloc(8);
  return p ? strcpy(p, "text") : NULL;
}

int realpath_allocates_bad(const char *path) {
  return realpath(path, NULL) != NULL;
  // CHECK: :[[@LINE-1]]:{{.*}} 'realpath_allocates_bad' [memory-leak]
}

int realpath_into_buffer_ok(const char *path, char *into) {
  return realpath(path, into) != NULL;
}
