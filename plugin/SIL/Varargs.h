// Whether a function with a format attribute does more with its `...` than have
// it formatted:
//
//   pending[used++] = va_arg(arguments, char *);    // to be printed later

#ifndef HEAPMEND_SIL_VARARGS_H
#define HEAPMEND_SIL_VARARGS_H

#include "SIL/Program.h"

namespace heapmend {

/// Whether it takes a pointer out of its `...`, itself or in a function that it
/// gives the list to. A helper that only sorts them into its caller's variables
/// does not count.
bool takesPointerFromVarargs(const Program &Linked, ProcedureId Id);

} // namespace heapmend

#endif
