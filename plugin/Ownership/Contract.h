// What a function does with the ownership of its arguments and its result:
//
//   char *text_detach(struct text *t);   // empties t->bytes, returns owned
//
// The sets of Origins are facts. The rest is proposed by the project's habits,
// and Ownership/Checks.h tells how far the bodies bear that out.

#ifndef HEAPMEND_OWNERSHIP_CONTRACT_H
#define HEAPMEND_OWNERSHIP_CONTRACT_H

#include "Facts/FunctionFacts.h"
#include "Ownership/Standing.h"

namespace heapmend {

/// How far from a pointer a struct keeps its length and its room.
constexpr int64_t NearbyBits = 192;

/// What a call does to a pointer in the object that an argument points to.
struct FieldEffect {
  uint32_t Argument = 0;
  int64_t BitOffset = 0;
  /// It may leave a new block there. Otherwise it empties the field.
  bool Fills = false;
  /// It may release the block that the field held before.
  bool MayRelease = false;
  /// The argument that has to be nonzero for it to fill, as a size hint does.
  uint32_t Condition = NoId;
  /// It fills unless it fails, or the field has room enough already.
  bool IsCertain = false;
  /// The callee can fill the field and then fail, which leaves the block there.
  bool OutlastsFailure = false;
  /// It is an out-parameter, which gets a borrowed pointer on other paths.
  bool MayLend = false;
};

/// Arguments are numbered as in SIL, where the address for a struct that is
/// returned comes first.
struct Contract {
  /// As in FunctionFacts: all that it may do.
  Origins Kept = 0;
  Origins Released = 0;
  Origins Written = 0;
  Origins Returned = 0;
  /// A hash of the locations that it may write; 0 if it may write any.
  uint64_t WriteSet = 0;
  /// One bit per argument that it is the destructor of.
  uint32_t Destroyed = 0;
  /// One bit per argument that it returns, as strcpy does.
  uint32_t PassedThrough = 0;
  /// One bit per argument that it likely leaves to its caller, though Kept or
  /// Released has it.
  uint32_t Borrowed = 0;
  bool ReturnsOwned = false;
  /// Its body may also return a borrowed pointer, so ReturnsOwned rests on what
  /// its callers do.
  bool MayLend = false;
  /// What it returns is one more reference to an object that others have too.
  bool GivesReference = false;
  /// It takes one more reference to its first argument.
  bool Holds = false;
  /// The argument that gets the new result, which is the caller's if that
  /// argument is null.
  uint32_t Parent = NoId;
  bool Acquires = false;
  /// Nearly all of its callers test the result for null.
  bool IsTested = false;
  /// Several of them read through the result with no test, and `main` has made
  /// none for them.
  bool IsTrusted = false;
  /// If it does not return, the program may still go on, as after `longjmp`.
  bool MayJump = true;
  std::vector<FieldEffect> Fields;
  /// What the user has said, which overrules the function's summary too: the
  /// arguments that it takes, and that its result is not the caller's.
  uint32_t DeclaredTaken = 0;
  bool DeclaredLending = false;

  bool destroys(size_t Argument) const {
    return Argument < 32 && (Destroyed >> Argument & 1) != 0;
  }
  /// Whether any run can keep, release or return the argument's object.
  bool mayKeep(size_t Argument) const {
    return ((Kept | Released | Returned) & pointeeOf(Argument)) != 0;
  }
  /// Whether the caller is likely to be rid of it after some calls.
  bool mayTake(size_t Argument) const {
    return ((Kept | Released) & pointeeOf(Argument)) != 0 &&
           (Argument >= 32 || (Borrowed >> Argument & 1) == 0);
  }
  uint64_t digest() const;
};

} // namespace heapmend

#endif
