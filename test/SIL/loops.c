// RUN: %capture %s
// RUN: %heapmend check --dump-sil | FileCheck --match-full-lines %s

void while_ok(int n) {
  while (n)
    n = 0;
}
// CHECK-LABEL: function while_ok(n)
// CHECK-NEXT: b0:
// CHECK-NEXT:   branch n b1 b3
// CHECK-NEXT: b1: loop to b2
// CHECK-NEXT:   n = 0
// CHECK-NEXT:   jump b2
// CHECK-NEXT: b2:
// CHECK-NEXT:   branch n b1 b3
// CHECK-NEXT: b3:
// CHECK-NEXT:   end n
// CHECK-NEXT:   return 0

void do_while_ok(int n) {
  do
    n = 0;
  while (n);
}
// CHECK-LABEL: function do_while_ok(n)
// CHECK-NEXT: b0:
// CHECK-NEXT:   jump b1
// CHECK-NEXT: b1: loop to b2
// CHECK-NEXT:   n = 0
// CHECK-NEXT:   jump b2
// CHECK-NEXT: b2:
// CHECK-NEXT:   branch n b1 b3
// CHECK-NEXT: b3:
// CHECK-NEXT:   end n
// CHECK-NEXT:   return 0

void for_ok(int go, int skip, int stop) {
  for (go = 1; go; go = 0) {
    if (skip)
      continue;
    if (stop)
      break;
    stop = 1;
  }
}
// CHECK-LABEL: function for_ok(go, skip, stop)
// CHECK-NEXT: b0:
// CHECK-NEXT:   go = 1
// CHECK-NEXT:   branch go b1 b7
// CHECK-NEXT: b1: loop to b6
// CHECK-NEXT:   branch skip b2 b3
// CHECK-NEXT: b2:
// CHECK-NEXT:   jump b6
// CHECK-NEXT: b3:
// CHECK-NEXT:   branch stop b4 b5
// CHECK-NEXT: b4:
// CHECK-NEXT:   jump b7
// CHECK-NEXT: b5:
// CHECK-NEXT:   stop = 1
// CHECK-NEXT:   jump b6
// CHECK-NEXT: b6:
// CHECK-NEXT:   go = 0
// CHECK-NEXT:   branch go b1 b7
// CHECK-NEXT: b7:
// CHECK-NEXT:   end stop
// CHECK-NEXT:   end skip
// CHECK-NEXT:   end go
// CHECK-NEXT:   return 0
