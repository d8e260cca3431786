#include "Triage/Triage.h"

using namespace llvm;

namespace heapmend {

std::vector<AppliedRule> triage(const Analysis &Analysed, const Bug &Found,
                                RuleSet Disabled) {
  std::vector<AppliedRule> Holding = Found.Assumed;
  // Only the finished analysis of all callers shows this one.
  if (!Analysed.canHappen(Found))
    Holding.push_back({FindingRule::NoSuchCaller, Found.focus()});
  erase_if(Holding,
           [&](AppliedRule One) { return Disabled.includes(One.Rule); });
  return Holding;
}

} // namespace heapmend
