// Which builds an edit is for, and the lines that it needs to say so:
//
//   #ifndef SMALL        // the one build that has `key`
//     free(key);
//   #endif

#ifndef HEAPMEND_REPAIR_BUILDS_ADAPTATION_H
#define HEAPMEND_REPAIR_BUILDS_ADAPTATION_H

#include "Repair/Builds/FunctionBuilds.h"
#include "Tree/Edit.h"

namespace heapmend {

struct Adaptation {
  /// The edit as it is written. Its directives are only for the Printer.
  Edit Written;
  /// Holds in the builds that have all of it.
  BuildCondition When;
  /// Offsets of the clean-up that a new exit repeats for only some builds.
  std::vector<uint32_t> Varying;
  /// If set, the offset of what some builds of the edit would lack, where no
  /// `#if` can be written around it.
  uint32_t Lacking = NoId;
};

Adaptation adaptToBuilds(const BugContext &Of, FunctionBuilds &Builds,
                         Draft &Open, const Edit &Change, bool Exits);

} // namespace heapmend

#endif
