// The fortified and 64-bit spellings give the same reports as the plain ones.
// RUN: %check_reports
// RUN: rm -r .heapmend
// RUN: %capture -O2 -D_FORTIFY_SOURCE=2 -D_FILE_OFFSET_BITS=64 %s
// RUN: not %heapmend check | %reports %s
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

void fopen_fails_bad(const char *path) {
  FILE *out = fopen(path, "w");
  fprintf(out, "%d\n", 1);
  // CHECK: :[[@LINE-1]]:{{.*}} 'fopen_fails_bad' [null-dereference]
  fclose(out);
}

void closed_stream_bad(FILE *out) {
  fclose(out);
  fputs("late", out);
  // CHECK: :[[@LINE-1]]:{{.*}} 'closed_stream_bad' [use-after-free]
}

void memset_bad(void) {
  char *p = malloc(8);
  memset(p, 0, 8);
  // CHECK: :[[@LINE-1]]:{{.*}} 'memset_bad' [null-dereference]
  free(p);
}

int getline_bad(FILE *in) {
  char *line = NULL;
  size_t size = 0;
  return getline(&line, &size, in) > 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'getline_bad' [memory-leak]
}

void getline_reuses_ok(FILE *in) {
  char *line = NULL;
  size_t size = 0;
  while (getline(&line, &size, in) > 0)
    puts(line);
  free(line);
}

FILE *fdopen_takes_descriptor_ok(const char *path) {
  int fd = open(path, O_RDONLY);
  if (fd < 0)
    return NULL;
  FILE *in = fdopen(fd, "r");
  if (!in)
    close(fd);
  return in;
}

int half_a_pipe_bad(void) {
  int ends[2];
  if (pipe(ends) != 0)
    return -1;
  return ends[0];
  // CHECK: :[[@LINE-1]]:{{.*}} 'half_a_pipe_bad' [resource-leak]
}

int socket_bad(void) {
  int fd = socket(AF_UNIX, SOCK_STREAM, 0);
  if (fd < 0)
    return -1;
  if (listen(fd, 1) != 0)
    return -1;
    // CHECK: :[[@LINE-1]]:{{.*}} 'socket_bad' [resource-leak]
  return fd;
}

void write_freed_bad(FILE *out, size_t count) {
  char *block = calloc(8, 1);
  if (!block)
    return;
  free(block);
  // CHECK: :[[@LINE+1]]:{{.*}} 'write_freed_bad' [use-after-free]
  fwrite(block, 1, count, out);
}

void write_nothing_ok(FILE *out) { fwrite(NULL, 1, 0, out); }
