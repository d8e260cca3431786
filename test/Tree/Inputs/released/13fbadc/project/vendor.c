#include "src/pool.h"
void vendor_bad(void) { malloc(1); }
