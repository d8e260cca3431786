// What was not analysed in full is counted, and listed on request.
// RUN: %capture %s
// RUN: %heapmend check | FileCheck --check-prefix=BRIEF --implicit-check-not=sum_ok %s
// RUN: %heapmend check --verbose | FileCheck --implicit-check-not=plain_ok %s
// BRIEF: 1 approximated, 0 truncated, 0 skipped (--verbose lists them)

int plain_ok(void) { return 1; }

int sum_ok(const int *values) {
  // CHECK: gaps.c: approximated 'sum_ok': what a loop writes was forgotten
  int sum = 0;
  for (int i = 0; i < 5000; i++)
    sum += values[i];
  return sum;
}
