#include "Proof/Obligation.h"

using namespace llvm;

namespace heapmend {

/// A `@` stands for the place.
static StringRef wordsFor(Obligation Failed) {
  switch (Failed) {
  case Obligation::IsReached:
    return "no run is known to reach the edit at @";
  case Obligation::HasOneReturn:
    return "a call such as setjmp may return twice, with values that cannot be "
           "known at @";
  case Obligation::RewriteChangesNothing:
    return "moving the code at @ may change what it does";
  case Obligation::IsThreadsOwn:
    return "several threads would run the edit at @ on a variable that they "
           "share";
  case Obligation::NewCodeIsSafe:
    return "the new code may use a null, freed or undefined value at @";
  case Obligation::NoNewEffect:
    return "the new code at @ may do something that others can see";
  case Obligation::FitsBudget:
    return "the paths through @ are too many to prove a patch on; split the "
           "function";
  case Obligation::IsOwn:
    return "what would be released at @ may belong to other code";
  case Obligation::HasRightReleaser:
    return "the release at hand is not the one for what @ acquires";
  case Obligation::IsLive:
    return "the object may have been released before @";
  case Obligation::IsNotUsedLater:
    return "the object may still be used, or handed on, at @";
  case Obligation::LeavesNoPart:
    return "a release would lose a part of the object, which @ acquires";
  case Obligation::IsNotHeldElsewhere:
    return "other code may keep the object that it gets at @; a model of that "
           "code can settle it";
  case Obligation::IsNoStandardDescriptor:
    return "the descriptor from @ may stand for standard input or output";
  case Obligation::IsNotInherited:
    return "a child process from @ may need the descriptor";
  case Obligation::FlushesInNoChild:
    return "the child from @ would flush or move its parent's stream";
  case Obligation::WaitsForNoChild:
    return "the close would wait for the command from @, which may be meant to "
           "go on";
  case Obligation::CutsNoConnection:
    return "no path closes the socket once @ has succeeded, so it may be meant "
           "to stay open";
  case Obligation::KeepsErrno:
    return "the close may overwrite the errno that is read at @";
  case Obligation::IsClosedElsewhere:
    return "no path closes the descriptor from @, so it may be meant to stay "
           "open";
  case Obligation::IsStillReleased:
    return "the object may no longer be released exactly once by @";
  case Obligation::CopyIsNotRead:
    return "the pointer that the copy shares may be needed at @";
  case Obligation::CopyIsDeepened:
    return "the copy may be meant to share its source's block at @";
  case Obligation::SourceKeepsBlock:
    return "the source may give up its block to the copy at @";
  case Obligation::OriginalFaults:
    return "the edit would also change runs that get to @ without a fault";
  case Obligation::CheckIsDead:
    return "some run may need the check at @ as it is";
  case Obligation::HandsOutNoNull:
    return "the function could then hand out null, and succeed at @";
  case Obligation::HidesNoTest:
    return "a new exit would come before the test for null at @";
  case Obligation::StaysInChild:
    return "a new exit would return in the child process from @";
  case Obligation::IsNotTakenForSuccess:
    return "a caller would take the result of a new exit at @ for a success";
  case Obligation::TellsOfFailure:
    return "a new exit by @ would not tell the caller of the failure as the "
           "others do";
  case Obligation::ReleasesAll:
    return "a new exit would lose what @ acquires";
  case Obligation::UndoesNoMore:
    return "a new exit would run @, which undoes what is not yet done or is "
           "undone already";
  case Obligation::UndoesAll:
    return "a new exit would skip @, which the other ways out run";
  case Obligation::HoldsInOtherBuilds:
    return "it may do harm in a build that differs at @";
  case Obligation::HoldsInOtherConfigurations:
    return "in another captured compilation of the function, it may do harm at "
           "@";
  case Obligation::KeepsPragma:
    return "it would part @ from its #pragma, or jump out of its region";
  }
  return "";
}

std::string Unproved::describe(StringRef Place) const {
  auto [Before, After] = wordsFor(Failed).split('@');
  return Before.str() + Place.str() + After.str();
}

} // namespace heapmend
