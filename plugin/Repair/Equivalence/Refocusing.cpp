#include "Repair/Equivalence/Refocusing.h"
#include "Pulse/FocusedRuns.h"

using namespace llvm;

namespace heapmend {

std::unique_ptr<BugContext> inFocus(const BugContext &Of) {
  NodeId Origin = Of.Bug.Origin;
  if (!isLeak(Of.Bug.Kind) || Of.Bug.Aim.isSet() || Origin == NoId ||
      Of.Body[Origin].Kind != NodeKind::Call ||
      !Of.Contents.Types[Of.Body[Origin].Type].isPointer())
    return nullptr;
  // The finder's own run learns after which results the block is still held.
  SummaryProvider Callees = Of.view();
  Suspect Block{Suspect::Form::Returned, {{Origin}}, {}};
  ProcedureResult Found =
      findFocusedLeaks(Of.Analysed, Of.Bug.In, Callees, Block, Of.followed());
  if (Found.Bugs.empty())
    return nullptr;
  Target Narrowed = Of.Bug;
  Narrowed.Aim = Found.Bugs.front().Aim;
  auto Focused = std::make_unique<BugContext>(Of.Analysed, Of.Facts, Of.texts(),
                                              Narrowed, Of.Z3);
  Focused->aimAt(std::move(Narrowed));
  if ((Focused->Baseline.Approximations & OutOfWork) || !Focused->showsBug())
    return nullptr;
  return Focused;
}

} // namespace heapmend
