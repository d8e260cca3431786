// Releases that the file already has, repeated for another object: calls with
// further arguments or through a pointer, macros and loops.

#include "Repair/Ingredients/ReleaseSearch.h"
#include "Support/Hash.h"

using namespace llvm;

namespace heapmend {

/// Whether the project shows that the direct call is for what this allocator
/// gives: a block from one pool must not go back to another.
bool ReleaseSearch::goesWith(NodeId Call, size_t Position,
                             const Cause &Acquired) const {
  const Function &Body = Of.Body;
  ProcedureId Callee = Of.Links.Callees[Body.directCallee(Call)];
  bool IsFromSamePool =
      Acquired.Node < Body.Nodes.size() &&
      Body[Acquired.Node].Kind == NodeKind::Call &&
      any_of(Body.children(Call).drop_front(), [&](NodeId Pool) {
        return Pool != Body.child(Call, Position) &&
               any_of(Body.children(Acquired.Node), [&](NodeId Passed) {
                 return Body.shapeOf(Passed) == Body.shapeOf(Pool);
               });
      });
  return IsFromSamePool || any_of(makersOf(Acquired), [&](ProcedureId Maker) {
           return Maker != NoId &&
                  (Pairs.count({Maker, Callee}) ||
                   (Linked.isProjectCode(Maker) &&
                    Linked.isProjectCode(Callee) &&
                    Linked.fileOf(Maker).Path == Linked.fileOf(Callee).Path));
         });
}

/// The calls in \p From through a pointer or with further arguments, with the
/// holder in place of each argument in turn. Of another function's calls, only
/// those by a global's name whose other arguments are constants, or a context
/// that this function has too.
void ReleaseSearch::offerRepeats(const Function &From, uint32_t Index,
                                 const Cause &Acquired,
                                 std::set<uint64_t> &Tried,
                                 std::vector<Step> &Steps) {
  bool IsOwn = &From == &Of.Body;
  std::vector<uint32_t> Scope = Open.variablesInScope();
  const AccessPath &Held = Into.AccessPaths[Index];
  const Type &New = Of.Contents.Types[Open.body()[Held.Read].Type];
  From.walk(From.Body, [&](NodeId Statement) {
    NodeId Call = From[Statement].Kind == NodeKind::Evaluate
                      ? From.child(Statement, 0)
                      : Statement;
    if (From[Call].Kind != NodeKind::Call)
      return From[Statement].isStatement();
    uint32_t Named = From.directCallee(Call);
    bool IsHook = Named == NoId && hookOf(Of.Links, From, Call) != NoId;
    if (Named == NoId ? !IsOwn && !IsHook
                      : From[Call].ChildCount <= 2 ||
                            !(IsOwn ? Of.isRelease(Call)
                                    : mayClear(Of.Links.Callees[Named])))
      return false;
    ArrayRef<NodeId> Parts = From.children(Call);
    for (size_t Position = 1; Position < Parts.size(); ++Position) {
      const Node &Replaced = From[From.uncast(Parts[Position])];
      const Type &Old = Of.Contents.Types[Replaced.Type];
      bool TakesAny = (IsOwn || IsHook) &&
                      Of.Contents.pointee(From[Parts[Position]].Type).Kind ==
                          TypeKind::Void;
      bool IsSame = Old.Spelling == New.Spelling &&
                    (Replaced.Kind == NodeKind::AddressOf || !IsOwn
                         ? leadsToRecord(Of.Contents, Old)
                         : Replaced.Kind == NodeKind::Load);
      bool IsUntyped =
          TakesAny || (New.isPointer() && !leadsToRecord(Of.Contents, New));
      // Another argument, such as a size, may belong to the one object.
      if (Old.Kind != New.Kind ||
          !(IsSame || (TakesAny && Parts.size() <= 3)) ||
          (IsUntyped && Named != NoId && !goesWith(Call, Position, Acquired)))
        continue;
      std::vector<NodeId> Copy;
      uint64_t Key = 0;
      for (size_t Other = 0; Other < Parts.size(); ++Other) {
        NodeId Part = Parts[Other];
        if (Other != Position &&
            (IsOwn ? From.hasSideEffects(Part) || !isInScope(At, Part, Scope)
                   : From[Part].has(Node::Hidden) ||
                         (Other != 0 &&
                          From[From.uncast(Part)].Kind != NodeKind::Constant &&
                          !(From.variableRead(Part) < From.ParameterCount &&
                            meansTheSame(At, From, Part, Scope)))))
          break;
        Copy.push_back(Other == Position ? Held.Read : Open.clone(From, Part));
        Key = mixed(Key, Other == Position ? 0 : From.shapeOf(Part));
      }
      if (Copy.size() != Parts.size() || !Tried.insert(Key).second)
        continue;
      Step Repeat{{Open.add(NodeKind::Evaluate, VoidType,
                            Open.add(NodeKind::Call, VoidType, Copy)),
                   CostOfDestructor + 1 + !IsOwn + Held.Depth},
                  Replaced.Kind == NodeKind::AddressOf || (!IsOwn && !IsHook)
                      ? Step::Role::Destructor
                      : Step::Role::Release,
                  Index};
      if (tryStep(Repeat))
        Steps.push_back(Repeat);
    }
    return false;
  });
}

/// The function's own macros and loops that do nothing but release, such as
/// `for (i = 0; i < count; i++) free(names[i]);`.
void ReleaseSearch::offerOwnStatements(std::vector<Step> &Steps) {
  const Function &Body = Of.Body;
  std::vector<uint32_t> Scope = Open.variablesInScope();
  std::set<uint64_t> Tried;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (!Body[Id].isStatement())
      return false;
    bool IsLoop = Body[Id].isLoop() && Body[Id].Macro == 0;
    size_t Releases = 0;
    if ((!IsLoop &&
         (Body[Id].Macro == 0 || Body[Id].Kind == NodeKind::Evaluate)) ||
        Body.any(Id,
                 [&](NodeId Part) {
                   Releases += Of.isRelease(Part);
                   return Body[Part].isJump() ||
                          (Body[Part].Kind == NodeKind::Call &&
                           !Of.onlyReleases(Part));
                 }) ||
        Releases == 0 || !isInScope(At, Id, Scope) ||
        !Tried.insert(Body.shapeOf(Id)).second)
      return true;
    Step Own{{Open.clone(Id),
              IsLoop ? CostOfRelease + CostOfStatement : CostOfDestructor + 1},
             IsLoop ? Step::Role::Destructor : Step::Role::Release};
    if (tryStep(Own))
      Steps.push_back(Own);
    return false;
  });
}

