#include "Support/Crashes.h"
#include "Support/Parallel.h"
#include "gtest/gtest.h"
#include <pthread.h>

using namespace llvm;

namespace heapmend {
namespace {

[[gnu::noinline]] size_t descend(size_t Depth) {
  volatile size_t Kept = Depth;
  return Depth == SIZE_MAX ? 0 : descend(Depth + 1) ^ Kept;
}

TEST(CrashesTest, EachWayToFailIsContained) {
  EXPECT_EQ(contained("", [] {}), "");
  EXPECT_EQ(contained("", [] { std::abort(); }), "Aborted");
  EXPECT_EQ(contained("", [] { throw std::runtime_error("why"); }), "why");
  EXPECT_FALSE(isContained());
}

TEST(CrashesTest, AStackMayOverflowTwice) {
  pthread_attr_t Small;
  pthread_attr_init(&Small);
  pthread_attr_setstacksize(&Small, 1 << 20);
  pthread_t Thread{};
  auto Overflow = [](void *) -> void * {
    for (int Time = 0; Time < 2; ++Time)
      EXPECT_EQ(contained("", [] { descend(0); }), "Segmentation fault");
    return nullptr;
  };
  ASSERT_EQ(pthread_create(&Thread, &Small, Overflow, nullptr), 0);
  pthread_join(Thread, nullptr);
  pthread_attr_destroy(&Small);
}

TEST(CrashesTest, ACrashOnAnotherThreadEndsTheTaskThatStartedIt) {
  bool WentOn = false;
  std::string Crash = contained("", [&] {
    runInParallel(3, 9, [](size_t Index) {
      if (Index == 4)
        std::abort();
    });
    WentOn = true;
  });
  EXPECT_EQ(Crash, "Aborted");
  EXPECT_FALSE(WentOn);
}

} // namespace
} // namespace heapmend
