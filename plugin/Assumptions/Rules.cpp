#include "Assumptions/Rules.h"

namespace heapmend {

RuleText textOf(GuessRule Rule) {
  switch (Rule) {
  case GuessRule::SkippedWork:
    return {"skipped-work",
            "May '$function' fail at $place without running $evidence?", ""};
  }
  return {};
}

} // namespace heapmend
