// A destructor is proved if it releases and does nothing else that lasts.

#include "Proof/DestructorPairs.h"
#include "Proof/EditMonitor.h"
#include "Proof/Extents.h"
#include "Support/Words.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

/// For a destructor, or a part of one, that is not stepped into. Its closes
/// cannot be checked, nor whether the function holds a lock that it takes.
void EditMonitor::checkUnseenDestructor(const State &At,
                                        const FunctionFacts &Does) {
  if (Does.has(FunctionFacts::Output) || Does.has(FunctionFacts::RunsUnknown) ||
      Does.has(FunctionFacts::WritesOutside) ||
      In.Facts.process().has(Destructor,
                             ProcessFacts::Closes | ProcessFacts::Locks))
    noteNewEffect(At);
}

/// For the latest call of a new destructor, if it is not stepped into. Others
/// may hold a pointer to the buffer that `localtime` or `getpwuid` refills.
void EditMonitor::checkLibraryState(const State &At) {
  if (isNewCode(At) && Destructor != NoId &&
      In.Facts.process().has(InnerCallee == NoId ? Destructor : InnerCallee,
                             ProcessFacts::Refills))
    noteNewEffect(At);
}

/// After a new call of a destructor.
void EditMonitor::checkExtents(const State &At) {
  const FunctionView &View = In.Whole.View;
  if (Destroyed.empty() || View.Body[At.Now].Kind != NodeKind::Call ||
      !libraryCalledBy(View, At.Now).empty())
    return;
  std::vector<NodeId> Makers;
  for (ObjectId Id : Handed)
    if (NodeId Made = In.Machine.siteOf(Id).Node; Made != NoId)
      Makers.push_back(Made);
  if (CheckedExtents.emplace(At.Now, Makers).second &&
      hasForeignExtent(In.Machine, In.Facts, View, At.Now, Makers))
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
  addGuess(Guesses,
           {GuessRule::ProjectDestructor, NoId, Name, std::move(Evidence)});
}

} // namespace heapmend
