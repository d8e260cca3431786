#include "Repair/Builds/PathsOfEdit.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

static bool holds(ByteRange Range, uint32_t Offset) {
  return Range.contains({Offset, Offset + 1});
}

PathsOfEdit::PathsOfEdit(const Draft &Open, const Conditionals &Branches,
                         ArrayRef<Variation> Variations)
    : Body(Open.original()), Branches(Branches), Variations(Variations),
      Parents(Body.parents()), Beside(Open.site().Statement),
      Start(Body[Beside].Range.Begin),
      IsOutside(Open.site().Kind <= Site::Form::After) {
  findCycles();
  findOtherArms(Open.site());
}

/// Whether another build may have other jumps in the range than this one.
bool PathsOfEdit::mayJumpElsewhere(ByteRange Range) const {
  return any_of(Variations, [&](const Variation &One) {
    return (One.Jumps || One.IsIrregular) && One.Range.Begin < Range.End &&
           Range.Begin < One.Range.End;
  });
}

uint32_t PathsOfEdit::targetOf(NodeId Goto) const {
  auto Label = find_if(Body.Nodes, [&](const Node &One) {
    return One.Kind == NodeKind::Label && One.Ref == Body[Goto].Ref;
  });
  return Label == Body.Nodes.end() ? 0 : Label->Range.Begin;
}

void PathsOfEdit::findCycles() {
  std::vector<ByteRange> Found;
  Body.walk(Body.Body, [&](NodeId Id) {
    const Node &Own = Body[Id];
    if (Own.isLoop())
      Found.push_back(Own.Range);
    else if (Own.Kind == NodeKind::ComputedGoto)
      Found.push_back(Body.Range);
    else if (Own.Kind == NodeKind::Goto && targetOf(Id) <= Own.Range.Begin)
      Found.push_back({targetOf(Id), Own.Range.End});
    for (const Variation &One : Variations)
      if (Own.Kind == NodeKind::Label && One.Strays &&
          Own.Range.Begin < One.Range.Begin)
        Found.push_back({Own.Range.Begin, One.Range.End});
    return true;
  });
  llvm::sort(Found, [](ByteRange A, ByteRange B) { return A.Begin < B.Begin; });
  for (ByteRange Next : Found)
    if (Cycles.empty() || Cycles.back().End <= Next.Begin)
      Cycles.push_back(Next);
    else
      Cycles.back().End = std::max(Cycles.back().End, Next.End);
}

bool PathsOfEdit::shareCycle(uint32_t One, uint32_t Other) const {
  return any_of(Cycles, [&](ByteRange Range) {
    return holds(Range, One) && holds(Range, Other);
  });
}

/// Of each `if` around the hole, but for those that a jump may enter.
void PathsOfEdit::findOtherArms(const Site &Where) {
  NodeId Inner = Where.Statement;
  if (Where.Kind == Site::Form::Otherwise)
    Inner = Body.child(Inner, 0);
  for (NodeId Outer; (Outer = Parents[Inner]) != NoId; Inner = Outer) {
    if (Body[Outer].Kind != NodeKind::If || Body[Outer].Macro != 0 ||
        mayJumpElsewhere(Body[Outer].Range) ||
        containsKind(Body, Outer, NodeKind::Label))
      continue;
    for (NodeId Arm : Body.children(Outer).drop_front())
      if (!holds(Body[Arm].Range, Start))
        OtherArms.push_back(Body[Arm].Range);
  }
}

bool PathsOfEdit::endsInJump(NodeId Statement) const {
  const Node &Own = Body[Statement];
  if (Own.Macro != 0 && mayJumpElsewhere(Own.Range))
    return false;
  if (Own.Kind == NodeKind::DoWhile)
    return endsInJump(Body.child(Statement, 0));
  if (Own.Kind == NodeKind::Block && Own.ChildCount != 0)
    return endsInJump(Body.children(Statement).back());
  return Own.isJump();
}

