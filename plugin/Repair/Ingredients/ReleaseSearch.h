// The search for the steps that release a tainted object at one location. For
// this folder's sources only.

#ifndef HEAPMEND_REPAIR_INGREDIENTS_RELEASESEARCH_H
#define HEAPMEND_REPAIR_INGREDIENTS_RELEASESEARCH_H

#include "Repair/Ingredients/Ingredients.h"
#include "llvm/ADT/MapVector.h"
#include <set>

namespace heapmend {

constexpr unsigned CostOfDestructor = 8;
constexpr unsigned CostOfRelease = 10;

struct Releaser {
  ProcedureId Callee;
  std::vector<llvm::StringRef> Macros;
  bool IsDeclared = false;
};

/// The calls down to the acquisition, outermost first; some may be NoId.
llvm::SmallVector<ProcedureId, 4> makersOf(const Cause &Acquired);
bool leadsToRecord(const Unit &Contents, const Type &Pointer);

class ReleaseSearch {
public:
  ReleaseSearch(FixSiteContext &At, const Pairings &Pairs, Ingredients &Into)
      : At(At), Of(At.Of), Linked(Of.Linked), Open(At.Open), Pairs(Pairs),
        Into(Into) {}

  void run();

private:
  void findReleasers();
  const Type &parameterOf(ProcedureId Callee, unsigned Index) const {
    return Linked.unitOf(Callee)
        .Types[Linked.definition(Callee)->Variables[Index].Type];
  }
  bool looksInside(ProcedureId Callee, unsigned Index) const;
  bool accepts(ProcedureId Callee, unsigned Index, const Type &Passed) const;
  std::string spellingOf(const Releaser &Candidate,
                         const Cause &Acquired) const;
  bool bypassesClearing(const AccessPath &Held, const Cause &Acquired) const;
  bool keepsAccounts(ProcedureId Allocator) const;
  bool bypassesDestructor(ProcedureId Callee, const Cause &Acquired,
                          const Type &Passed) const;
  std::optional<unsigned> strangeness(ProcedureId Callee, const Cause &Acquired,
                                      const Type &Passed) const;
  bool isVariant(ProcedureId Model) const;
  bool isReleasedBy(const AccessPath &Name, ProcedureId Callee) const;
  bool isSecondName(const AccessPath &Held) const;
  bool pointsToField(const AccessPath &Held) const;
  unsigned distanceFromMaker(ProcedureId Destructor,
                             const Cause &Acquired) const;
  NodeId argument(const AccessPath &Held);
  void offerCalls(uint32_t Index, const Cause &Acquired,
                  std::vector<Step> &Steps);
  bool goesWith(NodeId Call, size_t Position, const Cause &Acquired) const;
  bool mayClear(ProcedureId Callee) const {
    return Linked.isProjectCode(Callee) &&
           Of.Analysed.callGraph().rank(Callee) != NoId &&
           Of.Analysed.releases(Callee) &&
           !Of.Facts[Callee].has(FunctionFacts::Spawns);
  }
  void offerRepeats(const Function &From, uint32_t Index, const Cause &Acquired,
                    std::set<uint64_t> &Tried, std::vector<Step> &Steps);
  std::vector<const Function *> callersOfHooks() const;
  void offerOwnStatements(std::vector<Step> &Steps);
  void offerWalk(const AccessPath &Head, std::vector<Step> &Steps);
  bool tryStep(Step &New);

  FixSiteContext &At;
  const BugContext &Of;
  const Program &Linked;
  Draft &Open;
  const Pairings &Pairs;
  Ingredients &Into;
  llvm::MapVector<ProcedureId, Releaser> Releasers;
};

} // namespace heapmend

#endif
