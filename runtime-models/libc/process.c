/* The process: its end, its threads, and what libc keeps for it. */

#include "../library.h"

#define ENDS(name, role)                                                       \
  MODEL void name(DECLARE_##role(1)) { __heapmend_exit(); }
ENDS(exit, VALUE)
ENDS(_exit, VALUE)
ENDS(_Exit, VALUE)
ENDS(quick_exit, VALUE)
ENDS(abort, NONE)
ENDS(trap, NONE)
ENDS(pthread_exit, LENT)

FORMATS(3) void error(int status, int number, const char *format, ...) {
  __heapmend_output();
  if (status != 0)
    __heapmend_exit();
}
FORMATS(5) void error_at_line(int status, int number, const char *file,
                              unsigned line, const char *format, ...) {
  error(status, number, "");
}
/* With error_one_per_line set, the next call compares its name with this one. */
FORMATS(5) void CONTRACT(error_at_line)(int status, int number, const char *file,
                                        unsigned line, const char *format, ...) {
  __heapmend_disown(file);
  error(status, number, "");
}

/* These return only when they fail. */
#define EXECUTES(name, ...)                                                    \
  MODEL int name(const char *path, EACH(DECLARE_, __VA_ARGS__)) {              \
    READ(path);                                                                \
    __heapmend_output();                                                       \
    return -1;                                                                 \
  }
EXECUTES(execv, LENT)
EXECUTES(execve, LENT, LENT)
EXECUTES(execvp, LENT)
EXECUTES(execl, TEXT)
EXECUTES(execlp, TEXT)

/* A second return brings a state that the analysis has not followed, so nothing
   is reported after it. */
MODEL int setjmp(void *context) {
  __heapmend_keep(context);
  if (ANY)
    return 0;
  return (int)__heapmend_guess();
}
MODEL int _setjmp(void *context) { return setjmp(context); }
MODEL int sigsetjmp(void *context, int saves_mask) { return setjmp(context); }
MODEL int __sigsetjmp(void *context, int saves_mask) { return setjmp(context); }
MODEL void longjmp(void *context, int value) { __heapmend_exit(); }

/* Nearly every call may change errno, so no two looks at it agree. */
MODEL int *__errno_location(void) {
  long address = ANY;
  __heapmend_assume(address > 0);
  return (int *)address;
}

MODEL int putenv(char *setting) {
  READ(setting);
  __heapmend_output();
  __heapmend_keep(setting);
  return status();
}
/* A query always has an answer. */
MODEL char *setlocale(int category, const char *locale) {
  USE(locale);
  if (locale)
    __heapmend_output();
  return locale && ANY ? NULL : "C";
}

/* These reorder the arguments, and go on in them at the next call. A long option
   may name a flag to set. */
MODEL int getopt(int count, const void *arguments, const char *letters) {
  USE(letters);
  __heapmend_keep(arguments);
  return (int)ANY;
}
MODEL int getopt_long(int count, const void *arguments, const char *letters,
                      const void *options, int *index) {
  __heapmend_keep(options);
  if (index)
    *index = (int)length(ANY);
  return getopt(count, arguments, letters);
}
MODEL int getopt_long_only(int count, const void *arguments, const char *letters,
                           const void *options, int *index) {
  return getopt_long(count, arguments, letters, options, index);
}

/* They also set optarg and optind, as code out of sight may. */
LETS_GO(getopt, VALUE, KEPT, TEXT)
LETS_GO(getopt_long, VALUE, KEPT, TEXT, KEPT, KEPT)
LETS_GO(getopt_long_only, VALUE, KEPT, TEXT, KEPT, KEPT)

MODEL void openlog(const char *name, int options, int facility) {
  __heapmend_output();
  __heapmend_keep(name);
}
MODEL int on_exit(void *function, void *argument) {
  __heapmend_output();
  __heapmend_keep(function);
  __heapmend_keep(argument);
  return status();
}
MODEL int sigaltstack(const void *stack, void *old) {
  __heapmend_output();
  __heapmend_keep(stack);
  __heapmend_keep(old);
  return status();
}
MODEL char *initstate(unsigned seed, char *state, size_t size) {
  __heapmend_output();
  __heapmend_keep(state);
  return (char *)ANY;
}
MODEL void *tsearch(const void *key, void **root, void *compare) {
  __heapmend_keep(key);
  __heapmend_keep(root);
  return (void *)ANY;
}
MODEL void insque(void *element, void *previous) {
  __heapmend_keep(element);
  __heapmend_keep(previous);
}
MODEL int aio_read(void *request) {
  __heapmend_output();
  __heapmend_keep(request);
  return status();
}
MODEL int aio_write(void *request) { return aio_read(request); }

/* The argument stays the caller's when no thread starts. */
MODEL int pthread_create(long *thread, const void *attributes, void *start,
                         void *argument) {
  *thread = ANY;
  if (__heapmend_fails())
    return positive();
  __heapmend_output();
  __heapmend_keep(start);
  __heapmend_keep(argument);
  return 0;
}

/* By now the thread has run, and may have changed what it could reach. */
int CONTRACT(pthread_join)(long thread, void **result) {
  __heapmend_callbacks();
  if (result)
    *result = (void *)ANY;
  return (int)ANY;
}

MODEL int pthread_setspecific(unsigned key, const void *value) {
  __heapmend_output();
  __heapmend_keep(value);
  return (int)length(ANY);
}
MODEL int pthread_once(int *once, void (*initialise)(void)) {
  if (*once == 0) {
    *once = 1;
    initialise();
  }
  return 0;
}

#define ON_LOCK(name)                                                          \
  MODEL int name(void *lock) {                                                 \
    READ(lock);                                                                \
    return (int)length(ANY);                                                   \
  }
ON_LOCK(pthread_mutex_destroy)
ON_LOCK(pthread_mutex_lock)
ON_LOCK(pthread_mutex_trylock)
ON_LOCK(pthread_mutex_unlock)
ON_LOCK(pthread_rwlock_destroy)
ON_LOCK(pthread_rwlock_rdlock)
ON_LOCK(pthread_rwlock_wrlock)
ON_LOCK(pthread_rwlock_unlock)
ON_LOCK(pthread_spin_lock)
ON_LOCK(pthread_spin_unlock)
ON_LOCK(pthread_cond_destroy)
ON_LOCK(pthread_attr_destroy)
ON_LOCK(posix_spawn_file_actions_destroy)
ON_LOCK(pthread_cond_signal)
ON_LOCK(pthread_cond_broadcast)

#define SETS_UP_LOCK(name)                                                     \
  MODEL int name(void *lock, const void *attributes) {                         \
    return pthread_mutex_destroy(lock);                                        \
  }
SETS_UP_LOCK(pthread_mutex_init)
SETS_UP_LOCK(pthread_rwlock_init)
SETS_UP_LOCK(pthread_cond_init)

MODEL char **backtrace_symbols(void *const *addresses, int count) {
  return __heapmend_allocation_fails() ? NULL : new_object(HEAPMEND_MEMORY);
}

/* The strings lie in the same block as the pointers to them. */
char **CONTRACT(backtrace_symbols)(void *const *addresses, int count) {
  if (__heapmend_allocation_fails())
    return NULL;
  char **names = new_object(HEAPMEND_MEMORY);
  names[ANY] = (char *)names + ANY;
  return names;
}