/// `while (head) { next = head->next; free(head); head = next; }`, with the
/// best of \p Steps, for a list that the project releases by such a walk
/// elsewhere.
void ReleaseSearch::offerWalk(const AccessPath &Head,
                              std::vector<Step> &Steps) {
  uint32_t Walker = Open.body().variableRead(Head.Read);
  TypeId Pointer = Open.body()[Head.Read].Type;
  if (Steps.empty() || !At.proof().isDead(Walker))
    return;
  std::vector<uint32_t> Spare = Open.variablesInScope();
  erase_if(Spare, [&](uint32_t Index) {
    return Index == Walker || !At.proof().isDead(Index) ||
           Open.body().Variables[Index].Type != Pointer;
  });
  for (const Field &Link : Of.Contents.pointee(Pointer).Fields) {
    if (Spare.empty() ||
        !Of.Analysed.ownership()
             .habitsOf(locationOfField(Of.Contents.string(Link.Name)))
             .Walked)
      continue;
    auto Read = [&](uint32_t Index) { return Open.load(Open.variable(Index)); };
    NodeId Next = Open.load(
        Open.member(Open.add(NodeKind::Dereference,
                             Of.Contents.Types[Pointer].Element, Read(Walker)),
                    Link));
    NodeId Inside = Open.add(
        NodeKind::Block, VoidType,
        {Open.assignment(Open.variable(Spare.back()), Next), Steps[0].Node,
         Open.assignment(Open.variable(Walker), Read(Spare.back()))});
    Step Walk{{Open.add(NodeKind::While, VoidType, {Read(Walker), Inside}),
               Steps[0].Cost + CostOfStatement},
              Step::Role::Destructor,
              Steps[0].Argument};
    if (tryStep(Walk))
      return Steps.push_back(Walk);
  }
}

/// For each global pointer through which the file releases, as with a
/// replaceable `free`: the first other function that calls it.
std::vector<const Function *> ReleaseSearch::callersOfHooks() const {
  std::set<GlobalId> Seen{NoId};
  std::vector<const Function *> Found;
  for (const Function &Other : Of.Contents.Functions) {
    size_t Known = Seen.size();
    for (NodeId Id = 0; Other.File == Of.Body.File && &Other != &Of.Body &&
                        Id < Other.Nodes.size();
         ++Id)
      if (Other[Id].Kind == NodeKind::Call && Other[Id].ChildCount == 2 &&
          Other[Id].Type == VoidType)
        Seen.insert(hookOf(Of.Links, Other, Id));
    if (Seen.size() != Known)
      Found.push_back(&Other);
  }
  return Found;
}

} // namespace heapmend
