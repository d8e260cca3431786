// RUN: %capture %s
// RUN: %heapmend check --dump-sil | FileCheck --match-full-lines %s

void yes(void), no(void);

void if_else_ok(int n) {
  if (n)
    yes();
  else
    no();
}
// CHECK-LABEL: function if_else_ok(n)
// CHECK-NEXT: b0:
// CHECK-NEXT:   branch n b1 b3
// CHECK-NEXT: b1:
// CHECK-NEXT:   t0 = call yes()
// CHECK-NEXT:   jump b2
// CHECK-NEXT: b2:
// CHECK-NEXT:   jump b5
// CHECK-NEXT: b3:
// CHECK-NEXT:   t0 = call no()
// CHECK-NEXT:   jump b4
// CHECK-NEXT: b4:
// CHECK-NEXT:   jump b5
// CHECK-NEXT: b5:
// CHECK-NEXT:   end n
// CHECK-NEXT:   return 0

void short_circuit_ok(int a, int b, int c) {
  if ((a && !b) || c)
    yes();
}
// CHECK-LABEL: function short_circuit_ok(a, b, c)
// CHECK-NEXT: b0:
// CHECK-NEXT:   branch a b1 b2
// CHECK-NEXT: b1:
// CHECK-NEXT:   branch b b2 b3
// CHECK-NEXT: b2:
// CHECK-NEXT:   branch c b3 b5
// CHECK-NEXT: b3:
// CHECK-NEXT:   t0 = call yes()
// CHECK-NEXT:   jump b4
// CHECK-NEXT: b4:
// CHECK-NEXT:   jump b5
// CHECK-NEXT: b5:
// CHECK-NEXT:   end c
// CHECK-NEXT:   end b
// CHECK-NEXT:   end a
// CHECK-NEXT:   return 0

int conditional_ok(int n) { return n ? 10 : 20; }
// CHECK-LABEL: function conditional_ok(n)
// CHECK-NEXT: b0:
// CHECK-NEXT:   branch n b1 b2
// CHECK-NEXT: b1:
// CHECK-NEXT:   t0 = 10
// CHECK-NEXT:   jump b3
// CHECK-NEXT: b2:
// CHECK-NEXT:   t0 = 20
// CHECK-NEXT:   jump b3
// CHECK-NEXT: b3:
// CHECK-NEXT:   t1 = t0
// CHECK-NEXT:   end n
// CHECK-NEXT:   return t1

int or_else_ok(int n) { return n ?: 20; }
// CHECK-LABEL: function or_else_ok(n)
// CHECK-NEXT: b0:
// CHECK-NEXT:   branch n b1 b2
// CHECK-NEXT: b1:
// CHECK-NEXT:   t0 = n
// CHECK-NEXT:   jump b3
// CHECK-NEXT: b2:
// CHECK-NEXT:   t0 = 20
// CHECK-NEXT:   jump b3
// CHECK-NEXT: b3:
// CHECK-NEXT:   t1 = t0
// CHECK-NEXT:   end n
// CHECK-NEXT:   return t1

int switch_ok(int n) {
  switch (n) {
  case 1:
    yes();
  case 3 ... 5:
    break;
  default:
    return 9;
  }
  return 0;
}
// CHECK-LABEL: function switch_ok(n)
// CHECK-NEXT: b0:
// CHECK-NEXT:   t0 = i32 n == 1
// CHECK-NEXT:   branch t0 b5 b1
// CHECK-NEXT: b1:
// CHECK-NEXT:   t0 = i32 n >= 3
// CHECK-NEXT:   branch t0 b2 b3
// CHECK-NEXT: b2:
// CHECK-NEXT:   t0 = i32 n <= 5
// CHECK-NEXT:   branch t0 b7 b3
// CHECK-NEXT: b3:
// CHECK-NEXT:   jump b8
// CHECK-NEXT: b4:
// CHECK-NEXT:   jump b5
// CHECK-NEXT: b5:
// CHECK-NEXT:   t0 = call yes()
// CHECK-NEXT:   jump b6
// CHECK-NEXT: b6:
// CHECK-NEXT:   jump b7
// CHECK-NEXT: b7:
// CHECK-NEXT:   jump b9
// CHECK-NEXT: b8:
// CHECK-NEXT:   t0 = 9
// CHECK-NEXT:   end n
// CHECK-NEXT:   return t0
// CHECK-NEXT: b9:
// CHECK-NEXT:   t0 = 0
// CHECK-NEXT:   end n
// CHECK-NEXT:   return t0
