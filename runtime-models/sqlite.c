/* SQLite's connections, statements and strings. */

#include "library.h"

enum { CONNECTION = HEAPMEND_HANDLE, STATEMENT };
enum { SQLITE_OK, SQLITE_NOMEM = 7 };

MODEL void *sqlite3_malloc(int size) {
  return __heapmend_allocation_fails() ? NULL : __heapmend_acquire(HEAPMEND_MEMORY);
}
MODEL void *sqlite3_malloc64(size_t size) { return sqlite3_malloc(1); }
RELEASES(HEAPMEND_MEMORY, sqlite3_free)
CREATES(HEAPMEND_MEMORY, sqlite3_expanded_sql, LENT)

/* %z frees its argument. */
static void printed_text(void *text, int result, int place, int last) {
  __heapmend_release(text, HEAPMEND_MEMORY);
}
#define PRINTED LENT, LENT, LENT, LENT, LENT, LENT, LENT
MODEL char *sqlite3_mprintf(const char *format, EACH(DECLARE_, PRINTED)) {
  __heapmend_conversion('z', printed_text);
  USE(format);
  EACH(PASS_, PRINTED);
  return __heapmend_allocation_fails() ? NULL : new_text();
}

/* The format need not be a literal. */
char *CONTRACT(sqlite3_mprintf)(const char *format, EACH(DECLARE_, PRINTED)) {
  EACH(ESCAPE_, PRINTED);
  return __heapmend_allocation_fails() ? NULL : new_text();
}

/* A connection that fails to open has to be closed all the same. */
MODEL int sqlite3_open(const char *path, void **connection) {
  USE(path);
  __heapmend_output();
  if (__heapmend_allocation_fails()) {
    *connection = NULL;
    return SQLITE_NOMEM;
  }
  *connection = new_object(CONNECTION);
  return __heapmend_fails() ? positive() : SQLITE_OK;
}
MODEL int sqlite3_open_v2(const char *path, void **connection, int flags,
                          const char *file_system) {
  USE(file_system);
  return sqlite3_open(path, connection);
}

/* While it has statements the connection lives on, and may be closed again. */
MODEL int sqlite3_close(void *connection) {
  __heapmend_release(connection, CONNECTION + HEAPMEND_SHARED);
  return (int)ANY;
}
MODEL int sqlite3_close_v2(void *connection) { return sqlite3_close(connection); }

/* To finalize a statement overwrites the error of its connection, which the
   program may read. So no patch does unless the latest call on the connection
   was that statement's. For the proof, both hold a mark of their latest call. */
struct marked {
  void *fields[320];
  long mark;
};
#define MARK_OF(object) ((struct marked *)(object))->mark
#define CONNECTION_OF(statement) NEEDED_BY(statement, 0)

static long mark(const void *statement) {
  if (statement && CONNECTION_OF(statement))
    MARK_OF(statement) = MARK_OF(CONNECTION_OF(statement)) = ANY;
  return ANY;
}

/* There is no statement after a failure. */
static int prepare(void *connection, const char *text, void **statement,
                   const char **rest) {
  USE(connection);
  USE(text);
  if (rest)
    *rest = text + extent(ANY);
  *statement = NULL;
  if (__heapmend_fails())
    return positive();
  *statement = new_object(STATEMENT);
  CONNECTION_OF(*statement) = connection;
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
    if (!connection) {                                                         \
      *statement = NULL;                                                       \
      return positive();                                                       \
    }                                                                          \
    MARK_OF(connection) = ANY;                                                 \
    int result = prepare(connection, text, statement, rest);                   \
    mark(*statement);                                                          \
    return ANY ? result : SQLITE_OK;                                           \
  }
PREPARES(sqlite3_prepare, int size)
PREPARES(sqlite3_prepare_v2, int size)
PREPARES(sqlite3_prepare_v3, int size, unsigned flags)

/* The text of its columns goes with the statement. */
#define ROW_OF(statement) NEEDED_BY(statement, 1)

MODEL int sqlite3_finalize(void *statement) {
  if (statement)
    __heapmend_release(ROW_OF(statement), HEAPMEND_MEMORY);
  __heapmend_release(statement, STATEMENT);
  return (int)ANY;
}
int CONTRACT(sqlite3_finalize)(void *statement) {
  if (statement && CONNECTION_OF(statement) &&
      MARK_OF(statement) != MARK_OF(CONNECTION_OF(statement))) {
    __heapmend_output();
    mark(statement);
  }
  __heapmend_release(statement, STATEMENT);
  return (int)ANY;
}

