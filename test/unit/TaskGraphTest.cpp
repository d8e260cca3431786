#include "Support/TaskGraph.h"
#include "Dice.h"
#include "gtest/gtest.h"
#include <atomic>
#include <thread>

namespace heapmend {
namespace {

TEST(TaskGraphTest, RunsEachTaskOnceAndAfterAllThatItNeedsOrAwaits) {
  constexpr uint32_t Count = 200;
  for (unsigned Seed = 0; Seed < 40; ++Seed) {
    SCOPED_TRACE(Seed);
    Dice Roll(Seed);
    TaskGraph Graph;
    std::vector<std::vector<uint32_t>> Needs(Count);
    std::vector<std::vector<uint32_t>> Awaits(Count);
    for (uint32_t Index = 0; Index < Count; ++Index) {
      for (auto *Earlier : {&Needs[Index], &Awaits[Index]})
        while (Index != 0 && Roll.flip())
          Earlier->push_back(Roll.below(Index));
      Graph.add(Roll.below(100), Needs[Index]);
    }
    std::vector<std::atomic<unsigned>> Runs(Count);
    std::atomic<unsigned> TooEarly = 0;
    Graph.run(1 + Seed % 4, [&](uint32_t Index) {
      for (uint32_t Needed : Needs[Index])
        TooEarly += Runs[Needed] == 0;
      for (uint32_t Needed : Awaits[Index]) {
        Graph.await(Needed);
        TooEarly += Runs[Needed] == 0;
      }
      // So that other threads meet this task while it runs.
      std::this_thread::yield();
      ++Runs[Index];
    });
    EXPECT_EQ(TooEarly, 0U);
    EXPECT_EQ(llvm::count(Runs, 1U), Count);
  }
}

TEST(TaskGraphTest, StartsWithTheLongestChain) {
  TaskGraph Graph;
  uint32_t Alone = Graph.add(5, {});
  uint32_t First = Graph.add(1, {});
  uint32_t Second = Graph.add(9, First);
  std::vector<uint32_t> Order;
  Graph.run(1, [&](uint32_t Index) { Order.push_back(Index); });
  EXPECT_EQ(Order, (std::vector<uint32_t>{First, Second, Alone}));
}

} // namespace
} // namespace heapmend
