// RUN: %copy_source && %capture a.c
// RUN: not %heapmend check > report
// RUN: FileCheck --match-full-lines --strict-whitespace %s < report
#include <stdlib.h>

static char *make(void) { return malloc(8); }
static void release(char *p) { free(p); }

int leak_bad(int n) {
  char *name = make();
  if (n < 0)
    return -1;
  // CHECK:a.c:9:5: warning: memory held by 'name' is never freed in 'leak_bad' [memory-leak] ({{[0-9a-f]+}})
  // CHECK-NEXT:    return -1;
  // CHECK-NEXT:    ^
  // CHECK-NEXT:a.c:7:16: note: 'make' allocates it
  // CHECK-NEXT:a.c:3:34: note:   'malloc' allocates it
  // CHECK-NEXT:a.c:8:7: note: 'n < 0' is true
  // CHECK-NEXT:a.c:9:5: note: it is lost when the function returns
  // CHECK-EMPTY:
  release(name);
  return 0;
}

void twice_bad(char *name) {
  release(name);
  free(name);
  // CHECK-NEXT:a.c:16:3: warning: 'name' is freed twice in 'twice_bad' [double-free] ({{[0-9a-f]+}})
  // CHECK-NEXT:  free(name);
  // CHECK-NEXT:  ^
  // CHECK-NEXT:a.c:15:3: note: 'release' frees it
  // CHECK-NEXT:a.c:4:32: note:   'free' frees it
  // CHECK-NEXT:a.c:16:3: note: 'free' frees it again
  // CHECK-EMPTY:
}
// CHECK-NEXT:heapmend: 2 bugs in 4 functions of 1 unit; 0 approximated, 0 truncated, 0 skipped
// CHECK-NEXT:Run `heapmend repair` for patches.
