/* Runs every entry with every input and every set of failing allocations, each
   in a process of its own. runs.py reads the lines that start with '@'.

   AddressSanitizer finds stale pointers, and lets the run go on so that one
   fault does not hide the next. Leaks are the blocks that the wrapped
   allocators gave out and never got back. */
#include "driver.h"

#include <sanitizer/asan_interface.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_ALLOCATIONS = 64, NULL_PAGE_SIZE = 4096, SECONDS_PER_RUN = 10 };

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);

static uint64_t failing;            /* bit i: allocation i fails */
static int *tried;                  /* shared with the parent */
static void *live[MAX_ALLOCATIONS]; /* by allocation number */
static int returned;

void driver_returned(void) { returned = 1; }

static int next_fails(void) {
  if (*tried == MAX_ALLOCATIONS)
    abort();
  return failing >> (*tried)++ & 1;
}

static void *remember(void *block) { return live[*tried - 1] = block; }

static void forget(void *block) {
  for (int i = 0; i < *tried; i++)
    if (live[i] == block)
      live[i] = NULL;
}

void *__wrap_malloc(size_t size) {
  return next_fails() ? NULL : remember(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size) {
  return next_fails() ? NULL : remember(__real_calloc(count, size));
}

void *__wrap_realloc(void *block, size_t size) {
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

const char *__asan_default_options(void) {
  return "halt_on_error=0:detect_leaks=0:symbolize=0:handle_segv=0:"
         "print_legend=0:malloc_context_size=0";
}

void __asan_on_error(void) {
  const char *fault = __asan_get_report_description();
  report(strcmp(fault, "heap-use-after-free") ? fault : "use-after-free");
}

static void on_segv(int number, siginfo_t *info, void *context) {
  (void)number, (void)context;
  /* The kernel gives no address for a non-canonical one. */
  int null =
      info->si_code == SEGV_MAPERR && (uintptr_t)info->si_addr < NULL_PAGE_SIZE;
  report(null ? "null-dereference" : "wild-pointer");
  _exit(0);
}

static void run(const struct entry *entry, int flags, int n, int room) {
  struct sigaction action = {.sa_sigaction = on_segv, .sa_flags = SA_SIGINFO};
  sigaction(SIGSEGV, &action, NULL);
  alarm(SECONDS_PER_RUN);
  printf("@return %d\n", entry->run(flags, n, room));
  for (int i = 0; i < *tried; i++)
    if (live[i])
      printf("@leak %d\n", i);
  fflush(stdout);
  _exit(0);
}

/* Runs with the allocations of `failures` failing, then with each one from
   `first` on failing as well. That visits every set that a run can meet. */
static void explore(const struct entry *entry, int flags, int n, int room,
                    uint64_t failures, int first) {
  printf("@run %s %d %d %d %llu\n", entry->name, flags, n, room,
         (unsigned long long)failures);
  fflush(stdout);
  failing = failures;
  *tried = 0;
  pid_t child = fork();
  if (child == 0)
    run(entry, flags, n, room);
  int status;
  if (child < 0 || waitpid(child, &status, 0) < 0)
    exit(1);
  if (status != 0)
    report("abnormal-exit");
  for (int i = first, count = *tried; i < count; i++)
    explore(entry, flags, n, room, failures | UINT64_C(1) << i, i + 1);
}

int main(void) {
  tried = mmap(NULL, sizeof *tried, PROT_READ | PROT_WRITE,
               MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (tried == MAP_FAILED)
    return 1;
  /* Have the allocator map its size classes once, and not in every child. */
  for (size_t size = 16; size <= 64; size += 16)
    __real_free(__real_malloc(size));
  for (const struct entry *entry = entries; entry->name; entry++)
    for (int flags = 0; flags <= entry->flag_bits; flags++) {
      if (flags & ~entry->flag_bits)
        continue;
      for (int n = entry->least_n; n <= entry->most_n; n++)
        for (int room = 0; room <= entry->most_room; room++)
          explore(entry, flags, n, room, 0, 0);
    }
  return 0;
}
