// RUN: %check_reports
#include <stdlib.h>

struct item {
  int key;
  struct item *next;
};
struct item *unknown_lookup(int);

struct item *unchecked_bad(void) {
  struct item *item = malloc(sizeof *item);
  item->key = 1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'unchecked_bad' [null-dereference]
  item->next = NULL;
  return item;
}

struct item *checked_ok(void) {
  struct item *item = malloc(sizeof *item);
  if (item)
    item->key = 1;
  return item;
}

int literal_bad(void) {
  int *p = NULL;
  return *p;
  // CHECK: :[[@LINE-1]]:{{.*}} 'literal_bad' [null-dereference]
}

int parameter_ok(struct item *item) { return item->key; }

int null_argument_bad(void) {
  return parameter_ok(NULL);
  // CHECK: :[[@LINE-1]]:{{.*}} 'null_argument_bad' [null-dereference]
}

int unknown_result_ok(void) { return unknown_lookup(1)->key; }

int short_circuit_ok(void) {
  struct item *item = checked_ok();
  int found = item && item->key;
  free(item);
  return found;
}

void failure_in_callee_bad(void) {
  struct item *item = checked_ok();
  item->key = 2;
  // CHECK: :[[@LINE-1]]:{{.*}} 'failure_in_callee_bad' [null-dereference]
  free(item);
}

size_t unevaluated_ok(void) {
  struct item *item = NULL;
  return sizeof *item + sizeof item->next->key;
}
