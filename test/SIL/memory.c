// RUN: %capture -target x86_64-linux-gnu %s
// RUN: %heapmend check --dump-sil | FileCheck --match-full-lines %s

struct record {
  int key;
  unsigned low : 3, high : 5;
  struct record *next;
};

void members_ok(struct record *r) { r->next->high = r->key; }
// CHECK-LABEL: function members_ok(r)
// CHECK-NEXT: b0:
// CHECK-NEXT:   t0 = load i32 [r + 0]
// CHECK-NEXT:   t1 = t0 as u32
// CHECK-NEXT:   t2 = load ptr [r + 8]
// CHECK-NEXT:   t3 = t1 as u5
// CHECK-NEXT:   store u5 [t2 + 4.3] = t3
// CHECK-NEXT:   end r
// CHECK-NEXT:   return 0

short element_ok(short *values, long at) { return values[at]; }
// CHECK-LABEL: function element_ok(values, at)
// CHECK-NEXT: b0:
// CHECK-NEXT:   t0 = values + at * 2
// CHECK-NEXT:   t1 = load i16 [t0 + 0]
// CHECK-NEXT:   t2 = t1
// CHECK-NEXT:   end at
// CHECK-NEXT:   end values
// CHECK-NEXT:   return t2

void copy_ok(struct record *to, struct record *from) { *to = *from; }
// CHECK-LABEL: function copy_ok(to, from)
// CHECK-NEXT: b0:
// CHECK-NEXT:   copy 16 [to] = [from]
// CHECK-NEXT:   end from
// CHECK-NEXT:   end to
// CHECK-NEXT:   return 0

void indirect_call_ok(void (*action)(int)) { action(4); }
// CHECK-LABEL: function indirect_call_ok(action)
// CHECK-NEXT: b0:
// CHECK-NEXT:   t0 = call *action(4)
// CHECK-NEXT:   jump b1
// CHECK-NEXT: b1:
// CHECK-NEXT:   end action
// CHECK-NEXT:   return 0
