/* SQLite's connections, statements and strings. */

#include "library.h"

enum { CONNECTION = HEAPMEND_HANDLE, STATEMENT };
enum { SQLITE_OK, SQLITE_NOMEM = 7 };

static int error_code(void) { return 1 + ((int)ANY & 0xffff); }

MODEL void *sqlite3_malloc(int size) {
  return __heapmend_allocation_fails() ? NULL : __heapmend_acquire(HEAPMEND_MEMORY);
}
MODEL void *sqlite3_malloc64(size_t size) { return sqlite3_malloc(1); }
RELEASES(HEAPMEND_MEMORY, sqlite3_free)
CREATES(HEAPMEND_MEMORY, sqlite3_expanded_sql, LENT)

/* %z frees its argument. */
CREATES(HEAPMEND_MEMORY, sqlite3_mprintf, LENT, KEPT, KEPT, KEPT, KEPT, KEPT, KEPT, KEPT)

/* A connection that fails to open has to be closed all the same. */
MODEL int sqlite3_open(const char *path, void **connection) {
  USE(path);
  __heapmend_output();
  if (__heapmend_allocation_fails()) {
    *connection = NULL;
    return SQLITE_NOMEM;
  }
  *connection = new_object(CONNECTION);
  return __heapmend_fails() ? error_code() : SQLITE_OK;
}
MODEL int sqlite3_open_v2(const char *path, void **connection) {
  return sqlite3_open(path, connection);
}

/* While it has statements the connection lives on, and may be closed again. */
MODEL int sqlite3_close(void *connection) {
  __heapmend_release(connection, CONNECTION + HEAPMEND_SHARED);
  return (int)ANY;
}
MODEL int sqlite3_close_v2(void *connection) { return sqlite3_close(connection); }

/* There is no statement after a failure. */
static int prepare(void *connection, const char *text, void **statement,
                   const char **rest) {
  USE(connection);
  USE(text);
  if (rest)
    *rest = text + extent(ANY);
  *statement = NULL;
  if (__heapmend_fails())
    return error_code();
  *statement = new_object(STATEMENT);
  NEEDED_BY(*statement, 0) = connection;
  return SQLITE_OK;
}

/* Nor is there one for a text that is empty, which few are. */
#define PREPARES(name, ...)                                                    \
  MODEL int name(void *connection, const char *text, __VA_ARGS__,              \
                 void **statement, const char **rest) {                        \
    return prepare(connection, text, statement, rest);                         \
  }                                                                            \
  int CONTRACT(name)(void *connection, const char *text, __VA_ARGS__,          \
                     void **statement, const char **rest) {                    \
    int result = prepare(connection, text, statement, rest);                   \
    return ANY ? result : SQLITE_OK;                                           \
  }
PREPARES(sqlite3_prepare, int size)
PREPARES(sqlite3_prepare_v2, int size)
PREPARES(sqlite3_prepare_v3, int size, unsigned flags)

MODEL int sqlite3_finalize(void *statement) {
  USE(statement);
  __heapmend_release(statement, STATEMENT);
  return (int)ANY;
}
RUNS(int, sqlite3_step, LENT)

/* A value is copied, or used for as long as the statement lives, or given to the
   destructor, even if the call fails. */
MODEL int sqlite3_bind_text(void *statement, int index, const void *value,
                            int size, void *destructor) {
  void *const copies = (void *)-1;
  USE(statement);
  USE(value);
  if (destructor == copies)
    return (int)ANY;
  __heapmend_keep(value);
  if (destructor)
    __heapmend_disown(statement);
  return (int)ANY;
}
MODEL int sqlite3_bind_blob(void *statement, int index, const void *value,
                            int size, void *destructor) {
  return sqlite3_bind_text(statement, index, value, size, destructor);
}

MODEL int sqlite3_exec(void *connection, const char *text, void *callback,
                       void *argument, char **message) {
  USE(connection);
  USE(text);
  __heapmend_keep(argument);
  __heapmend_callbacks();
  if (message)
    *message = NULL;
  if (!__heapmend_fails())
    return SQLITE_OK;
  if (message && ANY)
    *message = new_text();
  return error_code();
}

/* Unlike a borrower, these leave it known what a statement needs. */
#define ON_STATEMENT(type, name)                                               \
  MODEL type name(void *statement) {                                           \
    USE(statement);                                                            \
    return (type)ANY;                                                          \
  }
ON_STATEMENT(int, sqlite3_reset)
ON_STATEMENT(int, sqlite3_clear_bindings)
ON_STATEMENT(int, sqlite3_bind_int)
ON_STATEMENT(int, sqlite3_bind_int64)
ON_STATEMENT(int, sqlite3_bind_double)
ON_STATEMENT(int, sqlite3_bind_null)
ON_STATEMENT(int, sqlite3_column_count)
ON_STATEMENT(int, sqlite3_column_type)
ON_STATEMENT(int, sqlite3_column_bytes)
ON_STATEMENT(int, sqlite3_column_int)
ON_STATEMENT(long long, sqlite3_column_int64)
ON_STATEMENT(double, sqlite3_column_double)

#define SHOWS(name)                                                            \
  MODEL const void *name(void *statement) {                                    \
    USE(statement);                                                            \
    return part_of(statement);                                                 \
  }
SHOWS(sqlite3_column_text)
SHOWS(sqlite3_column_blob)
SHOWS(sqlite3_column_name)

QUERY(sqlite3_errmsg) QUERY(sqlite3_errstr) QUERY(sqlite3_errcode)
QUERY(sqlite3_extended_errcode) QUERY(sqlite3_changes)
QUERY(sqlite3_total_changes) QUERY(sqlite3_last_insert_rowid)
QUERY(sqlite3_get_autocommit) QUERY(sqlite3_busy_timeout)
QUERY(sqlite3_extended_result_codes) QUERY(sqlite3_bind_parameter_index)
QUERY(sqlite3_sql)
