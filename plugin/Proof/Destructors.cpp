// What a destructor does besides releasing. Counting its object out and giving
// it back to a pool belong to the release; anything else takes a guess.

#include "Proof/DestructorPairs.h"
#include "Proof/EditMonitor.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

/// Whether the use of a place is `count++` as a statement, or a comparison.
static bool countsOrCompares(const Function &Body, ArrayRef<NodeId> Parents,
                             NodeId Place) {
  NodeId User = Parents[Place];
  if (Body[User].Kind == NodeKind::Update)
    return (Body[User].Op == Operator::Add ||
            Body[User].Op == Operator::Subtract) &&
           Body[Parents[User]].Kind == NodeKind::Evaluate;
  if (Body[User].Kind != NodeKind::Load)
    return false;
  do
    User = Parents[User];
  while (Body[User].Kind == NodeKind::Cast);
  return isComparison(Body[User].Op) || Body[User].Op == Operator::Not ||
         Body[User].Kind == NodeKind::If;
}

/// Whether the function, and each callee that writes the place, only counts in
/// it. `item->id = count++` makes more of it than a count.
bool EditMonitor::onlyCounts(ProcedureId Root, MemoryLocation Place) {
  auto [Entry, IsNew] = Counters.try_emplace({Root, Place}, true);
  if (!IsNew)
    return Entry->second;
  const Program &Linked = In.Whole.View.Linked;
  const Function *Body = Linked.definition(Root);
  if (!Body || Body->Body == NoId)
    return Entry->second = false;
  In.Machine.noteRead(Root);
  In.Machine.charge(Body->Nodes.size());
  FunctionView Theirs = FunctionView::of(Linked, Root);
  std::vector<NodeId> Parents = Body->parents();
  return Entry->second = !Body->any(Body->Body, [&](NodeId Id) {
    if ((*Body)[Id].Kind == NodeKind::Call)
      return any_of(In.Facts.targetsOf(Theirs, Id), [&](ProcedureId Callee) {
        return Linked.isProjectCode(Callee) &&
               In.Facts[Callee].mayWrite(Place) && !onlyCounts(Callee, Place);
      });
    return Theirs.locationOf(Id) == Place &&
           (!Theirs.typeOf(Id).isInteger() ||
            !countsOrCompares(*Body, Parents, Id));
  });
}

bool EditMonitor::isBookkeeping(const State &At, MemoryLocation Place,
                                const Value *Stored) {
  if (Destructor == NoId || Place == AnyLocation)
    return false;
  bool GivesBack = Stored && any_of(Stored->Targets, [&](ObjectId Id) {
                     return is_contained(Destroyed, Id);
                   });
  return any_of(At.Objects, [&](const Object &One) {
    ProcedureId Maker = One.IsVariable ? NoId : In.Machine.siteOf(One.Id).Maker;
    return Maker != NoId && In.Facts[Maker].mayWrite(Place) &&
           (GivesBack ||
            (onlyCounts(Maker, Place) && onlyCounts(Destructor, Place)));
  });
}

/// Whether the function or a callee stores to a global, or through one.
bool EditMonitor::writesGlobals(const State &At, ProcedureId Root,
                                std::set<ProcedureId> &Seen) {
  const Program &Linked = In.Whole.View.Linked;
  if (!Linked.isProjectCode(Root) || !In.Facts[Root].mayWrite(AnyLocation) ||
      !Seen.insert(Root).second)
    return false;
  In.Machine.noteRead(Root);
  FunctionView Theirs = FunctionView::of(Linked, Root);
  const Function &Body = Theirs.Body;
  In.Machine.charge(Body.Nodes.size() / 16);
  return Body.Body == NoId || Body.any(Body.Body, [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    if (Kind == NodeKind::Call)
      return any_of(In.Facts.targetsOf(Theirs, Id), [&](ProcedureId Callee) {
        return writesGlobals(At, Callee, Seen);
      });
    if (Kind != NodeKind::Assign && Kind != NodeKind::Update)
      return false;
    NodeId Start = Id;
    while (Body[Start].ChildCount != 0)
      Start = Body.child(Start, 0);
    return Body[Start].Kind == NodeKind::Global &&
           !isBookkeeping(At, Theirs.locationOf(Body.child(Id, 0)));
  });
}

/// For a destructor, or a part of one, that is not stepped into. What it stores
/// through its argument stays within the object.
void EditMonitor::checkUnseenDestructor(const State &At,
                                        const FunctionFacts &Does) {
  std::set<ProcedureId> Seen;
  if (Does.has(FunctionFacts::Output) || Does.has(FunctionFacts::RunsUnknown) ||
      (Destructor != NoId && Does.mayWrite(AnyLocation) &&
       writesGlobals(At, Destructor, Seen)))
    noteNewEffect(At);
}

/// New code is about to do something that others may see.
void EditMonitor::noteNewEffect(const State &At) {
  const FunctionView &View = In.Whole.View;
  if (Destructor == NoId)
    return fail(Obligation::NoNewEffect, At.Now);
  const std::string &Name = View.Linked[Destructor].Name;
  if (In.Machine.trusted().Destructors.count(Name) != 0 ||
      !GuessedDestructors.insert(At.Now).second)
    return;
  SmallVector<ProcedureId, 2> Makers;
  for (ObjectId Id : Destroyed)
    if (const Object *One = At.find(Id); One && !One->IsVariable)
      Makers.push_back(In.Machine.siteOf(Id).Maker);
  std::vector<ProgramPoint> Evidence = pairingsOf(
      In.Machine, In.Facts, View.Linked, View.Id, Makers, Destructor);
  if (Evidence.empty())
    return fail(Obligation::NoNewEffect, At.Now);
  // A new exit may clean up as the function's own paths do.
  if (roleOf(At) == Role::Leaving && Evidence.front().In == View.Id)
    return;
  addGuess(Guesses,
           {GuessRule::ProjectDestructor, NoId, Name, std::move(Evidence)});
}

} // namespace heapmend
