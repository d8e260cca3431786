/* GLib's allocators, and what is made of their blocks: strings, vectors of
   strings and errors. They abort rather than fail, except for the g_try_ ones. */

#include "../library.h"

enum { STRING = HEAPMEND_HANDLE, VECTOR, ERROR };

void *malloc(size_t);
void *calloc(size_t, size_t);
void *realloc(void *, size_t);

void *g_malloc(size_t size) { return __heapmend_acquire(HEAPMEND_MEMORY); }
void *g_malloc_n(size_t count, size_t size) { return g_malloc(size); }
void *g_malloc0(size_t size) { return new_zeroed(); }
void *g_malloc0_n(size_t count, size_t size) { return new_zeroed(); }
void *g_realloc(void *old, size_t size) { return moved(old); }
void *g_realloc_n(void *old, size_t count, size_t size) { return moved(old); }

void *g_try_malloc(size_t size) { return malloc(size); }
void *g_try_malloc_n(size_t count, size_t size) { return malloc(size); }
void *g_try_malloc0(size_t size) { return calloc(1, size); }
void *g_try_malloc0_n(size_t count, size_t size) { return calloc(count, size); }
void *g_try_realloc(void *old, size_t size) { return realloc(old, size); }
void *g_try_realloc_n(void *old, size_t count, size_t size) { return realloc(old, size); }

void g_free(void *block) { __heapmend_release(block, HEAPMEND_MEMORY); }
void g_free_sized(void *block, size_t size) { g_free(block); }

/* At size zero the block is freed. */
void *HEAPMEND_AT_ZERO(g_realloc)(void *old) {
  g_free(old);
  return NULL;
}
void *HEAPMEND_AT_ZERO(g_try_realloc)(void *old) { return HEAPMEND_AT_ZERO(g_realloc)(old); }

/* A request for no bytes gives null, and frees what it was to resize. */
static void *resized(void *old, size_t count, size_t size, int may_fail) {
  if (count == 0 || size == 0) {
    __heapmend_release(old, HEAPMEND_MEMORY);
    return NULL;
  }
  if (!may_fail || !__heapmend_allocation_fails())
    return moved(old);
  __heapmend_claim(old);
  return NULL;
}

#define GIVES_BLOCK(name, block)                                               \
  void *CONTRACT(name)(size_t size) { return size != 0 ? block : NULL; }       \
  void *CONTRACT(name##_n)(size_t count, size_t size) {                        \
    return count != 0 && size != 0 ? block : NULL;                             \
  }
GIVES_BLOCK(g_malloc, __heapmend_acquire(HEAPMEND_MEMORY))
GIVES_BLOCK(g_malloc0, new_zeroed())
GIVES_BLOCK(g_try_malloc, malloc(1))
GIVES_BLOCK(g_try_malloc0, calloc(1, 1))

#define RESIZES(name, may_fail)                                                \
  void *CONTRACT(name)(void *old, size_t size) {                               \
    return resized(old, 1, size, may_fail);                                    \
  }                                                                            \
  void *CONTRACT(name##_n)(void *old, size_t count, size_t size) {             \
    return resized(old, count, size, may_fail);                                \
  }
RESIZES(g_realloc, 0)
RESIZES(g_try_realloc, 1)

/* Null in, null out. */
char *g_strdup(const char *text) {
  EXHAUSTIVE;
  if (!text)
    return NULL;
  READ(text);
  return new_text();
}
char *g_strndup(const char *text, size_t limit) { return g_strdup(text); }
void *g_memdup2(const void *from, size_t size) {
  return from ? __heapmend_copy(g_malloc(size), from, HEAPMEND_WHOLE) : NULL;
}
void *g_memdup(const void *from, unsigned size) { return g_memdup2(from, size); }

char *g_strdup_vprintf(const char *format, void *arguments) {
  READ(format);
  return new_text();
}
FORMATS(1) char *g_strdup_printf(const char *format, ...) { return new_text(); }
FORMATS(1) char *g_strconcat(const char *first, ...) { return new_text(); }
FORMATS(1) char *g_build_filename(const char *first, ...) { return new_text(); }

/* These give null only for a null argument. */
#define DERIVES(family, name, ...) ACQUIRES(0, family, name, __VA_ARGS__)
DERIVES(HEAPMEND_MEMORY, g_strjoinv, LENT, LENT)
DERIVES(HEAPMEND_MEMORY, g_ascii_strdown, LENT, VALUE)
DERIVES(HEAPMEND_MEMORY, g_ascii_strup, LENT, VALUE)
DERIVES(HEAPMEND_MEMORY, g_path_get_basename, LENT)
DERIVES(HEAPMEND_MEMORY, g_path_get_dirname, LENT)

QUERY(g_strcmp0, LENT, LENT) QUERY(g_str_equal, LENT, LENT)
QUERY(g_str_has_prefix, LENT, LENT) QUERY(g_str_has_suffix, LENT, LENT)
QUERY(g_ascii_strcasecmp, LENT, LENT) QUERY(g_strv_length, LENT)
QUERY(g_strv_contains, LENT, LENT) QUERY(g_error_matches, LENT, VALUE, VALUE)
ACTS(g_print, LENT, MORE) ACTS(g_printerr, LENT, MORE) ACTS(g_log, LENT, VALUE, LENT, MORE)
ACTS(g_file_test, LENT, VALUE)

