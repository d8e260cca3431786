#include "Repair/Equivalence/Search.h"
#include "Repair/Equivalence/Classes.h"
#include "Repair/Equivalence/Refocusing.h"
#include "Repair/Equivalence/Wording.h"
#include "Repair/Localisation/Localisation.h"
#include "Tree/Sources.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FormatVariadic.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

/// Room for a guard of three atoms, or for seven steps and an exit.
constexpr unsigned MaxHeight = 11;
constexpr size_t MaxCandidates = 2000;
/// For all of a bug's locations. A stale pointer gets twice this, and so do the
/// edits of the faulty statement itself.
constexpr size_t MaxWorkPerBug = 1200000;
/// A block may be lost in dozens of places, and each is searched for itself.
/// Once those that gave no patch have taken this much, the rest are left.
constexpr size_t MaxWorkInVainPerOrigin = 6000000;
/// Past this, only a location that could have a better patch is searched.
constexpr size_t MaxWorkForAlternatives = 100000;
/// A search has settled when this many candidates bring no nearer class; it is
/// more patient while it has no plausible one.
constexpr size_t SettledWithPatch = 30;
constexpr size_t SettledWithout = 120;
/// Where candidates are costly, fewer will do once they have taken this much
/// work.
constexpr size_t LeastSettled = 30;
constexpr size_t WorkOfSettling = 60000;
/// This many draws in a row of what was drawn before: the language is used up.
constexpr size_t MaxRepeats = 200;
/// A location is not searched if even the smallest patch there would rank this
/// far behind one that is known.
constexpr unsigned SmallestPatch = 4;
constexpr unsigned Margin = 2;
/// Added to a patch that repeats the test before it, so that one inside that
/// test's branch ranks first.
constexpr unsigned CostOfRepeatedCheck = 8;

/// Where the proof cannot tell whose a block is, it seldom can at the next
/// location. A bug is given up after so many of those, once they have taken
/// this much work.
constexpr unsigned MaxHopelessLocations = 2;
constexpr size_t WorkOfHopelessProofs = 300000;

/// Why the best of the candidates that repair the bug was not proved.
struct Refusal {
  std::pair<bool, unsigned> Rank;
  std::string Reason;
};

/// A struct's copy may need every one of its steps.
unsigned heightFor(const FixSiteContext &At, const Ingredients &Parts) {
  return MaxHeight + (At.Of.Bug.IsOfCopy ? Parts.Steps.size() : 0);
}

class LocationSearch {
public:
  LocationSearch(FixSiteContext &At, const Ingredients &Parts,
                 FunctionBuilds &Builds, const SearchOptions &Options)
      : At(At), Parts(Parts), Options(Options),
        Rules(rulesFor(At, Parts), heightFor(At, Parts), Options),
        Others(At, Builds), Classes(At, Parts, Others), Learning(Rules) {}

  void run();
  void propose(const FixLocation &Where, SearchResult &Into, Refusal &Refused);
  void explain(raw_ostream &Out);
  LearningCurve learned() const {
    return Learning.curve(Seen.size(), symbolNames());
  }
  Verdict::Flaw nearestFlaw() const {
    return Best == NoId ? Verdict::Flaw::NoEffect
                        : Classes.classes()[Best].Judged.Worst;
  }
  /// Whether the best candidate is refused for its block, not for its place.
  bool isHopeless() const {
    return nearestFlaw() == Verdict::Flaw::Unproved &&
           Classes.classes()[Best].Judged.Blocker.Failed >=
               Obligation::NewCodeIsSafe &&
           Classes.classes()[Best].Judged.Blocker.Failed <= Obligation::IsOwn;
  }

private:
  bool consider(const Derivation &Drawn);
  void noteRefusal(const FixLocation &Where, const PatchClass &One,
                   Refusal &Into);
  std::string words(const Candidate &Built) const {
    return describeEdit(At.Of, At.Open, Built.Change);
  }
  std::string words(const Unproved &Blocker) const;
  std::string reservation(const Verdict &Judged) const;

  FixSiteContext &At;
  const Ingredients &Parts;
  const SearchOptions &Options;
  Grammar Rules;
  OtherBuilds Others;
  Classifier Classes;
  LearningRecorder Learning;
  StringSet<> Seen;
  size_t Best = NoId;
  size_t LastProgress = 0;
  size_t WorkAtProgress = 0;
};

