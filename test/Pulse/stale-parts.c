// A callee frees what its caller still points to: a field that is also an
// argument, an array that grows, or an object with a magic number.
// RUN: %check_reports
#include <stdlib.h>
#include <string.h>

struct window {
  char *caption;
};
void set_caption(struct window *window, const char *caption) {
  if (!window || !caption)
    return;
  free(window->caption);
  window->caption = strdup(caption);
}
void refresh_bad(struct window *window) { set_caption(window, window->caption); }
// CHECK: :[[@LINE-1]]:{{.*}} 'refresh_bad' [use-after-free]
void copy_ok(struct window *to, struct window *from) {
  set_caption(to, from->caption);
}

struct row {
  int *cells;
  size_t count, room;
};
static void push(struct row *row, int value) {
  if (row->count == row->room) {
    int *larger = realloc(row->cells, (row->room += 8) * sizeof *larger);
    if (!larger)
      abort();
    row->cells = larger;
  }
  row->cells[row->count++] = value;
}
void repeat_first_bad(struct row *row) {
  int *first = row->cells;
  push(row, *first);
  ++*first;
  // CHECK: :[[@LINE-1]]:{{.*}} 'repeat_first_bad' [use-after-free]
}
void reread_ok(struct row *row) {
  push(row, row->cells[0]);
  ++row->cells[0];
}
void has_room_ok(struct row *row) {
  int *first = row->cells;
  if (row->count != row->room)
    push(row, 1);
  ++*first;
}

struct sheet {
  unsigned magic;
  int uses, width;
};
struct sheet *open_sheet(void);
static void close_sheet(struct sheet *sheet) {
  if (sheet->magic == 0x5ee7)
    free(sheet);
}
static void put_sheet(struct sheet *sheet) {
  if (sheet->uses == 1)
    free(sheet);
}
int width_bad(void) {
  struct sheet *sheet = open_sheet();
  close_sheet(sheet);
  return sheet->width;
  // CHECK: :[[@LINE-1]]:{{.*}} 'width_bad' [use-after-free]
}
// A count is no magic number.
int counted_ok(void) {
  struct sheet *sheet = open_sheet();
  put_sheet(sheet);
  return sheet->width;
}

static void set_if_new(struct window *window, const char *caption) {
  if (strcmp(window->caption, caption) != 0)
    set_caption(window, caption);
}
void unchanged_ok(struct window *window) { set_if_new(window, window->caption); }

// The path has made room itself.
void replace_last_ok(struct row *row) {
  int *first = row->cells;
  row->count--;
  push(row, 1);
  ++*first;
}

// The block is a callee's result, so both releases are this function's fault.
char *encode(void);
int twice_bad(int is_long, int is_last) {
  char *data = encode();
  if (is_long)
    free(data);
  if (is_last)
    free(data);
  // CHECK: :[[@LINE-1]]:{{.*}} 'twice_bad' [double-free]
  return 0;
}
