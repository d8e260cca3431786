#include "Repair/Scheduling/CommitOrder.h"
#include "llvm/ADT/STLExtras.h"

using namespace llvm;

namespace heapmend {

std::vector<uint32_t> commitOrder(Edges Readers, ArrayRef<size_t> Costs) {
  std::vector<bool> IsLeftOut(Readers.size());
  for (;;) {
    std::vector<uint32_t> Order;
    bool HasCycle = false;
    for (const std::vector<uint32_t> &Component : components(Readers)) {
      uint32_t Cheapest = *std::min_element(
          Component.begin(), Component.end(), [&](uint32_t A, uint32_t B) {
            return std::pair(Costs[A], A) < std::pair(Costs[B], B);
          });
      if (Component.size() > 1) {
        HasCycle = IsLeftOut[Cheapest] = true;
        Readers[Cheapest].clear();
      } else if (!IsLeftOut[Cheapest]) {
        Order.push_back(Cheapest);
      }
    }
    if (!HasCycle)
      return Order;
  }
}

} // namespace heapmend
