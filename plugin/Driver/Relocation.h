// Follows a tree that was copied or moved after its commands were recorded.

#ifndef HEAPMEND_DRIVER_RELOCATION_H
#define HEAPMEND_DRIVER_RELOCATION_H

#include "Tree/Unit.h"
#include <optional>

namespace heapmend {

class Move {
public:
  /// What was at \p Then is at \p Now. Their common end has moved with them.
  Move(llvm::StringRef Then, llvm::StringRef Now, llvm::StringRef Top);

  /// The move that brings most of these files to files below \p Top, if any
  /// does. \pre None is below \p Top.
  static std::optional<Move> guess(llvm::ArrayRef<std::string> Files,
                                   llvm::StringRef Top);

  /// Where an absolute path leads now. One that would come to lie outside the
  /// top stays, unless there is something at its new place.
  std::string follow(llvm::StringRef Path) const;
  /// Likewise for the paths in a command that ran in \p Directory.
  void follow(std::string &Directory,
              std::vector<std::string> &Arguments) const;
  /// Drops its files, so it has to be captured again.
  UnitHeader follow(UnitHeader Header) const;

  /// For the user.
  std::string describe() const;
  bool operator<(const Move &Other) const {
    return std::tie(From, To) < std::tie(Other.From, Other.To);
  }

private:
  std::string From;
  std::string To;
  std::string Top;
};

} // namespace heapmend

#endif
