/* Descriptors, directories and paths. */

#include "../library.h"

#define GIVES_DESCRIPTOR(name, ...)                                            \
  MODEL int name(EACH(DECLARE_, __VA_ARGS__)) { return try_descriptor(); }
GIVES_DESCRIPTOR(dup, VALUE)
GIVES_DESCRIPTOR(socket, VALUE, VALUE, VALUE)
GIVES_DESCRIPTOR(epoll_create, VALUE)
GIVES_DESCRIPTOR(epoll_create1, VALUE)
GIVES_DESCRIPTOR(eventfd, VALUE, VALUE)
GIVES_DESCRIPTOR(timerfd_create, VALUE, VALUE)
GIVES_DESCRIPTOR(inotify_init, NONE)
GIVES_DESCRIPTOR(inotify_init1, VALUE)
GIVES_DESCRIPTOR(posix_openpt, VALUE)
GIVES_DESCRIPTOR(pidfd_open, VALUE, VALUE)
GIVES_DESCRIPTOR(pidfd_getfd, VALUE, VALUE, VALUE)

/* Given a descriptor, it changes that one. */
MODEL int signalfd(int descriptor, const void *signals, int flags) {
  USE(signals);
  if (descriptor == -1)
    return try_descriptor();
  __heapmend_output();
  return ANY ? descriptor : -1;
}

MODEL int open(const char *path, int flags) {
  READ(path);
  return try_descriptor();
}
MODEL int open64(const char *path, int flags) { return open(path, 0); }
MODEL int creat(const char *path, unsigned mode) { return open(path, 0); }
MODEL int creat64(const char *path, unsigned mode) { return open(path, 0); }
MODEL int shm_open(const char *name, int flags, unsigned mode) { return open(name, 0); }
MODEL int memfd_create(const char *name, unsigned flags) { return open(name, 0); }
MODEL int openat(int directory, const char *path, int flags) { return open(path, 0); }
MODEL int openat64(int directory, const char *path, int flags) { return open(path, 0); }

MODEL int mkstemp(char *pattern) {
  __heapmend_write_text(pattern);
  return try_descriptor();
}
MODEL int mkstemp64(char *pattern) { return mkstemp(pattern); }
MODEL int mkstemps(char *pattern, int suffix) { return mkstemp(pattern); }
MODEL int mkostemp(char *pattern, int flags) { return mkstemp(pattern); }
MODEL int mkostemp64(char *pattern, int flags) { return mkstemp(pattern); }

/* With _GNU_SOURCE the address comes inside a union, so it is left alone. */
MODEL int accept(int listener, void *address, unsigned *size) {
  __heapmend_output();
  __heapmend_keep(address);
  __heapmend_keep(size);
  return try_descriptor();
}
MODEL int accept4(int listener, void *address, unsigned *size, int flags) {
  return accept(listener, address, size);
}

MODEL int pipe(int *ends) {
  EXHAUSTIVE;
  READ(ends);
  if (__heapmend_fails())
    return -1;
  ends[0] = new_descriptor();
  ends[1] = new_descriptor();
  return 0;
}
MODEL int pipe2(int *ends, int flags) { return pipe(ends); }
MODEL int socketpair(int domain, int type, int protocol, int *ends) { return pipe(ends); }

/* Linux releases the descriptor even when this reports an error. */
MODEL int close(int descriptor) {
  __heapmend_release((void *)(long)descriptor, HEAPMEND_DESCRIPTOR);
  return status();
}

/* The kernel now reports on the descriptor, and whoever waits will close it. */
MODEL int epoll_ctl(int set, int operation, int descriptor, void *event) {
  __heapmend_output();
  __heapmend_keep(event);
  __heapmend_disown((void *)(long)descriptor);
  return status();
}

/* A bad buffer gives EFAULT, not a crash, so null is no error here. */
MODEL long read(int descriptor, void *to, size_t size) {
  __heapmend_output();
  if (to)
    __heapmend_write(to, size);
  return count();
}
MODEL long pread(int descriptor, void *to, size_t size, long offset) {
  return read(descriptor, to, size);
}
MODEL long pread64(int descriptor, void *to, size_t size, long offset) {
  return read(descriptor, to, size);
}
MODEL long recv(int descriptor, void *to, size_t size, int flags) {
  return read(descriptor, to, size);
}

/* Which buffers the vector leads to is not followed. */
MODEL long readv(int descriptor, const void *vector, int parts) {
  __heapmend_output();
  __heapmend_keep(vector);
  return count();
}
MODEL long recvmsg(int descriptor, void *message, int flags) {
  return readv(descriptor, message, 0);
}

