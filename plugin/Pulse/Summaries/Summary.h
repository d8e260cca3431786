// A function's footprint: what it needs and does, path by path.
//
// An effect is the triple (pre, exit, post). Its path formula and the objects
// it marks as accessed are the precondition, over Parameter and Content terms
// that a caller replaces with its own values. Its cells and the other marks are
// the postcondition.

#ifndef HEAPMEND_PULSE_SUMMARIES_SUMMARY_H
#define HEAPMEND_PULSE_SUMMARIES_SUMMARY_H

#include "Pulse/Domain/Finding.h"

namespace heapmend {

class Memory;

struct Effect {
  enum class Exit : uint8_t { Ok, Abort, LatentError };

  Exit Kind = Exit::Ok;
  /// Its one slot is the result, or the culprit of an error. Its causes index
  /// the summary's, and its cells are in the order of writing.
  State At;
  BugKind Error = BugKind::NullDereference;
  CauseId Fault = 0;
  CauseId Origin = 0;
};

struct SummaryCause {
  std::shared_ptr<const Trail> Where;
  RuleSet Assumed;
  uint32_t Time = 0;
  bool IsFailure = false;
  bool IsConditional = false;
  bool IsMove = false;
  /// A release that happens whenever the pointer is not null, and its object
  /// has the magic number that the callee asks for.
  bool IsCertain = false;
};

/// An input, as the way to it from a parameter or a global.
struct InputPath {
  bool FromGlobal = false;
  uint32_t Start = 0;
  std::vector<int64_t> BitOffsets; ///< One load each.

  bool operator<(const InputPath &Other) const {
    return std::tie(FromGlobal, Start, BitOffsets) <
           std::tie(Other.FromGlobal, Other.Start, Other.BitOffsets);
  }
};

/// What a caller knows that makes a summary of its own worthwhile.
struct Specialisation {
  std::vector<std::pair<InputPath, ProcedureId>> Callbacks;
  /// Each first parameter equals the second.
  std::vector<std::pair<uint32_t, uint32_t>> Aliases;
  /// Each parameter is the pointer at that place, as in `rename(t, t->name)`.
  std::vector<std::pair<uint32_t, InputPath>> Parts;

  bool empty() const {
    return Callbacks.empty() && Aliases.empty() && Parts.empty();
  }
  bool operator<(const Specialisation &Other) const {
    return std::tie(Callbacks, Aliases, Parts) <
           std::tie(Other.Callbacks, Other.Aliases, Other.Parts);
  }
};

struct Summary {
  TermTable Terms;
  std::vector<Effect> Effects;
  std::vector<SummaryCause> Causes{SummaryCause()};
  std::vector<InputPath> CalledInputs;
  /// The pointers in the arguments' objects that some effect releases.
  std::vector<InputPath> ReleasedParts;
  /// For a function whose calls are all in sight: the bugs that only some of
  /// its inputs lead to.
  std::vector<Hazard> Hazards;
  /// Its result is a pointer that it lends: no effect hands over a new block.
  bool IsGetter = false;
  /// One bit per parameter: some effect stores it or releases it.
  uint32_t TakenParameters = 0;
  /// Likewise: some effect releases it.
  uint32_t ReleasedParameters = 0;
  /// Likewise: some effect dereferences or releases it.
  uint32_t UsedParameters = 0;
  bool ChangesHeap = false;
};

/// Whether \p Failing is the first call of a function that makes its result
/// once, for the program or for a thread, and gives the same again afterwards.
bool failsOnFirstUse(const Summary &Of, const Effect &Failing);

/// The chain from \p Event, a cause in \p Body, down to where it happened.
std::shared_ptr<const Trail> trailOf(ProcedureId Id, const Function &Body,
                                     const Cause &Event);

/// Consumes the outcomes of \p Finished and adds to its approximations.
Summary summarise(ProcedureId Id, const Function &Body, Journal &Log,
                  Memory &Heap, Run &Finished);

/// The effects in words that name no term by number, so that two summaries of
/// one behaviour read the same.
std::string describe(const Program &Linked, ProcedureId Id, const Summary &Of);

} // namespace heapmend

#endif
