// RUN: %check_repairs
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
  return fclose(in);
}
// CHECK:int stream_bad(const char *path) {
// CHECK-NEXT:  FILE *in = fopen(path, "r");
// CHECK-NEXT:  if (!in)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  if (fgetc(in) == EOF) {
// CHECK-NEXT:    fclose(in);
// CHECK-NEXT:    return -2;
// CHECK-NEXT:  }
// CHECK-NEXT:  return fclose(in);
// CHECK-NEXT:}

int pipe_bad(const char *command) {
  FILE *in = popen(command, "r");
  if (!in)
    return -1;
  if (fgetc(in) == EOF)
    return -2;
  return pclose(in);
}
// CHECK:int pipe_bad(const char *command) {
// CHECK-NEXT:  FILE *in = popen(command, "r");
// CHECK-NEXT:  if (!in)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  if (fgetc(in) == EOF) {
// CHECK-NEXT:    pclose(in);
// CHECK-NEXT:    return -2;
// CHECK-NEXT:  }
// CHECK-NEXT:  return pclose(in);
// CHECK-NEXT:}

int descriptor_bad(const char *path, char *into) {
  int fd = open(path, O_RDONLY);
  if (fd < 0)
    return -1;
  if (read(fd, into, 1) != 1) {
    return -2;
  }
  return close(fd);
}
// CHECK:int descriptor_bad(const char *path, char *into) {
// CHECK-NEXT:  int fd = open(path, O_RDONLY);
// CHECK-NEXT:  if (fd < 0)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  if (read(fd, into, 1) != 1) {
// CHECK-NEXT:    close(fd);
// CHECK-NEXT:    return -2;
// CHECK-NEXT:  }
// CHECK-NEXT:  return close(fd);
// CHECK-NEXT:}

int directory_bad(const char *path) {
  DIR *directory = opendir(path);
  if (!directory)
    return -1;
  if (!readdir(directory)) {
    return -2;
  }
  return closedir(directory);
}
// CHECK:int directory_bad(const char *path) {
// CHECK-NEXT:  DIR *directory = opendir(path);
// CHECK-NEXT:  if (!directory)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  if (!readdir(directory)) {
// CHECK-NEXT:    closedir(directory);
// CHECK-NEXT:    return -2;
// CHECK-NEXT:  }
// CHECK-NEXT:  return closedir(directory);
// CHECK-NEXT:}
