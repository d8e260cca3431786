// Models, as C source, for the functions that have ownership or nullability
// attributes in place of a body.

#ifndef HEAPMEND_SIL_ANNOTATEDMODELS_H
#define HEAPMEND_SIL_ANNOTATEDMODELS_H

#include "SIL/Program.h"

namespace heapmend {

/// The functions whose attributes name one allocator, or none.
struct AnnotatedLibrary {
  std::string Allocator;
  std::string Source;

  bool extendsLibc() const { return Allocator == "malloc"; }
};

/// A function that has a model or a contract among \p Units keeps that.
std::vector<AnnotatedLibrary>
modelsOfAnnotations(llvm::ArrayRef<LinkedUnit> Units);

} // namespace heapmend

#endif
