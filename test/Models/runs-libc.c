// RUN: %check_runs
#define _GNU_SOURCE
#include <execinfo.h>
#include <fcntl.h>
#include <getopt.h>
#include <mntent.h>
#include <netdb.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>

static char *copy_of(const char *text) {
  char *copy = strdup(text);
  if (!copy)
    abort();
  return copy;
}

long path_is_read_by_the_last_call_bad(void) {
  static char resolved[4096];
  char *path = copy_of("/dev/../dev");
  return realpath(path, resolved) == resolved;
}

long needle_is_read_by_the_last_call_bad(void) {
  char *needle = copy_of("nd");
  return memmem("mend", 4, needle, 2) != NULL;
}

long directory_is_open_for_the_last_call_bad(void) {
  int directory = open("/dev", O_RDONLY);
  if (directory < 0)
    return -1;
  if (isatty(directory))
    return close(directory);
  return close(openat(directory, "null", O_RDONLY));
}

struct word {
  const char *text;
};

static int by_text(const void *a, const void *b) {
  return strcmp(((const struct word *)a)->text, ((const struct word *)b)->text);
}

long key_is_read_by_the_comparison_bad(void) {
  static const struct word words[] = {{"ash"}, {"elm"}, {"oak"}};
  char *text = copy_of("oak");
  struct word key = {text};
  return bsearch(&key, words, 3, sizeof key, by_text) != NULL;
}

long cursor_has_moved_on_unpatched(void) {
  char *cursor = copy_of("a b c");
  long words = 0;
  while (strtok_r(cursor, " ", &cursor))
    words++;
  return words;
}

long names_go_with_their_array_bad(void) {
  void *frames[1] = {NULL};
  char **names = backtrace_symbols(frames, 1);
  if (!names)
    return -1;
  const char *first = names[0];
  return strlen(first);
}

long text_of_a_memory_stream_unpatched(void) {
  char *text;
  size_t size;
  FILE *stream = open_memstream(&text, &size);
  if (!stream)
    return -1;
  fputs("seven", stream);
  fclose(stream);
  return strlen(text);
}

long scanned_text_bad(void) {
  char *word;
  int number;
  if (sscanf("5% skip word", "%d%% %*s %ms", &number, &word) != 2)
    return -1;
  return number + strlen(word);
}

long scanned_address_ok(void) {
  char *address;
  return sscanf("%m0x10", "%*[%m]%p", &address);
}

long copied_descriptor_unpatched(void) {
  int copy = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 10);
  if (copy < 0)
    return -1;
  if (!isatty(copy))
    return 1;
  return close(copy);
}

long mount_table_bad(void) {
  FILE *table = setmntent("/dev/null", "r");
  if (!table)
    return -1;
  return getmntent(table) == NULL;
}

long address_list_bad(void) {
  struct addrinfo numeric = {.ai_flags = AI_NUMERICHOST}, *list;
  if (getaddrinfo("127.0.0.1", NULL, &numeric, &list) != 0)
    return -1;
  return list->ai_family;
}

long gathered_buffer_bad(void) {
  int sink = open("/dev/null", O_WRONLY);
  if (sink < 0)
    return -1;
  char *text = copy_of("four");
  struct iovec parts[] = {{"a", 1}, {text, 4}};
  long written = writev(sink, parts, 2);
  close(sink);
  return written;
}

long events_bad(void) {
  int set = epoll_create1(0);
  if (set < 0)
    return -1;
  struct epoll_event *events = calloc(4, sizeof *events);
  long ready = events ? epoll_wait(set, events, 4, 0) : -1;
  close(set);
  return ready;
}

long option_letters_bad(void) {
  static const struct option none[] = {{0}};
  char *arguments[] = {"program", "-v", NULL};
  char *letters = copy_of("v");
  optind = 0;
  return getopt_long(2, arguments, letters, none, NULL);
}

long entry_lies_in_the_buffer_bad(void) {
  struct passwd entry, *found;
  char *buffer = malloc(4096);
  if (!buffer)
    abort();
  getpwuid_r(0, &entry, buffer, 4096, &found);
  return found ? strlen(found->pw_dir) : 0;
}

long buffers_come_back_ok(void) {
  time_t start = 0;
  void *blocks[] = {malloc(64), malloc(64)};
  if (!blocks[0] || !blocks[1])
    abort();
  free(wcscpy(blocks[0], L"wide"));
  struct tm *date = gmtime_r(&start, blocks[1]);
  free(date ? date : blocks[1]);
  return 0;
}
