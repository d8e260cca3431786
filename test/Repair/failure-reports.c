// New code speaks as the file does: its message, its code and its macros.
// RUN: %check_repairs
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define DROP(p) do { free(p); (p) = NULL; } while (0)

enum { DB_OK, DB_WARN = -20, DB_FATAL = -30 };
struct db { char *name, *path, *note; };

void db_error(struct db *db, int code, const char *message);

int set_name(struct db *db, const char *name) {
  db->name = strdup(name);
  if (db->name == NULL) {
    db_error(db, ENOMEM, "No memory for the name");
    return DB_FATAL;
  }
  return DB_OK;
}

int set_path(struct db *db, const char *path) {
  db->path = strdup(path);
  if (db->path == NULL) {
    db_error(db, ENOMEM,
             "Out of memory");
    return DB_FATAL;
  }
  return DB_OK;
}

int set_note(struct db *db, const char *note) {
  if (note[0] == 0)
    return DB_WARN;
  db->note = strdup(note);
  db->note[0] = '#';
  return DB_OK;
}
// CHECK:int set_note(struct db *db, const char *note) {
// CHECK-NEXT:  if (note[0] == 0)
// CHECK-NEXT:    return DB_WARN;
// CHECK-NEXT:  db->note = strdup(note);
// CHECK-NEXT:  if (db->note == NULL) {
// CHECK-NEXT:    db_error(db, ENOMEM,
// CHECK-NEXT:             "Out of memory");
// CHECK-NEXT:    return DB_FATAL;
// CHECK-NEXT:  }
// CHECK-NEXT:  db->note[0] = '#';
// CHECK-NEXT:  return DB_OK;
// CHECK-NEXT:}

void forget(struct db *db) { DROP(db->note); }

void released_twice(char *text, int early) {
  if (early)
    free(text);
  db_error(NULL, 0, "");
  free(text);
}
// CHECK:void released_twice(char *text, int early) {
// CHECK-NEXT:  if (early)
// CHECK-NEXT:    DROP(text);
// CHECK-NEXT:  db_error(NULL, 0, "");
// CHECK-NEXT:  free(text);
// CHECK-NEXT:}
