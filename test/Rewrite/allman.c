// RUN: %check_repairs
#include <stdlib.h>

int leak_bad(int n)
{
    char *p = malloc(8);
    if (p == NULL)
    {
        return -1;
    }
    if (n < 0)
        return -1;
    free(p);
    return 0;
}
// CHECK:int leak_bad(int n)
// CHECK-NEXT:{
// CHECK-NEXT:    char *p = malloc(8);
// CHECK-NEXT:    if (p == NULL)
// CHECK-NEXT:    {
// CHECK-NEXT:        return -1;
// CHECK-NEXT:    }
// CHECK-NEXT:    if (n < 0)
// CHECK-NEXT:    {
// CHECK-NEXT:        free(p);
// CHECK-NEXT:        return -1;
// CHECK-NEXT:    }
// CHECK-NEXT:    free(p);
// CHECK-NEXT:    return 0;
// CHECK-NEXT:}

char *unchecked_bad(int n)
{
    if (n < 0)
    {
        return NULL;
    }
    char *p = malloc(8);
    p[0] = 0;
    return p;
}
// CHECK:char *unchecked_bad(int n)
// CHECK-NEXT:{
// CHECK-NEXT:    if (n < 0)
// CHECK-NEXT:    {
// CHECK-NEXT:        return NULL;
// CHECK-NEXT:    }
// CHECK-NEXT:    char *p = malloc(8);
// CHECK-NEXT:    if (p == NULL)
// CHECK-NEXT:    {
// CHECK-NEXT:        return NULL;
// CHECK-NEXT:    }
// CHECK-NEXT:    p[0] = 0;
// CHECK-NEXT:    return p;
// CHECK-NEXT:}
