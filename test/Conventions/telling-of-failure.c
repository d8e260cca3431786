// A new exit fails in the function's own way.
// That a 0 is a failure and no answer is a guess, until it is declared.
// RUN: echo 'failure-values: {function: non_zero_is_success_bad, value: 0}' > .heapmend.yaml
// RUN: %check_repairs
#include <err.h>
#include <stdlib.h>

struct reader { int failed; int size; char *name, *buffer; };

void status_field_bad(struct reader *reader) {
  reader->name = calloc(1, 4);
  if (reader->name == NULL) {
    reader->failed = 1;
    return;
  }
  reader->buffer = malloc(8);
  reader->buffer[0] = 0;
}
// CHECK:  reader->buffer = malloc(8);
// CHECK:    reader->failed = 1;
// CHECK-NEXT:    return;

int non_zero_is_success_bad(struct reader *reader) {
  if (reader->size < 0)
    return 0;
  reader->buffer = malloc(8);
  reader->buffer[0] = 0;
  return 1;
}
// CHECK:  reader->buffer = malloc(8);
// CHECK-NEXT:  if ({{.*}})
// CHECK-NEXT:    return 0;

void fatal_message_bad(struct reader *reader, char **name) {
  *name = malloc(4);
  if (*name == NULL)
    errx(1, "out of memory");
  reader->buffer = malloc(8);
  reader->buffer[0] = 0;
}
// CHECK:  reader->buffer = malloc(8);
// CHECK-NEXT:  if ({{.*}})
// CHECK-NEXT:    errx(1, "out of memory");

void reply(struct reader *reader, int code);

void failure_label_bad(struct reader *reader) {
  reader->name = calloc(1, 4);
  if (reader->name == NULL)
    goto refuse;
  reader->buffer = malloc(8);
  reader->buffer[0] = 0;
  reply(reader, 200);
  return;
refuse:
  reply(reader, 500);
}
// CHECK:  reader->buffer = malloc(8);
// CHECK-NEXT:  if ({{.*}})
// CHECK-NEXT:    goto refuse;
