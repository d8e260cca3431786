/* Where a model of libc leaves out something that could make a patch harmful. */

#include "../library.h"

/* Only a request for some bytes fails. */
void *CONTRACT(malloc)(size_t size) {
  if (__heapmend_allocation_fails() && size != 0)
    return NULL;
  return __heapmend_acquire(HEAPMEND_MEMORY);
}

void *CONTRACT(calloc)(size_t count, size_t size) {
  return __heapmend_allocation_fails() && count != 0 && size != 0 ? NULL : new_zeroed();
}

/* At size zero glibc frees the block and returns null. */
void *CONTRACT(realloc)(void *old, size_t size) {
  if (!__heapmend_allocation_fails())
    return moved(old);
  if (size == 0)
    __heapmend_release(old, HEAPMEND_MEMORY);
  else
    __heapmend_claim(old);
  return NULL;
}

void *CONTRACT(reallocarray)(void *old, size_t count, size_t size) {
  return CONTRACT(realloc)(old, count * size);
}

/* A later call goes on in the text of an earlier one. */
char *CONTRACT(strtok)(char *text, const char *separators) {
  static char *rest;
  READ(separators);
  if (text)
    rest = text;
  return rest ? somewhere_in(__heapmend_write_text(rest), ANY) : NULL;
}

char *CONTRACT(dirname)(char *path) {
  return path && ANY ? __heapmend_write_text(path) : ".";
}

/* A stream and its descriptor live and die together. */
void *CONTRACT(fdopen)(int descriptor, const char *mode) {
  return __heapmend_fails() ? NULL : stream_over(descriptor);
}

int CONTRACT(fclose)(void *stream) {
  __heapmend_release((void *)(long)DESCRIPTOR_OF(stream), HEAPMEND_DESCRIPTOR);
  __heapmend_release(stream, HEAPMEND_STREAM);
  return (int)ANY;
}

void *CONTRACT(fdopendir)(int descriptor) {
  if (__heapmend_fails())
    return NULL;
  void *directory = new_object(HEAPMEND_DIRECTORY);
  DESCRIPTOR_OF(directory) = descriptor;
  return directory;
}

void *CONTRACT(opendir)(const char *path) {
  READ(path);
  return CONTRACT(fdopendir)(-1);
}

int CONTRACT(closedir)(void *directory) {
  __heapmend_release((void *)(long)DESCRIPTOR_OF(directory), HEAPMEND_DESCRIPTOR);
  __heapmend_release(directory, HEAPMEND_DIRECTORY);
  return (int)ANY;
}

void *CONTRACT(readdir)(void *directory) {
  READ(directory);
  return ANY ? (char *)directory + 512 : NULL;
}

void *CONTRACT(readdir64)(void *directory) { return CONTRACT(readdir)(directory); }

/* The number is of no use once the stream is closed, so it counts as a pointer
   into the stream. */
long CONTRACT(fileno)(void *stream) { return (long)READ(stream) ^ ANY; }
long CONTRACT(dirfd)(void *directory) { return CONTRACT(fileno)(directory); }

/* Past the four that get and set flags, a command may take a lock or make a
   copy, and the descriptor then has to stay open. */
int CONTRACT(fcntl)(int descriptor, int command, ...) {
  enum { F_GETFD = 1, F_SETFL = 4 };
  if (command < F_GETFD || command > F_SETFL)
    __heapmend_disown((void *)(long)descriptor);
  __heapmend_output();
  return (int)ANY;
}

int CONTRACT(fcntl64)(int descriptor, int command, ...) {
  return CONTRACT(fcntl)(descriptor, command);
}

/* The program may rely on the descriptor from here on. */
#define HOLDS(name)                                                            \
  int CONTRACT(name)(int descriptor) {                                         \
    __heapmend_disown((void *)(long)descriptor);                               \
    __heapmend_output();                                                       \
    return (int)ANY;                                                           \
  }
HOLDS(flock)
HOLDS(lockf)
HOLDS(lockf64)

#define REPLACES(name)                                                         \
  int CONTRACT(name)(int descriptor, int copy) {                               \
    __heapmend_disown((void *)(long)copy);                                     \
    return CONTRACT(flock)(descriptor);                                        \
  }
REPLACES(dup2)
REPLACES(dup3)

int CONTRACT(ioctl)(int descriptor, unsigned long request, void *argument) {
  __heapmend_keep(argument);
  return CONTRACT(flock)(descriptor);
}

/* Whoever reads the bytes may find pointers among them. */
static long send_bytes(const void *from) {
  if (from)
    __heapmend_disown(((void *const *)from)[ANY]);
  __heapmend_output();
  return ANY;
}

#define SENDS(name)                                                            \
  long CONTRACT(name)(int descriptor, const void *from) { return send_bytes(from); }
SENDS(write)
SENDS(pwrite)
SENDS(pwrite64)
SENDS(send)
SENDS(sendto)

size_t CONTRACT(fwrite)(const void *from, size_t size, size_t count, void *stream) {
  READ(stream);
  if (size != 0 && count != 0)
    READ(from);
  return send_bytes(from);
}

size_t CONTRACT(fwrite_unlocked)(const void *from, size_t size, size_t count, void *stream) {
  return CONTRACT(fwrite)(from, size, count, stream);
}

/* The buffer may move. */
long CONTRACT(getdelim)(char **line, size_t *size, int delimiter, void *stream) {
  READ(stream);
  __heapmend_output();
  if (!*line && __heapmend_allocation_fails())
    return -1;
  if (!*line || ANY) {
    __heapmend_release(*line, HEAPMEND_MEMORY);
    *line = __heapmend_acquire(HEAPMEND_MEMORY);
  }
  __heapmend_write_text(*line);
  *size = ANY;
  return ANY;
}

void *CONTRACT(popen)(const char *command, const char *mode) {
  READ(command);
  READ(mode);
  __heapmend_effect(HEAPMEND_SPAWNS);
  return __heapmend_fails() ? NULL : new_object(PIPE);
}

/* These give 0 or an error number, which is positive. */
#define ON_CONDITION(name)                                                     \
  int CONTRACT(name)(void *condition) {                                        \
    READ(condition);                                                           \
    return (int)ANY & 0x7fffffff;                                              \
  }
ON_CONDITION(pthread_cond_signal)
ON_CONDITION(pthread_cond_broadcast)
ON_CONDITION(pthread_cond_wait)
ON_CONDITION(pthread_cond_timedwait)
