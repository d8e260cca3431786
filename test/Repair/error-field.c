// A function without a result fails as its neighbours do.
// RUN: %check_repairs
#include <stdlib.h>
#include <string.h>

struct parser { char *word, *tag, *title; int error; };
enum { NO_MEMORY = 3 };

void read_word(struct parser *parser, const char *from) {
  parser->word = strdup(from);
  if (!parser->word) {
    parser->error = NO_MEMORY;
    return;
  }
}

void read_tag(struct parser *parser, const char *from) {
  parser->tag = strdup(from);
  if (!parser->tag) {
    parser->error = NO_MEMORY;
    return;
  }
}

void read_title(struct parser *parser, const char *from) {
  parser->title = strdup(from);
  parser->title[0] = '#';
}
// CHECK:void read_title(struct parser *parser, const char *from) {
// CHECK-NEXT:  parser->title = strdup(from);
// CHECK-NEXT:  if (!parser->title) {
// CHECK-NEXT:    parser->error = NO_MEMORY;
// CHECK-NEXT:    return;
// CHECK-NEXT:  }
// CHECK-NEXT:  parser->title[0] = '#';
// CHECK-NEXT:}
