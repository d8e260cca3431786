#include "Assumptions/FindingRules.h"
#include "Support/Failure.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {

SmallVector<FindingRule, 4> RuleSet::members() const {
  SmallVector<FindingRule, 4> Members;
  for (unsigned Index = 0; Index < FindingRuleCount; ++Index)
    if (includes(FindingRule(Index)))
      Members.push_back(FindingRule(Index));
  return Members;
}

FindingRuleText textOf(FindingRule Rule) {
  constexpr const char *CheckThePath =
      "Check that the branches of the trace can be taken together.";
  constexpr const char *CheckTheCallee =
      "Check whether the callee takes the block on this path.";
  switch (Rule) {
  case FindingRule::ParticularInputs:
    return {"particular-inputs",
            "It needs particular arguments, so it is reported in a caller "
            "that is seen to give them.",
            "Check whether any caller can give such arguments."};
  case FindingRule::NoSuchCaller:
    return {"no-such-caller",
            "Every call of the function is in sight, and none gives the "
            "arguments that it needs.",
            "Check whether a later caller may give such arguments."};
  case FindingRule::ForgottenValue:
    return {"forgotten-value",
            "The path branches on a value that the analysis has forgotten, "
            "at a join, in a loop or in a callee.",
            CheckThePath};
  case FindingRule::JoinedPaths:
    return {"joined-paths",
            "Paths that treat the pointer differently were joined, here or "
            "in a callee.",
            CheckThePath};
  case FindingRule::JoinedHeaps:
    return {"joined-heaps",
            "The function has so many different heaps that unlike ones were "
            "joined.",
            CheckThePath};
  case FindingRule::LoopCount:
    return {"loop-count",
            "The path compares the count of a loop that was not followed to "
            "its end.",
            CheckThePath};
  case FindingRule::SameAnswer:
    return {"same-answer",
            "Unseen code would have to give two answers to one question.",
            "Capture the callee, or check whether its answer can change."};
  case FindingRule::UnchangedField:
    return {"unchanged-field",
            "A call would have to change a field that was tested before it.",
            "Check whether a call between the two tests sets the field."};
  case FindingRule::CounterWraps:
    return {"counter-wraps",
            "A count of 32 bits or more would have to wrap around.",
            "Check whether the count can grow so far."};
  case FindingRule::PositiveStatus:
    return {"positive-status",
            "A callee would have to fail with a positive status, where the "
            "function expects a negative one.",
            "Check which values the callee returns."};
  case FindingRule::VariadicCallee:
    return {"variadic-callee",
            "A callee reads arguments with va_arg, and what it does with "
            "those is not followed.",
            "Check what the callee does with the argument, or mark it with "
            "the format attribute."};
  case FindingRule::UndecidedPath:
    return {"undecided-path", "The solver gave up on the path's arithmetic.",
            CheckThePath};
  case FindingRule::UnseenCode:
    return {"unseen-code",
            "The block is given to code that was not analysed, which may keep "
            "it.",
            "Capture the callee's file, or write a model of it."};
  case FindingRule::UnknownTarget:
    return {"unknown-target",
            "The block is passed in a call through a pointer, whose target "
            "may keep it.",
            "Check whether any function that the pointer may hold keeps it."};
  case FindingRule::TracingHook:
    return {"tracing-hook",
            "The block is shown to a hook that the program never sets.",
            "Check whether a user's hook may keep it."};
  case FindingRule::ForgottenPointer:
    return {"forgotten-pointer",
            "A pointer that the analysis has forgotten may lead to the block.",
            "Check whether another variable or element holds it."};
  case FindingRule::CopiedStruct:
    return {"copied-struct",
            "The object that holds the block was copied as bytes, so the copy "
            "may hold it too.",
            "Check whether the copy releases it."};
  case FindingRule::FarStore:
    return {"far-store",
            "The block lies in a structure that is too deep or too large to "
            "follow.",
            "Check whether that structure's destructor releases it."};
  case FindingRule::AliasedArguments:
    return {"aliased-arguments",
            "Two of a callee's arguments lead to one object, which its "
            "summary does not foresee.",
            "Check what the callee does when they are one."};
  case FindingRule::LoopElements:
    return {"loop-elements",
            "The block is an element of an array that a long loop has filled, "
            "and their count is forgotten.",
            "Check that a later loop releases every element."};
  case FindingRule::StoredInLoop:
    return {"stored-in-loop",
            "The block is stored at an index, in a global or within a loop, "
            "where it is not followed alone.",
            "Check whether that place keeps it."};
  case FindingRule::MayTake:
    return {"may-take",
            "A callee takes such blocks on some of its paths, and nothing "
            "shows that it leaves this one.",
            CheckTheCallee};
  case FindingRule::HiddenCount:
    return {"hidden-count",
            "A callee takes or releases the block on some paths only, by a "
            "count or a state that its caller cannot tell.",
            CheckTheCallee};
  case FindingRule::GlobalFlag:
    return {"global-flag",
            "A callee releases the block unless a global is set, and the path "
            "has not set it.",
            "Check whether the global can be set here."};
  case FindingRule::NullDefence:
    return {"null-defence",
            "It needs a null that only a defensive test speaks of.",
            "Check whether that pointer can be null here."};
  case FindingRule::KnownRefusal:
    return {"known-refusal",
            "A callee would have to refuse the block, and the caller seems to "
            "know that it will not.",
            "Check whether the callee can refuse it here."};
  case FindingRule::ReplacedByCallee:
    return {"replaced-by-callee",
            "One callee replaces a block that another has put deep in a "
            "structure.",
            "Check whether the structure still leads to the old block."};
  case FindingRule::ListTail:
    return {"list-tail",
            "The block is the old tail of a list to which a callee appends.",
            "Check whether the list's head leads to it."};
  case FindingRule::OwnershipTest:
    return {"ownership-test",
            "The function releases the block only after a test that seems to "
            "ask who owns it.",
            "Check whether the block is another's where that test fails."};
  case FindingRule::LentResult:
    return {"lent-result",
            "The callee keeps or lends its result on other paths, as a cache "
            "does.",
            "Name the callee under ownership: returns-owned, if its caller "
            "owns the result."};
  case FindingRule::UnusedResult:
    return {"unused-result",
            "The callee may have given no block, and the path does not use "
            "it.",
            "Check whether the callee gives a block on this path."};
  case FindingRule::OptionalField:
    return {"optional-field",
            "The function assigns a field that a callee fills only for some "
            "inputs.",
            "Check whether the field can be set before the assignment."};
  case FindingRule::CountBesideBlock:
    return {"count-beside-block",
            "A callee has put the block in a struct, and the loss needs a "
            "count beside it to be 0.",
            "Check whether the struct can hold a block and count nothing."};
  case FindingRule::StandardDescriptor:
    return {"standard-descriptor",
            "The descriptor seems to be opened for its number, as a standard "
            "stream is.",
            "Check whether it is meant to stay open."};
  case FindingRule::HeldAtExit:
    return {"held-at-exit", "The block is still held when main returns.",
            "Set leaks-at-exit in the configuration."};
  case FindingRule::LostBeforeExit:
    return {"lost-before-exit",
            "The block is lost on the way to the end of the program.",
            "Check whether the program can go on from there."};
  case FindingRule::LookUpMiss:
    return {"look-up-miss",
            "The null is a callee's way to say \"none\", and its callers "
            "mostly know that there is one.",
            "Check whether the look-up can miss here."};
  case FindingRule::LazyGetter:
    return {"lazy-getter",
            "The callee fails only for some states or sizes, and nothing "
            "shows that this is one.",
            "Check whether the callee has to allocate here."};
  case FindingRule::RepeatedGetter:
    return {"repeated-getter",
            "The same getter has already given a pointer for the same "
            "arguments.",
            "Check whether its answer can change between the calls."};
  case FindingRule::FirstUse:
    return {"first-use",
            "The callee makes its result on first use and keeps it, so only "
            "its first call can fail.",
            "Check whether this can be the first call."};
  case FindingRule::CallbackSawNull:
    return {"callback-saw-null",
            "A callback was shown the null, and its answer may rule out the "
            "use.",
            "Check what the callbacks answer for a null."};
  case FindingRule::NullInLongLoop:
    return {"null-in-long-loop",
            "The null is used in a late pass of a loop, whose counts are "
            "forgotten.",
            CheckThePath};
  case FindingRule::CountedReference:
    return {"counted-reference",
            "The library counts references, and another may keep the object "
            "alive.",
            "Check whether that was the last reference."};
  case FindingRule::DrainedList:
    return {"drained-list",
            "A loop seems to meet a freed node again, which may have been "
            "unlinked through a pointer that is not followed.",
            "Check whether the node is unlinked before it is freed."};
  case FindingRule::OpaqueKey:
    return {"opaque-key",
            "The freed pointer goes to unseen code as a void *, which may be "
            "a mere key.",
            "Capture the callee's file, or write a model of it."};
  }
  return {};
}

