// RUN: %check_reports
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void free_all(int count, ...) {
  va_list arguments;
  va_start(arguments, count);
  while (count-- > 0)
    free(va_arg(arguments, void *));
  va_end(arguments);
}

void freed_as_varargs_ok(void) { free_all(2, malloc(8), malloc(8)); }

void only_printed_bad(void) {
  char *p = malloc(8);
  printf("%p\n", (void *)p);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'only_printed_bad' [memory-leak]

int inside_variadic_bad(int count, ...) {
  va_list arguments;
  char *p = malloc(8);
  va_start(arguments, count);
  int first = va_arg(arguments, int);
  va_end(arguments);
  if (count > 1)
    return 1;
    // CHECK: :[[@LINE-1]]:{{.*}} 'inside_variadic_bad' [memory-leak]
  free(p);
  return first;
}

int branch_on_va_arg_bad(int count, ...) {
  va_list arguments;
  char *p = malloc(8);
  va_start(arguments, count);
  int first = va_arg(arguments, int);
  va_end(arguments);
  if (first)
    return 1;
    // CHECK: :[[@LINE-1]]:{{.*}} 'branch_on_va_arg_bad' [memory-leak]
  free(p);
  return 0;
}

static void expect_equal(const char *what, ...) {
  va_list arguments;
  va_start(arguments, what);
  int found = va_arg(arguments, int);
  int wanted = va_arg(arguments, int);
  va_end(arguments);
  if (found != wanted)
    abort();
}

static int make_counter(int **counter) {
  *counter = malloc(sizeof **counter);
  return *counter ? 0 : -1;
}

void asserted_ok(void) {
  int *counter;
  expect_equal("status", make_counter(&counter), 0);
  *counter = 0;
  free(counter);
}

void asserted_of_another_bad(int status) {
  int *counter;
  make_counter(&counter);
  expect_equal("status", status, 0);
  *counter = 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'asserted_of_another_bad' [null-dereference]
  free(counter);
}
