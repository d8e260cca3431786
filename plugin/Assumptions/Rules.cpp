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
  case GuessRule::OtherBuilds:
    return {"other-builds",
            "Is the edit at $place also right in a build that differs at "
            "$evidence?",
            ""};
  case GuessRule::OtherConfigurations:
    return {"other-configurations",
            "Is the edit at $place also right in the other captured "
            "compilations of '$function'?",
            ""};
  case GuessRule::OtherCompiler:
    return {"other-compiler",
            "Does your compiler read '$function', and what it calls, as Clang "
            "does?",
            ""};
  }
  return {};
}

} // namespace heapmend
