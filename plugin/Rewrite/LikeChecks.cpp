// A new `if` beside one with the same test, which reads better as one.

#include "Rewrite/Renderer.h"

using namespace llvm;

namespace heapmend {

/// The source's `if` right after or before the hole, if the edit is one `if`
/// with its test. Otherwise NoId.
NodeId Renderer::likeCheck(const Edit &Change, bool IsNext) const {
  const Site &Where = Open.site();
  const Function &Built = Open.body();
  NodeId Block = Parents[Where.Statement];
  if (Change.Kind != Edit::Action::Insert || Change.Commands.size() != 1 ||
      Built[Change.Commands[0]].Kind != NodeKind::If ||
      Built[Change.Commands[0]].ChildCount != 2 ||
      Where.Kind > Site::Form::After || Body[Block].Kind != NodeKind::Block ||
      (Where.Kind == Site::Form::Before && !Where.Named.empty()))
    return NoId;
  ArrayRef<NodeId> Siblings = Body.children(Block);
  size_t Index = find(Siblings, Where.Statement) - Siblings.begin() +
                 (Where.Kind == Site::Form::After) - !IsNext;
  NodeId Check = Index < Siblings.size() ? Siblings[Index] : Block;
  if (Body[Check].Kind != NodeKind::If || Body[Check].Macro != 0 ||
      Body.hasSideEffects(Body.child(Check, 0)))
    return NoId;
  ByteRange Test = Body[Body.child(Check, 0)].Range;
  return withoutBlanks(Text.slice(Test.Begin, Test.End)) ==
                 withoutBlanks(
                     Print.expression(Built.child(Change.Commands[0], 0)))
             ? Check
             : NoId;
}

/// False if the commands are still to be inserted.
bool Renderer::joinNextCheck(const Edit &Change) {
  NodeId Check = likeCheck(Change, true);
  if (Check == NoId)
    return false;
  const Function &Built = Open.body();
  NodeId Inside = Built.child(Change.Commands[0], 1);
  NodeId First = Body.child(Check, 1);
  if (Body[First].Kind == NodeKind::Block && Body[First].Macro == 0 &&
      Body[First].ChildCount != 0)
    First = Body.child(First, 0);
  // Only what leaves the test as it is may run after it.
  if (Body[First].Kind == NodeKind::Declarations ||
      Body[First].Kind == NodeKind::Block || Body[First].isLabel() ||
      Body[First].has(Node::Hidden) ||
      hasDirective(Text, {Body[Open.site().Statement].Range.Begin,
                          Body[First].Range.End}) ||
      Built.any(Inside, [&](NodeId Id) {
        return Built[Id].Kind == NodeKind::Assign ||
               Built[Id].Kind == NodeKind::AddressOf || Built[Id].isJump();
      }))
    return false;
  insertAround(First, Print.statements(Inside), {});
  return true;
}

bool repeatsCheck(StringRef Text, const Style &Layout, const Draft &Open,
                  const Edit &Change) {
  return Renderer(Text, Layout, Open).likeCheck(Change, false) != NoId;
}

} // namespace heapmend
