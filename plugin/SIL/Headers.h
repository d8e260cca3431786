// Blocks that are handed out past a header whose width varies:
//
//   text = block + width_of(kind);        // in the constructor
//   free(text - width_of(text[-1]));      // in the destructor
//
// The analyses take the second step to undo the first, if the constructor goes
// on to note the kind in the byte before the text.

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
  /// For a step of a pointer by a call of one, or by a variable that gets only
  /// its results: that function. Else NoId.
  ProcedureId crossedBy(const LinkedUnit &Links, const Function &Body,
                        NodeId Step) const;

private:
  std::vector<bool> IsWidth;
  bool HasAny = false;
};

/// Whether the node is a store to the byte before a text, or takes that byte's
/// address.
bool marksHeader(const Unit &Contents, const Function &Body, NodeId Id);

} // namespace heapmend

#endif
