// A compile, with its unit or with the reason why it has none.

#ifndef HEAPMEND_DRIVER_CAPTUREDUNIT_H
#define HEAPMEND_DRIVER_CAPTUREDUNIT_H

#include "Tree/Sources.h"

namespace heapmend {

struct CapturedUnit {
  /// The unit's header without its list of files. With no header, Source names
  /// the unit file or the directory that cannot be read.
  UnitHeader Command;
  std::shared_ptr<const Unit> Contents;
  uint64_t Hash = 0;
  std::string Problem; ///< What was wrong, even if it has been put right.
  bool IsOtherLanguage = false;
  bool HasHeader = true;

  explicit CapturedUnit(UnitHeader Header = {});
  /// Runs the command, and returns the bytes of the unit's file. If it fails,
  /// those are empty, and Problem has Clang's first error.
  std::string parse(const FileOverlay &Overlay = {});
  bool isMissing() const { return !Contents && !IsOtherLanguage; }
};

} // namespace heapmend

#endif
