#include "Repair/Scheduling/CommitOrder.h"
#include "Dice.h"
#include "llvm/ADT/STLExtras.h"
#include "gtest/gtest.h"

using namespace llvm;

namespace heapmend {
namespace {

TEST(CommitOrderTest, EveryReaderComesBeforeItsWriter) {
  Dice Roll(1);
  for (unsigned Round = 0; Round < 1000; ++Round) {
    Edges Readers(1 + Roll.below(12));
    std::vector<size_t> Costs;
    for (uint32_t Writer = 0; Writer < Readers.size(); ++Writer) {
      Costs.push_back(Roll.below(5));
      for (uint32_t Reader = 0; Reader < Readers.size(); ++Reader)
        if (Reader != Writer && Roll.below(5) == 0)
          Readers[Writer].push_back(Reader);
    }
    std::vector<uint32_t> Order = commitOrder(Readers, Costs);
    ASSERT_FALSE(Order.empty());
    for (size_t First = 0; First < Order.size(); ++First)
      for (uint32_t Later : drop_begin(Order, First + 1)) {
        ASSERT_NE(Later, Order[First]);
        ASSERT_FALSE(is_contained(Readers[Order[First]], Later));
      }
  }
}

TEST(CommitOrderTest, LeavesOutOnlyTheCheaperJobOfACycle) {
  std::vector<uint32_t> Order = commitOrder({{1}, {0, 2}, {}}, {5, 9, 1});
  EXPECT_EQ(Order, (std::vector<uint32_t>{2, 1}));
}

} // namespace
} // namespace heapmend
