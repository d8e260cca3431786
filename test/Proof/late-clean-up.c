// A call that empties a freed object is not deleted, nor given a null: its parts
// would be lost.
// RUN: %copy_source && %capture a.c
// RUN: %build/bin/heapmend-edits %build/lib .heapmend free | grep '"kind":"deletion"' > deletions
// RUN: grep -vF 'clear(&box->list)' deletions > without
// RUN: not grep '"blocker":""' without
// RUN: %heapmend repair --kind use-after-free --patch mended && not grep NULL mended
#include <stdlib.h>

struct list { char *items; };
struct box { struct list list; int id; };

static void clear(struct list *list) {
  if (list)
    free(list->items);
}

void task(void) {
  struct box *box = malloc(sizeof *box);
  if (!box)
    abort();
  box->list.items = malloc(8);
  free(box);
  clear(&box->list);
}
