#include "Pulse/Summaries/Summary.h"
#include "Pulse/Domain/Merge.h"
#include "Pulse/Summaries/Visibility.h"
#include "llvm/ADT/Sequence.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Every effect multiplies the states of every caller, so a function with more
/// has like ones joined, and past the second limit unlike ones too.
constexpr size_t MaxExactEffects = 6;
constexpr size_t MaxEffects = 14;
constexpr size_t MaxLatentErrors = 4;
constexpr size_t MaxCalledInputs = 4;
constexpr size_t MaxReleasedParts = 4;
/// A smaller constant is a count, a flag or a kind.
constexpr int64_t LeastMagicNumber = 256;

bool lendsItsResult(const Summary &Of) {
  bool Lends = false;
  for (const Effect &One : Of.Effects) {
    TermId Root = Of.Terms.root(One.At.Slots[0]);
    const Term &Result = Of.Terms[Root];
    if (One.Kind != Effect::Exit::Ok || !Result.Type.isPointer())
      continue;
    if (Result.Kind == TermKind::Resource &&
        !One.At.has(Root, Object::GivenUp) &&
        none_of(One.At.Cells, [&](const Cell &Kept) {
          return Of.Terms.root(Kept.Held) == Root &&
                 Of.Terms[Kept.Root].Kind != TermKind::Resource;
        }))
      return false;
    Lends |=
        Result.Kind == TermKind::Content || Result.Kind == TermKind::Forgotten;
  }
  return Lends;
}

std::optional<InputPath> pathTo(const TermTable &Terms, TermId Input) {
  InputPath Path;
  for (; Terms[Input].Kind == TermKind::Content; Input = Terms[Input].Left.Base)
    Path.BitOffsets.insert(Path.BitOffsets.begin(), Terms[Input].Data);
  Path.FromGlobal = Terms[Input].Kind == TermKind::Global;
  Path.Start = Terms[Input].Data;
  if (!Path.FromGlobal && Terms[Input].Kind != TermKind::Parameter)
    return std::nullopt;
  return Path;
}

/// Whether \p Releasing finds a magic number in the object, and \p Other does
/// not: `if (node->seal != NODE_SEAL) return;`. A live object has it.
bool lacksMagicNumber(const TermTable &Terms, const State &Releasing,
                      const State &Other, TermId Root) {
  return any_of(Releasing.Path.facts(), [&](const Fact &Known) {
    const Term &Field = Terms[Known.Subject];
    Value Seal = Value::of(Known.Subject);
    int64_t Number = Known.Values.Low;
    return Field.Kind == TermKind::Content && Field.Left.Base == Root &&
           (Number >= LeastMagicNumber || Number <= -LeastMagicNumber) &&
           Releasing.Path.valuesOf(Terms, Seal).isPoint() &&
           !Other.Path.valuesOf(Terms, Seal).contains(Number);
  });
}

class Summariser {
public:
  Summariser(ProcedureId Id, const Function &Body, Journal &Log, Memory &Heap)
      : Id(Id), Body(Body), Log(Log), Terms(Log.Terms), Heap(Heap) {}

  Summary run(Run &Finished);

private:
  void addEffect(Effect::Exit Kind, const State &From);
  void addLatentErrors(const Run &Finished);
  void findReleasedParts();
  void noteParameters(const Effect &Of);
  void findCertainReleases();
  Value exported(Value Local);
  TermId exported(TermId Local);
  Formula exported(const Formula &Local);
  CauseId exportedCause(CauseId Local);

  ProcedureId Id;
  const Function &Body;
  Journal &Log;
  TermTable &Terms;
  Memory &Heap;
  Summary Result;
  DenseMap<TermId, TermId> ExportedTerms;
  DenseMap<CauseId, CauseId> ExportedCauses;
};

