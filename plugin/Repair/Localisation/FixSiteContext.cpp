#include "Repair/Localisation/FixSiteContext.h"
#include "SIL/Lowering.h"

using namespace llvm;

namespace heapmend {

FixSiteContext::FixSiteContext(const BugContext &Of, const Site &Where,
                               ReachingStates &Sites,
                               const ErrorConvention &Failing)
    : Of(Of), Failing(Failing), Open(Of.Contents, Of.Body, Where),
      Links(Of.Links), Callees(Of.view()), Code(lower(Open.body())),
      NamesOrigin(Where.Prepared.hasTemporary() ||
                  any_of(Where.Named, [&](NodeId Named) {
                    return Of.Body.uncast(Named) == Of.Bug.Origin;
                  })) {
  Inherited = Where.isPlain() ? Sites.work() : 0;
  if (!Sites.serves(Where, Log, Whole)) {
    RunOptions Options = Of.options();
    NodeId Hole = Open.hole();
    Options.Probes = Hole;
    Whole = Executor(Of.Linked, Of.Analysed.facts(), Log, Callees, Code,
                     Open.body().Nodes.size(), Options)
                .runFromEntry();
    Whole.Outcomes.clear();
  }
  for (State &At : make_second_range(Whole.Probed)) {
    // So that a trial shows what the candidate itself does.
    At.CalledUnknown = At.CalledLibrary = At.DidOutput = false;
    Saved.push_back({std::move(At), SavedState::Fate::Clean, {}, {}, {}});
  }
  if (Of.Bug.Assumed.includes(FindingRule::UntestedPointer))
    partByNull();
  Continuations.resize(Saved.size());
  SiteReleases.resize(Saved.size());
  for (size_t Index = 0; Index < Saved.size(); ++Index)
    if (Of.Bug.IsOfCopy)
      Saved[Index].Outlook = SavedState::Fate::MayFail;
    else if (isLeak(Of.Bug.Kind))
      judgeLeak(Index);
    else
      judgeOther(Index);
  if (!isExhausted())
    MaxWork = Of.shareOfWork();
}

/// No run parts over a pointer that nothing tests, but a guard has to tell the
/// states in which it is null from the others.
void FixSiteContext::partByNull() {
  for (SavedState &One : std::exchange(Saved, {})) {
    Run Ahead = continueFrom(One.At);
    auto Use = find_if(Ahead.Findings,
                       [&](const Finding &Found) { return isTarget(Found); });
    if (Use == Ahead.Findings.end()) {
      Saved.push_back(std::move(One));
      continue;
    }
    for (bool IsSet : {false, true}) {
      SavedState Part = One;
      if (!IsSet)
        Part.At.Assumed = {};
      if (Part.At.Path.assumeTruth(Log.Terms, Use->Culprit, IsSet, 0) !=
          Narrowing::Refuted)
        Saved.push_back(std::move(Part));
    }
  }
}

bool FixSiteContext::givesNull(ArrayRef<std::optional<Value>> Values) const {
  return any_of(zip(Saved, Values), [&](const auto &Seen) {
    const auto &[In, Known] = Seen;
    // A null with no origin is known only by its use.
    return Known &&
           (isOriginsNull(*Known) ||
            (Of.Bug.Origin == NoId && In.isSuspect() && !Known->isConstant() &&
             Known->Base == In.Tainted.front()));
  });
}

void FixSiteContext::notePathToBug(SavedState &One, const Run &Ahead) const {
  auto First = find_if(Ahead.Findings,
                       [&](const Finding &Found) { return isTarget(Found); });
  if (One.Outlook == SavedState::Fate::MayFail && First != Ahead.Findings.end())
    One.PathToBug = First->At.Path;
}

void FixSiteContext::judgeLeak(size_t Index) {
  SavedState &One = Saved[Index];
  SmallVector<TermId, 2> Acquired;
  for (const Object &Known : One.At.Objects)
    if (Known.isHeld() && Log.cause(Known.Acquisition).Node == Of.Bug.Origin)
      Acquired.push_back(Known.Root);
  if (Acquired.empty())
    return;
  Run Ahead = continueFrom(One.At, Acquired,
                           Object::Lost | Object::Released | Object::GivenUp);
  auto IsHeld = [&](TermId Root) {
    return One.At.find(Root) && One.At.find(Root)->isHeld();
  };
  size_t Returning = 0;
  size_t Losing = 0;
  size_t LosingAnywhere = 0;
  for (const Outcome &End : Ahead.Outcomes) {
    auto Loses = [&](bool AnyLoss) {
      return any_of(End.At.Objects, [&](const Object &Known) {
        return IsHeld(Known.Root) && Of.isLostByTarget(Log, Known, AnyLoss);
      });
    };
    bool Counts = End.Kind == Outcome::Form::Return ||
                  End.Kind == Outcome::Form::Leave || Loses(true);
    Returning += Counts;
    Losing += Loses(NamesOrigin);
    LosingAnywhere += Loses(true);
  }
  // What is lost along with the culprit is part of the same bug.
  for (const Finding &Found : Ahead.Findings)
    if (isLeak(Found.Kind) && (isTarget(Found) || Found.IsNested) &&
        IsHeld(Found.Culprit.Base)) {
      One.Tainted.push_back(Found.Culprit.Base);
      if (!Found.IsNested)
        One.Culprits.push_back(Found.Culprit.Base);
      // A loop that never ends has no outcome to show the loss.
      Losing += Losing == 0 && isTarget(Found);
    }
  using Fate = SavedState::Fate;
  One.Outlook = Losing == 0 ? (LosingAnywhere == 0 ? Fate::Clean : Fate::Doomed)
                : Losing >= Returning ? Fate::Fails
                                      : Fate::MayFail;
  notePathToBug(One, Ahead);
}

bool FixSiteContext::isOriginsNull(Value Held) const {
  return Held.isConstant() && Held.Origin != 0 &&
         Log.cause(Held.Origin).Node == Of.Bug.Origin &&
         // The same call may also put a null into what it returns.
         (!Of.Bug.IsFailure || Log.cause(Held.Origin).IsFailure ||
          !Log.cause(Held.Origin).IsIndirect);
}

void FixSiteContext::judgeOther(size_t Index) {
  SavedState &One = Saved[Index];
  bool IsNull = Of.Bug.Kind == BugKind::NullDereference;
  if (IsNull && Of.Bug.Origin != NoId &&
      none_of(One.At.Slots, [&](Value Held) { return isOriginsNull(Held); }) &&
      none_of(One.At.Cells,
              [&](const Cell &Held) { return isOriginsNull(Held.Held); }))
    return;
  for (const Finding &Found : continuation(Index).Findings)
    // A null from a later turn of a loop is no fault of this state.
    if (isTarget(Found) &&
        (!IsNull || Log.cause(Found.Origin).History <= One.At.History)) {
      One.Outlook = SavedState::Fate::MayFail;
      One.Tainted.push_back(Log.Terms.root(Found.Culprit));
    }
  if (IsNull && One.isSuspect() &&
      none_of(continuation(Index).Outcomes, [](const Outcome &End) {
        return End.Kind == Outcome::Form::Return;
      }))
    One.Outlook = SavedState::Fate::Fails;
  notePathToBug(One, continuation(Index));
  if (!IsNull || !One.isSuspect())
    return;
  // A new exit has to release all that the path holds.
  for (const Object &Known : One.At.Objects)
    if (Known.isHeld())
      One.Tainted.push_back(Known.Root);
}

bool FixSiteContext::crashesAnyway(size_t Index) {
  const Run &Ahead = continuation(Index);
  return !Ahead.Outcomes.empty() && (Ahead.Approximations & OutOfWork) == 0 &&
         all_of(Ahead.Outcomes, [](const Outcome &End) {
           return End.Kind == Outcome::Form::Error;
         });
}

bool FixSiteContext::isSeenTo(size_t Index, TermId Root) {
  return any_of(continuation(Index).Outcomes, [&](const Outcome &End) {
    const Object *Known = End.At.find(Root);
    return Known && End.Kind == Outcome::Form::Return &&
           !Known->has(Object::Lost) &&
           (Known->has(Object::Released) || End.At.Slots[0].Base == Root);
  });
}

const Run &FixSiteContext::continuation(size_t Index) {
  if (!Continuations[Index])
    Continuations[Index] = continueFrom(Saved[Index].At);
  return *Continuations[Index];
}

Graph FixSiteContext::lower(const Function &Version) const {
  return lowerFunction(Of.Linked, Of.Analysed.facts(), Links, Version);
}

Run FixSiteContext::resume(const Graph &Version, const Function &Nodes,
                           State At, ArrayRef<TermId> Watched, unsigned Fates) {
  // From one state, the limits of a report are ample.
  RunOptions Options = Of.options();
  Options.Watched = Watched;
  Options.Fates = Fates;
  if (isLeak(Of.Bug.Kind))
    Options.FirstAddedNode = Of.Body.Nodes.size();
  Options.MaxStates /= 2;
  Options.MaxHeaps /= 2;
  Options.MaxWork = isExhausted() ? 0 : Of.shareOfWork() / 4;
  return Executor(Of.Linked, Of.Analysed.facts(), Log, Callees, Version,
                  Nodes.Nodes.size(), Options)
      .resume(Open.hole(), std::move(At));
}

Run FixSiteContext::runFromEntry(const Graph &Version, const Function &Nodes) {
  return Executor(Of.Linked, Of.Analysed.facts(), Log, Callees, Version,
                  Nodes.Nodes.size(), Of.options())
      .runFromEntry();
}

Graph FixSiteContext::fragment(NodeId Statement) const {
  return lowerFragment(Of.Linked, Of.Analysed.facts(), Links, Open.body(), Code,
                       Statement);
}

Run FixSiteContext::tryOn(const Graph &Fragment, size_t Index) {
  RunOptions Options = Of.options();
  Options.ToleratesStale = false;
  Options.IsTrial = true;
  return Executor(Of.Linked, Of.Analysed.facts(), Log, Callees, Fragment,
                  Open.body().Nodes.size(), Options)
      .resume(NoId, Saved[Index].At);
}

std::vector<Finding> FixSiteContext::lossesIn(State Tried) {
  Tried.Slots.resize(Code.SlotCount);
  Graph Nothing;
  return Executor(Of.Linked, Of.Analysed.facts(), Log, Callees, Nothing, 0,
                  Of.options())
      .findLosses(std::move(Tried), Open.hole());
}

RefinementCheck &FixSiteContext::proof() {
  if (Proof)
    return *Proof;
  Proof.emplace(Of.Prover, Of.Recorded, Of.Owners, Of.Facts,
                Of.Analysed.ownership(), Of.Linked, Of.Bug.In, Links, Open,
                Failing);
  Proof->hearOf(Of.Bug.reportedLoss());
  return *Proof;
}

bool FixSiteContext::siteReleases(size_t Index) {
  if (SiteReleases[Index])
    return *SiteReleases[Index];
  size_t Count = Open.body().Nodes.size();
  Run Tried = tryOn(fragment(Open.clone(Open.site().Statement)), Index);
  Open.truncate(Count);
  return SiteReleases[Index].emplace(
      any_of(Tried.Outcomes, [&](const Outcome &End) {
        return any_of(End.At.Objects, [&](const Object &Known) {
          return Known.hasAny(Object::Released | Object::MaybeReleased) &&
                 !Saved[Index].At.has(Known.Root,
                                      Object::Released | Object::MaybeReleased);
        });
      }));
}

std::vector<std::optional<Value>> FixSiteContext::valuesOf(NodeId Expression) {
  size_t Count = Open.body().Nodes.size();
  // A variable in a slot needs no run.
  SlotId Slot = NoId;
  if (Open.body()[Expression].Kind == NodeKind::Load)
    if (const Node &Place = Open.body()[Open.body().child(Expression, 0)];
        Place.Kind == NodeKind::Variable && !isInMemory(Place.Ref))
      Slot = Place.Ref;
  Graph Fragment =
      Slot != NoId ? Graph()
                   : fragment(Open.add(NodeKind::Return, VoidType, Expression));
  std::vector<std::optional<Value>> Values(Saved.size());
  for (size_t Index = 0; Index < Saved.size(); ++Index) {
    if (Slot != NoId) {
      Values[Index] = Saved[Index].At.Slots[Slot];
    } else if (Run Tried = tryOn(Fragment, Index);
               Tried.Findings.empty() && !Tried.Outcomes.empty()) {
      Values[Index] = Tried.Outcomes.size() == 1
                          ? Tried.Outcomes[0].At.Slots.back()
                          : Log.unique(TermKind::Fresh, {});
    }
    if (Values[Index] && Log.Terms[Values[Index]->Base].has(Term::Undefined))
      Values[Index].reset();
  }
  Open.truncate(Count);
  return Values;
}

NodeId FixSiteContext::functionNode(ProcedureId Callee, std::string Spelling) {
  uint32_t Index = find(Links.Callees, Callee) - Links.Callees.begin();
  if (Index == Links.Callees.size())
    Links.Callees.push_back(Callee);
  Callees.admit(Callee);
  NodeId Id = Open.add(NodeKind::Function, VoidType, {}, Index);
  Open.spell(Id, std::move(Spelling));
  return Id;
}

} // namespace heapmend
