#include <stdlib.h>

int first(int n) {
  char *a = malloc(1);
  if (n < 0) {
    return -1;
  }
  free(a);
  return 0;
}

int second(int n) {
  char *b = malloc(2);
  if (n < 0) {
    return -2;
  }
  free(b);
  return 0;
}

int third(int n) {
  char *c = malloc(3);
  if (n < 0) {
    return -3;
  }
  free(c);
  return 0;
}

int fourth(int n) {
  char *d = malloc(4);
  if (n < 0) {
    return -4;
  }
  free(d);
  return 0;
}
