// A path formula, and the normaliser that decides it on the hot path.
//
// A formula gives each of a few terms a set of integers. That is complete for
// one variable at a time; relations between terms are facts about their
// Difference, and what follows from several of those is left to the Solver.

#ifndef HEAPMEND_LOGIC_FORMULA_H
#define HEAPMEND_LOGIC_FORMULA_H

#include "Logic/Term.h"

namespace heapmend {

/// One interval of a term's set.
struct Fact {
  TermId Subject = NoTerm;
  /// When a branch last narrowed the set; 0 if none did, as for a pointer that
  /// is not null because it was dereferenced.
  uint32_t DecidedAt = 0;
  Interval Values;
};

enum class Narrowing : uint8_t { Refuted, Known, Added };

class Formula {
public:
  /// By subject, then by value.
  llvm::ArrayRef<Fact> facts() const { return Facts; }

  void reserve(size_t Count) { Facts.reserve(Count); }

  /// Calls \p Visit once per subject, with its first fact and its whole set.
  void forEachSubject(
      llvm::function_ref<void(const Fact &, const IntervalSet &)> Visit) const;

  IntervalSet valuesOf(const TermTable &Terms, Value Of) const;

  /// Whether it can be negative, zero and positive, as three bits.
  unsigned signsOf(const TermTable &Terms, Value Of) const;

  /// \p Of as a constant if it has only one value, else as it is.
  Value resolve(const TermTable &Terms, Value Of) const;

  Narrowing assume(const TermTable &Terms, Value Of, const IntervalSet &Allowed,
                   uint32_t DecidedAt);
  Narrowing assumeTruth(const TermTable &Terms, Value Of, bool Truth,
                        uint32_t DecidedAt);

  /// Marks a term about which less is known than the paths had established.
  void blur(TermId Subject);
  void unblur(llvm::function_ref<bool(TermId)> Matches) {
    llvm::erase_if(Blurred, Matches);
  }
  llvm::ArrayRef<TermId> blurred() const { return Blurred; }

  /// Whether a decision on \p Of would rest on something forgotten.
  bool isVague(const TermTable &Terms, Value Of) const;

  /// Whether \p Of is in \p Allowed only if a count in memory has gone past
  /// 2^32, as for `++list->count == 0`. Few counts can.
  bool needsCounterToWrap(const TermTable &Terms, Value Of,
                          const IntervalSet &Allowed) const;

  /// Becomes the disjunction with \p Other if a formula can say that exactly,
  /// about the terms that \p Matters accepts.
  bool mergeExactly(const TermTable &Terms, const Formula &Other,
                    llvm::function_ref<bool(TermId)> Matters);

  /// Becomes the strongest formula that both imply, and blurs what differed.
  void join(const TermTable &Terms, const Formula &Other,
            llvm::function_ref<bool(TermId)> Matters);

  /// Sets what is known of \p Subject, whatever was known before.
  void replace(TermId Subject, const IntervalSet &Values, uint32_t DecidedAt);

private:
  template <class IO> friend void fields(IO &, Formula &);

  llvm::ArrayRef<Fact> factsOf(TermId Subject) const;
  bool isBlurred(const TermTable &Terms, TermId Id) const;
  IntervalSet valuesOf(const TermTable &Terms, TermId Of, unsigned Depth) const;
  /// Calls \p Visit for each subject of either formula, with both its sets.
  void zip(const Formula &Other,
           llvm::function_ref<bool(TermId, llvm::ArrayRef<Fact>,
                                   llvm::ArrayRef<Fact>)>
               Visit) const;
  void unite(const TermTable &Terms, const Formula &Other);

  std::vector<Fact> Facts;
  std::vector<TermId> Blurred; ///< Sorted.
};

} // namespace heapmend

#endif
