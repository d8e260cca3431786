// A pointer past a header leads back to its block only by the width that made
// it, and only while the header stands; see SIL/Headers.h.

#include "Facts/Flow/Interpreter.h"

using namespace llvm;

namespace heapmend::flow {

/// Only the function that gave a header's width finds the block again.
void Interpreter::noteHeader(const Frame &Now, const Instruction &Step,
                             Value &Pointer) {
  const FunctionView &In = Now.In.View;
  StringRef Width = Linked[Facts.staticFacts().headers().crossedBy(
                               In.Links, In.Body, Step.Node)]
                        .Name;
  for (ObjectId Id : Pointer.Targets) {
    std::set<StringRef> &Used = Sites[siteNumberOf(Id)].HeaderWidths;
    if (Step.Op == Operator::Add)
      Used.insert(Width);
    else if (Used != std::set{Width})
      Pointer.Traits &= ~Value::PastHeader;
  }
}

/// Whether the Offset instruction may step back towards the header of a block.
/// A callee's constant step from the header's end reaches one of its fields.
bool Interpreter::mayEnterHeader(const Frame &Now, const Instruction &Step,
                                 const Value &Pointer,
                                 const Value &Index) const {
  if (Step.crossesHeader() || none_of(Pointer.Targets, [&](ObjectId Id) {
        return !siteOf(Id).HeaderWidths.empty();
      }))
    return false;
  const FunctionView &In = Now.In.View;
  ArrayRef<NodeId> Parts = In.Body.children(Step.Node);
  const Node *Amount =
      Parts.size() == 2 ? &In.Body[In.Body.uncast(Parts[1])] : nullptr;
  if (Pointer.Offset != UnknownOffset ||
      (Now.Caller && Pointer.has(Value::PastHeader) && Amount &&
       Amount->Kind == NodeKind::Constant))
    return false;
  if (Step.Size < 0)
    return !Index.isNull();
  bool IsUnsigned = Amount && !Index.isConstant() &&
                    In.typeOf(Parts[1]).isInteger() &&
                    !In.Links.Contents->Types[Amount->Type].IsSigned;
  return Index.low() < 0 && !IsUnsigned;
}

/// Before a write through the pointer.
void Interpreter::spoilHeader(State &At, const Value &Pointer) {
  if (!Pointer.has(Value::InHeader))
    return;
  SmallVector<ObjectId, 2> Blocks = Pointer.Targets;
  At.forEachValue([&](Value &Held) {
    if (any_of(Held.Targets,
               [&](ObjectId Id) { return is_contained(Blocks, Id); }))
      Held.Traits &= ~Value::PastHeader;
  });
}

} // namespace heapmend::flow
