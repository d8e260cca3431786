// The functions that a call through a pointer can run. They are followed
// through fields, globals, variables, arguments and results:
//
//   table = table_new(hash_text);   // table_new stores it in table->hash
//   table->hash(key);               // so this call may run hash_text

#ifndef HEAPMEND_SIL_CALLTARGETS_H
#define HEAPMEND_SIL_CALLTARGETS_H

#include "SIL/Locations.h"
#include <set>
#include <unordered_map>

namespace heapmend {

/// The functions that are ever stored in one field, global or variable.
struct Targets {
  std::vector<ProcedureId> Functions;
  /// The program also stores a pointer that is not followed.
  bool IsOpen = false;
  /// Code outside the program may store one.
  bool IsPublic = false;
  /// Code stores there, and not only the initialisers of globals.
  bool IsAssigned = false;
  /// The one that a call is likely to run, or NoId: the only function, or the
  /// only one that replaces the stubs which a table starts with.
  ProcedureId Likely = NoId;
};

class CallTargets {
public:
  explicit CallTargets(const Program &Linked);

  /// All that a Call node of any version of \p Caller can run. Empty if that is
  /// unknown.
  std::vector<ProcedureId> of(const Program &Linked, ProcedureId Caller,
                              const LinkedUnit &Links, const Function &Body,
                              NodeId Call) const;
  /// Null for a field or a global that no function pointer is stored in.
  const Targets *in(MemoryLocation Slot) const;
  /// Whether the global is a function pointer whose initialiser is the one
  /// function ever named for it.
  bool isHook(GlobalId Id) const { return Hooks.count(Id) != 0; }
  /// Whether the global is a function pointer that a library's user may set.
  bool isPublic(GlobalId Id) const { return PublicHooks.count(Id) != 0; }

private:
  class Builder;

  /// By the field, global, variable or result that holds a pointer.
  std::unordered_map<uint64_t, Targets> Held;
  std::set<GlobalId> Hooks;
  std::set<GlobalId> PublicHooks;
};

/// The field or the global that the Call node reads its target from, or
/// AnyLocation.
MemoryLocation slotOf(const Program &Linked, const LinkedUnit &Links,
                      const Function &Caller, NodeId Call);
/// That global, or NoId.
GlobalId hookOf(const LinkedUnit &Links, const Function &Caller, NodeId Call);

} // namespace heapmend

#endif