RUNS(int, sqlite3_step, LENT)
int CONTRACT(sqlite3_step)(void *statement) {
  __heapmend_callbacks();
  return (int)mark(statement);
}

/* A value is copied, or used for as long as the statement lives, or given to the
   destructor, even if the call fails. */
static int bind(void *statement, const void *value, void *destructor) {
  void *const copies = (void *)-1;
  USE(statement);
  USE(value);
  if (destructor == copies)
    return (int)ANY;
  __heapmend_keep(value);
  __heapmend_keep(destructor);
  if (destructor)
    __heapmend_disown(statement);
  return (int)ANY;
}

#define BINDS(name)                                                            \
  MODEL int name(void *statement, int index, const void *value, int size,      \
                 void *destructor) {                                           \
    return bind(statement, value, destructor);                                 \
  }                                                                            \
  int CONTRACT(name)(void *statement, int index, const void *value, int size,  \
                     void *destructor) {                                       \
    bind(statement, value, destructor);                                        \
    return (int)mark(statement);                                               \
  }
BINDS(sqlite3_bind_text)
BINDS(sqlite3_bind_blob)

static int execute(void *callback, void *argument, char **message) {
  __heapmend_keep(callback);
  __heapmend_keep(argument);
  __heapmend_callbacks();
  if (message)
    *message = NULL;
  if (!__heapmend_fails())
    return SQLITE_OK;
  if (message && ANY)
    *message = new_text();
  return positive();
}

MODEL int sqlite3_exec(void *connection, const char *text, void *callback,
                       void *argument, char **message) {
  USE(connection);
  USE(text);
  return execute(callback, argument, message);
}
int CONTRACT(sqlite3_exec)(void *connection, const char *text, void *callback,
                           void *argument, char **message) {
  if (connection)
    MARK_OF(connection) = ANY;
  return execute(callback, argument, message);
}

#define ON_STATEMENT(type, name, ...)                                          \
  PASSES(type, name, __VA_ARGS__)                                              \
  type CONTRACT(name)(void *statement) { return (type)mark(statement); }
ON_STATEMENT(int, sqlite3_reset, LENT)
ON_STATEMENT(int, sqlite3_clear_bindings, LENT)
ON_STATEMENT(int, sqlite3_bind_int, LENT, VALUE, VALUE)
ON_STATEMENT(int, sqlite3_bind_int64, LENT, VALUE, VALUE)
ON_STATEMENT(int, sqlite3_bind_double, LENT, VALUE, REAL)
ON_STATEMENT(int, sqlite3_bind_null, LENT, VALUE)
ON_STATEMENT(int, sqlite3_column_type, LENT, VALUE)
ON_STATEMENT(int, sqlite3_column_bytes, LENT, VALUE)
ON_STATEMENT(int, sqlite3_column_int, LENT, VALUE)
ON_STATEMENT(long long, sqlite3_column_int64, LENT, VALUE)
ON_STATEMENT(double, sqlite3_column_double, LENT, VALUE)

#define SHOWS(name)                                                            \
  MODEL const void *name(void *statement, int column) {                        \
    if (!statement || ANY)                                                     \
      return NULL;                                                             \
    return (const char *)ROW_OF(statement) + extent(ANY);                      \
  }                                                                            \
  const void *CONTRACT(name)(void *statement) {                                \
    mark(statement);                                                           \
    return part_of(statement);                                                 \
  }
SHOWS(sqlite3_column_text)
SHOWS(sqlite3_column_blob)
SHOWS(sqlite3_column_name)

/* These leave the error as it is. */
PASSES(int, sqlite3_column_count, LENT)
PASSES(int, sqlite3_bind_parameter_index, LENT, LENT)
PASSES(int, sqlite3_errcode, LENT)
PASSES(int, sqlite3_extended_errcode, LENT)
PASSES(int, sqlite3_changes, LENT)
PASSES(int, sqlite3_total_changes, LENT)
PASSES(int, sqlite3_get_autocommit, LENT)
PASSES(long long, sqlite3_last_insert_rowid, LENT)

/* A borrower may write to the connection, and so wipes the mark. The message lasts
   only until the next call. */
QUERY(sqlite3_errmsg, LENT) QUERY(sqlite3_errstr, VALUE)
QUERY(sqlite3_busy_timeout, LENT, VALUE) QUERY(sqlite3_extended_result_codes, LENT, VALUE)
QUERY(sqlite3_sql, LENT)
