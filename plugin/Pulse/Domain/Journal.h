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
  /// A null by which a callee says "none", as strchr does, or a release that
  /// hangs on a lost count. The program often knows better, so no report rests
  /// on it.
  bool IsSoft = false;
  /// The callee left the object, or the null, in memory rather than return it.
  bool IsIndirect = false;
  /// The callee does this only for some inputs, and these were not known.
  bool IsConditional = false;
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
    Lost,        ///< The object Subject was lost after a failed allocation.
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

  CauseId add(const Cause &New) {
    Causes.push_back(New);
    return Causes.size() - 1;
  }
  const Cause &cause(CauseId Id) const { return Causes[Id]; }
  /// Sets IsSoft, which affects every path that has the cause.
  void soften(CauseId Id) { Causes[Id].IsSoft = true; }

  void record(State &Path, Event::Form Kind, NodeId Node,
              TermId Subject = NoTerm) {
    Events.push_back({Path.History, Node, Subject, Kind});
    Path.History = Events.size() - 1;
  }
  const Event &event(HistoryId Id) const { return Events[Id]; }

  bool hasEvent(const State &Path, Event::Form Kind, TermId Subject) const;

  /// Puts the path in doubt. Paths that part at one choice share \p Fork.
  void doubt(State &Path, uint32_t Fork);
  /// When the path last came into doubt; 0 if it never did.
  uint32_t doubtedAt(const State &Path) const {
    return Doubts[Path.Doubt].Time;
  }
  uint32_t newFork() { return ++Forks; }
  /// The doubt of the union of two paths. It is lifted when they took
  /// different sides of one choice, which then no longer matters.
  DoubtId unite(DoubtId A, DoubtId B) const;

  /// A term of its own, unlike any before it.
  Value unique(TermKind Kind, Scalar Type) {
    return Value::of(Terms.unique(Kind, Type));
  }

private:
  struct Doubt {
    DoubtId Previous = 0;
    uint32_t Fork = 0;
    uint32_t Time = 0;
  };

  std::vector<Cause> Causes{Cause()};
  std::vector<Event> Events{Event()};
  std::vector<Doubt> Doubts{Doubt()};
  uint32_t Forks = 0;
};

} // namespace heapmend

#endif
