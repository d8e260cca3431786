// A heap graph against the plain list of the stores that made it.

#include "Facts/Sharing/HeapGraph.h"
#include "Dice.h"
#include "gtest/gtest.h"
#include <set>

namespace heapmend::sharing {
namespace {

struct Link {
  Region From;
  MemoryLocation Field;
  Region To;
};

std::set<Region> reachedBy(llvm::ArrayRef<Link> Links, Region Start) {
  std::set<Region> Found{Start};
  for (size_t Round = 0; Round < Links.size(); ++Round)
    for (const Link &One : Links)
      if (Found.count(One.From) != 0)
        Found.insert(One.To);
  return Found;
}

TEST(HeapGraph, LosesNoLinkAndMakesNoneUp) {
  // More than one word of a set of regions.
  constexpr uint32_t Blocks = 80;
  for (uint64_t Seed = 0; Seed < 50; ++Seed) {
    Dice Roll(Seed);
    HeapGraph Heap;
    for (uint32_t Call = 0; Call < Blocks; ++Call)
      Heap.regionFor({RegionName::Form::Fresh, Call, ForResult});
    auto AnyBlock = [&] { return Region(FirstOwnRegion + Roll.below(Blocks)); };
    std::vector<Link> Links(Roll.below(Blocks));
    for (Link &One : Links) {
      One = {AnyBlock(), 1 + 2 * Roll.below(3), AnyBlock()};
      Heap.store(One.From, {One.Field, 64, true, Pointees(One.To)});
    }
    for (const Link &One : Links)
      EXPECT_TRUE(Heap.load(One.From, One.Field).All.has(One.To)) << Seed;

    Region Given = AnyBlock();
    Heap.keep(Regions(Given));
    std::set<Region> Shared = reachedBy(Links, Given);
    for (Region One = FirstOwnRegion; One < Heap.size(); ++One)
      EXPECT_EQ(Heap.isShared(One), Shared.count(One) != 0) << Seed;
  }
}

} // namespace
} // namespace heapmend::sharing
