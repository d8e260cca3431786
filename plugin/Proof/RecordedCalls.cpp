#include "Proof/RecordedCalls.h"
#include "Support/Hash.h"

using namespace llvm;

namespace heapmend {

uint64_t CallKey::hash() const {
  uint64_t Hash = Before.digest();
  for (uint64_t One : Operands)
    Hash = mixed(Hash, One);
  return Hash;
}

bool CallKey::operator==(const CallKey &Other) const {
  auto PartsOf = [](const flow::State &One) {
    return std::tie(One.Phase, One.NextName, One.Now, One.IsBreached, One.Slots,
                    One.Objects, One.Seen, One.Derived, One.Watched);
  };
  if (Operands != Other.Operands || PartsOf(Before) != PartsOf(Other.Before))
    return false;
  // A fixed point does not mind where something escaped, but a blocker names
  // it.
  for (auto [Own, Theirs] : zip(Before.Objects, Other.Before.Objects))
    if (Own.EscapedAt != Theirs.EscapedAt ||
        Own.IsVariable != Theirs.IsVariable)
      return false;
  for (auto [Own, Theirs] : zip(Before.Seen, Other.Before.Seen))
    if (Own.StoredAt != Theirs.StoredAt)
      return false;
  return true;
}

} // namespace heapmend
