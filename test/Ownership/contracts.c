// Where a callee's summary is inexact, its contract stands in.
// RUN: %check_reports
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct line {
  size_t length, room;
  char *bytes;
};

// Unknown code makes every summary above it inexact.
void trace(const char *what);
void trace_line(const struct line *line);
void remember(char *text);
int is_wanted(void);

static void line_grow(struct line *line, size_t more) {
  trace("grow");
  if (line->length + more >= line->room) {
    line->room = 2 * (line->length + more) + 1;
    line->bytes = realloc(line->bytes, line->room);
    if (!line->bytes)
      abort();
  }
  trace_line(line);
}

void line_start(struct line *line, size_t room) {
  line->length = line->room = 0;
  line->bytes = NULL;
  if (room)
    line_grow(line, room);
}

void line_add(struct line *line, const char *text) {
  line_grow(line, 1);
  for (; *text; text++) {
    line_grow(line, 1);
    line->bytes[line->length++] = *text;
  }
  line->bytes[line->length] = 0;
}

void line_end(struct line *line) {
  trace("end");
  free(line->bytes);
  line_start(line, 0);
}

char *line_take(struct line *line) {
  line_grow(line, 0);
  char *bytes = line->bytes;
  line_start(line, 0);
  return bytes;
}

char *joined(const char *first, const char *second) {
  struct line line = {0};
  line_add(&line, first);
  line_add(&line, second);
  return line_take(&line);
}

int explain(struct line *problem) {
  if (is_wanted())
    return 0;
  line_add(problem, "not wanted");
  return -1;
}

int result_bad(const char *name) {
  char *path = joined("/etc/", name);
  if (!is_wanted())
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'result_bad' [memory-leak]
  puts(path);
  free(path);
  return 0;
}

void kept_result_ok(const char *name) { remember(joined("/etc/", name)); }

int uncleared_bad(const char *name) {
  struct line line = {0};
  line_add(&line, name);
  if (!is_wanted())
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'uncleared_bad' [memory-leak]
  line_end(&line);
  return 0;
}

void cleared_ok(const char *name) {
  struct line line = {0};
  line_add(&line, name);
  line_end(&line);
}

void only_started_ok(void) {
  struct line line;
  line_start(&line, 0);
}

void empty_ok(const char **names) {
  struct line line = {0};
  for (; *names; names++)
    line_add(&line, *names);
  if (line.length == 0)
    return;
  line_end(&line);
}

size_t line_length(const struct line *line) { return line->length; }

void asked_if_empty_ok(const char *name) {
  struct line line = {0};
  line_add(&line, name);
  if (line_length(&line))
    line_end(&line);
}

// The function shows that only a failure fills the buffer.
int filled_on_failure_ok(void) {
  struct line problem = {0};
  if (explain(&problem) == 0)
    return 0;
  puts(problem.bytes);
  line_end(&problem);
  return -1;
}

int adopt(char *text);

int adopted_on_success_ok(const char *name) {
  char *path = joined("/etc/", name);
  if (adopt(path) == 0)
    return 0;
  free(path);
  return -1;
}

int correlated_ok(const char *name, int is_long) {
  char *path = is_long ? joined("/etc/", name) : NULL;
  trace("between");
  if (!is_long)
    return -1;
  free(path);
  return 0;
}

struct shape {
  int is_labelled;
};
struct labelled_shape {
  struct shape base;
  char *label;
};

void shape_free(struct shape *shape) {
  trace("free");
  if (shape->is_labelled)
    free(((struct labelled_shape *)shape)->label);
  free(shape);
}

void freed_by_its_base_ok(const char *name) {
  struct labelled_shape *shape = malloc(sizeof *shape);
  if (!shape)
    return;
  shape->base.is_labelled = 1;
  shape->label = joined("#", name);
  shape_free(&shape->base);
}
