// A function definition in Clang's AST, as a Tree.

#ifndef HEAPMEND_CAPTURE_BODY_H
#define HEAPMEND_CAPTURE_BODY_H

#include "Capture/Declarations.h"

namespace heapmend {

/// A body past the limits of Tree/Verify.h is left out of the result.
Function captureFunction(const clang::FunctionDecl *Definition,
                         Declarations &Known);

} // namespace heapmend

#endif
