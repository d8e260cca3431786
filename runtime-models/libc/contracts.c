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

/* It fails for a negative number, and so overwrites errno. */
int CONTRACT(close)(int descriptor) {
  if (descriptor < 0)
    __heapmend_output();
  __heapmend_release((void *)(long)descriptor, HEAPMEND_DESCRIPTOR);
  return (int)ANY;
}

/* A name is taken for as long as its socket is open, which programs use as a
   lock. */
int CONTRACT(bind)(int descriptor, const void *address, unsigned size) {
  __heapmend_output();
  if (ANY)
    return -1;
  __heapmend_disown((void *)(long)descriptor);
  return 0;
}

/* Each flush, and the close, moves the text and tells both variables. So the
   proof knows nothing of the stream, and no patch closes it. */
void *CONTRACT(open_memstream)(void *text, size_t *size) {
  __heapmend_keep(text);
  __heapmend_keep(size);
  return (void *)ANY;
}
void *CONTRACT(open_wmemstream)(void *text, size_t *size) {
  return CONTRACT(open_memstream)(text, size);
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
  __heapmend_output();
  return ANY ? (char *)directory + 512 : NULL;
}

void *CONTRACT(readdir64)(void *directory) { return CONTRACT(readdir)(directory); }

/* The number is of no use once the stream is closed, so it counts as a pointer
   into the stream. */
long CONTRACT(fileno)(void *stream) { return (long)READ(stream) ^ ANY; }
long CONTRACT(fileno_unlocked)(void *stream) { return CONTRACT(fileno)(stream); }
long CONTRACT(dirfd)(void *directory) { return CONTRACT(fileno)(directory); }

/* Past those that copy and the four that get and set flags, a command may take a
   lock, and the descriptor then has to stay open. */
int CONTRACT(fcntl)(int descriptor, int command, ...) {
  enum { F_DUPFD, F_SETFL = 4, F_DUPFD_CLOEXEC = 1030 };
  if (command == F_DUPFD || command == F_DUPFD_CLOEXEC)
    return try_descriptor();
  if (command < F_DUPFD || command > F_SETFL)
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

/* Any of the pointers in the vector may be that of a buffer. */
static long send_vector(const void *const *vector) {
  return send_bytes(vector && ANY ? vector[ANY] : NULL);
}
long CONTRACT(writev)(int descriptor, const void *vector) { return send_vector(vector); }
long CONTRACT(pwritev)(int descriptor, const void *vector) { return send_vector(vector); }
long CONTRACT(sendmsg)(int descriptor, const void *const *message, int flags) {
  return send_vector(message && ANY ? message[ANY] : NULL);
}

/* The child is to have the descriptor. */
int CONTRACT(posix_spawn_file_actions_adddup2)(void *actions, int descriptor, int copy) {
  __heapmend_write(actions, (size_t)ANY);
  return CONTRACT(flock)(descriptor);
}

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
#define ON_CONDITION(name, ...)                                                \
  int CONTRACT(name)(__VA_ARGS__) {                                            \
    READ(condition);                                                           \
    __heapmend_output();                                                       \
    return (int)ANY & 0x7fffffff;                                              \
  }
ON_CONDITION(pthread_cond_signal, void *condition)
ON_CONDITION(pthread_cond_broadcast, void *condition)
ON_CONDITION(pthread_cond_wait, void *condition, void *lock)
ON_CONDITION(pthread_cond_timedwait, void *condition, void *lock, const void *until)

/* These change the lock's bytes, among which the program keeps no pointer. */
#define RESETS(name, ...)                                                      \
  int CONTRACT(name)(__VA_ARGS__) {                                            \
    __heapmend_write_text(lock);                                               \
    return (int)ANY & 0x7fffffff;                                              \
  }
RESETS(pthread_mutex_init, void *lock, const void *attributes)
RESETS(pthread_mutex_destroy, void *lock)
RESETS(pthread_rwlock_init, void *lock, const void *attributes)
RESETS(pthread_rwlock_destroy, void *lock)

int CONTRACT(pthread_cond_init)(void *condition, const void *attributes) {
  *(void **)condition = NULL;
  return (int)ANY & 0x7fffffff;
}

/* Given bytes that were never set, glibc frees a pointer among them or waits for
   ever on a count. Zeroes do no harm. Its other destroy functions only store. */
#define TAKES_APART(name)                                                      \
  int CONTRACT(name)(void *object) {                                           \
    void *part = *(void **)object;                                             \
    if (part)                                                                  \
      READ(part);                                                              \
    *(void **)object = NULL;                                                   \
    return (int)ANY & 0x7fffffff;                                              \
  }
TAKES_APART(pthread_cond_destroy)
TAKES_APART(pthread_attr_destroy)
TAKES_APART(posix_spawn_file_actions_destroy)
