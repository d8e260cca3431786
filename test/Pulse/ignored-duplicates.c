// Whoever ignores the element that a set gives back knows the key to be new.
// RUN: %check_reports
#include <stdlib.h>

struct entry {
  int key;
  struct entry *next;
};

struct entry *insert(struct entry **set, struct entry *entry) {
  if (*set && (*set)->key == entry->key)
    return *set;
  entry->next = *set;
  *set = entry;
  return NULL;
}

void known_to_be_new_ok(struct entry **set) {
  struct entry *entry = calloc(1, sizeof *entry);
  if (entry)
    insert(set, entry);
}

int sees_the_duplicate_bad(struct entry **set) {
  struct entry *entry = calloc(1, sizeof *entry);
  if (entry && insert(set, entry))
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'sees_the_duplicate_bad' [memory-leak]
  return 0;
}
