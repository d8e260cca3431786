// The proof runs threads one after another. That says nothing of new code in an
// OpenMP region that reaches what the threads share:
//
//   #pragma omp parallel for
//   for (i = 0; i < n; i++) { free(last); last = malloc(4); }

#ifndef HEAPMEND_PROOF_THREADS_H
#define HEAPMEND_PROOF_THREADS_H

#include "Tree/Edit.h"

namespace heapmend {

/// Whether the edit lies in such a region, and names a variable from outside.
bool touchesWhatThreadsShare(const Draft &Open, const Edit &Change);

} // namespace heapmend

#endif
