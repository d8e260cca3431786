// RUN: %check_repairs
#include <stdlib.h>

char *
neighbour_ok(int n)
{
	char *p;

	if ((p = malloc(n)) == NULL)
		return (NULL);
	return (p);
}

char *
unchecked_bad(void)
{
	char *p;

	p = malloc(8);
	p[0] = 0;
	return (p);
}
// CHECK:unchecked_bad(void)
// CHECK-NEXT:{
// CHECK-NEXT:	char *p;
// CHECK-EMPTY:
// CHECK-NEXT:	p = malloc(8);
// CHECK-NEXT:	if (p == NULL)
// CHECK-NEXT:		return (NULL);
// CHECK-NEXT:	p[0] = 0;
// CHECK-NEXT:	return (p);
// CHECK-NEXT:}

int
leak_bad(int n)
{
	char *p;

	p = malloc(8);
	if (n < 0)
		return (-1);
	free(p);
	return (0);
}
// CHECK:leak_bad(int n)
// CHECK-NEXT:{
// CHECK-NEXT:	char *p;
// CHECK-EMPTY:
// CHECK-NEXT:	p = malloc(8);
// CHECK-NEXT:	if (n < 0) {
// CHECK-NEXT:		free(p);
// CHECK-NEXT:		return (-1);
// CHECK-NEXT:	}
// CHECK-NEXT:	free(p);
// CHECK-NEXT:	return (0);
// CHECK-NEXT:}
