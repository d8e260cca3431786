// A probabilistic context-free grammar that learns.
//
// Each rule has two weights: tokens earned for touching the bug's path, and
// tokens earned for the right effect on it. A rule is drawn in proportion to
// the product of its two probabilities.

#ifndef HEAPMEND_REPAIR_SYNTHESIS_GRAMMAR_H
#define HEAPMEND_REPAIR_SYNTHESIS_GRAMMAR_H

#include "Repair/Synthesis/SearchOptions.h"
#include "llvm/ADT/ArrayRef.h"
#include <random>
#include <string>

namespace heapmend {

/// Rules in the order of a leftmost derivation.
using Derivation = std::vector<uint32_t>;

class Grammar {
public:
  struct Rule {
    uint32_t Left = 0;
    std::vector<uint32_t> Right; ///< The nonterminals on the right.
    std::string Name;
    /// For whoever builds a sentence from the derivation.
    uint32_t Tag = 0;
    uint32_t Payload = 0;
    double Prior = 1;

    double PathWeight = 0;
    double EffectWeight = 0;
    unsigned LeastHeight = ~0U;
  };

  /// Symbol 0 is the start. Rules that derive no sentence are never drawn.
  Grammar(std::vector<Rule> Rules, unsigned MaxHeight,
          const SearchOptions &Options);

  bool derivesAnything() const { return !alternatives(0).empty(); }
  const Rule &rule(uint32_t Index) const { return Rules[Index]; }
  llvm::ArrayRef<uint32_t> alternatives(uint32_t Symbol) const;
  /// By rule; 0 for one that is never drawn.
  std::vector<double> probabilities() const;

  Derivation sample();
  /// \p Like with one subtree drawn afresh.
  Derivation vary(const Derivation &Like);
  /// Every derivation that drops one part of \p Like or swaps one leaf.
  std::vector<Derivation> simplifications(const Derivation &Like) const;

  void reward(const Derivation &Used, unsigned PathTokens,
              unsigned EffectTokens);

private:
  void expand(uint32_t Symbol, unsigned Height, Derivation &Into);
  size_t endOfSubtree(const Derivation &In, size_t Start) const;
  unsigned depthAt(const Derivation &In, size_t Position) const;
  double uniform();

  std::vector<Rule> Rules;
  std::vector<std::vector<uint32_t>> BySymbol;
  unsigned MaxHeight;
  bool Learns;
  std::mt19937_64 Random;
};

} // namespace heapmend

#endif
