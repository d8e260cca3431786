// A macro's test for null is a defence, as a callee's is.
// RUN: %check_reports
#include <stdlib.h>

struct owner {
  int count;
};

struct item {
  struct owner *owner;
};

#define OWNER_OF(item) ((item) ? (item)->owner : NULL)

int of_argument_ok(void *context) {
  struct item *item = context;
  return OWNER_OF(item)->count;
}

int spelled_out_bad(struct item *item) {
  struct owner *owner = item ? item->owner : NULL;
  return owner->count;
  // CHECK: :[[@LINE-1]]:{{.*}} 'spelled_out_bad' [null-dereference]
}

struct item *find_item(int key);

int after_own_test_bad(int key) {
  struct item *item = key ? find_item(key) : NULL;
  if (item)
    return 0;
  return OWNER_OF(item)->count;
  // CHECK: :[[@LINE-1]]:{{.*}} 'after_own_test_bad' [null-dereference]
}
