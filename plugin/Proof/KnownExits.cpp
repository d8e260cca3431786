#include "Proof/KnownExits.h"
#include "Proof/ExitCauses.h"

using namespace llvm;

namespace heapmend {
namespace {

/// On each side of the hole; further ones have more effects in between.
constexpr size_t MaxKnownExits = 4;

std::vector<NodeId> effectsAmong(const EffectGraph &In,
                                 const BitVector &Nodes) {
  std::vector<NodeId> Found;
  copy_if(In.Effects, std::back_inserter(Found),
          [&](NodeId Effect) { return Nodes[Effect]; });
  return Found;
}

} // namespace

bool leadsQuietlyTo(const EffectGraph &In, NodeId Hole, NodeId Test,
                    ArrayRef<EarlyExit> Others) {
  std::vector<NodeId> Stops{Test};
  for (const EarlyExit &One : Others)
    Stops.push_back(One.Branch);
  BitVector Between = In.after(Hole, Stops);
  // A call in the test may have done its work and failed all the same.
  return Between[Test] && In.alwaysPasses(Hole, Stops) &&
         effectsAmong(In, Between).empty() &&
         In.effectsIn(In.Body.child(Test, 0)).empty();
}

std::vector<KnownExit> knownExitsAround(const EffectGraph &In, NodeId Hole,
                                        const ErrorConvention &Failing) {
  BitVector IsEarlier = In.before(Hole);
  BitVector IsLater = In.after(Hole);
  std::vector<KnownExit> Found{{nullptr, false, effectsAmong(In, IsEarlier)}};
  auto Add = [&](const EarlyExit &One, bool IsAhead, BitVector Since) {
    for (NodeId Effect : decidingEffects(In, One, Found[0].Since))
      Since.set(Effect);
    Found.push_back({&One, IsAhead, effectsAmong(In, Since)});
  };
  size_t Count = 0;
  for (const EarlyExit &One : reverse(Failing.exits()))
    if (Count < MaxKnownExits && IsEarlier[One.If] &&
        !In.isWithin(Hole, One.Branch) && isFailureExit(In, One, Failing) &&
        In.dominates(One.If, Hole)) {
      ++Count;
      Add(One, false, In.before(Hole, One.If));
    }
  Count = 0;
  for (const EarlyExit &One : Failing.exits())
    if (IsLater[One.If] && isFailureExit(In, One, Failing) &&
        ++Count <= MaxKnownExits &&
        leadsQuietlyTo(In, Hole, One.If, Failing.exits()))
      Add(One, true, BitVector(IsEarlier.size()));
  return Found;
}

} // namespace heapmend