TermId Summariser::exported(TermId Local) {
  if (Local == NoTerm)
    return NoTerm;
  if (TermId Known = ExportedTerms.lookup(Local))
    return Known;
  Term Copy = Terms[Local];
  bool IsAddress = Copy.Root != Local;
  if (Copy.Kind == TermKind::Local ||
      (Copy.Depth > MaxExportedDepth && !IsAddress))
    Copy.Kind = Copy.has(Term::Shared) && !Copy.has(Term::Vague)
                    ? TermKind::Fresh
                    : TermKind::Forgotten;
  if (Copy.hasOperands()) {
    Copy.Left = exported(Copy.Left);
    Copy.Right = exported(Copy.Right);
  } else if (Copy.Kind >= TermKind::Site) {
    Copy.Left = Copy.Right = {};
    Copy.Data = static_cast<int64_t>(Result.Terms.size());
  }
  TermId New = Result.Terms.intern(Copy);
  ExportedTerms[Local] = New;
  return New;
}

Value Summariser::exported(Value Local) {
  return {Local.Offset, exported(Local.Base), exportedCause(Local.Origin)};
}

Formula Summariser::exported(const Formula &Local) {
  Formula Made;
  Local.forEachSubject([&](const Fact &First, const IntervalSet &Values) {
    Made.replace(exported(First.Subject), Values, First.DecidedAt);
  });
  for (TermId Subject : Local.blurred())
    Made.blur(exported(Subject));
  return Made;
}

CauseId Summariser::exportedCause(CauseId Local) {
  if (Local == 0)
    return 0;
  auto [Entry, IsNew] = ExportedCauses.try_emplace(Local, Result.Causes.size());
  if (IsNew) {
    const Cause &Event = Log.cause(Local);
    Result.Causes.push_back({trailOf(Id, Body, Event), Event.Assumed,
                             Event.Time, Event.IsFailure, Event.IsConditional,
                             Event.IsMove, false});
  }
  return Entry->second;
}

void Summariser::addEffect(Effect::Exit Kind, const State &From) {
  Effect &New = Result.Effects.emplace_back();
  New.Kind = Kind;
  State &To = New.At;
  To.Slots = {exported(From.Slots[0])};
  To.Assumed.Rules = From.Assumed.Rules;
  To.AssumedForSomeInputs = From.AssumedForSomeInputs;
  To.IsInexact = From.IsInexact;
  To.Failures = From.Failures;
  To.AllocationFailed = From.AllocationFailed;
  To.MayLackMemory = From.MayLackMemory;
  To.HasVacancy = From.HasVacancy;
  To.SawFailure = From.SawFailure;

  To.ChangedGlobals = From.ChangedGlobals;
  To.CalledUnknown = From.CalledUnknown;
  To.CalledLibrary = From.CalledLibrary;
  To.DidOutput = From.DidOutput;
  for (Cell One : From.Cells) {
    One.Root = exported(One.Root);
    One.Base = exported(One.Base);
    One.Held = exported(One.Held);
    To.Cells.push_back(One);
  }
  llvm::stable_sort(To.Cells, [](const Cell &A, const Cell &B) {
    return A.WrittenAt < B.WrittenAt;
  });
  for (Object Known : From.Objects) {
    for (TermId *Part : {&Known.Root, &Known.Epoch, &Known.DataEpoch})
      *Part = exported(*Part);
    for (CauseId *Part : {&Known.Acquisition, &Known.Release, &Known.Access})
      *Part = exportedCause(*Part);
    Known.Declined = NoId;
    Known.Assumed.Latest = 0;
    To.object(Known.Root) = Known;
  }
  To.Path = exported(From.Path);
  noteParameters(New);
}

