#include "Capture/Format.h"
#include "gtest/gtest.h"

namespace heapmend {
namespace {

TEST(FormatTest, ReadsNothingPastTheEndOfTheCode) {
  llvm::StringRef Call = "g(first, second)";
  // Together with the rest, the line would have to be broken.
  std::string File = Call.str() + " + " + std::string(70, 'x') + ";\n";
  ByteRange All{0, static_cast<uint32_t>(Call.size())};
  auto Changes = [&](llvm::StringRef Code) {
    return formatLines("BasedOnStyle: LLVM", Code, All).size();
  };
  EXPECT_EQ(Changes(File), 1U);
  EXPECT_EQ(Changes(llvm::StringRef(File).take_front(All.End)), 0U);
}

} // namespace
} // namespace heapmend
