// Which nulls of a look-up its caller has to expect.
// RUN: %check_reports
#include <stdlib.h>

struct entry {
  struct entry *next;
  int key, uses;
};
struct table {
  struct entry *first;
};

static struct entry *find_or_add(struct table *table, int key) {
  struct entry **at = &table->first;
  for (; *at; at = &(*at)->next)
    if ((*at)->key == key)
      return *at;
  *at = calloc(1, sizeof **at);
  if (*at)
    (*at)->key = key;
  return *at;
}

// Any new key needs an allocation.
void count_bad(struct table *table, int key) { find_or_add(table, key)->uses++; }
// CHECK: :[[@LINE-1]]:{{.*}} 'count_bad' [null-dereference]

static int find(struct table *table, int key, struct entry **found) {
  for (struct entry *entry = table->first; entry; entry = entry->next)
    if (entry->key == key) {
      *found = entry;
      return 1;
    }
  return 0;
}

// It does not ask, so it knows that the key is there.
void known_key_ok(struct table *table, int key) {
  struct entry *entry = NULL;
  find(table, key, &entry);
  entry->uses++;
}

void missing_key_bad(struct table *table, int key) {
  struct entry *entry = NULL;
  if (!find(table, key, &entry))
    entry->uses++;
  // CHECK: :[[@LINE-1]]:{{.*}} 'missing_key_bad' [null-dereference]
}
