// Code without a body, a model or a contract may keep what it is given, and a
// system header's is no exception. The reason names the call.
// RUN: mkdir system && echo 'void stage(const char *text);' > system/stage.h
// RUN: %copy_source && %capture -isystem system a.c
// RUN: %heapmend repair --apply | FileCheck --check-prefix=REASON %s
// RUN: %exact --implicit-check-not='{{.*free.*}}' %s < a.c
#include <stage.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void staged(const char *name) {
  char *copy = strdup(name);
  if (!copy)
    return;
  stage(copy);
}
// REASON: other code may keep the object that it gets at line 10

static void stage_again(const char *text) { stage(text); }

void staged_by_callee(const char *name) {
  char *copy = strdup(name);
  if (!copy)
    return;
  stage_again(copy);
}
// REASON: other code may keep the object that it gets at line 19

void address_through_pipe(int queue, const char *name) {
  char *copy = strdup(name);
  if (!copy)
    return;
  write(queue, &copy, sizeof copy);
}

void text_through_pipe_bad(int queue, const char *name) {
  char *text = strdup(name);
  if (!text)
    return;
  write(queue, text, 1);
}
// CHECK:  write(queue, text, 1);
// CHECK-NEXT:  free(text);
