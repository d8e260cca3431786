// A pointer that is copied only if it is set is still known after a join.
// RUN: %check_reports

#include <stdlib.h>
#include <string.h>

struct word {
  char *text, *key, *note, *unit;
  struct word *next;
};
struct words {
  struct word *first, *last;
};

int words_append(struct words *list, const struct word *given) {
  struct word *made = malloc(sizeof *made);
  if (!made)
    return 1;
  made->text = given->text ? given->text : NULL;
  made->key = given->key ? given->key : NULL;
  made->note = given->note ? given->note : NULL;
  made->unit = given->unit ? given->unit : NULL;
  made->next = NULL;
  if (list->first)
    list->last->next = made;
  else
    list->first = made;
  list->last = made;
  return 0;
}

int add_ok(struct words *list, const char *text) {
  struct word one = {strdup(text)};
  if (words_append(list, &one)) {
    free(one.text);
    return -1;
  }
  return 0;
}

int add_bad(struct words *list, const char *text) {
  struct word one = {strdup(text)};
  if (words_append(list, &one))
    // CHECK: :[[@LINE+1]]:{{.*}}warning: {{.*}} in 'add_bad'
    return -1;
  return 0;
}
