#include "pool.h"
void twice_bad(char *p) {
  free(p);
  free(p);
}
void pooled_bad(void) {
  void *p = pool_get();
}
void made_bad(void) {
  char *p = make();
}
