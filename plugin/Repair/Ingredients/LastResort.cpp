// The exit of a function that has no way to fail: a call that ends the program.

#include "Repair/Ingredients/Ingredients.h"

using namespace llvm;

namespace heapmend {

/// A number, or a string whose bytes no analysis reads.
static NodeId literalArgument(Draft &Open, StringRef Spelled) {
  if (int64_t Number = 0; !Spelled.getAsInteger(0, Number))
    return Open.constant(IntType, Number, Spelled.str());
  NodeId Text = Open.add(NodeKind::String, VoidPointerType, {}, Spelled.size());
  Open.spell(Text, Spelled.str());
  return Text;
}

void findLastResort(FixSiteContext &At, Ingredients &Into) {
  const BugContext &Of = At.Of;
  const LastResort &Way = At.Failing.lastResort();
  ProcedureId Callee = Of.Linked.resolve(Of.Linked[Of.Bug.In].Unit, Way.Callee);
  if (!At.Failing.mayEndProgram() || Callee == NoId)
    return;
  std::vector<NodeId> Parts{At.functionNode(Callee, Way.Callee)};
  if (!Way.Argument.empty())
    Parts.push_back(literalArgument(At.Open, Way.Argument));
  NodeId Call = At.Open.add(NodeKind::Call, VoidType, Parts);
  Into.Exits.push_back(
      {{At.Open.add(NodeKind::Evaluate, VoidType, Call), CostOfJump, 1}, {}});
}

} // namespace heapmend