/* A vector of strings, which g_free would release only the spine of. */
DERIVES(VECTOR, g_strsplit, LENT, LENT, VALUE)
DERIVES(VECTOR, g_strsplit_set, LENT, LENT, VALUE)
MODEL void *g_strdupv(const void *vector) {
  USE(vector);
  return vector ? new_object(VECTOR) : NULL;
}
DESTROYS(VECTOR, g_strfreev)

/* The program may free or replace the strings one by one. */
void *CONTRACT(g_strsplit)(void) { return new_array_of_blocks(); }
void *CONTRACT(g_strsplit_set)(void) { return new_array_of_blocks(); }
void *CONTRACT(g_strdupv)(const void *vector) {
  return vector ? new_array_of_blocks() : NULL;
}
void CONTRACT(g_strfreev)(void **vector) {
  if (vector)
    __heapmend_release(vector[ANY], HEAPMEND_MEMORY);
  __heapmend_release(vector, HEAPMEND_MEMORY);
}

struct string {
  char *text;
  size_t size;
  size_t room;
};

/* The text is a block of its own, which the caller can keep. */
MODEL void *g_string_sized_new(size_t room) {
  EXHAUSTIVE;
  struct string *string = new_object(STRING);
  string->text = new_text();
  return string;
}
MODEL void *g_string_new(const char *text) {
  USE(text);
  return g_string_sized_new(1);
}
MODEL void *g_string_new_len(const char *text, long size) { return g_string_new(text); }

MODEL char *g_string_free(void *object, int with_text) {
  if (!object) {
    __heapmend_output();
    return NULL;
  }
  char *text = ((struct string *)object)->text;
  __heapmend_release(object, STRING);
  if (!with_text)
    return text;
  __heapmend_release(text, HEAPMEND_MEMORY);
  return NULL;
}

/* Since GLib 2.76 g_string_free is a macro that may stand for this. */
MODEL char *g_string_free_and_steal(void *string) { return g_string_free(string, 0); }

static void *changed(struct string *string) {
  EXHAUSTIVE;
  if (!string)
    return NULL;
  __heapmend_write_text(string->text);
  string->size = extent(ANY);
  string->room = extent(ANY);
  return string;
}

#define EDITS(how, name, ...)                                                  \
  MODEL void *name(void *string, EACH(DECLARE_, __VA_ARGS__)) {                \
    EACH(PASS_, __VA_ARGS__);                                                  \
    return how(string);                                                        \
  }
EDITS(changed, g_string_erase, VALUE, VALUE)
EDITS(changed, g_string_truncate, VALUE)

/* A text that grows may move, so to use a copy of its address is a bug. The proof
   must also follow the runs in which it stays. */
static void *grown(struct string *string) {
  if (string)
    string->text = moved(string->text);
  return changed(string);
}
#define MAY_MOVE(name)                                                         \
  void *CONTRACT(name)(void *string) { return ANY ? grown(string) : changed(string); }
#define GROWS(name, ...) EDITS(grown, name, __VA_ARGS__) MAY_MOVE(name)
GROWS(g_string_assign, LENT)
GROWS(g_string_append, LENT)
GROWS(g_string_append_len, LENT, VALUE)
GROWS(g_string_append_c, VALUE)
GROWS(g_string_append_unichar, VALUE)
GROWS(g_string_prepend, LENT)
GROWS(g_string_prepend_c, VALUE)
GROWS(g_string_insert, VALUE, LENT)
GROWS(g_string_insert_len, VALUE, LENT, VALUE)
GROWS(g_string_insert_c, VALUE, VALUE)
GROWS(g_string_set_size, VALUE)
FORMATS(2) void g_string_printf(void *string, const char *format, ...) { grown(string); }
FORMATS(2) void g_string_append_printf(void *string, const char *format, ...) {
  grown(string);
}
MAY_MOVE(g_string_printf)
MAY_MOVE(g_string_append_printf)

DERIVES(ERROR, g_error_new_literal, VALUE, VALUE, LENT)
DERIVES(ERROR, g_error_copy, LENT)
FORMATS(3) void *g_error_new(unsigned domain, int code, const char *format, ...) {
  EXHAUSTIVE;
  return new_object(ERROR);
}
DESTROYS(ERROR, g_error_free)
REFUSES_NULL(ERROR, g_error_free)

MODEL void g_clear_error(void **error) {
  if (!error)
    return;
  g_error_free(*error);
  *error = NULL;
}
void CONTRACT(g_clear_error)(void **error) {
  if (!error)
    return;
  __heapmend_release(*error, ERROR);
  *error = NULL;
}

/* A caller that passes null wants no error, and one that is set stays. */
static void set_error(void **error) {
  if (error && !*error)
    *error = new_object(ERROR);
}
MODEL void g_set_error_literal(void **error, unsigned domain, int code,
                               const char *message) {
  USE(message);
  set_error(error);
}
FORMATS(4) void g_set_error(void **error, unsigned domain, int code,
                            const char *format, ...) {
  set_error(error);
}

/* It frees the error if there is no place for it. */
MODEL void g_propagate_error(void **into, void *error) {
  if (into && !*into)
    *into = error;
  else
    g_error_free(error);
}

MODEL int g_file_get_contents(const char *path, char **contents, size_t *size,
                              void **error) {
  EXHAUSTIVE;
  USE(path);
  if (size)
    *size = extent(ANY);
  if (__heapmend_fails()) {
    *contents = NULL;
    set_error(error);
    return 0;
  }
  *contents = new_text();
  return 1;
}