std::optional<FindingRule> findingRuleNamed(StringRef Name) {
  for (FindingRule Rule : RuleSet::all().members())
    if (textOf(Rule).Name == Name)
      return Rule;
  return std::nullopt;
}

static Error unknownRule(StringRef Typed) {
  constexpr unsigned MaxTypos = 3;
  std::vector<StringRef> All = namesOf(RuleSet::all());
  std::vector<StringRef> Near;
  copy_if(All, std::back_inserter(Near), [&](StringRef Name) {
    return Name.edit_distance(Typed.lower()) <= MaxTypos ||
           (Typed.size() > MaxTypos && Name.contains_insensitive(Typed));
  });
  return failure("there is no rule '" + Typed + "'; " +
                 (Near.empty() ? "the rules are: " + join(All, ", ")
                               : "did you mean " + join(Near, " or ") +
                                     "? `heapmend rules` lists them all"));
}

Expected<RuleSet> findingRulesNamed(StringRef Names) {
  SmallVector<StringRef, 4> Each;
  Names.split(Each, ',');
  RuleSet Rules;
  for (StringRef Name : Each) {
    std::optional<FindingRule> Rule = findingRuleNamed(Name.trim());
    if (!Rule)
      return unknownRule(Name.trim());
    Rules |= *Rule;
  }
  return Rules;
}

std::vector<StringRef> namesOf(RuleSet Rules) {
  std::vector<StringRef> Names;
  for (FindingRule Rule : Rules.members())
    Names.push_back(textOf(Rule).Name);
  return Names;
}

} // namespace heapmend