/* Whoever reads the bytes may find pointers among them. */
MODEL long write(int descriptor, const void *from, size_t size) {
  void *sent;
  __heapmend_output();
  if (from)
    __heapmend_copy(&sent, from, size);
  return count();
}
MODEL long send(int descriptor, const void *from, size_t size, int flags) {
  return write(descriptor, from, size);
}
MODEL long sendto(int descriptor, const void *from, size_t size, int flags,
                  const void *address, unsigned address_size) {
  return write(descriptor, from, size);
}
MODEL long pwrite(int descriptor, const void *from, size_t size, long offset) {
  return write(descriptor, from, size);
}
MODEL long pwrite64(int descriptor, const void *from, size_t size, long offset) {
  return write(descriptor, from, size);
}

/* Only the first buffer is looked at. */
MODEL long writev(int descriptor, const void *const *vector, int parts) {
  return write(descriptor, parts > 0 ? *vector : NULL, extent(ANY));
}
MODEL long pwritev(int descriptor, const void *vector, int parts, long offset) {
  return writev(descriptor, vector, parts);
}

/* A lock lasts only while its descriptor is open. */
static int locks(int descriptor, int wants_lock) {
  __heapmend_output();
  if (ANY)
    return -1;
  if (wants_lock)
    __heapmend_keep((void *)(long)descriptor);
  return 0;
}
MODEL int flock(int descriptor, int operation) {
  enum { LOCK_UN = 8 };
  return locks(descriptor, operation != LOCK_UN);
}
MODEL int lockf(int descriptor, int command, long size) {
  enum { F_LOCK = 1, F_TLOCK = 2 };
  return locks(descriptor, command == F_LOCK || command == F_TLOCK);
}
MODEL int lockf64(int descriptor, int command, long size) {
  return lockf(descriptor, command, size);
}

MODEL int fcntl(int descriptor, int command, long argument) {
  enum { F_DUPFD, F_GETFD, F_SETFD, F_GETFL, F_SETFL, F_SETLK = 6, F_SETLKW };
  enum { F_OFD_SETLK = 37, F_OFD_SETLKW, F_DUPFD_CLOEXEC = 1030, FD_CLOEXEC = 1 };
  __heapmend_output();
  switch (command) {
  case F_DUPFD:
  case F_DUPFD_CLOEXEC:
    return ANY ? new_descriptor() : -1;
  case F_GETFD:
  case F_GETFL:
    /* These fail only for a descriptor that is not open. */
    if (descriptor > 2 || ANY)
      return (int)length(ANY);
    __heapmend_vacancy();
    return -1;
  case F_SETLK:
  case F_SETLKW:
  case F_OFD_SETLK:
  case F_OFD_SETLKW:
    return locks(descriptor, 1);
  case F_SETFD:
    /* It is to be inherited. */
    if ((argument & FD_CLOEXEC) == 0)
      __heapmend_keep((void *)(long)descriptor);
    break;
  case F_SETFL:
    break;
  default:
    __heapmend_keep((void *)argument);
  }
  return (int)count();
}
MODEL int fcntl64(int descriptor, int command, long argument) {
  return fcntl(descriptor, command, argument);
}

/* The copy does not need the original to stay open. */
MODEL int dup2(int descriptor, int copy) {
  __heapmend_output();
  return ANY ? copy : -1;
}
MODEL int dup3(int descriptor, int copy, int flags) { return dup2(descriptor, copy); }

/* A request may fill or keep what it is given, and does not keep the device. */
MODEL int ioctl(int descriptor, unsigned long request, void *argument) {
  __heapmend_output();
  __heapmend_keep(argument);
  return (int)count();
}

static void *new_directory(void) {
  return __heapmend_fails() ? NULL : new_object(HEAPMEND_DIRECTORY);
}
MODEL void *opendir(const char *path) {
  READ(path);
  return new_directory();
}
MODEL void *fdopendir(int descriptor) {
  void *directory = new_directory();
  if (directory)
    __heapmend_disown((void *)(long)descriptor);
  return directory;
}
MODEL int closedir(void *directory) {
  READ(directory);
  __heapmend_release(directory, HEAPMEND_DIRECTORY);
  return status();
}
/* The entry lives inside the directory stream. */
MODEL void *readdir(void *directory) {
  __heapmend_write(directory, HEAPMEND_WHOLE);
  /* The entry lies in the stream's buffer, and is not the stream. */
  return ANY ? (char *)directory + 64 : NULL;
}
MODEL void *readdir64(void *directory) { return readdir(directory); }
MODEL void rewinddir(void *directory) {
  READ(directory);
  __heapmend_output();
}
MODEL int dirfd(void *directory) { return descriptor_in(directory); }

MODEL char *realpath(const char *path, char *to) {
  USE(path);
  if (__heapmend_fails())
    return NULL;
  return to ? __heapmend_write_text(to) : new_text();
}
MODEL char *getcwd(char *to, size_t size) { return realpath(NULL, to); }
MODEL char *get_current_dir_name(void) { return getcwd(NULL, 0); }
MODEL char *canonicalize_file_name(const char *path) { return realpath(path, NULL); }
MODEL char *tempnam(const char *directory, const char *prefix) {
  USE(directory);
  return realpath(prefix, NULL);
}
