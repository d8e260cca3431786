#include "Repair/Equivalence/OtherBuilds.h"
#include "Rewrite/Lexical.h"

using namespace llvm;

namespace heapmend {

static bool holds(const Draft &Open, const Edit &Change,
                  function_ref<bool(const Node &)> Matches) {
  return any_of(Change.Commands, [&](NodeId Command) {
    return Open.body().any(Command,
                           [&](NodeId Id) { return Matches(Open.body()[Id]); });
  });
}

/// A reset on its own takes a later release away, as a deletion does.
static bool undoesRelease(const Draft &Open, const Edit &Change) {
  return Open.deadBranch() != NoId || Change.Kind == Edit::Action::Guard ||
         Change.Kind == Edit::Action::Move ||
         (Change.Kind == Edit::Action::Insert &&
          !holds(Open, Change, [](const Node &One) {
            return One.Kind == NodeKind::Call || One.isJump();
          }));
}

static std::vector<StringRef> variablesHandled(const Draft &Open,
                                               const Edit &Change) {
  const Function &Body = Open.body();
  std::vector<NodeId> Changed = Change.Commands;
  if (Change.Kind == Edit::Action::Guard || Change.Kind == Edit::Action::Move)
    Changed.push_back(Open.site().Statement);
  std::vector<StringRef> Names;
  auto NoteVariable = [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Variable &&
        Body[Id].Ref < Open.original().Variables.size())
      Names.push_back(Open.unit().string(Body.Variables[Body[Id].Ref].Name));
    return true;
  };
  for (NodeId Statement : Changed)
    Body.walk(Statement, [&](NodeId Id) {
      if (Body[Id].Kind == NodeKind::Call || Body[Id].Kind == NodeKind::Assign)
        Body.walk(Id, NoteVariable);
      return true;
    });
  if (Open.deadBranch() != NoId)
    Body.walk(Body.child(Open.site().Prepared.Statement, 0), NoteVariable);
  erase_if(Names, [](StringRef Name) { return Name.empty(); });
  return Names;
}

/// Whether the site's statement follows its like, and so is one too many in any
/// build.
static bool isRepeat(StringRef Text, const Draft &Open) {
  const Function &Body = Open.original();
  NodeId Statement = Open.site().Statement;
  NodeId Block = Body.parents()[Statement];
  const NodeId *Own = find(Body.children(Block), Statement);
  return Body[Block].Kind == NodeKind::Block &&
         Own != Body.children(Block).begin() &&
         Body.shapeOf(Own[-1]) == Body.shapeOf(Statement) &&
         !hasDirective(Text,
                       {Body[Own[-1]].Range.Begin, Body[Statement].Range.End});
}

std::optional<Unproved> checkOtherBuilds(StringRef Text, const Draft &Open,
                                         const Edit &Change) {
  if (!undoesRelease(Open, Change) ||
      (Change.deletes() && isRepeat(Text, Open)))
    return std::nullopt;
  const Function &Body = Open.original();
  std::vector<StringRef> Names = variablesHandled(Open, Change);
  for (ByteRange Stretch : conditionalStretches(Text, Body[Body.Body].Range)) {
    // To declare a variable does nothing to its object.
    std::string Code = Text.slice(Stretch.Begin, Stretch.End).str();
    for (const Node &Own : Body.Nodes)
      if (Own.Kind == NodeKind::Declare && Own.ChildCount == 0 &&
          Stretch.contains(Own.Range))
        Code.replace(Own.Range.Begin - Stretch.Begin,
                     Own.Range.End - Own.Range.Begin,
                     Own.Range.End - Own.Range.Begin, ' ');
    if (Stretch.contains(Body[Open.site().Statement].Range) ||
        none_of(Names,
                [&](StringRef Name) { return containsWord(Code, Name); }))
      continue;
    NodeId Nearest = Body.Body;
    uint32_t Least = UINT32_MAX;
    for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id) {
      uint32_t At = Body[Id].Range.Begin;
      uint32_t Away = At < Stretch.Begin ? Stretch.Begin - At
                                         : At - std::min(At, Stretch.End);
      if (Away < Least)
        std::tie(Nearest, Least) = std::pair(Id, Away);
    }
    return Unproved{Obligation::HoldsInOtherBuilds, Nearest};
  }
  return std::nullopt;
}

} // namespace heapmend
