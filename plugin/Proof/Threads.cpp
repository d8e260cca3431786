#include "Proof/Threads.h"

using namespace llvm;

namespace heapmend {

bool touchesWhatThreadsShare(const Draft &Open, const Edit &Change) {
  const Function &Body = Open.original();
  auto IsSharedRegion = [](const Node &One) {
    return One.Kind == NodeKind::Statements && One.Value != 0;
  };
  if (none_of(Body.Nodes, IsSharedRegion))
    return false;
  std::vector<NodeId> Parents = Body.parents();
  NodeId Region = Open.site().Statement;
  while (Region != NoId && !IsSharedRegion(Body[Region]))
    Region = Parents[Region];
  if (Region == NoId)
    return false;

  auto IsShared = [&](NodeId Id) {
    const Node &Name = Open.body()[Id];
    if (Name.Kind != NodeKind::Variable || Name.Ref >= Body.Variables.size())
      return Name.Kind == NodeKind::Global;
    return !Body.any(Region, [&](NodeId Inner) {
      return Body[Inner].Kind == NodeKind::Declare &&
             Body[Inner].Ref == Name.Ref;
    });
  };
  std::vector<NodeId> Changed = Change.Commands;
  if (Change.Kind != Edit::Action::Insert)
    Changed.push_back(Open.site().Statement);
  return any_of(Changed,
                [&](NodeId Root) { return Open.body().any(Root, IsShared); });
}

} // namespace heapmend
