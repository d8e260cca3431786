#include "Repair/Synthesis/Grammar.h"
#include <cmath>

using namespace llvm;

namespace heapmend {

/// What a symbol's priors are worth, so that a few rewards shift them and a
/// single one does not overturn them.
static constexpr double TokensPerSymbol = 60;

Grammar::Grammar(std::vector<Rule> All, unsigned MaxHeight,
                 const SearchOptions &Options)
    : Rules(std::move(All)), MaxHeight(MaxHeight), Learns(Options.Learns),
      Random(Options.Seed) {
  uint32_t SymbolCount = 1;
  for (const Rule &One : Rules) {
    SymbolCount = std::max(SymbolCount, One.Left + 1);
    for (uint32_t Symbol : One.Right)
      SymbolCount = std::max(SymbolCount, Symbol + 1);
  }
  std::vector<unsigned> Least(SymbolCount, MaxHeight + 1);
  for (unsigned Round = 0; Round <= MaxHeight; ++Round)
    for (Rule &One : Rules) {
      One.LeastHeight = 1;
      for (uint32_t Symbol : One.Right)
        One.LeastHeight = std::max(One.LeastHeight, Least[Symbol] + 1);
      Least[One.Left] = std::min(Least[One.Left], One.LeastHeight);
    }

  BySymbol.resize(SymbolCount);
  for (uint32_t Index = 0; Index < Rules.size(); ++Index)
    if (Rules[Index].LeastHeight <= MaxHeight)
      BySymbol[Rules[Index].Left].push_back(Index);
  // The two weights multiply, so each gets the root of the prior.
  auto Share = [&](uint32_t Index) {
    return Options.UsesPriors ? std::sqrt(Rules[Index].Prior) : 1;
  };
  for (const std::vector<uint32_t> &Alternatives : BySymbol) {
    double Total = 0;
    for (uint32_t Index : Alternatives)
      Total += Share(Index);
    for (uint32_t Index : Alternatives)
      Rules[Index].PathWeight = Rules[Index].EffectWeight =
          TokensPerSymbol * Share(Index) / Total;
  }
}

ArrayRef<uint32_t> Grammar::alternatives(uint32_t Symbol) const {
  return Symbol < BySymbol.size() ? ArrayRef<uint32_t>(BySymbol[Symbol])
                                  : ArrayRef<uint32_t>();
}

std::vector<double> Grammar::probabilities() const {
  std::vector<double> Shares(Rules.size());
  for (const std::vector<uint32_t> &Alternatives : BySymbol) {
    double Total = 0;
    for (uint32_t Index : Alternatives)
      Total += Shares[Index] =
          Rules[Index].PathWeight * Rules[Index].EffectWeight;
    for (uint32_t Index : Alternatives)
      Shares[Index] /= Total;
  }
  return Shares;
}

/// The standard's distributions differ between libraries; its engines do not.
double Grammar::uniform() {
  return std::ldexp(static_cast<double>(Random() >> 11), -53);
}

/// Near the bound on height, only rules that can still finish are drawn.
void Grammar::expand(uint32_t Symbol, unsigned Height, Derivation &Into) {
  auto WeightOf = [&](uint32_t Index) {
    const Rule &One = Rules[Index];
    return One.LeastHeight <= Height ? One.PathWeight * One.EffectWeight : 0;
  };
  double Total = 0;
  for (uint32_t Index : BySymbol[Symbol])
    Total += WeightOf(Index);
  double Point = uniform() * Total;
  uint32_t Chosen = 0;
  for (uint32_t Index : BySymbol[Symbol]) {
    if (WeightOf(Index) == 0)
      continue;
    Chosen = Index;
    Point -= WeightOf(Index);
    if (Point < 0)
      break;
  }
  Into.push_back(Chosen);
  for (uint32_t Inner : Rules[Chosen].Right)
    expand(Inner, Height - 1, Into);
}

Derivation Grammar::sample() {
  Derivation Drawn;
  expand(0, MaxHeight, Drawn);
  return Drawn;
}

size_t Grammar::endOfSubtree(const Derivation &In, size_t Start) const {
  for (size_t Open = 1; Open != 0; ++Start)
    Open += Rules[In[Start]].Right.size() - 1;
  return Start;
}

unsigned Grammar::depthAt(const Derivation &In, size_t Position) const {
  unsigned Depth = 0;
  for (size_t Start = 0; Start < Position; ++Start)
    Depth += endOfSubtree(In, Start) > Position;
  return Depth;
}

static Derivation spliced(ArrayRef<uint32_t> In, size_t Start, size_t End,
                          ArrayRef<uint32_t> New) {
  Derivation Result = In.take_front(Start);
  append_range(Result, New);
  append_range(Result, In.drop_front(End));
  return Result;
}

Derivation Grammar::vary(const Derivation &Like) {
  size_t Start = Random() % Like.size();
  size_t End = endOfSubtree(Like, Start);
  uint32_t Symbol = Rules[Like[Start]].Left;
  Derivation New;
  expand(Symbol, MaxHeight - depthAt(Like, Start), New);
  // If the new subtree has room for the old one, it is kept there half of the
  // time, which is how a sequence grows by a step.
  for (size_t Inner = New.size(); Inner-- > 1;)
    if (Rules[New[Inner]].Left == Symbol && Random() % 2 == 0) {
      Derivation Grown =
          spliced(Like, Start, End,
                  spliced(New, Inner, endOfSubtree(New, Inner),
                          ArrayRef<uint32_t>(Like).slice(Start, End - Start)));
      for (size_t At = 0; At < Grown.size(); ++At)
        if (depthAt(Grown, At) >= MaxHeight)
          return spliced(Like, Start, End, New);
      return Grown;
    }
  return spliced(Like, Start, End, New);
}

std::vector<Derivation> Grammar::simplifications(const Derivation &Like) const {
  std::vector<Derivation> Found;
  for (size_t Start = 0; Start < Like.size(); ++Start) {
    const Rule &Own = Rules[Like[Start]];
    size_t End = endOfSubtree(Like, Start);
    for (uint32_t Other : BySymbol[Own.Left])
      if (Own.Right.empty() && Rules[Other].Right.empty() &&
          Other != Like[Start])
        Found.push_back(spliced(Like, Start, End, Other));
    for (size_t Child = Start + 1; Own.Right.size() > 1 && Child < End;
         Child = endOfSubtree(Like, Child)) {
      Derivation Part = ArrayRef<uint32_t>(Like).slice(
          Child, endOfSubtree(Like, Child) - Child);
      uint32_t Symbol = Rules[Part[0]].Left;
      if (Symbol == Own.Left)
        Found.push_back(spliced(Like, Start, End, Part));
      for (uint32_t Other : BySymbol[Own.Left])
        if (Rules[Other].Right.size() == 1 && Rules[Other].Right[0] == Symbol)
          Found.push_back(
              spliced(Like, Start, End, spliced(Part, 0, 0, Other)));
    }
  }
  return Found;
}

void Grammar::reward(const Derivation &Used, unsigned PathTokens,
                     unsigned EffectTokens) {
  if (!Learns)
    return;
  for (size_t At = 0; At < Used.size(); ++At) {
    // A rule earns once however often it recurs, or recursion would feed
    // itself.
    if (is_contained(ArrayRef<uint32_t>(Used).take_front(At), Used[At]))
      continue;
    Rules[Used[At]].PathWeight += PathTokens;
    Rules[Used[At]].EffectWeight += EffectTokens;
  }
}

} // namespace heapmend
