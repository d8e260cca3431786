// REQUIRES: library-headers
// RUN: %check_reports
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>

sqlite3 *failed_open_bad(const char *path) {
  sqlite3 *connection;
  if (sqlite3_open(path, &connection) != SQLITE_OK)
    return NULL;
  // CHECK: :[[@LINE-1]]:{{.*}} 'failed_open_bad' [resource-leak]
  return connection;
}

int statement_bad(sqlite3 *connection) {
  sqlite3_stmt *statement;
  if (sqlite3_prepare_v2(connection, "select ?", -1, &statement, NULL))
    return -1;
  sqlite3_bind_int(statement, 1, 2);
  if (sqlite3_step(statement) != SQLITE_ROW)
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'statement_bad' [resource-leak]
  return sqlite3_finalize(statement);
}

void destructor_takes_text_ok(sqlite3_stmt *statement) {
  sqlite3_bind_text(statement, 1, strdup("a"), -1, free);
}

void copied_text_bad(sqlite3_stmt *statement) {
  sqlite3_bind_text(statement, 1, strdup("a"), -1, SQLITE_TRANSIENT);
  // CHECK: :[[@LINE-1]]:{{.*}} 'copied_text_bad' [memory-leak]
}

int message_bad(sqlite3 *connection) {
  char *message;
  return sqlite3_exec(connection, "commit", NULL, NULL, &message);
  // CHECK: :[[@LINE-1]]:{{.*}} 'message_bad' [memory-leak]
}

char *format_frees_its_argument_ok(void) {
  return sqlite3_mprintf("%z!", sqlite3_mprintf("%d", 1));
}

void busy_connection_ok(sqlite3 *connection, sqlite3_stmt *statement) {
  if (sqlite3_close(connection) == SQLITE_BUSY) {
    sqlite3_finalize(statement);
    sqlite3_close(connection);
  }
}

int column_goes_with_its_statement_bad(sqlite3_stmt *statement) {
  const unsigned char *text = sqlite3_column_text(statement, 0);
  sqlite3_finalize(statement);
  return text ? *text : 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'column_goes_with_its_statement_bad' [use-after-free]
}

char *freed_format_bad(char *format) {
  free(format);
  return sqlite3_mprintf(format, 1);
  // CHECK: :[[@LINE-1]]:{{.*}} 'freed_format_bad' [use-after-free]
}
