// The rules by which a finding is held back. Each is a guess that the code is
// right after all:
//
//   p = malloc(1); remember(p);   // unseen-code: `remember` may keep `p`

#ifndef HEAPMEND_ASSUMPTIONS_FINDINGRULES_H
#define HEAPMEND_ASSUMPTIONS_FINDINGRULES_H

#include "Tree/Tree.h"
#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"
#include <optional>

namespace heapmend {

enum class FindingRule : uint8_t {
  // The path may not exist.
  ParticularInputs,
  NoSuchCaller,
  ForgottenValue,
  JoinedPaths,
  JoinedHeaps,
  LoopCount,
  SameAnswer,
  UnchangedField,
  CounterWraps,
  PositiveStatus,
  VariadicCallee,
  UndecidedPath,
  // Something else may have the block.
  UnseenCode,
  UnknownTarget,
  TracingHook,
  ForgottenPointer,
  CopiedStruct,
  FarStore,
  AliasedArguments,
  LoopElements,
  StoredInLoop,
  MayTake,
  HiddenCount,
  GlobalFlag,
  NullDefence,
  KnownRefusal,
  ReplacedByCallee,
  ListTail,
  OwnershipTest,
  DroppedElsewhere,
  // There may be no block, or none to release.
  LentResult,
  UnusedResult,
  OptionalField,
  CountBesideBlock,
  LentStorage,
  StandardDescriptor,
  HeldAtExit,
  LostBeforeExit,
  // The pointer may never be null.
  UntestedPointer,
  LookUpMiss,
  LazyGetter,
  RepeatedGetter,
  FirstUse,
  CallbackSawNull,
  NullInLongLoop,
  RoutineTest,
  OtherValue,
  GuardedUse,
  MayNotReturn,
  // The pointer may still be valid.
  CountedReference,
  DrainedList,
  OpaqueKey,
};

constexpr unsigned FindingRuleCount = unsigned(FindingRule::OpaqueKey) + 1;

class RuleSet {
public:
  constexpr RuleSet() = default;
  constexpr RuleSet(FindingRule One) : Bits(uint64_t(1) << unsigned(One)) {}
  static constexpr RuleSet all() {
    return RuleSet((uint64_t(1) << FindingRuleCount) - 1);
  }

  bool empty() const { return Bits == 0; }
  bool includes(RuleSet Other) const { return (Other.Bits & ~Bits) == 0; }
  RuleSet without(RuleSet Other) const { return RuleSet(Bits & ~Other.Bits); }
  constexpr RuleSet operator|(RuleSet Other) const {
    return RuleSet(Bits | Other.Bits);
  }
  RuleSet &operator|=(RuleSet Other) { return *this = *this | Other; }
  bool operator==(RuleSet Other) const { return Bits == Other.Bits; }
  bool operator!=(RuleSet Other) const { return Bits != Other.Bits; }
  uint64_t bits() const { return Bits; }
  /// In the table's order.
  llvm::SmallVector<FindingRule, 4> members() const;

private:
  explicit constexpr RuleSet(uint64_t Bits) : Bits(Bits) {}
  template <class IO> friend void fields(IO &Io, RuleSet &V) { Io(V.Bits); }

  uint64_t Bits = 0;
};

/// A rule, and the node of the finding's function at which it applied.
struct AppliedRule {
  FindingRule Rule{};
  NodeId Site = NoId;
};

struct FindingRuleText {
  /// As users type it. A name that was released does not change.
  llvm::StringRef Name;
  /// Why the finding may be no bug.
  llvm::StringRef Reason;
  /// What the user can do to settle it.
  llvm::StringRef Remedy;
  /// A file of C, without its system headers, with a finding that this rule
  /// alone holds back, unless a comment in it names another.
  llvm::StringRef Example;
};

FindingRuleText textOf(FindingRule Rule);
std::optional<FindingRule> findingRuleNamed(llvm::StringRef Name);
/// \p Names has commas between them. An error says what may have been meant.
llvm::Expected<RuleSet> findingRulesNamed(llvm::StringRef Names);
/// In the table's order.
std::vector<llvm::StringRef> namesOf(RuleSet Rules);

/// For Support/Encoding.h.
template <class IO> void fields(IO &Io, AppliedRule &V) { Io(V.Rule, V.Site); }

} // namespace heapmend

#endif
