#include "Repair/Builds/Transplant.h"

using namespace llvm;

namespace heapmend {

/// The outermost node of \p In that has the text of \p Like, or NoId.
static NodeId nodeWithTextOf(const Function &In, const Node &Like) {
  NodeId Found = NoId;
  if (In.Body == NoId || !In.Range.contains(Like.Range))
    return Found;
  // A macro may make another kind of statement of the same text.
  for (bool SameKind : {true, false})
    In.any(In.Body, [&](NodeId Id) {
      if (Found == NoId && In[Id].Range == Like.Range &&
          (SameKind ? In[Id].Kind == Like.Kind
                    : In[Id].isStatement() && Like.isStatement()))
        Found = Id;
      return Found != NoId;
    });
  return Found;
}

Transplant::Transplant(const FunctionView &From, const Draft &Open,
                       const FunctionView &To)
    : From(From), Open(Open), To(To), Links(To.Links) {
  Site Where = Open.site();
  for (NodeId *Id : {&Where.Statement, &Where.MacroCondition,
                     &Where.Prepared.Subject, &Where.Prepared.Statement,
                     &Where.Prepared.Scope, &Where.Prepared.FirstDeferred})
    *Id = counterpartOf(*Id);
  for (NodeId &Id : Where.Named)
    Id = counterpartOf(Id);
  // A rewrite relies on the form of what it rewrites.
  bool IsAlike = Where.isPlain() || isSameUnit();
  if (IsComplete && !IsAlike) {
    IsAlike = true;
    const Site &Own = Open.site();
    for (auto [Ours, Other] :
         {std::pair(Own.Statement, Where.Statement),
          std::pair(Own.Prepared.Statement, Where.Prepared.Statement),
          std::pair(Own.Prepared.Subject, Where.Prepared.Subject)})
      IsAlike &= Ours == NoId ||
                 (From.Body[Ours].Kind == To.Body[Other].Kind &&
                  From.Body[Ours].ChildCount == To.Body[Other].ChildCount);
  }
  if (IsComplete && IsAlike)
    NodesOfSite = Theirs.emplace(*Links.Contents, To.Body, std::move(Where))
                      .body()
                      .Nodes.size();
}

NodeId Transplant::counterpartOf(NodeId Id) {
  if (Id == NoId || isSameUnit())
    return Id;
  NodeId Found = nodeWithTextOf(To.Body, From.Body[Id]);
  return Found == NoId ? missing() : Found;
}

TypeId Transplant::typeFor(TypeId Id) {
  if (Id <= VoidPointerType)
    return Id;
  const Unit &Ours = Open.unit();
  const Unit &Other = *Links.Contents;
  auto Same = find_if(Other.Types, [&](const Type &One) {
    return One.Kind == Ours.Types[Id].Kind &&
           Other.string(One.Spelling) == Ours.string(Ours.Types[Id].Spelling);
  });
  return Same == Other.Types.end() ? missing() : Same - Other.Types.begin();
}

uint32_t Transplant::variableFor(uint32_t Index) {
  if (Index >= From.Body.Variables.size())
    return Theirs->temporary(Index - From.Body.Variables.size());
  if (isSameUnit())
    return Index;
  for (uint32_t Other : Theirs->variablesInScope())
    if (Links.Contents->string(Theirs->body().Variables[Other].Name) ==
        Open.unit().string(From.Body.Variables[Index].Name))
      return Other;
  return missing();
}

uint32_t Transplant::labelFor(uint32_t Index) {
  if (Index == Open.spareLabel())
    return Theirs->spareLabel();
  auto Same = find_if(To.Body.Labels, [&](StringId Name) {
    return Links.Contents->string(Name) ==
           Open.unit().string(From.Body.Labels[Index]);
  });
  return Same == To.Body.Labels.end() ? missing()
                                      : Same - To.Body.Labels.begin();
}

uint32_t Transplant::calleeFor(NodeId Id) {
  const Program &Linked = From.Linked;
  ProcedureId Callee = From.Links.Callees[Open.body()[Id].Ref];
  if (!isSameUnit()) {
    const Unit &Other = *Links.Contents;
    StringRef Name = Linked[Callee].Name;
    // The edit may spell it as a macro, which calls another function there.
    for (const CallWrapper &One : Other.Wrappers)
      if (Other.string(One.Macro) == Open.spelling(Id))
        Name = Other.string(One.Function);
    if (ProcedureId Defined = Linked.resolve(Linked[To.Id].Unit, Name);
        Defined != NoId)
      Callee = Defined;
    else if (Linked.definition(Callee) || Name != Linked[Callee].Name)
      return missing();
  }
  uint32_t Index = find(Links.Callees, Callee) - Links.Callees.begin();
  if (Index == Links.Callees.size())
    Links.Callees.push_back(Callee);
  return Index;
}

/// Makes the copy of a node refer to the tables of another unit.
void Transplant::relink(NodeId Id, Node &Copy, ArrayRef<NodeId> Children) {
  const Unit &Ours = Open.unit();
  const Unit &Other = *Links.Contents;
  const Node &Own = Open.body()[Id];
  Copy.Type = typeFor(Own.Type);
  Copy.Name = Copy.Macro = 0;
  if (Own.Kind == NodeKind::Global) {
    auto Same = find_if(Other.Globals, [&](const Global &One) {
      return Other.string(One.Name) == Ours.string(Ours.Globals[Own.Ref].Name);
    });
    Copy.Ref =
        Same == Other.Globals.end() ? missing() : Same - Other.Globals.begin();
  }
  if (Own.Kind != NodeKind::Member || !IsComplete)
    return;
  for (const Field &One : Other.Types[Theirs->body()[Children[0]].Type].Fields)
    if (Other.string(One.Name) == Ours.string(Own.Name)) {
      Copy.Name = One.Name;
      Copy.Value = One.BitOffset;
      return;
    }
  missing();
}

NodeId Transplant::copyOf(NodeId Id) {
  if (Id == NoId || Id < From.Body.Nodes.size())
    return counterpartOf(Id);
  Node Copy = Open.body()[Id];
  // What the edit copies from the function means there what it does there.
  if (!isSameUnit() && !Copy.has(Node::Synthetic) && Copy.isStatement() &&
      From.Body.Range.contains(Copy.Range)) {
    NodeId Same = nodeWithTextOf(To.Body, Copy);
    return Same == NoId ? missing() : Theirs->clone(Same);
  }
  std::vector<NodeId> Children = Open.body().children(Id);
  for (NodeId &Child : Children)
    Child = copyOf(Child);
  if (Copy.Kind == NodeKind::Variable || Copy.Kind == NodeKind::Declare)
    Copy.Ref = variableFor(Copy.Ref);
  else if (Copy.Kind == NodeKind::Goto || Copy.Kind == NodeKind::Label)
    Copy.Ref = labelFor(Copy.Ref);
  else if (Copy.Kind == NodeKind::Function)
    Copy.Ref = calleeFor(Id);
  if (!isSameUnit())
    relink(Id, Copy, Children);
  NodeId New = Theirs->add(Copy, Children);
  if (!Open.spelling(Id).empty())
    Theirs->spell(New, Open.spelling(Id).str());
  return New;
}

std::optional<Edit> Transplant::of(const Edit &Change) {
  Theirs->truncate(NodesOfSite);
  IsComplete = true;
  Edit Copy = Change;
  for (NodeId &Id : concat<NodeId>(Copy.Commands, Copy.Uses))
    Id = copyOf(Id);
  for (NodeId *Id : {&Copy.Subject, &Copy.Condition, &Copy.LastSkipped})
    *Id = copyOf(*Id);
  if (Copy.CleanupLabel != NoId)
    Copy.CleanupLabel = labelFor(Copy.CleanupLabel);
  return IsComplete ? std::optional(std::move(Copy)) : std::nullopt;
}

} // namespace heapmend
