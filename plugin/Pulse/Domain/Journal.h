// What the states of one function's analysis share: their terms, and the
// append-only records that tell how each came to be.

#ifndef HEAPMEND_PULSE_DOMAIN_JOURNAL_H
#define HEAPMEND_PULSE_DOMAIN_JOURNAL_H

#include "Pulse/Domain/State.h"

namespace heapmend {

/// The chain of calls from a function down to where something happened.
struct Trail : std::enable_shared_from_this<Trail> {
  ProcedureId In = NoId;
  NodeId Node = NoId;
  uint32_t Offset = 0;       ///< In that procedure's file.
  ProcedureId Callee = NoId; ///< What is called there, if anything.
  std::shared_ptr<const Trail> Inner;
};

/// An acquisition, a release, an access, or the making of a null.
struct Cause {
  NodeId Node = NoId;
  uint32_t Time = 0;
  HistoryId History = 0;
  ProcedureId Callee = NoId;
  const Trail *Inner = nullptr; ///< Owned by the callee's summary.
  /// A null that stands for a failed acquisition.
  bool IsFailure = false;
  /// Why the null may never come, or the release not happen.
  RuleSet Assumed;
  /// The callee left the object, or the null, in memory rather than return it.
  bool IsIndirect = false;
  /// The callee does this only for some inputs, and these were not known.
  bool IsConditional = false;
  /// A release by which an array moves as it grows.
  bool IsMove = false;
  /// A look-up's miss that the function has to expect; see LookUps.cpp.
  bool IsExpected = false;
  /// For such a miss, the call that has read the text from outside, if any.
  NodeId ReadBy = NoId;
};

struct Event {
  enum class Form : uint8_t {
    Statement,
    /// A branch was taken. It has a Subject if the other side was open too.
    True,
    False,
    Failed,   ///< An acquisition failed inside the call.
    NotKept,  ///< The callee can keep the object Subject, and did not.
    Answered, ///< A getter gave a pointer; Subject names it and its arguments.
    /// The call may have filled the holder in focus, or taken the block.
    /// Subject is its result.
    Filled,
    Offered,
    FreedInList, ///< Subject was released while a caller's list had it.
    Defended,    ///< In a focused run, a pointer parameter was found null.
  };

  HistoryId Previous = 0;
  NodeId Node = NoId;
  TermId Subject = NoTerm;
  Form Kind = Form::Statement;

  bool isBranch() const { return Kind == Form::True || Kind == Form::False; }
};

class Journal {
public:
  TermTable Terms;
  /// Counts the instructions run, over all states together.
  uint32_t Clock = 1;
  /// Of all the runs so far, as RunOptions::MaxWork counts it.
  size_t Work = 0;
  /// The node that is running.
  NodeId Now = NoId;
  /// An object that only these rules excuse stays held, and the findings that
  /// rest on them are wanted.
  RuleSet Followed;

  CauseId add(const Cause &New) {
    Causes.push_back(New);
    return Causes.size() - 1;
  }
  const Cause &cause(CauseId Id) const { return Causes[Id]; }
  /// This affects every path that has the cause.
  void assume(CauseId Id, RuleSet Rules) { Causes[Id].Assumed |= Rules; }

  void record(State &Path, Event::Form Kind, NodeId Node,
              TermId Subject = NoTerm) {
    Events.push_back({Path.History, Node, Subject, Kind});
    Path.History = Events.size() - 1;
  }
  const Event &event(HistoryId Id) const { return Events[Id]; }

  bool hasEvent(const State &Path, Event::Form Kind, TermId Subject) const;

  /// Adds those of the rules that are new, as applied at \p Site.
  void assume(Assumptions &Into, RuleSet Rules, NodeId Site);
  /// Likewise, each where it applied for \p More.
  void assume(Assumptions &Into, const Assumptions &More);
  void mark(Object &Known, Marking What);
  /// Each rule once, where it first applied.
  std::vector<AppliedRule> placesOf(const Assumptions &Of) const;
  bool follows(RuleSet Rules) const { return Followed.includes(Rules); }

  /// The path may not exist. Paths that part at one choice share \p Fork.
  void doubt(State &Path, RuleSet Rules, uint32_t Fork);
  /// When the path last came into doubt; 0 if it never did.
  uint32_t doubtedAt(const State &Path) const {
    return Entries[Path.Assumed.Latest].Time;
  }
  uint32_t newFork() { return ++Forks; }
  /// What the union of two paths rests on. An assumption is lifted when they
  /// took different sides of one choice, which then no longer matters.
  Assumptions unite(const State &A, const State &B) const;

  /// A term of its own, unlike any before it.
  Value unique(TermKind Kind, Scalar Type) {
    return Value::of(Terms.unique(Kind, Type));
  }

private:
  struct Entry {
    RuleSet All; ///< With those of the entries before it.
    uint32_t Previous = 0;
    NodeId Site = NoId;
    uint32_t Fork = 0;
    uint32_t Time = 0;
  };

  void append(Assumptions &To, RuleSet Rules, NodeId Site, uint32_t Fork);

  std::vector<Cause> Causes{Cause()};
  std::vector<Event> Events{Event()};
  std::vector<Entry> Entries{Entry()};
  uint32_t Forks = 0;
};

} // namespace heapmend

#endif
