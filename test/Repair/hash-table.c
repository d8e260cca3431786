// RUN: %check_repairs
#include <stdlib.h>
#include <string.h>

struct entry {
  struct entry *next;
  char *key;
  char *value;
};

struct table {
  size_t size;
  struct entry **buckets;
};

struct table *table_new(size_t size) {
  struct table *table = malloc(sizeof *table);
  if (!table)
    return NULL;
  table->size = size;
  table->buckets = calloc(size, sizeof *table->buckets);
  if (!table->buckets) {
    free(table);
    return NULL;
  }
  return table;
}

static struct entry *find_or_insert(struct table *table, const char *key) {
  struct entry **bucket = &table->buckets[(size_t)key[0] % table->size];
  struct entry *entry;
  for (entry = *bucket; entry; entry = entry->next)
    if (strcmp(entry->key, key) == 0)
      return entry;
  entry = calloc(1, sizeof *entry);
  if (!entry)
    return NULL;
  entry->key = strdup(key);
  if (!entry->key) {
    free(entry);
    return NULL;
  }
  entry->next = *bucket;
  *bucket = entry;
  return entry;
}

int table_set(struct table *table, const char *key, const char *value) {
  struct entry *entry = find_or_insert(table, key);
  if (!entry)
    return -1;
  char *copy = strdup(value);
  if (!copy)
    return -1;
  free(entry->value);
  entry->value = copy;
  return 0;
}

void table_free(struct table *table) {
  for (size_t i = 0; i < table->size; i++) {
    struct entry *entry = table->buckets[i];
    while (entry) {
      struct entry *next = entry->next;
      free(entry->key);
      free(entry->value);
      free(entry);
      entry = next;
    }
  }
  free(table->buckets);
  free(table);
}

struct table *destroyed_when_set_fails_bad(const char *name) {
  struct table *table = table_new(16);
  if (!table)
    return NULL;
  if (table_set(table, "name", name) != 0)
    return NULL;
  return table;
}
// CHECK:struct table *destroyed_when_set_fails_bad(const char *name) {
// CHECK-NEXT:  struct table *table = table_new(16);
// CHECK-NEXT:  if (!table)
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  if (table_set(table, "name", name) != 0) {
// CHECK-NEXT:    table_free(table);
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  }
// CHECK-NEXT:  return table;
// CHECK-NEXT:}
