#include <stdlib.h>
void *keep;
int LLVMFuzzerTestOneInput(const char *d, size_t n) { keep = malloc(n); keep = 0; return 0; }
