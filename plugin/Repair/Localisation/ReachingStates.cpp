#include "Repair/Localisation/ReachingStates.h"
#include "SIL/Lowering.h"

using namespace llvm;

namespace heapmend {

ReachingStates::ReachingStates(const BugContext &Of, std::vector<Site> Sites)
    : Of(Of), Plain(std::move(Sites)), Callees(Of.view()) {
  erase_if(Plain, [](const Site &One) { return !One.isPlain(); });
}

bool ReachingStates::serves(const Site &Where, Journal &Log, Run &Whole) {
  size_t Index = find(Plain, Where) - Plain.begin();
  if (Index == Plain.size())
    return false;
  if (Holes.empty()) {
    Function Open = withHoles(Of.Body, Plain, Holes);
    Graph Code = lowerFunction(Of.Linked, Of.Analysed.facts(), Of.Links, Open);
    RunOptions Options = Of.options();
    Options.Probes = Holes;
    Ran = Executor(Of.Linked, Of.Analysed.facts(), Shared, Callees, Code,
                   Open.Nodes.size(), Options)
              .runFromEntry();
    Probed = std::exchange(Ran.Probed, {});
    Ran.Outcomes.clear();
  }
  Log = Shared;
  Whole = Ran;
  copy_if(Probed, std::back_inserter(Whole.Probed),
          [&](const auto &One) { return One.first == Holes[Index]; });
  return true;
}

} // namespace heapmend
