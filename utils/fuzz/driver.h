/* What driver.c and a generated program know of each other. */
#ifndef HEAPMEND_FUZZ_DRIVER_H
#define HEAPMEND_FUZZ_DRIVER_H

#include <stddef.h>

struct operands {
  size_t a, b;
};

/* A function under test, and the inputs that can make a difference to it. */
struct entry {
  const char *name;
  int (*run)(int flags, int n, int room, size_t a, size_t b);
  int flag_bits;
  int least_n, most_n;
  int most_room;
  const struct operands *operands;
  int operand_count;
};

/* Ends with an entry that has no name. */
extern const struct entry entries[];

/* The function under test has returned: a fault from here on is its caller's
   meeting with a dangling pointer. */
void driver_returned(void);

#endif
