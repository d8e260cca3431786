// REQUIRES: library-headers
// RUN: %capture %library_flags %s
// RUN: not %heapmend check | %reports %s
#include <glib.h>

gsize string_bad(const char *name) {
  GString *text = g_string_new("a");
  g_string_append(text, name);
  g_string_append_c(text, '.');
  g_string_append_printf(text, "%d", 1);
  return text->len;
  // CHECK: :[[@LINE-1]]:{{.*}} 'string_bad' [resource-leak]
}

char *text_outlives_string_ok(void) {
  GString *text = g_string_append(g_string_new(NULL), "a");
  char *kept = text->str;
  (void)!g_string_free(text, FALSE);
  return kept;
}

void text_is_left_bad(void) {
  (void)!g_string_free(g_string_new("a"), FALSE);
  // CHECK: :[[@LINE-1]]:{{.*}} 'text_is_left_bad' [memory-leak]
}

char *error_bad(const char *path) {
  GError *error = NULL;
  char *contents;
  if (!g_file_get_contents(path, &contents, NULL, &error))
    g_warning("%s", error->message);
  return contents;
  // CHECK: :[[@LINE-1]]:{{.*}} 'error_bad' [resource-leak]
}

void error_is_passed_on_ok(GError **out) {
  GError *error = NULL;
  g_set_error(&error, 1, 2, "failed");
  g_propagate_error(out, error);
}

void error_is_cleared_ok(void) {
  g_autoptr(GError) automatic = g_error_new_literal(1, 2, "failed");
  GError *error = g_error_copy(automatic);
  g_clear_error(&error);
  g_clear_error(&error);
}

guint vector_bad(const char *text) {
  return g_strv_length(g_strsplit(text, ",", -1));
  // CHECK: :[[@LINE-1]]:{{.*}} 'vector_bad' [resource-leak]
}

void vector_takes_its_strings_ok(void) {
  char **vector = g_new0(char *, 2);
  vector[0] = g_strdup("a");
  g_strfreev(vector);
}

void slice_bad(void) {
  g_slice_free(int, g_slice_new(int));
  *g_slice_new0(int) = 1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'slice_bad' [memory-leak]
}

int unwanted_error_bad(GError *error) {
  g_propagate_error(NULL, error);
  return error->code;
  // CHECK: :[[@LINE-1]]:{{.*}} 'unwanted_error_bad' [use-after-free]
}

char text_may_move_bad(GString *string) {
  char *start = string->str;
  g_string_append(string, "more");
  return *start;
  // CHECK: :[[@LINE-1]]:{{.*}} 'text_may_move_bad' [use-after-free]
}
