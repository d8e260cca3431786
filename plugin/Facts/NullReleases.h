// Whether a wrapper of `free` may step its count with no block to show for it:
//
//   void give(void *block) { depth--; free(block); }
//   void end_section(void) { give(NULL); }
//
// Such a call may settle the account of a block that stays.

#ifndef HEAPMEND_FACTS_NULLRELEASES_H
#define HEAPMEND_FACTS_NULLRELEASES_H

#include "Assumptions/Guess.h"
#include "Facts/ProgramFacts.h"
#include <map>
#include <set>

namespace heapmend {

class NullReleases {
public:
  /// \p IsHelper is by procedure: it takes no pointer, and steps for its
  /// callers.
  NullReleases(const Program &Linked, const std::vector<bool> &IsHelper);

  /// A use by which the Update node of a wrapper or its helper may run for a
  /// null. None if the text shows that each run has a block.
  ProgramPoint causeOf(ProgramPoint Step);

private:
  ProgramPoint withoutBlock(const FunctionView &In, NodeId Step);
  ProgramPoint inCallers(ProcedureId Id, uint32_t Parameter);
  ProgramPoint nullFrom(const FunctionView &In, NodeId Value);

  const Program &Linked;
  const std::vector<bool> &IsHelper;
  std::set<std::pair<ProcedureId, uint32_t>> Asked;
  /// The fields that are set to anything but a call's result.
  std::set<MemoryLocation> Mixed;
  /// By callee, the nodes that name it.
  std::map<ProcedureId, std::vector<ProgramPoint>> Mentions;
  std::set<ProcedureId> InTables;
};

} // namespace heapmend

#endif
