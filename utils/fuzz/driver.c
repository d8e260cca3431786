/* Runs every entry, in a process of its own, with every input and every set of
   failing allocations. runs.py reads the lines that start with '@'.
   AddressSanitizer finds stale pointers, and lets the run go on so that one
   fault does not hide the next. Leaks are the blocks that the wrapped
   allocators gave out and never got back, and the descriptors likewise.
   With an argument, LeakSanitizer looks too when no allocation fails. */
#include "driver.h"

#include <fcntl.h>
#include <pthread.h>
#include <sanitizer/asan_interface.h>
#include <sanitizer/lsan_interface.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_ALLOCATIONS = 64, NULL_PAGE_SIZE = 4096, SECONDS_PER_RUN = 5 };

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);

static uint64_t failing;            /* bit i: allocation i fails */
static int tried;
static void *live[MAX_ALLOCATIONS]; /* by allocation number */
static int returned, asks_sanitizer;

void driver_returned(void) { returned = 1; }

static int next_fails(void) {
  if (tried == MAX_ALLOCATIONS)
    abort();
  return failing >> tried++ & 1;
}

static void *remember(void *block) { return live[tried - 1] = block; }

static void forget(void *block) {
  for (int i = 0; i < tried; i++)
    if (live[i] == block)
      live[i] = NULL;
}

