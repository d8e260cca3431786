// RUN: %check_repairs
#include <stdlib.h>

struct grid {
  int rows;
  double **cell;
};

void grid_free(struct grid *grid) {
  if (grid->cell)
    for (int r = 0; r < grid->rows; r++)
      free(grid->cell[r]);
  free(grid->cell);
  free(grid);
}

struct grid *earlier_rows_are_released_bad(int size) {
  if (size <= 0)
    return NULL;
  struct grid *grid = calloc(1, sizeof *grid);
  if (!grid)
    return NULL;
  grid->rows = size;
  grid->cell = calloc(size, sizeof(double *));
  if (!grid->cell) {
    grid_free(grid);
    return NULL;
  }
  for (int r = 0; r < size; r++) {
    grid->cell[r] = calloc(size, sizeof(double));
    grid->cell[r][r] = 1.0;
  }
  return grid;
}
// CHECK:struct grid *earlier_rows_are_released_bad(int size) {
// CHECK-NEXT:  if (size <= 0)
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  struct grid *grid = calloc(1, sizeof *grid);
// CHECK-NEXT:  if (!grid)
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  grid->rows = size;
// CHECK-NEXT:  grid->cell = calloc(size, sizeof(double *));
// CHECK-NEXT:  if (!grid->cell) {
// CHECK-NEXT:    grid_free(grid);
// CHECK-NEXT:    return NULL;
// CHECK-NEXT:  }
// CHECK-NEXT:  for (int r = 0; r < size; r++) {
// CHECK-NEXT:    grid->cell[r] = calloc(size, sizeof(double));
// CHECK-NEXT:    if (!grid->cell[r]) {
// CHECK-NEXT:      grid_free(grid);
// CHECK-NEXT:      return NULL;
// CHECK-NEXT:    }
// CHECK-NEXT:    grid->cell[r][r] = 1.0;
// CHECK-NEXT:  }
// CHECK-NEXT:  return grid;
// CHECK-NEXT:}
