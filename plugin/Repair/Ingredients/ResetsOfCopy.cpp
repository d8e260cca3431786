// `copy->field = NULL;` for each pointer that a struct's copy may still share
// with its source when it is destroyed.

#include "Repair/Ingredients/Ingredients.h"

using namespace llvm;

namespace heapmend {

static NodeId placeOfCopy(Draft &Open, const StructCopy &Copy) {
  const Node &Own = Open.original()[Copy.To.Node];
  if (Own.Kind == NodeKind::Declare)
    return Open.variable(Own.Ref);
  NodeId Named = Open.clone(Copy.To.Node);
  return Copy.To.IsPointer ? Open.add(NodeKind::Dereference, Copy.Record, Named)
                           : Named;
}

void findResetsOfCopy(FixSiteContext &At, Ingredients &Into) {
  CopyResets &Proof = At.proof().copyResets();
  const std::optional<StructCopy> &Copy = Proof.copy();
  if (!Copy || (At.Of.Body[Copy->To.Node].Kind != NodeKind::Declare &&
                !isInScope(At, Copy->To.Node, At.Open.variablesInScope())))
    return;
  std::vector<CopiedField> Shared;
  copy_if(Copy->Replaced, std::back_inserter(Shared),
          [&](const CopiedField &One) { return Proof.judge(One).StaysShared; });
  // Some fields may be meant to be shared. If all are, the search tells why.
  auto IsRefuted = [&](const CopiedField &One) {
    return Proof.judge(One).OfReset.isRefuted();
  };
  if (!all_of(Shared, IsRefuted))
    erase_if(Shared, IsRefuted);
  for (const CopiedField &One : Shared) {
    NodeId Place = placeOfCopy(At.Open, *Copy);
    for (const Field &Member : One.Path)
      Place = At.Open.member(Place, Member);
    Into.addStep(At.Open.assignment(Place, nullOf(At, One.Path.back().Type)),
                 Step::Role::Other, CostOfStatement, 1);
  }
}

} // namespace heapmend
