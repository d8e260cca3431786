// Patches that take more than one inserted statement.
// RUN: %check_repairs
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int step(int number);
void finish(void);

void two_jumps_to_one_label(const char *path, int wanted) {
  if (wanted) {
    FILE *file = fopen(path, "r");
    if (!file)
      goto done;
    if (step(1))
      goto done;
    if (step(2))
      goto done;
    fclose(file);
  }
done:
  finish();
}
// CHECK:void two_jumps_to_one_label(const char *path, int wanted) {
// CHECK-NEXT:  if (wanted) {
// CHECK-NEXT:    FILE *file = fopen(path, "r");
// CHECK-NEXT:    if (!file)
// CHECK-NEXT:      goto done;
// CHECK-NEXT:    if (step(1)) {
// CHECK-NEXT:      fclose(file);
// CHECK-NEXT:      goto done;
// CHECK-NEXT:    }
// CHECK-NEXT:    if (step(2)) {
// CHECK-NEXT:      fclose(file);
// CHECK-NEXT:      goto done;
// CHECK-NEXT:    }
// CHECK-NEXT:    fclose(file);
// CHECK-NEXT:  }
// CHECK-NEXT:done:
// CHECK-NEXT:  finish();
// CHECK-NEXT:}

int set_on_one_path(const char *text) {
  char *copy;
  int length = 0;

  if (step(1)) {
    copy = strdup(text);
    if (copy)
      length = strlen(copy);
  }
  if (step(2) && length > 3)
    puts(copy);
  return length;
}
// CHECK:int set_on_one_path(const char *text) {
// CHECK-NEXT:  char *copy = NULL;
// CHECK-NEXT:  int length = 0;
// CHECK-EMPTY:
// CHECK-NEXT:  if (step(1)) {
// CHECK-NEXT:    copy = strdup(text);
// CHECK-NEXT:    if (copy)
// CHECK-NEXT:      length = strlen(copy);
// CHECK-NEXT:  }
// CHECK-NEXT:  if (step(2) && length > 3)
// CHECK-NEXT:    puts(copy);
// CHECK-NEXT:  free(copy);
// CHECK-NEXT:  return length;
// CHECK-NEXT:}

int sometimes_resized(size_t more) {
  char *block = malloc(8);

  if (!block)
    return -1;
  if (more) {
    char *larger = realloc(block, 8 + 8);
    if (!larger)
      abort();
    block = larger;
  }
  if (step(1))
    return -1;
  free(block);
  return 0;
}
// CHECK:int sometimes_resized(size_t more) {
// CHECK-NEXT:  char *block = malloc(8);
// CHECK-EMPTY:
// CHECK-NEXT:  if (!block)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  if (more) {
// CHECK-NEXT:    char *larger = realloc(block, 8 + 8);
// CHECK-NEXT:    if (!larger)
// CHECK-NEXT:      abort();
// CHECK-NEXT:    block = larger;
// CHECK-NEXT:  }
// CHECK-NEXT:  if (step(1)) {
// CHECK-NEXT:    free(block);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  free(block);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

static char *kept;

void kept_or_not(const char *text) {
  char *copy = strdup(text);

  if (step(1))
    kept = copy;
}
// CHECK:void kept_or_not(const char *text) {
// CHECK-NEXT:  char *copy = strdup(text);
// CHECK-EMPTY:
// CHECK-NEXT:  if (step(1))
// CHECK-NEXT:    kept = copy;
// CHECK-NEXT:  else
// CHECK-NEXT:    free(copy);
// CHECK-NEXT:}

int moved_into_branches(void) {
  int *count = calloc(1, sizeof *count);

  if (!count)
    return -1;
  free(count);
  if (step(1)) {
    printf("%d\n", *count);
    return 1;
  }
  printf("%d\n", *count + 1);
  return 0;
}
// CHECK:int moved_into_branches(void) {
// CHECK-NEXT:  int *count = calloc(1, sizeof *count);
// CHECK-EMPTY:
// CHECK-NEXT:  if (!count)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  if (step(1)) {
// CHECK-NEXT:    printf("%d\n", *count);
// CHECK-NEXT:    free(count);
// CHECK-NEXT:    return 1;
// CHECK-NEXT:  }
// CHECK-NEXT:  printf("%d\n", *count + 1);
// CHECK-NEXT:  free(count);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

void moved_out_of_branch(int *count, int is_last) {
  if (is_last)
    free(count);
  printf("%d\n", *count);
}
// CHECK:void moved_out_of_branch(int *count, int is_last) {
// CHECK-NEXT:  printf("%d\n", *count);
// CHECK-NEXT:  if (is_last)
// CHECK-NEXT:    free(count);
// CHECK-NEXT:}
