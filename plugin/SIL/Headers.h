// Blocks that are handed out past a header whose width varies:
//
//   text = block + width_of(kind);        // in the constructor
//   free(text - width_of(text[-1]));      // in the destructor
//
// The analyses take the second step to undo the first.

#ifndef HEAPMEND_SIL_HEADERS_H
#define HEAPMEND_SIL_HEADERS_H

#include "SIL/Program.h"

namespace heapmend {

class HeaderWidths {
public:
  explicit HeaderWidths(const Program &Linked);

  /// Whether some function finds the start of a block with it, as `width_of`.
  bool isWidthFunction(ProcedureId Id) const {
    return Id < IsWidth.size() && IsWidth[Id];
  }
  /// Whether the expression is a call of one, or a variable that only gets
  /// such results.
  bool isWidth(const LinkedUnit &Links, const Function &Body, NodeId Id) const;

private:
  std::vector<bool> IsWidth;
  bool HasAny = false;
};

} // namespace heapmend

#endif
