// RUN: %check_reports
#include <stdlib.h>

struct inner {
  char *data;
};
struct outer {
  int tag;
  struct inner parts[2];
};
union either {
  char *text;
  void *raw;
  long number;
};

void nested_ok(void) {
  struct outer outer;
  outer.parts[1].data = malloc(8);
  free(outer.parts[1].data);
}

void wrong_element_bad(void) {
  struct outer outer = {0};
  outer.parts[1].data = malloc(8);
  free(outer.parts[0].data);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'wrong_element_bad' [memory-leak]

void other_union_member_ok(void) {
  union either either;
  either.text = malloc(8);
  free(either.raw);
}

void union_overwritten_bad(void) {
  union either either;
  either.text = malloc(8);
  either.number = 3;
  // CHECK: :[[@LINE-1]]:{{.*}} 'union_overwritten_bad' [memory-leak]
}

static struct inner make(void) { return (struct inner){malloc(8)}; }
static void destroy(struct inner inner) { free(inner.data); }

void by_value_ok(void) { destroy(make()); }

void by_value_bad(void) {
  struct inner inner = make();
}
// CHECK: :[[@LINE-1]]:{{.*}} 'by_value_bad' [memory-leak]

void copy_shares_the_block_bad(void) {
  struct inner first = make();
  struct inner second = first;
  destroy(first);
  destroy(second);
  // CHECK: :[[@LINE-1]]:{{.*}} 'copy_shares_the_block_bad' [double-free]
}

char left_out_of_initialiser_bad(void) {
  struct outer outer = {.tag = 1};
  return *outer.parts[0].data;
  // CHECK: :[[@LINE-1]]:{{.*}} 'left_out_of_initialiser_bad' [null-dereference]
}
