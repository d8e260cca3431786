// A new exit does not return a zero that means something else.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --patch all.diff > report.txt
// RUN: FileCheck %s --input-file report.txt --implicit-check-not '{{^[+].*return 0}}'
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// CHECK: warning: {{.*}} 'spawn_bad' [null-dereference]
int spawn_bad(int count) {
  int *ids = malloc(count * sizeof *ids);
  for (int i = 0; i < count; i++) {
    int id = fork();
    if (id == 0) {
      free(ids);
      return 0;
    }
    ids[i] = id;
  }
  free(ids);
  return 1;
}

int probe_ok(void) {
  char *scratch = malloc(8);
  if (!scratch)
    return 0;
  free(scratch);
  return 1;
}

static int enabled(void) { return 0; }

// Every path in sight gives up with 1, which is how the neighbour succeeds.
// CHECK: warning: {{.*}} 'command_bad' [null-dereference]
int command_bad(void) {
  int status = 1;
  char *name = malloc(8);
  name[0] = 0;
  if (!enabled())
    goto end;
  status = 0;
end:
  free(name);
  return status;
}

enum { DB_OK, DB_MORE };

// CHECK: warning: {{.*}} 'fetch_bad' [null-dereference]
// CHECK: confirm: May 'fetch_bad' end the program
int fetch_bad(int rows) {
  char *row;
  if (rows == 0)
    return DB_OK;
  row = malloc(8);
  row[0] = 0;
  free(row);
  return DB_MORE;
}
