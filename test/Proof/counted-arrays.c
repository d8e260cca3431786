// A destructor may walk an array up to its count, if no function that has run
// leaves the count ahead of the elements.
// RUN: %capture %s
// RUN: %build/bin/heapmend-edits %build/lib .heapmend tags_free > edits
// RUN: %python %root/test/Inputs/proved.py 'tags_free(tags); return 7;' < edits | FileCheck %s
#include <stdlib.h>
#include <string.h>

struct tag { char *text; int weight; };
struct tags { struct tag *items; size_t count; };

static void *sure(void *block) {
  if (!block)
    abort();
  return block;
}
static struct tags *tags_new(void) {
  struct tags *tags = sure(calloc(1, sizeof *tags));
  tags->items = sure(malloc(64 * sizeof(struct tag)));
  return tags;
}
static void tags_add(struct tags *tags, const char *text) {
  struct tag *tag = &tags->items[tags->count++];
  tag->text = sure(strdup(text));
}
static void tags_add_short(struct tags *tags, const char *text) {
  struct tag *tag = &tags->items[tags->count++];
  if (strlen(text) < 8)
    tag->text = sure(strdup(text));
}
void tags_free(struct tags *tags) {
  for (size_t i = 0; i < tags->count; i++)
    free(tags->items[i].text);
  free(tags->items);
  free(tags);
}

// CHECK: proved task_adds_whole_elements
int task_adds_whole_elements(char **words) {
  struct tags *tags = tags_new();
  for (; *words; words++)
    tags_add(tags, *words);
  return 7;
}

// CHECK: refused task_counts_what_it_skips
int task_counts_what_it_skips(char **words) {
  struct tags *tags = tags_new();
  for (; *words; words++)
    tags_add_short(tags, *words);
  return 7;
}

// CHECK: refused task_leaves_between_the_two
int task_leaves_between_the_two(char **words) {
  struct tags *tags = tags_new();
  for (; *words; words++) {
    struct tag *tag = &tags->items[tags->count++];
    if (strlen(*words) > 8)
      return 7;
    tag->text = sure(strdup(*words));
  }
  tags_free(tags);
  return 0;
}

// CHECK: refused task_sets_from_the_back
int task_sets_from_the_back(char **words) {
  struct tags *tags = tags_new();
  for (; *words; words++) {
    tags->items[63 - tags->count].text = sure(strdup(*words));
    tags->count++;
  }
  return 7;
}
