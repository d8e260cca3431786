// A new line never parts a pragma from its statement, and is indented like the code.
// RUN: %check_repairs
// RUN: %copy_source && %heapmend repair --apply a.c -- -fopenmp && %capture -fopenmp a.c
#include <stdlib.h>

int above_the_pragma_bad(int size) {
  int i, *cells;
  if (size < 8)
    return -1;
  cells = calloc(size, sizeof *cells);
  if (size > 99) {
    free(cells);
    return 0;
  }
#pragma GCC ivdep
  for (i = 0; i < 8; i++)
    cells[i] = i;
  free(cells);
  return 0;
}
// CHECK:  }
// CHECK-NEXT:  if (!cells)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:#pragma GCC ivdep
// CHECK-NEXT:  for (i = 0; i < 8; i++)

int above_its_ifdef_bad(int size) {
  int i, *cells;
  if (size < 8)
    return -1;
  cells = calloc(size, sizeof *cells);
  if (size > 99) {
    free(cells);
    return 0;
  }
#ifdef _OPENMP
#pragma omp parallel for
#endif
  for (i = 0; i < 8; i++)
    cells[i] = i;
  free(cells);
  return 0;
}
// CHECK:  }
// CHECK-NEXT:  if (!cells)
// CHECK-NEXT:    return -1;
// CHECK-NEXT:#ifdef _OPENMP
