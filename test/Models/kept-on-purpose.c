// Descriptors that have to stay open, and what a library or a pipe is handed.
// RUN: %check_reports
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <unistd.h>

void fills_closed_slot_ok(void) {
  for (int slot = 0; slot <= 2; slot++)
    if (fcntl(slot, F_GETFD) == -1) {
      int null = open("/dev/null", O_RDWR);
      if (null < 0)
        abort();
    }
}

int replaces_output_ok(const char *path) {
  close(STDOUT_FILENO);
  int log = open(path, O_WRONLY);
  return log < 0;
}

int slot_is_taken_bad(const char *path) {
  if (fcntl(0, F_GETFD) == -1)
    return -1;
  int file = open(path, O_RDONLY);
  return file < 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'slot_is_taken_bad' [resource-leak]
}

int holds_lock_ok(const char *path) {
  int file = open(path, O_RDWR);
  if (file >= 0 && flock(file, LOCK_EX) != 0)
    close(file);
  return 0;
}

int lock_refused_bad(const char *path) {
  int file = open(path, O_RDWR);
  return file >= 0 && flock(file, LOCK_EX) == 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'lock_refused_bad' [resource-leak]
}

void inherited_ok(const char *path) {
  int file = open(path, O_RDONLY | O_CLOEXEC);
  fcntl(file, F_SETFD, 0);
}

void copied_and_lost_bad(const char *path) {
  int file = open(path, O_RDONLY);
  ioctl(file, FIOCLEX);
  fcntl(file, F_SETFL, O_NONBLOCK);
  dup2(file, 0);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'copied_and_lost_bad' [resource-leak]

int through_its_descriptor_ok(void) {
  FILE *spool = tmpfile();
  return spool ? fileno(spool) : -1;
}

void descriptor_dropped_too_bad(void) {
  FILE *spool = tmpfile();
  if (spool)
    fsync(fileno(spool));
}
// CHECK: :[[@LINE-1]]:{{.*}} 'descriptor_dropped_too_bad' [resource-leak]

void address_sent_ok(int channel) {
  char *message = malloc(8);
  write(channel, &message, sizeof message);
}

void contents_sent_bad(int channel) {
  char *message = calloc(1, 8);
  write(channel, message, 8);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'contents_sent_bad' [memory-leak]

void library_may_keep_ok(pthread_attr_t *attributes) {
  pthread_attr_setstack(attributes, malloc(65536), 65536);
}

void library_borrows_bad(void) {
  char *name = malloc(64);
  if (name)
    gethostname(name, 64);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'library_borrows_bad' [memory-leak]

void below_a_bound_ok(const char *path, int inherited) {
  int file = open(path, O_RDONLY);
  if (file >= inherited)
    close(file);
}

void above_a_bound_bad(const char *path, int room) {
  int file = open(path, O_RDONLY);
  if (file < room)
    close(file);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'above_a_bound_bad' [resource-leak]