/// False for a candidate that was drawn before.
bool LocationSearch::consider(const Derivation &Drawn) {
  size_t NodeCount = At.Open.body().Nodes.size();
  Candidate Next = buildCandidate(At, Parts, Rules, Drawn);
  bool IsNew = Seen.insert(Next.Key).second;
  if (IsNew) {
    auto Distance = [&](size_t Index) {
      const PatchClass &One = Classes.classes()[Index];
      // Once the guard is right, what counts is how much is left to do.
      auto Stage = std::min(One.Judged.Worst, Verdict::Flaw::NewBug);
      return std::make_tuple(
          !One.Judged.isAcceptable(), relianceOn(One.Judged.Guesses),
          -static_cast<int>(Stage), One.Judged.Remaining,
          One.Judged.Worst != Verdict::Flaw::Unproved, One.rank());
    };
    std::optional<decltype(Distance(0))> Before;
    if (Best != NoId)
      Before = Distance(Best);
    size_t Index = Classes.classify(Next, Drawn);
    const Verdict &Judged = Classes.classes()[Index].Judged;
    Rules.reward(Drawn, Judged.PathTokens, Judged.EffectTokens);
    Learning.note(Seen.size());
    if (!Before || Distance(Index) < *Before) {
      Best = Index;
      LastProgress = Seen.size();
      WorkAtProgress = At.Log.Work;
    }
  }
  At.Open.truncate(NodeCount);
  return IsNew;
}

void LocationSearch::run() {
  if (!Rules.derivesAnything())
    return;
  auto HasPatch = [&] { return nearestFlaw() == Verdict::Flaw::None; };
  auto GoesOn = [&] {
    if (Options.Budget != 0)
      return Seen.size() < Options.Budget;
    if (At.Of.Prover.work() >= At.Of.ProofWorkLimit && !HasPatch())
      return false;
    size_t Idle = Seen.size() - LastProgress;
    return Seen.size() < MaxCandidates &&
           Idle < (HasPatch() ? SettledWithPatch : SettledWithout) &&
           (Idle < LeastSettled ||
            At.Log.Work - WorkAtProgress < WorkOfSettling);
  };
  for (size_t Draw = 0, Repeats = 0;
       GoesOn() && !At.isExhausted() && Repeats < MaxRepeats; ++Draw) {
    bool Varies = Options.Learns && Best != NoId && Draw % 2 == 1;
    Derivation Drawn = Varies
                           ? Rules.vary(Classes.classes()[Best].Representative)
                           : Rules.sample();
    Repeats = consider(Drawn) ? 0 : Repeats + 1;
  }
  auto HasOffer = [&] { return nearestFlaw() >= Verdict::Flaw::Assumed; };
  if (HasOffer())
    At.extend();
  // What chance has found is seldom the smallest of its kind.
  for (Derivation Smallest;
       HasOffer() && Options.Budget == 0 &&
       Smallest != Classes.classes()[Best].Representative;) {
    Smallest = Classes.classes()[Best].Representative;
    for (const Derivation &Simpler : Rules.simplifications(Smallest))
      consider(Simpler);
  }
}

std::string LocationSearch::words(const Unproved &Blocker) const {
  ProgramPoint Point{At.Of.Bug.In, Blocker.At, Blocker.Offset};
  if (Point.Node == NoId && Point.Offset == NoId)
    Point.Node = At.Open.site().Statement;
  return Blocker.describe("line " + std::to_string(At.Of.lineOf(Point).Line));
}

/// What keeps a class from being proved, to follow its words.
std::string LocationSearch::reservation(const Verdict &Judged) const {
  if (Judged.Worst == Verdict::Flaw::Unproved)
    return ", but " + words(Judged.Blocker);
  std::string Names;
  for (const Guess &One : Judged.Guesses)
    Names += (" [" + textOf(One.Rule).Name + "]").str();
  return Names;
}

void LocationSearch::noteRefusal(const FixLocation &Where,
                                 const PatchClass &One, Refusal &Into) {
  // The reason comes from the candidate that is nearest to a right patch, so
  // one that lacks a step or comes too early ranks last.
  Obligation Failed = One.Judged.Blocker.Failed;
  std::pair Rank(Failed == Obligation::UndoesAll ||
                     Failed == Obligation::RewriteChangesNothing ||
                     Failed == Obligation::ReleasesAll ||
                     Failed == Obligation::LeavesNoPart ||
                     Failed == Obligation::IsNotUsedLater,
                 One.rank() + Where.Cost);
  if (Into.Reason.empty() || Rank < Into.Rank)
    Into = {Rank,
            "the best candidate " +
                words(buildCandidate(At, Parts, Rules, One.Representative)) +
                ", but " + words(One.Judged.Blocker)};
}