void Summariser::noteParameters(const Effect &Of) {
  auto BitOf = [&](TermId Root) {
    const Term &Target = Result.Terms[Root];
    return Target.Kind == TermKind::Parameter && Target.Data < 32
               ? 1U << Target.Data
               : 0;
  };
  for (const Cell &One : Of.At.Cells)
    if (One.Kind == Cell::Form::Scalar)
      Result.TakenParameters |= BitOf(Result.Terms.root(One.Held));
  for (const Object &Known : Of.At.Objects) {
    if (Known.hasAny(Object::Released | Object::GivenUp | Object::Disowned))
      Result.TakenParameters |= BitOf(Known.Root);
    if (Known.has(Object::Released) && Of.Kind == Effect::Exit::Ok)
      Result.ReleasedParameters |= BitOf(Known.Root);
    if (Known.has(Object::Released) || Known.Needed == Need::Valid)
      Result.UsedParameters |= BitOf(Known.Root);
    Result.ChangesHeap |= Known.has(Object::Released);
  }
  Result.ChangesHeap |= !Of.At.Cells.empty();
}

void Summariser::addLatentErrors(const Run &Finished) {
  size_t Count = 0;
  for (const Finding &Found : Finished.Findings) {
    if (!Found.IsLatent || !Found.Assumed.empty() || Count++ >= MaxLatentErrors)
      continue;
    State At = Found.At;
    At.Slots = {Found.Culprit};
    At.Cells.clear();
    erase_if(At.Objects, [&](const Object &Known) {
      return Known.has(Object::Owned) || Known.Needed != Need::Valid;
    });
    // A condition that cannot be handed to the caller cannot be confirmed.
    LiveTerms None(Terms);
    if (any_of(At.Path.facts(), [&](const Fact &Known) {
          const Term &Subject = Terms[Known.Subject];
          return Known.DecidedAt != 0 &&
                 (Subject.has(Term::Shared) ||
                  (Subject.has(Term::Input) &&
                   (Subject.Depth > MaxExportedDepth ||
                    !None.canRecur(Known.Subject, true))));
        }))
      continue;
    hideInternals(Log, Heap, At);
    addEffect(Effect::Exit::LatentError, At);
    Effect &New = Result.Effects.back();
    New.Error = Found.Kind;
    New.Fault = exportedCause(Found.Fault);
    New.Origin = exportedCause(Found.Origin);
  }
}

void Summariser::findReleasedParts() {
  SmallVector<TermId, 4> Seen;
  for (const Effect &One : Result.Effects)
    for (const Object &Known : One.At.Objects) {
      if (!Known.has(Object::Released) || is_contained(Seen, Known.Root) ||
          Result.ReleasedParts.size() == MaxReleasedParts)
        continue;
      Seen.push_back(Known.Root);
      std::optional<InputPath> Path = pathTo(Result.Terms, Known.Root);
      if (Path && !Path->FromGlobal && !Path->BitOffsets.empty())
        Result.ReleasedParts.push_back(std::move(*Path));
    }
}

void Summariser::findCertainReleases() {
  const TermTable &Own = Result.Terms;
  auto IsAbsent = [&](const State &In, TermId Root) {
    for (; Root != NoTerm; Root = Own[Root].Kind == TermKind::Content
                                      ? Own.root(Own[Root].Left)
                                      : NoTerm) {
      IntervalSet Values = In.Path.valuesOf(Own, Value::of(Root));
      if (Values.empty() || Values.hull().High <= 0)
        return true;
    }
    return false;
  };
  for (const Effect &One : Result.Effects)
    for (const Object &Known : One.At.Objects)
      if (Known.has(Object::Released))
        Result.Causes[Known.Release].IsCertain =
            Known.Release != 0 &&
            all_of(Result.Effects, [&](const Effect &Other) {
              return Other.Kind != Effect::Exit::Ok ||
                     Other.At.has(Known.Root, Object::Released) ||
                     IsAbsent(Other.At, Known.Root) ||
                     lacksMagicNumber(Own, One.At, Other.At, Known.Root);
            });
}