void *__wrap_malloc(size_t size) {
  return next_fails() ? NULL : remember(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size) {
  return next_fails() ? NULL : remember(__real_calloc(count, size));
}

void __wrap_free(void *block);

void *__wrap_realloc(void *block, size_t size) {
  if (block && size == 0) {
    __wrap_free(block);
    return NULL;
  }
  if (next_fails())
    return NULL;
  forget(block);
  return remember(__real_realloc(block, size));
}

char *__wrap_strdup(const char *text) {
  char *copy = __wrap_malloc(strlen(text) + 1);
  return copy ? strcpy(copy, text) : NULL;
}

void __wrap_free(void *block) {
  forget(block);
  __real_free(block);
}

static void report(const char *fault) {
  printf("@fault %s\n", returned ? "dangling-pointer" : fault);
  fflush(stdout);
}

/* Descriptors have numbers of their own, past those of the allocations. */
enum { MAX_DESCRIPTORS = 8, MAX_KEPT = 8 };
static int opened[MAX_DESCRIPTORS], opened_count;
int __real_close(int fd);
ssize_t __real_read(int fd, void *to, size_t size);
int __real_open(const char *path, int flags);

int __wrap_open(const char *path, int flags) {
  return opened[opened_count++] = __real_open(path, flags);
}

int __real_pipe(int ends[2]);

int __wrap_pipe(int ends[2]) {
  if (__real_pipe(ends) != 0)
    return -1;
  opened[opened_count++] = ends[0];
  opened[opened_count++] = ends[1];
  return 0;
}

static int *find_open(int fd) {
  for (int i = 0; i < opened_count; i++)
    if (opened[i] == fd)
      return &opened[i];
  report("closed-descriptor");
  return NULL;
}

int __wrap_close(int fd) {
  int *known = fd < 0 ? NULL : find_open(fd);
  if (!known)
    return -1;
  *known = -1;
  return __real_close(fd);
}

ssize_t __wrap_read(int fd, void *to, size_t size) {
  return find_open(fd) ? __real_read(fd, to, size) : -1;
}

/* The code that heapmend does not see. What it keeps, it uses after the run. */
int depth;
pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
static char *kept[MAX_KEPT];
static int queued[MAX_KEPT], kept_count, queued_count, locks;

int __wrap_pthread_mutex_lock(pthread_mutex_t *lock) { return (void)lock, locks++, 0; }
int __wrap_pthread_mutex_unlock(pthread_mutex_t *lock) { return (void)lock, locks--, 0; }

void outside_peek(const char *text) { printf("peeked %d\n", text != NULL); }
void outside_keep(const char *text) { kept[kept_count++] = (char *)text; }
void outside_queue(int fd) { queued[queued_count++] = fd; }
void *outside_same(void *pointer) { return pointer; }

int outside_try_keep(char *text, int n) {
  if (n == 1)
    return -1;
  outside_keep(text);
  return 0;
}

static void finish_outside(void) {
  for (int i = 0; i < kept_count; i++) {
    printf("kept %d\n", kept[i] != NULL);
    __wrap_free(kept[i]);
  }
  for (int i = 0; i < queued_count; i++)
    printf("queued %d\n", __wrap_close(queued[i]));
  if (locks != 0 || depth != 0)
    printf("@fault not-undone\n");
}

const char *__asan_default_options(void) {
  return "halt_on_error=0:leak_check_at_exit=0:symbolize=0:handle_segv=0:"
         "suppress_equal_pcs=0:print_legend=0:malloc_context_size=0";
}

void __asan_on_error(void) {
  const char *fault = __asan_get_report_description();
  report(strcmp(fault, "heap-use-after-free") ? fault : "use-after-free");
}

static sigjmp_buf ended;

/* Ends the run alone. What a program holds when it exits is no leak. */
void __wrap_exit(int status) {
  printf("exited %d\n", status);
  siglongjmp(ended, 1);
}

static void on_signal(int number, siginfo_t *info, void *context) {
  (void)context;
  /* The kernel gives no address for a non-canonical one. */
  int null =
      info->si_code == SEGV_MAPERR && (uintptr_t)info->si_addr < NULL_PAGE_SIZE;
  report(number != SIGSEGV ? "abnormal-exit" : null ? "null-dereference" : "wild-pointer");
  siglongjmp(ended, 1);
}

static void report_leaks(void) {
  int leaks = 0;
  for (int i = 0; i < tried; i++)
    if (live[i])
      leaks += printf("@leak %d\n", i);
  for (int i = 0; i < opened_count; i++)
    if (opened[i] >= 0)
      printf("@leak %d\n", MAX_ALLOCATIONS + i);
  /* It would take the entries of `live` for references, so it comes second. */
  if (asks_sanitizer && !failing && !leaks && __lsan_do_recoverable_leak_check())
    printf("@fault memory-leak\n");
}

/* Leaves nothing behind for the next run. */
static void run(const struct entry *entry, int flags, int n, int room,
                struct operands with) {
  tried = returned = opened_count = kept_count = queued_count = locks = depth = 0;
  alarm(SECONDS_PER_RUN);
  if (sigsetjmp(ended, 1) == 0) {
    printf("@return %d\n", entry->run(flags, n, room, with.a, with.b));
    finish_outside();
    report_leaks();
  }
  for (int i = 0; i < tried; i++)
    __wrap_free(live[i]);
  for (int i = 0; i < opened_count; i++)
    __wrap_close(opened[i]);
}

/* Runs with the allocations of `failures` failing, then with each one from
   `first` on failing as well. That visits every set that a run can meet. */
static void explore(const struct entry *entry, int flags, int n, int room,
                    struct operands with, uint64_t failures, int first) {
  printf("@run %s %d %d %d %zu %zu %llu\n", entry->name, flags, n, room,
         with.a, with.b, (unsigned long long)failures);
  failing = failures;
  run(entry, flags, n, room, with);
  for (int i = first, count = tried; i < count; i++)
    explore(entry, flags, n, room, with, failures | UINT64_C(1) << i, i + 1);
}

static void explore_inputs(const struct entry *entry) {
  for (int flags = 0; flags <= entry->flag_bits; flags++) {
    if (flags & ~entry->flag_bits)
      continue;
    for (int n = entry->least_n; n <= entry->most_n; n++)
      for (int room = 0; room <= entry->most_room; room++)
        for (int i = 0; i < entry->operand_count; i++)
          explore(entry, flags, n, room, entry->operands[i], 0, 0);
  }
}

int main(int count, char **words) {
  (void)words;
  asks_sanitizer = count > 1;
  /* The sanitizer's own reports are long, and say nothing more. */
  if (!freopen("/dev/null", "w", stderr))
    return 1;
  struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO};
  sigaction(SIGSEGV, &action, NULL);
  sigaction(SIGABRT, &action, NULL);
  sigaction(SIGALRM, &action, NULL);
  for (const struct entry *entry = entries; entry->name; entry++) {
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
      explore_inputs(entry);
      fflush(stdout);
      _exit(0);
    }
    int status;
    if (child < 0 || waitpid(child, &status, 0) < 0)
      return 1;
    if (status != 0)
      printf("\n@fault abnormal-exit\n");
  }
  return 0;
}
