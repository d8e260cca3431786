/* OpenMP's runtime. The analysis follows a team of one thread, so no report may
   rest on which thread this is. */

#include "heapmend.h"

int omp_get_thread_num(void) { return (int)__heapmend_guess(); }
int omp_get_num_threads(void) { return (int)__heapmend_guess(); }
