// A release goes after the last use in any build, and an unrelated #if costs no patch.
// RUN: %check_repairs
// RUN: %capture -Werror -DVERBOSE -DSTRICT -DSMALL -DCHECKED -DWIDE a.c
#ifndef CHECKED
#define NDEBUG
#endif
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef VERBOSE
#define SAY(...) fprintf(stderr, __VA_ARGS__)
#else
#define SAY(...)
#endif
#define LOUD 0

void count_word(size_t length);

int read_through_alias_bad(const char *text) {
  char *word = strdup(text), *colon;
  int found;
  if (!word)
    return -1;
  colon = strchr(word, ':');
  found = colon != NULL;
#ifdef VERBOSE
  if (found)
    puts(colon);
#endif
  return found;
}
// CHECK:    puts(colon);
// CHECK-NEXT:#endif
// CHECK-NEXT:  free(word);

int dropped_argument_bad(const char *text) {
  char *word = strdup(text);
  int first;
  if (!word)
    return -1;
  first = word[0];
  if (first)
    SAY("got %s\n", word);
  return first;
}
// CHECK:    SAY("got %s\n", word);
// CHECK-NEXT:  free(word);

int asserted_bad(const char *text) {
  char *word = strdup(text);
  int first;
  if (!word)
    return -1;
  first = word[0];
  assert(strlen(word) < 80);
  return first;
}
// CHECK:  assert(strlen(word) < 80);
// CHECK-NEXT:  free(word);

int constant_switch_bad(const char *text) {
  char *word = strdup(text);
  int first;
  if (!word)
    return -1;
  first = word[0];
  if (LOUD)
    puts(word);
  return first;
}
// CHECK:    puts(word);
// CHECK-NEXT:  free(word);

int other_exit_and_other_work_bad(const char *text) {
  char *word = strdup(text);
  size_t length;
  if (!word)
    return -1;
#ifdef STRICT
  if (word[0] == '-') {
    free(word);
    return -2;
  }
#endif
  length = strlen(word);
#if 0
  keep(word); it's {
#elif defined(VERBOSE)
  count_word(length);
#endif
  return length > 3;
}
// CHECK:  length = strlen(word);
// CHECK-NEXT:  free(word);

int cut_condition_bad(const char *text) {
  char *word = strdup(text);
  int size;
  if (!word)
    return -1;
  size = (int)strlen(word);
  if (size > 3
#ifdef WIDE
      && word[3] == 'w'
#endif
  )
    size++;
  return size;
}
// CHECK:    size++;
// CHECK-NEXT:  free(word);

int declared_under_if_bad(const char *text, int quiet) {
#if !defined(SMALL) /* the small build has no copy */
  char *word = strdup(text);
#endif
  if (quiet)
    return 0;
#ifndef SMALL
  free(word);
#endif
  return 1;
}
// CHECK:  if (quiet) {
// CHECK-NEXT:#ifndef SMALL
// CHECK-NEXT:    free(word);
// CHECK-NEXT:#endif
// CHECK-NEXT:    return 0;

int borrowed_in_other_branch_bad(char *text, int quiet) {
  char *word;
#if WIDE + 0 > 1
  word = text;
#else
  word = strdup(text);
#endif
  if (quiet)
    return 0;
#if WIDE + 0 > 1
#else
  free(word);
#endif
  return 1;
}
// CHECK:  if (quiet) {
// CHECK-NEXT:#if !(WIDE + 0 > 1)
// CHECK-NEXT:    free(word);
// CHECK-NEXT:#endif

char *traced_bad(int size) {
  char *cells;
  if (size < 1)
    return NULL;
  SAY("making %d\n", size);
  cells = malloc(size);
  cells[0] = 0;
  SAY("made\n");
  return cells;
}
// CHECK:  cells = malloc(size);
// CHECK-NEXT:  if (!cells)
// CHECK-NEXT:    return NULL;

int opened_either_way_bad(const char *path) {
  FILE *log;
  int size;
#ifdef WIDE
  log = fopen(path, "ab");
#else
  log = fopen(path, "a");
#endif
  if (!log)
    return -1;
#ifdef VERBOSE
  fprintf(log, "%s\n", path);
  size = fputs("opened\n", log);
#endif
  size = (int)ftell(log);
  if (size < 0)
    return -2;
  fclose(log);
  return size;
}
// CHECK:  if (size < 0) {
// CHECK-NEXT:    fclose(log);
// CHECK-NEXT:    return -2;