/// Whether a statement that holds the one offset always returns, or goes to a
/// label beyond the other.
bool PathsOfEdit::jumpsPast(uint32_t First, uint32_t Last) const {
  auto FallsShort = [&](NodeId Id) {
    const Node &Own = Body[Id];
    if (!Own.isJump() || Own.Kind == NodeKind::Return || Own.Range.End <= First)
      return false;
    return Own.Kind != NodeKind::Goto || targetOf(Id) <= Last ||
           shareCycle(targetOf(Id), Last);
  };
  return Body.any(Body.Body, [&](NodeId Id) {
    const Node &Own = Body[Id];
    if (!holds(Own.Range, First) || Last < Own.Range.End)
      return false;
    bool IsRow = Own.Kind == NodeKind::Block && Own.ChildCount != 0;
    const Node &End = IsRow ? Body[Body.children(Id).back()] : Own;
    // The statements of a macro all have its range.
    bool IsWhole =
        Own.Macro == 0 || Parents[Id] == NoId || Body[Parents[Id]].Macro == 0;
    auto StraysInside = [&](const Variation &One) {
      return One.Strays && First < One.Range.End &&
             One.Range.Begin < Own.Range.End;
    };
    return IsWhole && endsInJump(Id) &&
           Branches.at(End.Range.Begin) == Branches.at(First) &&
           !Body.any(Id, FallsShort) && none_of(Variations, StraysInside);
  });
}

uint32_t PathsOfEdit::birthOf(uint32_t Variable,
                              function_ref<bool(NodeId)> IsMaker) const {
  auto Makes = [&](NodeId Statement) {
    if (Body[Statement].Kind != NodeKind::Evaluate ||
        Body[Statement].Range.End > Start ||
        Branches.at(Body[Statement].Range.Begin) != Branches.at(Start))
      return false;
    NodeId Store = Body.child(Statement, 0);
    return Body[Store].Kind == NodeKind::Assign && Body[Store].Macro == 0 &&
           shapeOfPlaceSetBy(Body, Store) == Body.shapeOfVariable(Variable) &&
           IsMaker(Body.uncast(Body.child(Store, 1)));
  };
  uint32_t Found = 0;
  for (NodeId Outer = Parents[Beside]; Outer != NoId; Outer = Parents[Outer])
    for (NodeId Statement : Body.children(Outer))
      if (Body[Outer].Kind == NodeKind::Block && Makes(Statement))
        Found = std::max(Found, Body[Statement].Range.Begin);
  bool MayBePassedOver =
      mayJumpElsewhere({0, Start}) || any_of(Body.Nodes, [&](const Node &One) {
        return One.isLabel() && holds({Found, Start + 1}, One.Range.Begin);
      });
  return MayBePassedOver || shareCycle(Found, Found) ? 0 : Found;
}

bool PathsOfEdit::hasOpaqueText() const {
  return any_of(Variations, [](const Variation &One) { return One.IsOpaque; });
}

bool PathsOfEdit::passesOnce() const {
  // A hole beside a loop, as beside a macro's `do`, is not in it.
  auto HoldsHole = [&](ByteRange Cycle) {
    return holds(Cycle, Start) &&
           !(IsOutside && Body[Beside].isLoop() && Cycle == Body[Beside].Range);
  };
  return none_of(Cycles, HoldsHole) && !hasOpaqueText();
}

bool PathsOfEdit::leadsStraightTo(NodeId Statement) const {
  ByteRange Way{Start, Body[Statement].Range.End};
  auto Turns = [&](const Node &Own) {
    return Way.contains(Own.Range) && Own.Kind != NodeKind::Return &&
           (Own.isJump() || Own.isLabel());
  };
  auto Strays = [&](const Variation &One) {
    return (One.Strays || One.IsIrregular) && One.Range.Begin < Way.End &&
           Way.Begin < One.Range.End;
  };
  return Parents[Statement] == Parents[Beside] &&
         Body[Parents[Beside]].Kind == NodeKind::Block &&
         Start <= Body[Statement].Range.Begin &&
         Branches.indexAt(Start) == Branches.indexAt(Way.End - 1) &&
         passesOnce() && none_of(Body.Nodes, Turns) &&
         none_of(Variations, Strays);
}

bool PathsOfEdit::mayInclude(uint32_t Offset) const {
  if (shareCycle(Offset, Start) || hasOpaqueText())
    return true;
  return none_of(OtherArms,
                 [&](ByteRange Arm) { return holds(Arm, Offset); }) &&
         !jumpsPast(std::min(Offset, Start), std::max(Offset, Start));
}

} // namespace heapmend
