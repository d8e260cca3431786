// A descriptor can be in use although no variable holds its number.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --apply > report
// RUN: %exact --implicit-check-not='{{.*close.*}}' %s < a.c
// RUN: FileCheck --check-prefix=REASON %s < report
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

void fill_low_numbers(void) {
  int fd;
  do
    fd = open("/dev/null", O_RDWR);
  while (fd >= 0 && fd <= 2);
}
// REASON: warning: {{.*}} 'fill_low_numbers'

int hold_lock(const char *path) {
  int fd = open(path, O_RDWR);
  if (fd < 0)
    return -1;
  return flock(fd, LOCK_EX);
}
// REASON: warning: {{.*}} 'hold_lock'

int first_byte_bad(const char *path) {
  char byte;
  int fd = open(path, O_RDONLY);
  if (fd < 0)
    return -1;
  if (read(fd, &byte, 1) != 1)
    return -1;
  close(fd);
  return byte;
}
// CHECK:  if (read(fd, &byte, 1) != 1) {
// CHECK-NEXT:    close(fd);
// CHECK:  close(fd);
