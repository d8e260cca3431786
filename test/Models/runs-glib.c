// REQUIRES: glib-2.0
// RUN: %check_runs glib-2.0
#include <glib.h>
#include <string.h>

long vector_bad(void) {
  char **words = g_strsplit("one two", " ", 0);
  const char *second = words[1];
  return strlen(second);
}

long vector_without_its_strings_unpatched(void) {
  char **words = g_strsplit("one two", " ", 0);
  long count = 0;
  while (words[count])
    g_free(words[count++]);
  return count;
}

long vector_with_a_literal_unpatched(void) {
  char **words = g_strsplit("one two", " ", 0);
  g_free(words[1]);
  words[1] = "three";
  return g_strv_length(words);
}

static size_t no_bytes;
static char *label;

long no_bytes_give_null_bad(void) {
  char *name = g_strdup("empty");
  char *other = g_strdup("full");
  void *block = g_malloc(no_bytes);
  if (!block) {
    g_free(label);
    label = name;
  } else {
    g_free(name);
  }
  g_free(block);
  no_bytes *= 2;
  return strlen(other) + (label ? strlen(label) : 0);
}

long text_moves_as_it_grows_unpatched(void) {
  GString *string = g_string_new("a");
  char *start = string->str;
  long first = *start;
  g_string_set_size(string, 1 << 16);
  g_string_free(string, FALSE);
  return first;
}

long unwanted_error_is_freed_ok(void) {
  g_propagate_error(NULL, g_error_new_literal(1, 2, "lost"));
  return 0;
}

long stolen_text_bad(void) {
  GString *string = g_string_new("a");
  g_string_append(string, "bc");
  char *text = g_string_free(string, FALSE);
  return strlen(text);
}