Summary Summariser::run(Run &Finished) {
  std::vector<State> Returned;
  std::vector<State> Aborted;
  for (Outcome &End : Finished.Outcomes) {
    if (End.Kind == Outcome::Form::Abort) {
      End.At.Slots = {Value()};
      End.At.Cells.clear();
      erase_if(End.At.Objects, [](const Object &Known) {
        return Known.Needed < Need::NotStale;
      });
      for (Object &Known : End.At.Objects)
        Known.Flags = 0;
    } else if (End.Kind != Outcome::Form::Return) {
      continue;
    }
    hideInternals(Log, Heap, End.At);
    (End.Kind == Outcome::Form::Abort ? Aborted : Returned)
        .push_back(std::move(End.At));
  }
  Merger Merge(Log, Heap, nullptr, nullptr);
  Finished.Approximations |=
      Merge.reduce(Returned, MaxExactEffects, MaxEffects);
  for (State &One : Returned) {
    hideInternals(Log, Heap, One);
    addEffect(Effect::Exit::Ok, One);
  }
  // Callers learn no more from several ways to abort than from one.
  for (size_t Index = 1; Index < Aborted.size(); ++Index)
    Merge.join(Aborted[0], Aborted[Index]);
  if (!Aborted.empty())
    addEffect(Effect::Exit::Abort, Aborted[0]);
  addLatentErrors(Finished);
  for (TermId Input : Finished.CalledInputs)
    if (std::optional<InputPath> Path = pathTo(Terms, Input);
        Path && Result.CalledInputs.size() < MaxCalledInputs)
      Result.CalledInputs.push_back(std::move(*Path));
  findReleasedParts();
  for (const Hazard &One : Finished.Hazards)
    Result.Hazards.push_back({One.Site, NoId, true, exported(One.Needs)});
  findCertainReleases();
  Result.IsGetter = lendsItsResult(Result);
  // A large program keeps a hundred thousand of these.
  Result.Terms.freeze();
  for (Effect &One : Result.Effects)
    One.At.shrinkToFit();
  Result.Effects.shrink_to_fit();
  Result.Causes.shrink_to_fit();
  return std::move(Result);
}

} // namespace

bool failsOnFirstUse(const Summary &Of, const Effect &Failing) {
  auto Some = [&](auto Matches) {
    return any_of(Of.Effects, [&](const Effect &One) {
      return One.Kind == Effect::Exit::Ok && Matches(One.At, One.At.Slots[0]);
    });
  };
  auto GivesGlobal = [&](const State &, Value Given) {
    const Term &Source = Of.Terms[Given.Base];
    return Source.Kind == TermKind::Content &&
           Of.Terms[Source.Left.Base].Kind == TermKind::Global &&
           Failing.At.Path.resolve(Of.Terms, Given).isZero();
  };
  // A library keeps a thread's own, and gives it back on request.
  auto GivesKept = [&](const State &At, Value Given) {
    return Of.Terms[Given.Base].Kind == TermKind::Fresh && At.CalledLibrary;
  };
  auto HasItKept = [&](const State &At, Value Given) {
    return At.has(Given.Base, Object::Owned) &&
           At.has(Given.Base, Object::Escaped);
  };
  auto HasArgument = [&] {
    return any_of(seq<TermId>(1, Of.Terms.size()), [&](TermId Id) {
      return Of.Terms[Id].Kind == TermKind::Parameter;
    });
  };
  return Failing.At.Slots[0].isZero() &&
         (Some(GivesGlobal) ||
          (Some(GivesKept) && Some(HasItKept) && !HasArgument()));
}

std::shared_ptr<const Trail> trailOf(ProcedureId Id, const Function &Body,
                                     const Cause &Event) {
  auto New = std::make_shared<Trail>();
  New->In = Id;
  New->Node = Event.Node;
  New->Offset = Body[Event.Node].Range.Begin;
  New->Callee = Event.Callee;
  if (Event.Inner)
    New->Inner = Event.Inner->shared_from_this();
  return New;
}

Summary summarise(ProcedureId Id, const Function &Body, Journal &Log,
                  Memory &Heap, Run &Finished) {
  return Summariser(Id, Body, Log, Heap).run(Finished);
}

} // namespace heapmend
