// Errors that are only ever shown to the user.

#ifndef HEAPMEND_SUPPORT_FAILURE_H
#define HEAPMEND_SUPPORT_FAILURE_H

#include "llvm/Support/Error.h"

namespace heapmend {

inline llvm::Error failure(const llvm::Twine &Message) {
  return llvm::make_error<llvm::StringError>(Message,
                                             llvm::inconvertibleErrorCode());
}

} // namespace heapmend

#endif
