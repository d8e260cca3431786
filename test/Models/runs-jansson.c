// REQUIRES: jansson
// RUN: %check_runs jansson
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

long member_goes_with_its_document_bad(void) {
  json_error_t error;
  json_t *document = json_loads("{\"name\": \"elm\"}", 0, &error);
  if (!document)
    return error.line;
  const char *name = json_string_value(json_object_get(document, "name"));
  return strlen(name);
}

long new_reference_is_taken_ok(void) {
  json_t *list = json_array();
  json_array_append_new(list, json_integer(1));
  json_decref(list);
  return 0;
}

long new_reference_is_taken_on_failure_ok(void) {
  return json_object_set_new(NULL, "key", json_integer(1));
}

long container_takes_its_own_reference_bad(void) {
  json_t *list = json_array();
  json_t *number = json_integer(1);
  long result = json_array_append(list, number);
  json_decref(list);
  return result;
}

long key_is_copied_bad(void) {
  json_t *object = json_object();
  char *key = strdup("key");
  json_object_set_new(object, key, json_true());
  long found = json_object_get(object, "key") != NULL;
  json_decref(object);
  return found;
}

long second_reference_ok(void) {
  json_t *number = json_integer(3);
  json_t *same = json_incref(number);
  json_decref(number);
  long value = json_integer_value(same);
  json_decref(same);
  return value;
}

long dumped_text_unpatched(void) {
  char *text = json_dumps(json_null(), JSON_ENCODE_ANY);
  return text ? strlen(text) : 0;
}
