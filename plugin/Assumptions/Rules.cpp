#include "Assumptions/Rules.h"

namespace heapmend {

RuleText textOf(GuessRule Rule) {
  switch (Rule) {
  case GuessRule::SiblingRelease:
    return {"sibling-release",
            "Does nothing else hold or release `$subject` at $place? It is "
            "released after the same calls at $evidence.",
            "trusted:\n  borrowers:\n$declared"};
  case GuessRule::UsualRelease:
    return {"usual-release",
            "Does nothing else hold or release `$subject` at $place? Other "
            "functions release theirs after the same calls, at $evidence.",
            "trusted:\n  borrowers:\n$declared"};
  case GuessRule::UsualDestructor:
    return {"usual-destructor",
            "May `$subject` be released so at $place, with all its parts? "
            "Others of its type are, at $evidence.",
            ""};
  case GuessRule::OwnObject:
    return {"own-object",
            "Does `$subject` belong to '$function' alone after $evidence, so "
            "that nothing there keeps, shares or releases it?",
            ""};
  case GuessRule::OwnReference:
    return {"own-reference",
            "Is the reference in `$subject` for '$function' alone, so that it "
            "may be dropped at $place? See $evidence.",
            ""};
  case GuessRule::ForgottenField:
    return {"forgotten-field",
            "Does `$subject` go with its struct at $place, with nothing else "
            "that refers to it? It or its like is released at $evidence.",
            ""};
  case GuessRule::ReportedLeak:
    return {"reported-leak",
            "Is the block of `$subject` lost on every path through $place, so "
            "that nothing else holds or releases it? Only the hint says so; "
            "see $evidence.",
            ""};
  case GuessRule::ProjectDestructor:
    return {"project-destructor",
            "May `$subject` do all that it does besides releasing, at $place? "
            "It seems to be the object's destructor; see $evidence.",
            "trusted:\n  destructors: $subject\n"};
  case GuessRule::TooLarge:
    return {"too-large",
            "'$function' is too large to prove. Is the edit at $place right "
            "on every path? See $evidence.",
            ""};
  case GuessRule::SoleOwner:
    return {"sole-owner",
            "Is what `$subject` holds at $place its own block, to which "
            "nothing else refers? See $evidence.",
            ""};
  case GuessRule::UnlockedFile:
    return {"unlocked-file",
            "Is the file from $place never the one that is locked at "
            "$evidence? Any close of that file drops the lock.",
            ""};
  case GuessRule::UnnoticedClose:
    return {"unnoticed-close",
            "Does nothing need what $place opens to stay open, or mind what "
            "its close does? See $evidence.",
            ""};
  case GuessRule::UnfinishedCopy:
    return {"unfinished-copy",
            "Does the source keep its `$subject` after the copy at $place, and "
            "does nothing need the copy's before it is replaced? See "
            "$evidence.",
            ""};
  case GuessRule::DanglingField:
    return {
        "dangling-field",
        "Does the field's struct outlive the release at $evidence, and does "
        "nothing test or measure the field afterwards? Only the hint says "
        "that it is used again.",
        ""};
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
            "May '$function' end the program with `$subject`?",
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
