// A `return` that loses a block jumps to the clean-up, if that only releases.
// RUN: %check_repairs
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int is_valid(int code);

int sets_status(const char *text, int code) {
  int status = 0;
  char *key = strdup(text);
  char *value = strdup(text);

  if (!key || !value) {
    status = -1;
    goto out;
  }
  if (!is_valid(code))
    return -2;
  printf("%s=%s\n", key, value);
out:
  free(key);
  free(value);
  return status;
}
// CHECK:int sets_status(const char *text, int code) {
// CHECK-NEXT:  int status = 0;
// CHECK-NEXT:  char *key = strdup(text);
// CHECK-NEXT:  char *value = strdup(text);
// CHECK-EMPTY:
// CHECK-NEXT:  if (!key || !value) {
// CHECK-NEXT:    status = -1;
// CHECK-NEXT:    goto out;
// CHECK-NEXT:  }
// CHECK-NEXT:  if (!is_valid(code)) {
// CHECK-NEXT:    status = -2;
// CHECK-NEXT:    goto out;
// CHECK-NEXT:  }
// CHECK-NEXT:  printf("%s=%s\n", key, value);
// CHECK-NEXT:out:
// CHECK-NEXT:  free(key);
// CHECK-NEXT:  free(value);
// CHECK-NEXT:  return status;
// CHECK-NEXT:}

void has_no_result(const char *text, int code) {
  char *copy = strdup(text);

  if (!copy)
    goto done;
  if (code == 0)
    return;
  puts(copy);
done:
  free(copy);
}
// CHECK:void has_no_result(const char *text, int code) {
// CHECK-NEXT:  char *copy = strdup(text);
// CHECK-EMPTY:
// CHECK-NEXT:  if (!copy)
// CHECK-NEXT:    goto done;
// CHECK-NEXT:  if (code == 0)
// CHECK-NEXT:    goto done;
// CHECK-NEXT:  puts(copy);
// CHECK-NEXT:done:
// CHECK-NEXT:  free(copy);
// CHECK-NEXT:}

int label_does_more(const char *text, int code) {
  char *copy = strdup(text);

  if (!copy)
    goto fail;
  if (code == 0)
    return -1;
  free(copy);
  return 0;
fail:
  puts("no memory");
  free(copy);
  return -1;
}
// CHECK:int label_does_more(const char *text, int code) {
// CHECK-NEXT:  char *copy = strdup(text);
// CHECK-EMPTY:
// CHECK-NEXT:  if (!copy)
// CHECK-NEXT:    goto fail;
// CHECK-NEXT:  if (code == 0) {
// CHECK-NEXT:    free(copy);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  free(copy);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:fail:
// CHECK-NEXT:  puts("no memory");
// CHECK-NEXT:  free(copy);
// CHECK-NEXT:  return -1;
// CHECK-NEXT:}

int label_empties_array(const char *text, int count) {
  int i, status = -1;
  char **names = calloc(count, sizeof *names);

  if (!names)
    return -1;
  for (i = 0; i < count; i++) {
    names[i] = strdup(text);
    if (!names[i])
      goto out;
  }
  if (!is_valid(count))
    return -1;
  status = 0;
out:
  for (i = 0; i < count; i++)
    free(names[i]);
  free(names);
  return status;
}
// CHECK:int label_empties_array(const char *text, int count) {
// CHECK-NEXT:  int i, status = -1;
// CHECK-NEXT:  char **names = calloc(count, sizeof *names);
// CHECK-EMPTY:
// CHECK-NEXT:  if (!names)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  for (i = 0; i < count; i++) {
// CHECK-NEXT:    names[i] = strdup(text);
// CHECK-NEXT:    if (!names[i])
// CHECK-NEXT:      goto out;
// CHECK-NEXT:  }
// CHECK-NEXT:  if (!is_valid(count)) {
// CHECK-NEXT:    status = -1;
// CHECK-NEXT:    goto out;
// CHECK-NEXT:  }
// CHECK-NEXT:  status = 0;
// CHECK-NEXT:out:
// CHECK-NEXT:  for (i = 0; i < count; i++)
// CHECK-NEXT:    free(names[i]);
// CHECK-NEXT:  free(names);
// CHECK-NEXT:  return status;
// CHECK-NEXT:}
