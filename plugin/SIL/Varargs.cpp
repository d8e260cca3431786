#include "SIL/Varargs.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

class VarargSearch {
public:
  explicit VarargSearch(const Program &Linked) : Linked(Linked) {}

  /// \p Scratch has a bit for each parameter that points to a caller's
  /// variable.
  bool takesPointer(ProcedureId Id, uint32_t Scratch);

private:
  const Program &Linked;
  std::set<std::pair<ProcedureId, uint32_t>> Seen;
};

/// The variable that a place or a pointer is reached from, or null.
const Node *rootVariable(const Function &Body, NodeId Id) {
  while (Body[Id].Kind != NodeKind::Variable && Body[Id].ChildCount != 0)
    Id = Body.child(Id, 0);
  return Body[Id].Kind == NodeKind::Variable ? &Body[Id] : nullptr;
}

bool VarargSearch::takesPointer(ProcedureId Id, uint32_t Scratch) {
  if (!Linked.isProjectCode(Id) || Linked.definition(Id)->Body == NoId ||
      !Seen.insert({Id, Scratch}).second)
    return false;
  const Function &Body = *Linked.definition(Id);
  const Unit &Contents = Linked.unitOf(Id);
  auto IsList = [&](NodeId Passed) {
    const Type &Own = Contents.Types[Body[Passed].Type];
    return Contents.string(Own.Tag).contains("va_list") ||
           Contents.string(Contents.Types[Own.Element].Tag).contains("va_list");
  };
  bool Takes = false;
  Body.walk(Body.Body, [&](NodeId Part) {
    const Node &Own = Body[Part];
    if (Own.Kind == NodeKind::Assign &&
        Body[Body.uncast(Body.child(Part, 1))].Kind == NodeKind::NextVararg)
      if (const Node *Root = rootVariable(Body, Body.child(Part, 0));
          Root && Root->Ref < 32 && (Scratch >> Root->Ref & 1) != 0)
        return false;
    Takes |= Own.Kind == NodeKind::NextVararg &&
             Contents.Types[Own.Type].isPointer();
    if (Own.Kind != NodeKind::Call || Body.directCallee(Part) == NoId)
      return true;
    ArrayRef<NodeId> Arguments = Body.children(Part).drop_front();
    uint32_t Locals = 0;
    for (size_t Index = 0; Index < Arguments.size() && Index < 32; ++Index)
      if (NodeId Passed = Body.uncast(Arguments[Index]);
          Body[Passed].Kind == NodeKind::AddressOf &&
          Body[Body.child(Passed, 0)].Kind == NodeKind::Variable)
        Locals |= 1U << Index;
    Takes |= any_of(Arguments, IsList) &&
             takesPointer(Linked.linksOf(Id).Callees[Body.directCallee(Part)],
                          Locals);
    return true;
  });
  return Takes;
}

} // namespace

bool takesPointerFromVarargs(const Program &Linked, ProcedureId Id) {
  return Linked.declaration(Id).has(Callee::Variadic) &&
         VarargSearch(Linked).takesPointer(Id, 0);
}

} // namespace heapmend
