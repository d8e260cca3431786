#include "Repair/Localisation/SharingCopies.h"
#include "Proof/StructCopies.h"
#include "llvm/ADT/SetVector.h"

using namespace llvm;

namespace heapmend {

static constexpr size_t MaxFunctionsWithCopies = 64;
static constexpr size_t MaxCopiesPerBug = 3;

/// The fields that the functions on the way to the first release name.
static std::set<MemoryLocation> fieldsOnTrail(const Program &Linked,
                                              const Trail *Step) {
  std::set<MemoryLocation> Fields;
  for (; Step && Linked.isProjectCode(Step->In); Step = Step->Inner.get()) {
    FunctionView In = FunctionView::of(Linked, Step->In);
    for (NodeId Id = 0; Id < In.Body.Nodes.size(); ++Id)
      if (In.Body[Id].Kind == NodeKind::Member && In.typeOf(Id).isPointer())
        Fields.insert(In.locationOf(Id));
  }
  return Fields;
}

std::vector<Target> copiesBehind(const Analysis &Analysed, const Bug &Found) {
  std::vector<Target> Copies;
  if (!isStale(Found.Kind))
    return Copies;
  const Program &Linked = Analysed.program();
  std::set<MemoryLocation> Fields =
      fieldsOnTrail(Linked, Found.OriginTrail.get());
  auto IsReleased = [&](const CopiedField &One) {
    return Fields.count(One.Place) != 0;
  };
  SetVector<ProcedureId> Reached;
  if (!Fields.empty())
    Reached.insert(Found.In);
  for (size_t Next = 0; Next < std::min(Reached.size(), MaxFunctionsWithCopies);
       ++Next) {
    Analysed.noteRead(Reached[Next]);
    FunctionView In = FunctionView::of(Linked, Reached[Next]);
    In.Body.walk(In.Body.Body, [&](NodeId Id) {
      if (In.Body[Id].Kind == NodeKind::Call)
        for (ProcedureId Callee : Analysed.programFacts().targetsOf(In, Id))
          if (Linked.isProjectCode(Callee) &&
              Linked.definition(Callee)->Body != NoId)
            Reached.insert(Callee);
      if (std::optional<StructCopy> Copy = copyAt(In, Analysed.ownership(), Id);
          Copy && any_of(Copy->Replaced, IsReleased) &&
          Copies.size() < MaxCopiesPerBug)
        Copies.push_back(
            {Found.Kind, In.Id, Id, Id, NoId, true, {}, Found.rules(), true});
      return true;
    });
  }
  return Copies;
}

} // namespace heapmend
