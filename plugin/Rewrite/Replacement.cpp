#include "Rewrite/Replacement.h"

using namespace llvm;

namespace heapmend {

std::string applyEdit(StringRef Text, const TextEdit &Change) {
  std::string Edited;
  size_t Copied = 0;
  for (const Replacement &Next : Change) {
    Edited += Text.slice(Copied, Next.Range.Begin);
    Edited += Next.Text;
    Copied = std::max<size_t>(Copied, Next.Range.End);
  }
  return Edited + Text.substr(Copied).str();
}

uint32_t offsetAfter(const TextEdit &Change, uint32_t Offset) {
  uint32_t Moved = Offset;
  for (const Replacement &Next : Change) {
    if (Next.Range.End <= Offset)
      Moved += Next.Text.size() - (Next.Range.End - Next.Range.Begin);
    else if (Next.Range.Begin < Offset)
      Moved -= Offset - Next.Range.Begin;
  }
  return Moved;
}

std::optional<TextEdit> commuted(const TextEdit &Earlier, TextEdit Later) {
  for (Replacement &Own : Later) {
    int64_t Growth = 0;
    for (const Replacement &Other : Earlier) {
      int64_t Begin = Other.Range.Begin + Growth;
      if (Own.Range.End < Begin)
        break;
      auto Length = static_cast<int64_t>(Other.Text.size());
      if (Own.Range.Begin <= Begin + Length)
        return std::nullopt;
      Growth += Length - (Other.Range.End - Other.Range.Begin);
    }
    Own.Range.Begin -= Growth;
    Own.Range.End -= Growth;
  }
  return Later;
}

} // namespace heapmend
