// RUN: %capture %s
// RUN: %heapmend check --dump-sil | FileCheck --match-full-lines %s

void release(int *);
_Noreturn void fatal(void);

int out_of_scope_ok(int n) {
  {
    int guard __attribute__((cleanup(release)));
    if (n)
      goto out;
    n = 5;
  }
out:
  return n;
}
// CHECK-LABEL: function out_of_scope_ok(n)
// CHECK-NEXT: b0:
// CHECK-NEXT:   begin guard
// CHECK-NEXT:   branch n b1 b3
// CHECK-NEXT: b1:
// CHECK-NEXT:   t0 = &guard
// CHECK-NEXT:   t1 = call release(t0)
// CHECK-NEXT:   jump b2
// CHECK-NEXT: b2:
// CHECK-NEXT:   end guard
// CHECK-NEXT:   jump b5
// CHECK-NEXT: b3:
// CHECK-NEXT:   n = 5
// CHECK-NEXT:   t0 = &guard
// CHECK-NEXT:   t1 = call release(t0)
// CHECK-NEXT:   jump b4
// CHECK-NEXT: b4:
// CHECK-NEXT:   end guard
// CHECK-NEXT:   jump b5
// CHECK-NEXT: b5:
// CHECK-NEXT:   t0 = n
// CHECK-NEXT:   end n
// CHECK-NEXT:   return t0

void backward_ok(int n) {
again:
  n = n - 1;
  if (n)
    goto again;
}
// CHECK-LABEL: function backward_ok(n)
// CHECK-NEXT: b0:
// CHECK-NEXT:   jump b1
// CHECK-NEXT: b1: loop to b2
// CHECK-NEXT:   t0 = i32 n - 1
// CHECK-NEXT:   n = t0
// CHECK-NEXT:   branch n b2 b3
// CHECK-NEXT: b2:
// CHECK-NEXT:   jump b1
// CHECK-NEXT: b3:
// CHECK-NEXT:   end n
// CHECK-NEXT:   return 0

int computed_ok(int n) {
  void *target = n ? &&one : &&two;
  goto *target;
one:
  return 1;
two:
  return 2;
}
// CHECK-LABEL: function computed_ok(n)
// CHECK-NEXT: b0:
// CHECK-NEXT:   begin target
// CHECK-NEXT:   branch n b1 b2
// CHECK-NEXT: b1:
// CHECK-NEXT:   t1 = unknown()
// CHECK-NEXT:   t0 = t1
// CHECK-NEXT:   jump b3
// CHECK-NEXT: b2:
// CHECK-NEXT:   t2 = unknown()
// CHECK-NEXT:   t0 = t2
// CHECK-NEXT:   jump b3
// CHECK-NEXT: b3:
// CHECK-NEXT:   target = t0
// CHECK-NEXT:   guess b4 b5
// CHECK-NEXT: b4:
// CHECK-NEXT:   t0 = 1
// CHECK-NEXT:   end target
// CHECK-NEXT:   end n
// CHECK-NEXT:   return t0
// CHECK-NEXT: b5:
// CHECK-NEXT:   t0 = 2
// CHECK-NEXT:   end target
// CHECK-NEXT:   end n
// CHECK-NEXT:   return t0

int assembly_ok(void) {
  __asm__ goto("" : : : : taken);
  return 1;
taken:
  return 2;
}
// CHECK-LABEL: function assembly_ok()
// CHECK-NEXT: b0:
// CHECK-NEXT:   t0 = unknown(0)
// CHECK-NEXT:   guess b2 b1
// CHECK-NEXT: b1:
// CHECK-NEXT:   t0 = 1
// CHECK-NEXT:   return t0
// CHECK-NEXT: b2:
// CHECK-NEXT:   t0 = 2
// CHECK-NEXT:   return t0

int statement_expression_ok(int n) {
  return ({
    if (n)
      return 1;
    2;
  });
}
// CHECK-LABEL: function statement_expression_ok(n)
// CHECK-NEXT: b0:
// CHECK-NEXT:   branch n b1 b2
// CHECK-NEXT: b1:
// CHECK-NEXT:   t1 = 1
// CHECK-NEXT:   end n
// CHECK-NEXT:   return t1
// CHECK-NEXT: b2:
// CHECK-NEXT:   t0 = 2
// CHECK-NEXT:   t1 = t0
// CHECK-NEXT:   end n
// CHECK-NEXT:   return t1

int noreturn_ok(void) {
  fatal();
  return 1;
}
// CHECK-LABEL: function noreturn_ok()
// CHECK-NEXT: b0:
// CHECK-NEXT:   t0 = call fatal()
// CHECK-NEXT:   stop
// CHECK-NEXT: b1:
// CHECK-NEXT:   t0 = 1
// CHECK-NEXT:   return t0
