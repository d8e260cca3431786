// The functions that a call through a pointer can run. They are followed
// through fields, globals, variables, arguments and results:
//
//   table = table_new(hash_text);   // table_new stores it in table->hash
//   table->hash(key);               // so this call may run hash_text

#ifndef HEAPMEND_FACTS_CALLTARGETS_H
#define HEAPMEND_FACTS_CALLTARGETS_H

#include "Facts/Locations.h"
#include "SIL/StaticFacts.h"
#include <set>
#include <unordered_map>

namespace heapmend {

class CallTargets {
public:
  CallTargets(const Program &Linked, const StaticFacts &Static);

  /// For a Call node of any version of \p Caller. Empty if it is unknown.
  std::vector<ProcedureId> of(const Program &Linked, ProcedureId Caller,
                              const LinkedUnit &Links, const Function &Body,
                              NodeId Call) const;

  /// Whether the global is a function pointer that a library's user may set.
  bool isPublic(GlobalId Id) const { return PublicHooks.count(Id) != 0; }

private:
  class Builder;

  /// By the field, global, variable or result that holds a pointer.
  std::unordered_map<uint64_t, Targets> Held;
  std::set<GlobalId> PublicHooks;
};

} // namespace heapmend

#endif
