// How sure an entry of the ownership model is.

#ifndef HEAPMEND_OWNERSHIP_STANDING_H
#define HEAPMEND_OWNERSHIP_STANDING_H

#include "Assumptions/Guess.h"

namespace heapmend {

/// The proof uses the last two freely, and the first only as a named guess.
enum class Standing : uint8_t {
  Likely,   ///< The project's habits propose it.
  Checked,  ///< The bodies bear it out.
  Declared, ///< The configuration says so.
};

struct Support {
  Standing How = Standing::Likely;
  /// For a likely entry, the line that keeps it from being checked.
  ProgramPoint Spoiler;

  /// Checked, unless \p Spoiler names a line.
  static Support unless(ProgramPoint Spoiler) {
    return {Spoiler ? Standing::Likely : Standing::Checked, Spoiler};
  }
};

} // namespace heapmend

#endif
