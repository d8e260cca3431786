#include "Proof/CopyResets.h"
#include "Proof/CopierMonitor.h"

using namespace llvm;

namespace heapmend {

const CopyResets::Judgement &CopyResets::judge(const CopiedField &Reset) {
  auto [Entry, IsNew] = Judged.try_emplace(Reset.BitOffset);
  if (!IsNew)
    return Entry->second;
  SharedField Of{Machine, Facts, Reset,
                 Open.unit().fieldName(Reset.Path.back().Name),
                 FieldUses(Machine, Facts, Reset.Place)};
  if (Facts.process().isSeenByHandler(Reset.Place))
    Of.doubt({Opened.View.Id, Copy->Statement});
  CopierMonitor(Of, Opened, Failing, *Copy, Open.hole()).run(0);
  return Entry->second = std::move(Of.Found);
}

std::optional<ProofResult> CopyResets::check(const Edit &Change) {
  if (!Copy || Change.Kind != Edit::Action::Insert || Change.Commands.empty())
    return std::nullopt;
  const Function &Body = Open.body();
  std::vector<const CopiedField *> Resets;
  for (NodeId Command : Change.Commands) {
    if (Body[Command].Kind != NodeKind::Evaluate ||
        Body[Body.child(Command, 0)].Kind != NodeKind::Assign)
      return std::nullopt;
    ArrayRef<NodeId> Sides = Body.children(Body.child(Command, 0));
    auto Reset = find_if(Copy->Replaced, [&](const CopiedField &One) {
      return Copy->To.hasPart(Body, Sides[0], One.BitOffset) &&
             Opened.View.locationOf(Sides[0]) == One.Place;
    });
    const Node &New = Body[Body.uncast(Sides[1])];
    if (Reset == Copy->Replaced.end() || New.Kind != NodeKind::Constant ||
        New.Value != 0)
      return std::nullopt;
    Resets.push_back(&*Reset);
  }
  // Nothing reads a field that is proved, so it changes no other's paths.
  ProofResult Found;
  for (const CopiedField *One : Resets)
    Found.include(judge(*One).OfReset);
  return Found.Blocker ? ProofResult::refuted(*Found.Blocker) : Found;
}

} // namespace heapmend
