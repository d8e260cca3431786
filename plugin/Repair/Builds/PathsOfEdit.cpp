#include "Repair/Builds/PathsOfEdit.h"

using namespace llvm;

namespace heapmend {

static bool holds(ByteRange Range, uint32_t Offset) {
  return Range.contains({Offset, Offset + 1});
}

PathsOfEdit::PathsOfEdit(const Draft &Open, const Conditionals &Branches,
                         ArrayRef<Variation> Variations)
    : Body(Open.original()), Branches(Branches), Variations(Variations),
      Parents(Body.parents()), Start(Body[Open.site().Statement].Range.Begin) {
  findOtherArms(Open.site());
}

/// Whether another build may have other jumps in the range than this one.
bool PathsOfEdit::mayJumpElsewhere(ByteRange Range) const {
  return any_of(Variations, [&](const Variation &One) {
    return (One.Jumps || One.IsOpaque || One.IsIrregular) &&
           One.Range.Begin < Range.End && Range.Begin < One.Range.End;
  });
}

/// Of each `if` around the hole that runs at most once.
void PathsOfEdit::findOtherArms(const Site &Where) {
  NodeId Inner = Where.Statement;
  if (Where.Kind == Site::Form::Otherwise)
    OtherArms.push_back(Body[Body.child(Inner, 1)].Range);
  uint32_t End = Body[Inner].Range.End;
  for (NodeId Outer; (Outer = Parents[Inner]) != NoId; Inner = Outer) {
    if (Body[Outer].isLoop())
      OtherArms.clear();
    if (Body[Outer].Kind != NodeKind::If || Body[Outer].Macro != 0)
      continue;
    End = Body[Outer].Range.End;
    for (NodeId Arm : Body.children(Outer).drop_front())
      if (Arm != Inner)
        OtherArms.push_back(Body[Arm].Range);
  }
  // Text that is not compiled may have a label too.
  bool MayComeBack = Body.any(Body.Body, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Label && Body[Id].Range.Begin < End;
  }) || mayJumpElsewhere(Body.Range);
  if (MayComeBack)
    OtherArms.clear();
  erase_if(OtherArms, [&](ByteRange Arm) { return holds(Arm, Start); });
}

bool PathsOfEdit::endsInReturn(NodeId Statement) const {
  const Node &Own = Body[Statement];
  if (Own.Macro != 0 && mayJumpElsewhere(Own.Range))
    return false;
  if (Own.Kind == NodeKind::DoWhile)
    return endsInReturn(Body.child(Statement, 0));
  if (Own.Kind == NodeKind::Block && Own.ChildCount != 0)
    return endsInReturn(Body.children(Statement).back());
  return Own.Kind == NodeKind::Return;
}

/// Whether a statement that holds the one offset returns before the other.
bool PathsOfEdit::returnsBetween(uint32_t First, uint32_t Last) const {
  auto GoesElsewhere = [&](NodeId Id) {
    return Body[Id].isJump() && Body[Id].Kind != NodeKind::Return &&
           Body[Id].Range.End > First;
  };
  bool Returns = false;
  Body.walk(Body.Body, [&](NodeId Id) {
    const Node &Own = Body[Id];
    if (!holds(Own.Range, First))
      return false;
    bool IsRow = Own.Kind == NodeKind::Block && Own.ChildCount != 0;
    const Node &End = IsRow ? Body[Body.children(Id).back()] : Own;
    // The statements of a macro all have its range.
    bool IsWhole =
        Own.Macro == 0 || Parents[Id] == NoId || Body[Parents[Id]].Macro == 0;
    Returns |= Own.Range.End <= Last && IsWhole && endsInReturn(Id) &&
               Branches.at(End.Range.Begin) == Branches.at(First) &&
               !Body.any(Id, GoesElsewhere);
    return true;
  });
  return Returns;
}

bool PathsOfEdit::mayInclude(uint32_t Offset) const {
  return none_of(OtherArms,
                 [&](ByteRange Arm) { return holds(Arm, Offset); }) &&
         !returnsBetween(std::min(Offset, Start), std::max(Offset, Start));
}

} // namespace heapmend
