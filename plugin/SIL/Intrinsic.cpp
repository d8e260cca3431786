#include "SIL/Intrinsic.h"
#include "llvm/ADT/StringSwitch.h"

namespace heapmend {

Intrinsic intrinsicNamed(llvm::StringRef Name) {
  if (!Name.consume_front("__heapmend_"))
    return Intrinsic::None;
  return llvm::StringSwitch<Intrinsic>(Name)
      .Case("acquire", Intrinsic::Acquire)
      .Case("release", Intrinsic::Release)
      .Case("claim", Intrinsic::Claim)
      .Case("disown", Intrinsic::Disown)
      .Case("keep", Intrinsic::Keep)
      .Case("allocation_fails", Intrinsic::AllocationFails)
      .Case("fails", Intrinsic::Fails)
      .Case("any", Intrinsic::Any)
      .Case("assume", Intrinsic::Assume)
      .Case("exit", Intrinsic::Exit)
      .Case("output", Intrinsic::Output)
      .Case("read", Intrinsic::Read)
      .Case("write", Intrinsic::Write)
      .Case("write_text", Intrinsic::WriteText)
      .Case("fill", Intrinsic::Fill)
      .Case("copy", Intrinsic::Copy)
      .Case("pure", Intrinsic::Pure)
      .Case("guess", Intrinsic::Guess)
      .Case("effect", Intrinsic::Effect)
      .Case("vacancy", Intrinsic::Vacancy)
      .Case("exhaustive", Intrinsic::Exhaustive)
      .Case("shallow", Intrinsic::Shallow)
      .Case("conversion", Intrinsic::Conversion)
      .Default(Intrinsic::None);
}

} // namespace heapmend
