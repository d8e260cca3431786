// The table of named guesses: all that a result may rest on without a proof.

#ifndef HEAPMEND_ASSUMPTIONS_RULES_H
#define HEAPMEND_ASSUMPTIONS_RULES_H

#include "llvm/ADT/StringRef.h"

namespace heapmend {

enum class GuessRule : uint8_t {
  // Of a new release.
  SiblingRelease,
  UsualRelease,
  UsualDestructor,
  OwnObject,
  OwnReference,
  ForgottenField,
  ReportedLeak,
  ProjectDestructor,
  TooLarge,
  SoleOwner,
  UnlockedFile,
  UnnoticedClose,
  // Of a reset.
  UnfinishedCopy,
  DanglingField,
  // Of a new exit.
  HalfDone,
  SkippedWork,
  FailureValue,
  NoWayToFail,
  // Of other builds.
  OtherBuilds,
  OtherConfigurations,
  OtherCompiler,
};

/// In its texts, `$function` stands for the function's name, `$subject` for
/// what the guess is about, `$place` for its line, and `$evidence` for the
/// lines that bear on it. A declaration with a `$declared` is made only for a
/// guess that has something to put there.
struct RuleText {
  /// As reports have it. A name that was released does not change.
  llvm::StringRef Name;
  /// What the maintainer has to answer with yes.
  llvm::StringRef Question;
  /// The lines of .heapmend.yaml that say yes for good; empty if none can.
  llvm::StringRef Declaration;
};

RuleText textOf(GuessRule Rule);

} // namespace heapmend

#endif
