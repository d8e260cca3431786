// RUN: %check_repairs
#include <stdlib.h>

int
leak_bad (int n)
{
  char *p = malloc (8);
  if (!p)
    {
      return -1;
    }
  if (n < 0)
    return -1;
  free (p);
  return 0;
}
// CHECK:leak_bad (int n)
// CHECK-NEXT:{
// CHECK-NEXT:  char *p = malloc (8);
// CHECK-NEXT:  if (!p)
// CHECK-NEXT:    {
// CHECK-NEXT:      return -1;
// CHECK-NEXT:    }
// CHECK-NEXT:  if (n < 0)
// CHECK-NEXT:    {
// CHECK-NEXT:      free (p);
// CHECK-NEXT:      return -1;
// CHECK-NEXT:    }
// CHECK-NEXT:  free (p);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}
