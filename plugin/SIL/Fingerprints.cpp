#include "SIL/Fingerprints.h"
#include "SIL/Components.h"
#include "Support/Hash.h"
#include "Support/Parallel.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Makes the hashes distinct, and keeps them clear of DenseMap's own keys and
/// of 0, which stands for none.
void index(std::vector<uint64_t> &Hashes, DenseMap<uint64_t, uint32_t> &Ids) {
  Ids.reserve(Hashes.size());
  for (uint32_t Id = 0; Id < Hashes.size(); ++Id)
    while (!Ids.try_emplace(Hashes[Id] = Hashes[Id] >> 1 | 1, Id).second)
      Hashes[Id] = mixed(Hashes[Id], 0);
}

uint32_t lookUp(const DenseMap<uint64_t, uint32_t> &Ids, uint64_t Hash) {
  auto Found = Hash >> 63 ? Ids.end() : Ids.find(Hash);
  return Found == Ids.end() ? NoId : Found->second;
}

std::vector<uint64_t> hashTypes(const Unit &Contents) {
  std::vector<uint64_t> Hashes(Contents.Types.size());
  // An element is entered before the type that has it.
  for (TypeId Id = 0; Id < Hashes.size(); ++Id) {
    const Type &Own = Contents.Types[Id];
    Hashes[Id] = mixed(Own.Tag ? hashOfBytes(Contents.string(Own.Tag)) : 0,
                       Own.Kind, Own.IsSigned, Own.IsConst, Own.HoldsAddress,
                       Own.Size, Hashes[Own.Element]);
  }
  return Hashes;
}

} // namespace

Fingerprints::Fingerprints(const Program &Linked, const StaticFacts &Facts,
                           unsigned Threads)
    : Bodies(Linked.procedures().size()) {
  for (ProcedureId Id = 0; Id < Bodies.size(); ++Id) {
    const Procedure &Own = Linked[Id];
    uint64_t Hash =
        mixed(hashOfBytes(Own.Name), Own.Builtin, Linked.declaration(Id).Flags,
              Facts.contractOf(Id) != NoId);
    if (Linked.definition(Id))
      Hash = mixed(Hash, Linked.linksOf(Id).Identity, Linked.linksOf(Id).Role,
                   hashOfBytes(Linked.fileOf(Id).Path),
                   Linked.fileOf(Id).IsSystem);
    Procedures.push_back(Hash);
  }
  index(Procedures, ProcedureIds);
  hashGlobals(Linked, Facts);
  index(Globals, GlobalIds);
  runInParallel(Threads, Linked.units().size(), [&](size_t Id) {
    hashBodies(Linked, Linked.units()[Id], Facts);
  });
}

void Fingerprints::hashGlobals(const Program &Linked,
                               const StaticFacts &Facts) {
  using Form = InitialValue::Form;
  Edges PointsTo(Linked.globals().size());
  for (GlobalId Id = 0; Id < PointsTo.size(); ++Id) {
    const Global &Declared = Linked.global(Id);
    const LinkedUnit &Links = Linked.units()[Linked.globals()[Id].Unit];
    uint64_t Hash = mixed(Linked.globals()[Id].Identity, Declared.Flags,
                          Facts.keepsInitialValue(Id));
    for (const InitialValue &One : Declared.Initialiser) {
      if (!Facts.keepsInitialValue(Linked, Id, One))
        continue;
      Hash = mixed(Hash, One.Kind, One.BitOffset, One.Value);
      if (One.Kind == Form::Function)
        Hash = mixed(Hash, Procedures[Links.Callees[One.Ref]]);
      if (One.Kind != Form::Global)
        continue;
      PointsTo[Id].push_back(Links.Globals[One.Ref]);
      Hash = mixed(Hash, Linked.globals()[PointsTo[Id].back()].Identity);
    }
    Globals.push_back(Hash);
  }
  // A load can follow one constant table into another.
  mixInReachable(PointsTo, Globals);
}

void Fingerprints::hashBodies(const Program &Linked, const LinkedUnit &Links,
                              const StaticFacts &Facts) {
  const Unit &Contents = *Links.Contents;
  std::vector<uint64_t> Types = hashTypes(Contents);
  auto OfCallee = [&](uint32_t Index) {
    const Callee &Declared = Contents.Callees[Index];
    return mixed(Procedures[Links.Callees[Index]], Declared.Flags,
                 Declared.NonNullParameters, Declared.Parameters.size(),
                 Facts.headers().isWidthFunction(Links.Callees[Index]));
  };
  for (auto [Body, Id] : zip(Contents.Functions, Links.Definitions)) {
    uint64_t Hash = mixed(Procedures[Id], Types[Body.Result],
                          Body.ParameterCount, Body.Body, Body.Labels.size());
    Hash = mixed(Hash, Facts.isClosed(Id),
                 Contents.Callees[Linked[Id].Callee].NonNullParameters);
    for (const Variable &Local : Body.Variables)
      Hash = mixed(Hash, Types[Local.Type],
                   Local.Cleanup == NoId ? 0 : OfCallee(Local.Cleanup));
    for (NodeId At = 0; At < Body.Nodes.size(); ++At) {
      const Node &One = Body[At];
      uint64_t Ref = One.Kind == NodeKind::Function ? OfCallee(One.Ref)
                     : One.Kind == NodeKind::Global
                         ? Globals[Links.Globals[One.Ref]]
                         : One.Ref;
      uint64_t Shape = uint64_t(One.ChildCount) << 32 |
                       unsigned(One.Kind) << 16 | unsigned(One.Op) << 8 |
                       One.Flags;
      uint64_t Place = uint64_t(One.Range.Begin - Body.Range.Begin) << 32 |
                       (One.Range.End - One.Range.Begin);
      Hash = mixed(Hash, mixed(Types[One.Type], Shape, One.Value, Ref, Place));
      // A patch of a caller may compare with a result by its name.
      if (One.Kind == NodeKind::Constant && One.Name != 0)
        Hash = mixed(Hash, hashOfBytes(Contents.string(One.Name)));
      if (const Targets *Possible =
              One.Kind == NodeKind::Call
                  ? Facts.targetsOf(Linked, Links, Body, At)
                  : nullptr) {
        Hash =
            mixed(Hash, Possible->IsOpen,
                  Possible->Likely == NoId ? 0 : Procedures[Possible->Likely]);
        for (ProcedureId Target : Possible->Functions)
          Hash = mixed(Hash, Procedures[Target]);
      }
    }
    Bodies[Id] = mixed(
        Hash, hashOfBytes({reinterpret_cast<const char *>(Body.Children.data()),
                           Body.Children.size() * sizeof(NodeId)}));
  }
}

ProcedureId Fingerprints::procedure(uint64_t Fingerprint) const {
  return lookUp(ProcedureIds, Fingerprint);
}

GlobalId Fingerprints::global(uint64_t Fingerprint) const {
  return lookUp(GlobalIds, Fingerprint);
}

} // namespace heapmend
