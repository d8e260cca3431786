// A release goes where its author would have put it: once, after the last use,
// or into the row of releases that follows.
// RUN: %check_repairs
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int one_for_all_exits(const char *text) {
  char *copy = strdup(text);
  int number;

  if (!copy)
    return -1;
  number = atoi(copy);
  if (number < 0)
    return -1;
  if (number > 9)
    return 1;
  return 0;
}
// CHECK:int one_for_all_exits(const char *text) {
// CHECK-NEXT:  char *copy = strdup(text);
// CHECK-NEXT:  int number;
// CHECK-EMPTY:
// CHECK-NEXT:  if (!copy)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  number = atoi(copy);
// CHECK-NEXT:  free(copy);
// CHECK-NEXT:  if (number < 0)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  if (number > 9)
// CHECK-NEXT:    return 1;
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

void into_the_row(const char *text) {
  char *first = strdup(text);
  char *second = strdup(text);
  char *third = strdup(text);

  if (first && second && third)
    printf("%s %s %s\n", first, second, third);
  puts("done");
  free(third);
  free(first);
}
// CHECK:void into_the_row(const char *text) {
// CHECK-NEXT:  char *first = strdup(text);
// CHECK-NEXT:  char *second = strdup(text);
// CHECK-NEXT:  char *third = strdup(text);
// CHECK-EMPTY:
// CHECK-NEXT:  if (first && second && third)
// CHECK-NEXT:    printf("%s %s %s\n", first, second, third);
// CHECK-NEXT:  puts("done");
// CHECK-NEXT:  free(third);
// CHECK-NEXT:  free(second);
// CHECK-NEXT:  free(first);
// CHECK-NEXT:}

void moved_into_the_row(const char *text) {
  char *first = strdup(text);
  char *second = strdup(text);

  if (!first || !second)
    abort();
  free(second);
  puts(second);
  puts("done");
  free(first);
}
// CHECK:void moved_into_the_row(const char *text) {
// CHECK-NEXT:  char *first = strdup(text);
// CHECK-NEXT:  char *second = strdup(text);
// CHECK-EMPTY:
// CHECK-NEXT:  if (!first || !second)
// CHECK-NEXT:    abort();
// CHECK-NEXT:  puts(second);
// CHECK-NEXT:  puts("done");
// CHECK-NEXT:  free(second);
// CHECK-NEXT:  free(first);
// CHECK-NEXT:}

int second_name_lives_on(const char *text) {
  char *copy = strdup(text);
  char *colon;

  if (!copy)
    return -1;
  colon = strchr(copy, ':');
  if (colon)
    puts(colon);
  return 0;
}
// CHECK:int second_name_lives_on(const char *text) {
// CHECK-NEXT:  char *copy = strdup(text);
// CHECK-NEXT:  char *colon;
// CHECK-EMPTY:
// CHECK-NEXT:  if (!copy)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  colon = strchr(copy, ':');
// CHECK-NEXT:  if (colon)
// CHECK-NEXT:    puts(colon);
// CHECK-NEXT:  free(copy);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}
