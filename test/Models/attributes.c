// RUN: %check_reports
#include <stdlib.h>
#include <string.h>

struct item { int size; };
char *quote(const char *) __attribute__((ownership_returns(malloc)));
struct item *item_new(void *context) __attribute__((ownership_returns(item)));
void item_free(struct item *) __attribute__((ownership_takes(item, 1)));
int item_send(int to, struct item *) __attribute__((ownership_takes(item, 2)));
void item_show(const struct item *) __attribute__((ownership_holds(item, 1)));
char *grow(char *, size_t)
    __attribute__((ownership_returns(malloc), ownership_takes(malloc, 1)));
char *spell(const char *, ...)
    __attribute__((ownership_returns(malloc), format(printf, 1, 2)));
struct item *_Nullable find(const char *name);
struct item *_Nonnull first(void);
void need(struct item *_Nonnull);

size_t returns_bad(void) {
  return strlen(quote("a"));
  // CHECK: :[[@LINE-1]]:{{.*}} 'returns_bad' [memory-leak]
}

void formats_bad(void) {
  spell("%d", 1);
  // CHECK: :[[@LINE-1]]:{{.*}} 'formats_bad' [memory-leak]
}

void other_arguments_may_be_kept_ok(void) { item_free(item_new(malloc(1))); }

int takes_bad(void) {
  struct item *item = item_new(NULL);
  item_send(1, item);
  return item->size;
  // CHECK: :[[@LINE-1]]:{{.*}} 'takes_bad' [use-after-free]
}

int holds_ok(void) {
  struct item *item = item_new(NULL);
  item_show(item);
  return item->size;
}

void takes_and_returns_ok(void) {
  char *old = malloc(1), *grown = grow(old, 2);
  free(grown ? grown : old);
}

int nullable_bad(void) {
  return find("a") ? find("b")->size : 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'nullable_bad' [null-dereference]
}

int nullable_is_tested_ok(const char *name) { return find(name) ? find(name)->size : 0; }

void nonnull_result_ok(void) {
  char *block = malloc(1);
  if (first())
    free(block);
}

void nonnull_parameter_bad(void) {
  need(find("a"));
  // CHECK: :[[@LINE-1]]:{{.*}} 'nonnull_parameter_bad' [null-dereference]
}
