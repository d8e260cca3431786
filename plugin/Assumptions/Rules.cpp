#include "Assumptions/Rules.h"

namespace heapmend {

RuleText textOf(GuessRule Rule) {
  switch (Rule) {
  case GuessRule::HalfDone:
    return {
        "half-done",
        "Is all in order if '$function' fails at $place, having run $evidence?",
        ""};
  case GuessRule::SkippedWork:
    return {"skipped-work",
            "May '$function' fail at $place without running $evidence?", ""};
  case GuessRule::FailureValue:
    return {"failure-value",
            "Does `$subject` tell the callers of '$function' that it has "
            "failed? See $evidence.",
            "failure-values:\n"
            "  - function: $function\n"
            "    value: $subject\n"};
  case GuessRule::NoWayToFail:
    return {"no-way-to-fail",
            "May '$function', which has no way to fail, end the program with "
            "`$subject`?",
            "on-failure: $subject\n"};
  }
  return {};
}

} // namespace heapmend
