#include <stdlib.h>
static void drop(char *text) { free(text); }
