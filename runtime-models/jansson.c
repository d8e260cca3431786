/* Jansson's values. Each counts its references. A function whose name ends in _new
   takes the caller's reference, even when it fails, and a getter lends one.

   json_pack and json_unpack have no model, since their formats say what is taken. */

#include "library.h"

enum { JSON = HEAPMEND_HANDLE };

CREATES(JSON, json_object, NONE)
CREATES(JSON, json_array, NONE)
CREATES(JSON, json_integer, VALUE)
OPENS(JSON, json_real, REAL)
OPENS(JSON, json_string, TEXT)
OPENS(JSON, json_stringn, TEXT, VALUE)
OPENS(JSON, json_string_nocheck, TEXT)
OPENS(JSON, json_deep_copy, LENT)
RELEASES(JSON + HEAPMEND_SHARED, json_decref)
CREATES(HEAPMEND_MEMORY, json_dumps, LENT, VALUE)

/* How many references there are is not followed. */
MODEL void *json_incref(void *value) {
  EXHAUSTIVE;
  __heapmend_disown(value);
  return value;
}

struct report {
  int line, column, position;
  char source[80], text[160];
};

#define LOADS(name, ...)                                                       \
  MODEL void *name(EACH(DECLARE_, __VA_ARGS__), size_t flags,                  \
                   struct report *report) {                                    \
    EACH(PASS_, __VA_ARGS__);                                                  \
    __heapmend_output();                                                       \
    if (report)                                                                \
      __heapmend_write(report, sizeof *report);                                \
    return __heapmend_fails() ? NULL : new_object(JSON);                       \
  }
LOADS(json_loads, TEXT)
LOADS(json_loadb, TEXT, VALUE)
LOADS(json_loadf, LENT)
LOADS(json_loadfd, VALUE)
LOADS(json_load_file, TEXT)

ADOPTS(int, json_object_set_new, LENT, TEXT, KEPT)
ADOPTS(int, json_object_set_new_nocheck, LENT, TEXT, KEPT)
ADOPTS(int, json_array_set_new, LENT, VALUE, KEPT)
ADOPTS(int, json_array_append_new, LENT, KEPT)
ADOPTS(int, json_array_insert_new, LENT, VALUE, KEPT)

/* These copy, or take a reference of their own. */
QUERY(json_object_set, LENT, TEXT, LENT) QUERY(json_object_set_nocheck, LENT, TEXT, LENT)
QUERY(json_object_update, LENT, LENT) QUERY(json_object_del, LENT, TEXT)
QUERY(json_object_clear, LENT) QUERY(json_array_set, LENT, VALUE, LENT)
QUERY(json_array_append, LENT, LENT) QUERY(json_array_insert, LENT, VALUE, LENT)
QUERY(json_array_extend, LENT, LENT) QUERY(json_array_remove, LENT, VALUE)
QUERY(json_array_clear, LENT) QUERY(json_string_set, LENT, TEXT)
QUERY(json_integer_set, LENT, VALUE)

QUERY(json_true, NONE) QUERY(json_false, NONE) QUERY(json_null, NONE)
QUERY(json_object_size, LENT) QUERY(json_object_get, LENT, TEXT)
QUERY(json_object_iter, LENT) QUERY(json_object_iter_next, LENT, LENT)
QUERY(json_object_iter_key, LENT) QUERY(json_object_iter_value, LENT)
QUERY(json_object_key_to_iter, TEXT) QUERY(json_array_size, LENT)
QUERY(json_array_get, LENT, VALUE) QUERY(json_string_value, LENT)
QUERY(json_string_length, LENT) QUERY(json_integer_value, LENT) QUERY(json_real_value, LENT)
QUERY(json_number_value, LENT) QUERY(json_equal, LENT, LENT)
QUERY(json_dumpb, LENT, TEXT, VALUE, VALUE) ACTS(json_dumpf, LENT, LENT, VALUE)
ACTS(json_dumpfd, LENT, VALUE, VALUE) ACTS(json_dump_file, LENT, TEXT, VALUE)
