#include "SIL/Versions.h"
#include "SIL/Components.h"
#include "Support/Hash.h"
#include "Support/Parallel.h"

using namespace llvm;

namespace heapmend {

/// Leaves out what differs between two compilations that mean the same: the
/// indices of their tables, and the text of `__FILE__`.
static uint64_t digestOfOwnCode(const Program &Linked, ProcedureId Id,
                                std::vector<ProcedureId> &Callees) {
  uint64_t Hash = hashOfBytes(Linked[Id].Name);
  if (!Linked.isProjectCode(Id))
    return Hash;
  const Unit &Contents = Linked.unitOf(Id);
  for (const Node &One : Linked.definition(Id)->Nodes) {
    Hash = mixed(Hash, One.Kind, One.Op, One.ChildCount,
                 Contents.Types[One.Type].Size);
    if (One.Kind == NodeKind::Function) {
      Callees.push_back(Linked.linksOf(Id).Callees[One.Ref]);
      Hash = mixed(Hash, hashOfBytes(Linked[Callees.back()].Name));
    } else if (One.Kind == NodeKind::Global) {
      const Global &Named = Contents.Globals[One.Ref];
      Hash = mixed(Hash, hashOfBytes(Contents.string(Named.Name)));
      if (Named.Initialiser.size() == 1)
        Hash = mixed(Hash, Named.Initialiser[0].Value);
    } else if (One.Kind != NodeKind::String) {
      Hash = mixed(Hash, One.Value, One.Ref);
    }
  }
  return Hash;
}

CodeVersions::CodeVersions(const Program &Linked, unsigned Threads)
    : Digests(Linked.procedures().size()) {
  Edges Calls(Digests.size());
  runInParallel(Threads, Digests.size(), [&](size_t Id) {
    Digests[Id] = digestOfOwnCode(Linked, Id, Calls[Id]);
  });
  mixInReachable(Calls, Digests);
}

SmallVector<ProcedureId, 1>
CodeVersions::definitionsOf(const Program &Linked, ProcedureId Caller,
                            ArrayRef<ProcedureId> Named) const {
  SmallVector<ProcedureId, 1> All(Named.begin(), Named.end());
  for (ProcedureId Id : Named) {
    if (!Linked.isProjectCode(Id) || Linked.declaration(Id).has(Callee::Static))
      continue;
    if (Linked.declaration(Id).has(Callee::Weak))
      return {};
    // No program has a second definition beside the caller's own.
    if (Linked[Id].Unit == Linked[Caller].Unit)
      continue;
    for (ProcedureId Other : Linked.exportedAs(Linked[Id].Name))
      if (Linked.isProjectCode(Other) &&
          Linked.definition(Other)->ParameterCount ==
              Linked.definition(Id)->ParameterCount &&
          none_of(All, [&](ProcedureId Known) {
            return digestOf(Known) == digestOf(Other);
          }))
        All.push_back(Other);
  }
  return All;
}

} // namespace heapmend