void LocationSearch::propose(const FixLocation &Where, SearchResult &Into,
                             Refusal &Refused) {
  const BugContext &Of = At.Of;
  Into.Cost.Candidates += Seen.size();
  Into.Cost.Classes += Classes.classes().size();
  // Where an edit will do on all paths, a guard only leaves the bug on some.
  std::set<std::pair<Edit::Action, Reliance>> Unguarded;
  for (const PatchClass &One : Classes.classes())
    if (One.Judged.isAcceptable())
      if (Candidate Built =
              buildCandidate(At, Parts, Rules, One.Representative);
          Built.Atoms == 0)
        Unguarded.emplace(Built.Change.Kind, relianceOn(One.Judged.Guesses));
  for (const PatchClass &One : Classes.classes()) {
    if (One.Judged.Worst == Verdict::Flaw::Unproved)
      noteRefusal(Where, One, Refused);
    if (!One.Judged.isAcceptable())
      continue;
    Reliance Relies = relianceOn(One.Judged.Guesses);
    Candidate Built = buildCandidate(At, Parts, Rules, One.Representative);
    if ((One.Judged.RestsOnDoubt && Built.Atoms > 1) ||
        (Built.Atoms != 0 && Unguarded.count({Built.Change.Kind, Relies})))
      continue;
    Into.Cost.LocallyPlausible += One.Size;
    Built.Change = Others.written(Built.Change);
    Printer Print(Of.Text, Of.Layout, At.Open);
    Proposal New;
    New.Change = renderEdit(Of.Text, Of.Layout, At.Open, Built.Change);
    New.Effect = words(Built);
    New.Behaviour = Built.Change.Kind == Edit::Action::Insert
                        ? ""
                        : New.Effect.substr(0, New.Effect.find(' '));
    // Which name an object is released by makes no difference, and nor does a
    // reset on the way out.
    for (uint32_t Used : Built.Steps)
      if (Step::Role Kind = Parts.Steps[Used].Kind;
          Kind != Step::Role::Release &&
          (Kind != Step::Role::Reset || Built.Exits.empty()))
        New.Behaviour += Print.summary(Parts.Steps[Used].Node);
    for (uint32_t Used : Built.Exits)
      New.Behaviour += Print.summary(Parts.Exits[Used].Node);
    New.Rank = One.rank() + Where.Cost +
               (repeatsCheck(Of.Text, Of.Layout, At.Open, Built.Change)
                    ? CostOfRepeatedCheck
                    : 0);
    New.Relies = Relies;
    for (const Guess &Made : One.Judged.Guesses)
      New.Assumptions.push_back(describeGuess(Of, At.Open, Made));
    New.ClassSize = One.Size;
    New.IsPartial = One.Judged.IsPartial;
    New.Learned = learned();
    auto IsArgument = [&](NodeId Id) {
      return Of.Body[Id].has(Node::InMacroArgument);
    };
    New.RespellsMacroArgument = Where.Where.Kind == Site::Form::InsideMacro ||
                                any_of(Where.Where.Named, IsArgument) ||
                                any_of(Built.Change.Uses, IsArgument);
    Into.Proposals.push_back(std::move(New));
  }
}

void LocationSearch::explain(raw_ostream &Out) {
  size_t Suspects = count_if(
      At.saved(), [](const SavedState &One) { return One.isSuspect(); });
  Out << formatv(
      "    states: {0}, of which {1} can fail\n    candidates: {2}\n",
      At.saved().size(), Suspects, Seen.size());
  std::vector<const PatchClass *> Ranked;
  for (const PatchClass &One : Classes.classes())
    Ranked.push_back(&One);
  llvm::stable_sort(Ranked, [](const PatchClass *A, const PatchClass *B) {
    return std::pair(B->Judged.Worst, A->rank()) <
           std::pair(A->Judged.Worst, B->rank());
  });
  for (const PatchClass *One : Ranked)
    Out << formatv("    class of {0}, {1}: {2}{3}\n", One->Size,
                   One->Judged.describe(),
                   words(buildCandidate(At, Parts, Rules, One->Representative)),
                   reservation(One->Judged));
  for (uint32_t Symbol = 0; Symbol < symbolNames().size(); ++Symbol)
    for (uint32_t Index : Rules.alternatives(Symbol)) {
      const Grammar::Rule &One = Rules.rule(Index);
      Out << formatv("    rule {0} -> {1}  <{2:F1}, {3:F1}>  p={4:F3}\n",
                     symbolNames()[Symbol], One.Name, One.PathWeight,
                     One.EffectWeight, Rules.probabilities()[Index]);
    }
}

