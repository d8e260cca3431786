// What libc returns, and what it does to the pointers that it was given before.
// RUN: %check_reports
#define _GNU_SOURCE
#include <limits.h>
#include <locale.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/xattr.h>
#include <unistd.h>

int count_fits_an_int_ok(const char *path, char *room) {
  char *note = malloc(1);
  long size = listxattr(path, room, 64);
  if (size < -1 || size != (int)size)
    return 0;
  free(note);
  return 1;
}

int status_is_never_positive_ok(const char *path) {
  char *note = malloc(1);
  if (rmdir(path) > 0)
    return 0;
  free(note);
  return 1;
}

int offset_may_be_large_bad(FILE *in) {
  char *note = malloc(1);
  if (ftell(in) > INT_MAX)
    return 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'offset_may_be_large_bad' [memory-leak]
  free(note);
  return 1;
}

int any_error_code_bad(const char *host, struct addrinfo **list) {
  char *note = malloc(1);
  if (getaddrinfo(host, NULL, NULL, list) == EAI_SYSTEM)
    return 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'any_error_code_bad' [memory-leak]
  free(note);
  return 1;
}

void freed_locale_name_bad(char *name) {
  free(name);
  setlocale(LC_ALL, name);
  // CHECK: :[[@LINE-1]]:{{.*}} 'freed_locale_name_bad' [use-after-free]
}

int freed_needle_bad(const char *text, char *needle) {
  free(needle);
  return strstr(text, needle) != NULL;
  // CHECK: :[[@LINE-1]]:{{.*}} 'freed_needle_bad' [use-after-free]
}

int line_may_move_bad(FILE *in, char **line, size_t *size) {
  char *previous = *line;
  if (!previous || getline(line, size, in) < 0)
    return 0;
  return *previous;
  // CHECK: :[[@LINE-1]]:{{.*}} 'line_may_move_bad' [use-after-free]
}

int last_line_stays_ok(FILE *in, char **line, size_t *size) {
  char *last = *line;
  return last && getline(line, size, in) < 0 ? *last : 0;
}

void stream_closes_its_descriptor_bad(int descriptor) {
  FILE *stream = fdopen(descriptor, "r");
  if (!stream)
    return;
  fclose(stream);
  close(descriptor);
  // CHECK: :[[@LINE-1]]:{{.*}} 'stream_closes_its_descriptor_bad' [double-free]
}
