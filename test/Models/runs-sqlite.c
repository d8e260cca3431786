// REQUIRES: sqlite3
// RUN: %check_runs sqlite3
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>

static sqlite3 *database;

__attribute__((constructor)) static void open_database(void) {
  if (sqlite3_open(":memory:", &database) != SQLITE_OK)
    abort();
}

long column_is_read_before_the_end_bad(void) {
  sqlite3_stmt *query;
  if (sqlite3_prepare_v2(database, "select 'four'", -1, &query, NULL))
    return -1;
  sqlite3_step(query);
  const char *text = (const char *)sqlite3_column_text(query, 0);
  return text ? strlen(text) : 0;
}

long error_of_a_later_call_stays_unpatched(void) {
  sqlite3 *connection = database;
  sqlite3_stmt *query;
  if (sqlite3_prepare_v2(connection, "select 1", -1, &query, NULL))
    return -1;
  sqlite3_step(query);
  long ones = sqlite3_column_int(query, 0);
  while (ones-- > 0 && !sqlite3_exec(connection, "nonsense", NULL, NULL, NULL))
    sqlite3_reset(query);
  return sqlite3_errcode(connection);
}

long quoted_text_is_copied_unpatched(void) {
  char *name = strdup("it's");
  sqlite3_free(sqlite3_mprintf("%.*s %q", 1, "a", name));
  return 0;
}

long text_for_z_is_freed_ok(void) {
  sqlite3_free(sqlite3_mprintf("%.*s %z", 1, "a", sqlite3_mprintf("%d", 1)));
  return 0;
}
