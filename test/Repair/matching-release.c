// RUN: %check_repairs
#include <dirent.h>
#include <stdio.h>

int stream_bad(const char *path) {
  FILE *in = fopen(path, "r");
  if (!in)
    return -1;
  return fgetc(in);
}
// CHECK:int stream_bad(const char *path) {
// CHECK-NEXT:  FILE *in = fopen(path, "r");
// CHECK-NEXT:  int rc;
// CHECK-NEXT:  if (!in)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  rc = fgetc(in);
// CHECK-NEXT:  fclose(in);
// CHECK-NEXT:  return rc;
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

int directory_not_entry_bad(const char *path) {
  DIR *directory = opendir(path);
  if (!directory)
    return -1;
  struct dirent *entry = readdir(directory);
  if (entry && entry->d_name[0] == '.')
    return 1;
  return closedir(directory);
}
// CHECK:int directory_not_entry_bad(const char *path) {
// CHECK-NEXT:  DIR *directory = opendir(path);
// CHECK-NEXT:  if (!directory)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  struct dirent *entry = readdir(directory);
// CHECK-NEXT:  if (entry && entry->d_name[0] == '.') {
// CHECK-NEXT:    closedir(directory);
// CHECK-NEXT:    return 1;
// CHECK-NEXT:  }
// CHECK-NEXT:  return closedir(directory);
// CHECK-NEXT:}
