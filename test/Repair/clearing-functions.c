// A block that a callee put in a struct goes with the struct's own function.
// RUN: %check_repairs
#include <stdlib.h>
#include <string.h>

struct note {
  int priority;
  char *text;
};

void note_set(struct note *note, const char *text) {
  free(note->text);
  note->text = strdup(text);
}

void note_clear(struct note *note) {
  free(note->text);
  note->text = NULL;
}

int priority_of(const char *text) {
  struct note note = {1, NULL};
  note_set(&note, text);
  return 1;
}
// CHECK:  note_set(&note, text);
// CHECK-NEXT:  note_clear(&note);
// CHECK-NEXT:  return 1;
