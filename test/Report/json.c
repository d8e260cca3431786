// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --json - | %python -m json.tool | FileCheck %s

// The id stays when lines move.
// RUN: not %heapmend check --json before.json
// RUN: (echo && cat a.c) > moved.c && mv moved.c a.c
// RUN: not %heapmend check --json after.json
// RUN: cat before.json after.json | FileCheck --check-prefix=MOVED %s
// MOVED: "id": "[[ID:[0-9a-f]+]]"
// MOVED: "line": 8,
// MOVED: "patches": []
// MOVED: "unrepaired":
// MOVED: "id": "[[ID]]"
// MOVED: "line": 9,

#include <stdlib.h>

int leak_bad(int n) {
  char *p = malloc(8);
  if (n < 0) {
    return -1;
    // CHECK: "version": 1,
    // CHECK-NEXT: "bugs": [
    // CHECK: "id": "{{[0-9a-f]+}}",
    // CHECK-NEXT: "kind": "memory-leak",
    // CHECK-NEXT: "file": "a.c",
    // CHECK-NEXT: "function": "leak_bad",
    // CHECK-NEXT: "line": 8,
    // CHECK: "trace": [
    // CHECK: "line": 6,
    // CHECK: "message": "'malloc' allocates it"
    // CHECK: "patches": [
    // CHECK: "diff": "--- a/a.c\n+++ b/a.c\n@@ {{.*}}\n+    free(p);\n     return -1;\n
    // CHECK: "commit_message": "Fix a memory leak in leak_bad()\n\nIn a.c, {{.*}}Run `free(p);` before `return -1`.\n"
    // CHECK: "class_size": {{[1-9]}}
    // CHECK-NOT: "unrepaired"
  }
  free(p);
  return 0;
}
// CHECK: "stats": {
// CHECK-DAG: "units": 1,
// CHECK-DAG: "functions": 1,
// CHECK-DAG: "truncated_functions": 0,
// CHECK-DAG: "skipped_functions": 0,
// CHECK-DAG: "candidates": {{[1-9]}}
// CHECK-DAG: "classes": {{[1-9]}}
// CHECK-DAG: "locally_plausible": {{[1-9]}}
// CHECK-DAG: "validations": 1
