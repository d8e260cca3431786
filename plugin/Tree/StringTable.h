// A unit's names, in one buffer. Each unit lists thousands from its headers, so
// as separate strings they would be a third of a large program's memory.

#ifndef HEAPMEND_TREE_STRINGTABLE_H
#define HEAPMEND_TREE_STRINGTABLE_H

#include "Tree/Tree.h"
#include "llvm/ADT/StringRef.h"
#include <string>

namespace heapmend {

class StringTable {
public:
  size_t size() const { return Starts.size() - 1; }
  /// It lasts until the next one is added.
  llvm::StringRef operator[](StringId Id) const {
    return {Bytes.data() + Starts[Id], Starts[Id + 1] - Starts[Id]};
  }
  bool contains(llvm::StringRef Text) const {
    for (StringId Id = 0; Id < size(); ++Id)
      if ((*this)[Id] == Text)
        return true;
    return false;
  }
  void add(llvm::StringRef Text) {
    Bytes.append(Text.data(), Text.size());
    Starts.push_back(Bytes.size());
  }

  /// For Support/Encoding.h, which sees a list of strings.
  template <class IO> friend void fields(IO &Io, StringTable &V) {
    size_t Count = V.size();
    Io(Count);
    if constexpr (IO::Reads) {
      V.Bytes.clear();
      V.Starts.resize(1);
      for (llvm::StringRef Next; Count > 0 && !Io.hasFailed(); --Count) {
        Io(Next);
        V.add(Next);
      }
      V.Bytes.shrink_to_fit();
      V.Starts.shrink_to_fit();
    } else {
      for (StringId Id = 0; Id < Count; ++Id)
        Io(V[Id]);
    }
  }

private:
  std::string Bytes;
  /// One more than there are strings. The first string is empty.
  std::vector<uint32_t> Starts{0, 0};
};

} // namespace heapmend

#endif
