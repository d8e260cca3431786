// RUN: %check_repairs
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *escape(char *text) {
  if (!strchr(text, '<'))
    return text;
  return strdup("&lt;");
}

int filter_returns_its_argument_bad(const char *title) {
  char *copy = strdup(title);
  if (!copy)
    return -1;
  char *safe = escape(copy);
  if (!safe) {
    free(copy);
    return -1;
  }
  puts(safe);
  free(safe);
  free(copy);
  return 0;
}
// CHECK:int filter_returns_its_argument_bad(const char *title) {
// CHECK-NEXT:  char *copy = strdup(title);
// CHECK-NEXT:  if (!copy)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  char *safe = escape(copy);
// CHECK-NEXT:  if (!safe) {
// CHECK-NEXT:    free(copy);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  puts(safe);
// CHECK-NEXT:  if (safe != copy)
// CHECK-NEXT:    free(safe);
// CHECK-NEXT:  free(copy);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

int stale_from_the_last_turn_bad(const char **commands, int count) {
  char *line = NULL;
  for (int i = 0; i < count; i++) {
    if (commands[i][0] == '!')
      goto end;
    if ((line = strdup(commands[i])) == NULL)
      goto end;
    if (strcmp(line, "ABORT") == 0)
      goto end;
    puts(line);
    free(line);
  }
  return 0;
end:
  free(line);
  return -1;
}
// CHECK:int stale_from_the_last_turn_bad(const char **commands, int count) {
// CHECK-NEXT:  char *line = NULL;
// CHECK-NEXT:  for (int i = 0; i < count; i++) {
// CHECK-NEXT:    if (commands[i][0] == '!')
// CHECK-NEXT:      goto end;
// CHECK-NEXT:    if ((line = strdup(commands[i])) == NULL)
// CHECK-NEXT:      goto end;
// CHECK-NEXT:    if (strcmp(line, "ABORT") == 0)
// CHECK-NEXT:      goto end;
// CHECK-NEXT:    puts(line);
// CHECK-NEXT:    free(line);
// CHECK-NEXT:    line = NULL;
// CHECK-NEXT:  }
// CHECK-NEXT:  return 0;
// CHECK-NEXT:end:
// CHECK-NEXT:  free(line);
// CHECK-NEXT:  return -1;
// CHECK-NEXT:}