void explainLocation(raw_ostream &Out, const BugContext &Of,
                     const FixLocation &One) {
  static const char *const Forms[] = {"before", "after", "inside the macro at",
                                      "in an else for"};
  Out << formatv(
      "  location: {0} line {1}{2}, Ochiai {3:F2}\n",
      Forms[static_cast<unsigned>(One.Where.Kind)],
      lineColumnAt(Of.Text, Of.Body[One.Where.Statement].Range.Begin).Line,
      !One.Where.Named.empty()                             ? ", naming a result"
      : One.Where.Prepared.Kind != Preparation::Form::None ? ", prepared"
                                                           : "",
      One.Ochiai);
}

/// Sets \p IsTooLarge if it finds nothing for want of work on Pulse's runs.
SearchResult searchLocations(const BugContext &Of, const Pairings &Pairs,
                             const SearchOptions &Options, bool &IsTooLarge) {
  SearchResult Result;
  if (Of.Baseline.Approximations & OutOfWork) {
    IsTooLarge = true;
    Result.IsSettled = true;
    Result.WhyNone =
        "'" + Of.Linked[Of.Bug.In].Name +
        "' is too large to check a patch on all its paths; split it up";
    return Result;
  }
  if (Of.Facts[Of.Bug.In].has(FunctionFacts::ReturnsTwice)) {
    Result.IsSettled = true;
    Result.WhyNone = "no patch can be proved, since " +
                     Unproved{Obligation::HasOneReturn}.describe(
                         "line " + std::to_string(Of.lineOf(Of.Bug.Fault)));
    return Result;
  }
  size_t &InVain = Of.WorkInVain[Of.Bug.Origin];
  if (isLeak(Of.Bug.Kind) && InVain > MaxWorkInVainPerOrigin &&
      Options.Budget == 0) {
    Result.WhyNone = "the search used up its budget on other places where '" +
                     Of.Linked[Of.Bug.In].Name + "' loses this object";
    return Result;
  }
  if (NodeId Resize = uncheckedResizeOf(Of); Resize != NoId) {
    Result.WhyNone = "'" + Of.Linked[Of.Bug.In].Name +
                     "' goes on without a test when `" +
                     Of.spelling(Of.Body.child(Resize, 0)) +
                     "` fails; decide whether it should keep the old value, "
                     "end the program or tell its caller";
    return Result;
  }
  auto ConventionOf = [&](const FunctionView &In) {
    return ErrorConvention(In, Of.Facts, Of.Analysed.callers(In.Id),
                           Of.Bug.IsFailure       ? FailureCause::OutOfMemory
                           : Of.Bug.isGivenNull() ? FailureCause::GivenNull
                                                  : FailureCause::Other,
                           Options.Failures);
  };
  ErrorConvention Failing =
      ConventionOf({Of.Linked, Of.Bug.In, Of.Links, Of.Body});
  std::vector<FixLocation> Locations = localise(Of);
  // A path that crashes has to be left, or its one statement skipped.
  bool IsHopeless =
      Of.Bug.Kind == BugKind::NullDereference &&
      Failing.failureValues().empty() && Failing.reports().empty() &&
      !Failing.skipsAnything() && !Failing.mayEndProgram() &&
      !Of.isRelease(Of.Bug.Fault) &&
      all_of(Locations, [](const FixLocation &One) {
        return One.Where.Prepared.Kind != Preparation::Form::DeadCheck;
      });
  Verdict::Flaw Nearest = Verdict::Flaw::NoEffect;
  Refusal Refused;
  bool HasRelease = false;
  size_t Work = 0;
  std::vector<Site> Sites;
  Sites.reserve(Locations.size());
  for (const FixLocation &Where : Locations)
    Sites.push_back(Where.Where);
  ReachingStates Reaching(Of, std::move(Sites));
  FunctionBuilds Builds(Of, ConventionOf);
  unsigned Hopeless = 0;
  size_t EarlierProofs = Of.Prover.work();
  for (const FixLocation &Where : Locations) {
    if (Of.Prover.work() >= Of.ProofWorkLimit ||
        (Hopeless >= MaxHopelessLocations && Options.Budget == 0 &&
         Of.Prover.work() - EarlierProofs > WorkOfHopelessProofs))
      break;
    unsigned Least = Where.Cost + (isLeak(Of.Bug.Kind) ? 2 : 1) * SmallestPatch;
    unsigned Slack = Work > MaxWorkForAlternatives ? 0 : Margin;
    bool IsAtFault = Where.Where.Statement == Of.visibleStatement(Of.Bug.Fault);
    if (Work > MaxWorkPerBug * (IsAtFault || isStale(Of.Bug.Kind) ? 2 : 1) &&
        Options.Budget == 0)
      continue;
    if (IsHopeless || any_of(Result.Proposals, [&](const Proposal &Known) {
          return Options.Budget == 0 && Known.isProved() &&
                 Known.Rank + Slack <=
                     Least + 2 * Margin * isLeak(Of.Bug.Kind) &&
                 !Known.RespellsMacroArgument;
        }))
      continue;
    FixSiteContext At(Of, Where.Where, Reaching, Failing);
    if (At.isExhausted()) {
      Nearest = Verdict::Flaw::Unexplored;
      break;
    }
    if (none_of(At.saved(),
                [](const SavedState &One) { return One.isSuspect(); }))
      continue;
    Ingredients Parts = collectIngredients(At, Pairs);
    HasRelease |= !Parts.CleanupJumps.empty() ||
                  any_of(Parts.Steps,
                         [](const Step &One) { return One.ReleasesCulprit; });
    if (!Parts.mayRepair(Of.Bug.Kind)) {
      Work += At.ownWork();
      continue;
    }
    LocationSearch Search(At, Parts, Builds, Options);
    Search.run();
    Search.propose(Where, Result, Refused);
    Hopeless += Search.isHopeless();
    if (Search.nearestFlaw() > Nearest || Result.Learned.Candidates.empty())
      Result.Learned = Search.learned();
    Nearest = std::max(Nearest, Search.nearestFlaw());
    if (Options.Explanation) {
      explainLocation(*Options.Explanation, Of, Where);
      Search.explain(*Options.Explanation);
    }
    Work += At.ownWork();
  }
  Result.TextsRead = Builds.textsRead();
  llvm::stable_sort(Result.Proposals, [](const Proposal &A, const Proposal &B) {
    return std::pair(A.Relies, A.Rank) < std::pair(B.Relies, B.Rank);
  });
  if (Result.Proposals.empty() || !Result.Proposals.front().isProved())
    InVain += Work + Reaching.work() + Of.Prover.work() - EarlierProofs;
  if (Result.Proposals.empty())
    Result.WhyNone =
        !Refused.Reason.empty()
            ? Refused.Reason
            : whyNone(Of, Failing, Nearest, !Locations.empty(), HasRelease);
  // What may be released, and with what, is not for other patches to change.
  Result.IsSettled = Result.Proposals.empty() && isLeak(Of.Bug.Kind) &&
                     (!HasRelease || Nearest == Verdict::Flaw::Unproved ||
                      Nearest == Verdict::Flaw::NewBug);
  IsTooLarge = Result.Proposals.empty() && Nearest == Verdict::Flaw::Unexplored;
  return Result;
}

} // namespace

SearchResult searchPatches(const BugContext &Of, const Pairings &Pairs,
                           const SearchOptions &Options) {
  bool IsTooLarge = false;
  SearchResult Whole = searchLocations(Of, Pairs, Options, IsTooLarge);
  if (!IsTooLarge || Of.WorkInVain[Of.Bug.Origin] > MaxWorkInVainPerOrigin)
    return Whole;
  std::unique_ptr<BugContext> Focused = inFocus(Of);
  if (!Focused)
    return Whole;
  SearchResult Result = searchLocations(*Focused, Pairs, Options, IsTooLarge);
  Result.Cost += Whole.Cost;
  Result.TextsRead.merge(Whole.TextsRead);
  Of.WorkInVain[Of.Bug.Origin] += Focused->WorkInVain[Of.Bug.Origin];
  // A job records what the bug's own context has asked of the whole program.
  for (const sharing::OwningPlace &Place : Focused->Owners.refused())
    Of.Owners.of(Place);
  return Focused->Owners.hasConfirmed() ? Whole : Result;
}

} // namespace heapmend
