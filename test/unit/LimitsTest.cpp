#include "Support/Limits.h"
#include "Support/Writing.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "gtest/gtest.h"
#include <map>

using namespace llvm;

namespace heapmend {
namespace {

Limits limitsIn(StringRef Membership,
                const std::map<std::string, std::string> &Files) {
  SmallString<128> Mount;
  EXPECT_FALSE(sys::fs::createUniqueDirectory("heapmend-groups", Mount));
  for (const auto &[Name, Text] : Files) {
    std::string Path = (Mount + Name).str();
    EXPECT_FALSE(sys::fs::create_directories(sys::path::parent_path(Path)));
    cantFail(writeAtomically(Path, Text + "\n"));
  }
  Limits Found = Limits::ofControlGroups(Membership, Mount);
  EXPECT_FALSE(sys::fs::remove_directories(Mount));
  return Found;
}

TEST(LimitsTest, TheTightestGroupCounts) {
  Limits Found = limitsIn("0::/a/b\n", {{"/a/b/cpu.max", "max 100000"},
                                        {"/a/cpu.max", "250000 100000"},
                                        {"/cpu.max", "800000 100000"},
                                        {"/a/b/memory.max", "8589934592"},
                                        {"/a/memory.max", "max"}});
  EXPECT_EQ(Found.MemoryBytes, 8ULL << 30);
  EXPECT_EQ(Found.defaultThreads(64), 3U);
  EXPECT_EQ(Found.defaultThreads(2), 2U);
}

TEST(LimitsTest, AContainerOfVersionOneHasItsGroupAtTheTop) {
  Limits Found = limitsIn("4:memory:/outside\n2:cpu,cpuacct:/outside\n",
                          {{"/cpu,cpuacct/cpu.cfs_quota_us", "400000"},
                           {"/cpu,cpuacct/cpu.cfs_period_us", "100000"},
                           {"/memory/memory.limit_in_bytes", "268435456"}});
  EXPECT_EQ(Found.Cores, 4U);
  EXPECT_EQ(Found.defaultThreads(64), 1U);
}

TEST(LimitsTest, NoQuotaIsNoLimit) {
  Limits Found =
      limitsIn("4:memory:/\n2:cpu:/\n",
               {{"/cpu/cpu.cfs_quota_us", "-1"},
                {"/cpu/cpu.cfs_period_us", "100000"},
                {"/memory/memory.limit_in_bytes", "9223372036854771712"}});
  EXPECT_EQ(Found.defaultThreads(64), 64U);
  EXPECT_FALSE(Found.isShortOfMemory());
  Found.MemoryBytes = 4096;
  EXPECT_TRUE(Found.isShortOfMemory());
}

} // namespace
} // namespace heapmend
