// The search for one bug's locations. For this folder's sources only.

#ifndef HEAPMEND_REPAIR_LOCALISATION_LOCALISER_H
#define HEAPMEND_REPAIR_LOCALISATION_LOCALISER_H

#include "Repair/Localisation/Localisation.h"

namespace heapmend {

class Localiser {
public:
  explicit Localiser(const BugContext &Of) : Of(Of), Body(Of.Body) {}

  std::vector<FixLocation> run();

private:
  // Localisation.cpp
  void countPaths();
  double ochiai(NodeId Statement) const;
  bool isQuotedByMacro(NodeId Expression, NodeId Statement) const;
  bool coincide(const Site &A, const Site &B) const;
  void offer(Site Where, unsigned Cost);
  void offerBeside(Site::Form Kind, NodeId Statement, unsigned Cost,
                   Preparation Made = {});
  void offerNamed(Site::Form Kind, llvm::ArrayRef<NodeId> Calls, unsigned Cost);
  void offerMacro(NodeId Statement, unsigned Cost);
  void offerUnnamedOrigin(unsigned Cost);
  bool runsFirst(NodeId Expression, NodeId Statement) const;
  NodeId withCasts(NodeId Call) const;
  void aroundLoss(llvm::ArrayRef<NodeId> Path, const Finding &Witness);
  void offerRestingPlace(llvm::ArrayRef<NodeId> Path);
  void afterOrigin(llvm::ArrayRef<NodeId> Path);
  bool handsOutAfter(NodeId Release) const;
  void atReleases();

  // PreparedSites.cpp
  /// The variable that gets the origin's value, as its result or by address.
  struct Holder {
    uint32_t Variable = NoId;
    bool IsResult = false;
  };
  Holder holderOfOrigin() const;
  bool mentions(NodeId Root, uint32_t Variable) const;
  NodeId readOf(uint32_t Variable) const;
  NodeId nextStatement(NodeId Statement) const;
  bool isPlainCheck(NodeId Id) const;
  void offerCleanupJump(NodeId Return);
  void offerOtherwise(llvm::ArrayRef<NodeId> Path);
  void offerInitialiser();
  Preparation secondName(Holder Held, NodeId Block, NodeId Until) const;
  void offerSecondNames();
  void offerFailedResize();
  void offerMisplacedChecks();
  void offerHoists();

  // LateChecks.cpp
  void offerCheckAt(NodeId Statement, Preparation Made, NodeId Operand,
                    unsigned Cost);
  void offerLateCheck();

  const BugContext &Of;
  const Function &Body;
  std::vector<const Finding *> Failing;
  llvm::DenseMap<NodeId, unsigned> FailingCount;
  llvm::DenseMap<NodeId, unsigned> PassingCount;
  std::vector<FixLocation> Found;
};

} // namespace heapmend

#endif
