// Blocks whose last name is overwritten, moves on, or never existed.
// RUN: %check_repairs
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int unchecked_resize(void) {
  char *block = malloc(4);

  if (!block)
    return -1;
  block = realloc(block, 64);
  block[63] = 0;
  free(block);
  return 0;
}
// CHECK:int unchecked_resize(void) {
// CHECK-NEXT:  char *block = malloc(4);
// CHECK-NEXT:  char *new_block;
// CHECK-EMPTY:
// CHECK-NEXT:  if (!block)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  new_block = realloc(block, 64);
// CHECK-NEXT:  if (!new_block) {
// CHECK-NEXT:    free(block);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  block = new_block;
// CHECK-NEXT:  block[63] = 0;
// CHECK-NEXT:  free(block);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

int checked_resize(void) {
  char *block = malloc(4);

  if (!block)
    return -1;
  block = realloc(block, 64);
  if (!block)
    return -1;
  free(block);
  return 0;
}
// CHECK:int checked_resize(void) {
// CHECK-NEXT:  char *block = malloc(4);
// CHECK-NEXT:  char *new_block;
// CHECK-EMPTY:
// CHECK-NEXT:  if (!block)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  new_block = realloc(block, 64);
// CHECK-NEXT:  if (!new_block) {
// CHECK-NEXT:    free(block);
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  }
// CHECK-NEXT:  block = new_block;
// CHECK-NEXT:  free(block);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

int cursor_moves_on(const char *text) {
  int blanks = 0;
  char *at = strdup(text);

  if (!at)
    return -1;
  while (*at)
    blanks += *at++ == ' ';
  return blanks;
}
// CHECK:int cursor_moves_on(const char *text) {
// CHECK-NEXT:  int blanks = 0;
// CHECK-NEXT:  char *at = strdup(text);
// CHECK-NEXT:  char *at_start = at;
// CHECK-EMPTY:
// CHECK-NEXT:  if (!at)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:  while (*at)
// CHECK-NEXT:    blanks += *at++ == ' ';
// CHECK-NEXT:  free(at_start);
// CHECK-NEXT:  return blanks;
// CHECK-NEXT:}

struct item { struct item *next; int value; };

static void items_free(struct item *first) {
  while (first) {
    struct item *next = first->next;
    free(first);
    first = next;
  }
}

static struct item *items_new(int value) {
  struct item *first = calloc(1, sizeof *first);

  if (first)
    first->value = value;
  return first;
}

int walks_list(int value) {
  struct item *item = items_new(value);
  int sum = 0;

  for (; item; item = item->next)
    sum += item->value;
  return sum;
}
// CHECK:int walks_list(int value) {
// CHECK-NEXT:  struct item *item = items_new(value);
// CHECK-NEXT:  struct item *item_start = item;
// CHECK-NEXT:  int sum = 0;
// CHECK-EMPTY:
// CHECK-NEXT:  for (; item; item = item->next)
// CHECK-NEXT:    sum += item->value;
// CHECK-NEXT:  items_free(item_start);
// CHECK-NEXT:  return sum;
// CHECK-NEXT:}

void drops_list(void) { items_free(items_new(1)); }

void borrowed_or_own(const char *name, int length) {
  const char *shown = name;

  if (length > 0)
    shown = strndup(name, length);
  if (shown)
    puts(shown);
}
// CHECK:void borrowed_or_own(const char *name, int length) {
// CHECK-NEXT:  const char *shown = name;
// CHECK-EMPTY:
// CHECK-NEXT:  if (length > 0)
// CHECK-NEXT:    shown = strndup(name, length);
// CHECK-NEXT:  if (shown)
// CHECK-NEXT:    puts(shown);
// CHECK-NEXT:  if (shown != name)
// CHECK-NEXT:    free((void *)shown);
// CHECK-NEXT:}

static int is_short(const char *text) { return text && strlen(text) < 4; }

int made_in_condition(const char *text, int wanted) {
  int found = 0;

  if (wanted && is_short(strdup(text)))
    found = 1;
  return found;
}
// CHECK:int made_in_condition(const char *text, int wanted) {
// CHECK-NEXT:  int found = 0;
// CHECK-NEXT:  char *to_free = NULL;
// CHECK-EMPTY:
// CHECK-NEXT:  if (wanted && is_short(to_free = strdup(text)))
// CHECK-NEXT:    found = 1;
// CHECK-NEXT:  free(to_free);
// CHECK-NEXT:  return found;
// CHECK-NEXT:}

struct table { int *cells; size_t count; };

static void grow(struct table *table) {
  int *cells = realloc(table->cells, (table->count + 8) * sizeof *cells);

  if (!cells)
    abort();
  table->cells = cells;
  table->count += 8;
}

void element_after_growth(struct table *table, size_t index) {
  int *cell = &table->cells[index];

  grow(table);
  *cell = 1;
}
// CHECK:void element_after_growth(struct table *table, size_t index) {
// CHECK-NEXT:  int *cell = &table->cells[index];
// CHECK-EMPTY:
// CHECK-NEXT:  grow(table);
// CHECK-NEXT:  cell = &table->cells[index];
// CHECK-NEXT:  *cell = 1;
// CHECK-NEXT:}
