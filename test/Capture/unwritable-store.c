// Not even root can make a directory below a regular file.
// RUN: touch file
// RUN: HEAPMEND_DIR=file/store %clang %plugin -Werror -c %s -o a.o 2> said
// RUN: FileCheck %s < said
// RUN: count 1 < said
// RUN: %clang -c %s -o plain.o && cmp plain.o a.o
// CHECK: heapmend: {{.*}}unwritable-store.c is not captured: cannot write {{.*}}file/store

int one_ok(void) { return 1; }
int two_ok(void) { return 2; }
