// RUN: %check_reports
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

int stream_bad(const char *path) {
  FILE *in = fopen(path, "r");
  if (!in)
    return -1;
  if (fgetc(in) == EOF)
    return -2;
    // CHECK: :[[@LINE-1]]:{{.*}} 'stream_bad' [resource-leak]
  return fclose(in);
}

int stream_ok(const char *path) {
  FILE *in = fopen(path, "r");
  if (!in)
    return -1;
  int first = fgetc(in);
  fclose(in);
  return first;
}

int descriptor_bad(const char *path, char *into) {
  int fd = open(path, O_RDONLY);
  if (fd < 0)
    return -1;
  if (read(fd, into, 1) != 1)
    return -2;
    // CHECK: :[[@LINE-1]]:{{.*}} 'descriptor_bad' [resource-leak]
  return close(fd);
}

int descriptor_returned_ok(const char *path) {
  int fd = open(path, O_RDONLY);
  if (fd == -1)
    return -1;
  return fd;
}

int directory_bad(const char *path) {
  DIR *directory = opendir(path);
  if (!directory)
    return -1;
  return readdir(directory) != NULL;
  // CHECK: :[[@LINE-1]]:{{.*}} 'directory_bad' [resource-leak]
}

void directory_ok(const char *path) {
  DIR *directory = opendir(path);
  if (directory)
    closedir(directory);
}
