// Each function leaks after an odd construct, so a report shows that the
// construct was captured and that the analysis got past it.
// RUN: %check_reports
#include <stdatomic.h>
#include <stdlib.h>

typedef int four_ints __attribute__((vector_size(16)));
struct flexible {
  union {
    struct {
      int x, y;
    };
    long both;
  };
  char tail[];
};

int variable_length_bad(int n) {
  char *p = malloc(8);
  int grid[n][n + 1];
  grid[0][0] = sizeof grid;
  return grid[0][0];
  // CHECK: :[[@LINE-1]]:{{.*}} 'variable_length_bad' [memory-leak]
}

double complex_bad(_Complex double z) {
  char *p = malloc(8);
  z *= z;
  return __real__ z + __imag__ z;
  // CHECK: :[[@LINE-1]]:{{.*}} 'complex_bad' [memory-leak]
}

int vector_bad(four_ints v) {
  char *p = malloc(8);
  v = __builtin_shufflevector(v, v + 1, 0, 4, 1, 5);
  return v[2];
  // CHECK: :[[@LINE-1]]:{{.*}} 'vector_bad' [memory-leak]
}

int atomic_bad(atomic_int *counter) {
  char *p = malloc(8);
  ++*counter;
  return atomic_fetch_add(counter, 1);
  // CHECK: :[[@LINE-1]]:{{.*}} 'atomic_bad' [memory-leak]
}

void chosen_at_compile_time_ok(void) {
  char *p = malloc(8), *q = malloc(8);
  _Generic(p, char *: free, default: abort)(p);
  __builtin_choose_expr(1, free(q), (void)0);
}

int anonymous_members_bad(struct flexible *f) {
  __auto_type p = malloc(8);
  __typeof__(f->x) table[8] = {[2 ... 5] = 1};
  _Static_assert(sizeof table > 1, "");
  return f->y + 1 [f->tail] + table[3] + L"wide"[1] + *__func__;
  // CHECK: :[[@LINE-1]]:{{.*}} 'anonymous_members_bad' [memory-leak]
}

void duffs_device_bad(char *to, int n) {
  char *p = malloc(8);
  switch (n % 2) {
  case 0:
    do {
      *to++ = 0;
    case 1:
      *to++ = 0;
    } while ((n -= 2) > 0);
  }
}
// CHECK: :[[@LINE-1]]:{{.*}} 'duffs_device_bad' [memory-leak]

int local_label_bad(int n) {
  __label__ out;
  char *p = malloc(8);
  goto out;
  free(p);
out:
  return n;
  // CHECK: :[[@LINE-1]]:{{.*}} 'local_label_bad' [memory-leak]
}

int old_style_bad(a, b) char a; float b; {
  char *p = malloc(8);
  return a + b + 1.0L;
  // CHECK: :[[@LINE-1]]:{{.*}} 'old_style_bad' [memory-leak]
}

int line_directive_bad(void) {
  char *p = malloc(8);
#line 9000 "grammar.y"
  return 0;
  // CHECK: odd-constructs.c:[[@LINE-1]]:{{.*}} 'line_directive_bad' [memory-leak]
}
