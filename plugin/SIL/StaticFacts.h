// What one look at the whole program tells, before any analysis: which globals
// keep their initial value, where function pointers can point, and which
// functions have a contract.

#ifndef HEAPMEND_SIL_STATICFACTS_H
#define HEAPMEND_SIL_STATICFACTS_H

#include "SIL/CallTargets.h"
#include "SIL/Headers.h"

namespace heapmend {

class StaticFacts {
public:
  explicit StaticFacts(const Program &Linked);

  /// Whether a load of the global gives its initialiser. That is so for a
  /// constant, for a static that is only read, and for a hook: a function
  /// pointer whose initialiser is the one function ever named for it.
  bool keepsInitialValue(GlobalId Id) const {
    return Id < KeepsInitialValue.size() && KeepsInitialValue[Id];
  }

  /// Likewise for one entry of its initialiser. That is also so for a function
  /// in a table, if no code sets that field of any struct.
  bool keepsInitialValue(const Program &Linked, GlobalId Id,
                         const InitialValue &Entry) const;

  const HeaderWidths &headers() const { return Headers; }
  const CallTargets &pointers() const { return Pointers; }
  /// The targets of a Call node that goes through a field or a global, else
  /// null.
  const Targets *targetsOf(const Program &Linked, const LinkedUnit &Links,
                           const Function &Caller, NodeId Call) const {
    return Pointers.in(slotOf(Linked, Links, Caller, Call));
  }
  /// The contract that says all that the procedure may do, or NoId.
  ProcedureId contractOf(ProcedureId Id) const {
    return Id < Contracts.size() ? Contracts[Id] : NoId;
  }

  /// Whether it is static and its address is never taken, so that every call
  /// of it is in sight.
  bool isClosed(ProcedureId Id) const {
    return Id < IsClosed.size() && IsClosed[Id];
  }

  /// Whether it takes pointers out of its `...`, so that a format attribute
  /// does not say all that it does with them.
  bool readsVarargs(ProcedureId Id) const {
    return Id < ReadsVarargs.size() && ReadsVarargs[Id];
  }

private:
  void findContracts(const Program &Linked);
  void scanInitialisers(const LinkedUnit &Links);
  void scanUses(const LinkedUnit &Links, const Function &Body, NodeId Id,
                bool IsRead);

  CallTargets Pointers;
  HeaderWidths Headers;
  std::vector<bool> MayChange;
  std::vector<bool> KeepsInitialValue;
  std::vector<bool> IsClosed;
  std::vector<bool> ReadsVarargs;
  std::vector<ProcedureId> Contracts;
};

/// The function that a contract describes; empty for any other procedure.
llvm::StringRef subjectOfContract(const Program &Linked, ProcedureId Id);

} // namespace heapmend

#endif
