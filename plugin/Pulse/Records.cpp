#include "Pulse/Records.h"
#include "Support/Encoding.h"
#include "Support/Hash.h"
#include <array>
#include <map>

using namespace llvm;

namespace heapmend {
namespace {

struct TrailStep {
  ProcedureId In = NoId;
  ProcedureId Callee = NoId;
  NodeId Node = NoId;
  uint32_t Inner = 0; ///< The number of the next step, or 0 at the end.
};

struct Naming {
  const Program &Linked;
  const Fingerprints &Names;
  /// The steps of trails so far, which are numbered from 1.
  std::map<std::array<uint32_t, 4>, uint32_t> Written = {};
  std::vector<std::shared_ptr<const Trail>> Read = {nullptr};
};

/// A procedure or, with \p IsGlobal, a global; or NoId.
template <class IO, class T> void name(IO &Io, T &Id, bool IsGlobal = false) {
  if constexpr (IO::Reads) {
    uint64_t Hash = 0;
    Io.hash(Hash);
    Id = IsGlobal ? Io.Names.global(Hash) : Io.Names.procedure(Hash);
    if (Id == NoId && Hash != 0)
      Io.fail();
  } else {
    Io.hash(Id == NoId ? 0
            : IsGlobal ? Io.Names.ofGlobal(Id)
                       : Io.Names.ofProcedure(Id));
  }
}

/// Whether the pointer is set. When reading, makes the object for it.
template <class IO, class T>
T *present(IO &Io, std::shared_ptr<const T> &Pointer) {
  bool IsSet = Pointer != nullptr;
  Io(IsSet);
  if (IO::Reads && IsSet)
    Pointer = std::make_shared<T>();
  return const_cast<T *>(Pointer.get());
}

template <class IO> void fields(IO &Io, TrailStep &V) {
  name(Io, V.In);
  name(Io, V.Callee);
  Io(V.Node, V.Inner);
}

} // namespace

/// Adds the steps that the record does not have yet to \p New.
static uint32_t numberTrail(Naming &Known, const Trail *Link,
                            std::vector<TrailStep> &New) {
  if (!Link)
    return 0;
  TrailStep Step{Link->In, Link->Callee, Link->Node,
                 numberTrail(Known, Link->Inner.get(), New)};
  auto [Entry, IsNew] = Known.Written.try_emplace(
      {Step.In, Step.Callee, Step.Node, Step.Inner}, Known.Written.size() + 1);
  if (IsNew)
    New.push_back(Step);
  return Entry->second;
}

/// Most trails end alike, and in memory they share their ends. So each step is
/// written once, and a trail is the number of its first.
template <class IO>
static void fields(IO &Io, std::shared_ptr<const Trail> &Link) {
  std::vector<TrailStep> New;
  uint32_t Number = IO::Reads ? 0 : numberTrail(Io, Link.get(), New);
  Io(New, Number);
  if constexpr (IO::Reads) {
    for (const TrailStep &Step : New) {
      const Function *Body =
          Step.In == NoId ? nullptr : Io.Linked.definition(Step.In);
      if (!Body || Step.Node >= Body->Nodes.size() ||
          Step.Inner >= Io.Read.size())
        return Io.fail();
      auto Made = std::make_shared<Trail>();
      Made->In = Step.In;
      Made->Node = Step.Node;
      Made->Offset = (*Body)[Step.Node].Range.Begin;
      Made->Callee = Step.Callee;
      Made->Inner = Io.Read[Step.Inner];
      Io.Read.push_back(std::move(Made));
    }
    if (Number >= Io.Read.size())
      return Io.fail();
    Link = Io.Read[Number];
  }
}
template <class IO> static void fields(IO &Io, Value &V) {
  Io(V.Offset, V.Base, V.Origin);
}
template <class IO> static void fields(IO &Io, Scalar &V) {
  Io(V.Bits, V.Kind, V.HoldsAddress);
}
template <class IO> static void fields(IO &Io, Term &V) {
  Io(V.Kind, V.Op, V.Type, V.Left, V.Right);
  if (V.Kind == TermKind::Global || V.Kind == TermKind::Function ||
      V.Kind == TermKind::Pure)
    name(Io, V.Data, V.Kind == TermKind::Global);
  else
    Io(V.Data);
}
template <class IO> static void fields(IO &Io, TermTable &V) {
  size_t Count = V.size();
  Io(Count);
  for (TermId Id = 1; Id < Count; ++Id)
    if constexpr (IO::Reads) {
      Term Next;
      Io(Next);
      if (Io.hasFailed() || V.intern(Next) != Id)
        return Io.fail();
    } else {
      Io(V[Id]);
    }
  if constexpr (IO::Reads)
    V.freeze();
}
template <class IO> static void fields(IO &Io, Fact &V) {
  // The ends of the range, which are common, are the numbers next to 0 here.
  uint64_t Low = V.Values.Low ^ MinValue;
  uint64_t High = V.Values.High ^ MaxValue;
  Io(V.Subject, V.DecidedAt, Low, High);
  if constexpr (IO::Reads)
    V.Values = {int64_t(Low ^ MinValue), int64_t(High ^ MaxValue)};
}
template <class IO> void fields(IO &Io, Formula &V) { Io(V.Facts, V.Blurred); }
template <class IO> static void fields(IO &Io, Cell &V) {
  Io(V.Root, V.Base, V.Offset, V.Bits, V.Held, V.WrittenAt, V.Kind, V.Type);
}
template <class IO> static void fields(IO &Io, Object &V) {
  Io(V.Root, V.Flags, V.Needed, V.HasNewNumbers, V.Kind, V.ReleasedAs, V.Epoch,
     V.EpochAt, V.DataEpoch, V.ReleasedAt, V.Acquisition, V.Release, V.Access,
     V.Assumed.Rules);
}
template <class IO> static void fields(IO &Io, State &V) {
  Io(V.Slots, V.Cells, V.Objects, V.Path, V.Assumed.Rules,
     V.AssumedForSomeInputs, V.Failures, V.AllocationFailed, V.MayLackMemory,
     V.HasVacancy, V.SawFailure, V.IsInexact, V.ChangedGlobals, V.CalledUnknown,
     V.CalledLibrary, V.DidOutput);
}
template <class IO> static void fields(IO &Io, BugSite &V) {
  name(Io, V.In);
  Io(V.Origin, V.Fault);
}
template <class IO> static void fields(IO &Io, Hazard &V) {
  Io(V.Site, V.Needs);
}
template <class IO> static void fields(IO &Io, HazardVerdict &V) {
  name(Io, V.Through);
  Io(V.Site, V.IsDeferred);
}
template <class IO> static void fields(IO &Io, Effect &V) {
  Io(V.Kind, V.At, V.Error, V.Fault, V.Origin);
}
template <class IO> static void fields(IO &Io, SummaryCause &V) {
  Io(V.Where, V.Time, V.IsFailure, V.Assumed, V.IsConditional, V.IsMove,
     V.IsCertain);
}
template <class IO> static void fields(IO &Io, InputPath &V) {
  Io(V.FromGlobal, V.BitOffsets);
  if (V.FromGlobal)
    name(Io, V.Start, /*IsGlobal=*/true);
  else
    Io(V.Start);
}
template <class IO> static void fields(IO &Io, Specialisation &V) {
  each(Io, V.Callbacks, [&](auto &Callback) {
    Io(Callback.first);
    name(Io, Callback.second);
  });
  Io(V.Aliases);
  each(Io, V.Parts, [&](auto &Part) { Io(Part.first, Part.second); });
}
template <class IO>
static void fields(IO &Io, std::shared_ptr<const Summary> &Link) {
  if (Summary *V = present(Io, Link))
    Io(V->Terms, V->Effects, V->Causes, V->CalledInputs, V->ReleasedParts,
       V->TakenParameters, V->ReleasedParameters, V->UsedParameters,
       V->ChangesHeap, V->Hazards, V->IsGetter);
}
template <class IO> static void fields(IO &Io, Bug::Step &V) {
  Io(V.Kind, V.Node);
}
template <class IO> static void fields(IO &Io, Suspect::Site &V) {
  Io(V.Node, V.Argument, V.BitOffset, V.IsCertain);
}
template <class IO> static void fields(IO &Io, Interval &V) {
  Io(V.Low, V.High);
}
template <class IO> static void fields(IO &Io, IntervalSet &V) {
  std::vector<Interval> Parts(V.begin(), V.end());
  Io(Parts);
  if constexpr (IO::Reads)
    for (Interval Part : Parts)
      V = V.unite(Part);
}
template <class IO> static void fields(IO &Io, NullTest &V) {
  Io(V.Variable, V.Definition, V.Condition, V.Name, V.IsShared, V.Cases);
}
template <class IO> static void fields(IO &Io, Focus &V) {
  Io(V.Kind);
  if (!V.isSet())
    return;
  name(Io, V.Holder.Global, /*IsGlobal=*/true);
  Io(V.Sites, V.Holder.Variable, V.Holder.IsIndirect, V.Holder.BitOffset,
     V.Field, V.NeedsWitness, V.IsCleared, V.IsReference, V.Guards, V.Test,
     V.Assumed, V.Owning);
}
template <class IO> static void fields(IO &Io, Bug &V) {
  name(Io, V.In);
  Io(V.Kind, V.Resource, V.Fault, V.Origin, V.Declined, V.FaultTrail,
     V.OriginTrail, V.AcquisitionTrail, V.IsFailure, V.NeedsFailedAllocation,
     V.IsIndirect, V.IsOfGetter, V.Steps, V.Aim, V.Assumed);
}
template <class IO> static void fields(IO &Io, Question &V) {
  name(Io, V.Callee);
  Io(V.IsOfContract, V.Known);
  Io.hash(V.Answer);
}
/// The footprint comes apart, last.
template <class IO> static void fields(IO &Io, ProcedureResult &V) {
  Io(V.Bugs, V.Verdicts, V.Approximations);
  each(Io, V.Pairings, [&](auto &Pair) {
    name(Io, Pair.first);
    name(Io, Pair.second);
  });
}

static uint64_t digestOf(const ProcedureResult &Result, StringRef Bytes) {
  return Result.Footprint ? hashOfBytes(Bytes) | 1 : 0;
}

std::string Records::encode(ArrayRef<Question> Asked,
                            ProcedureResult &Result) const {
  Writer<Naming> Out({Linked, Names});
  Out(Asked.size());
  for (const Question &One : Asked)
    Out(One);
  Out(Result);
  // The footprint's digest must not depend on what comes before it.
  Out.Written.clear();
  size_t Start = Out.Bytes.size();
  Out(Result.Footprint);
  Result.Digest = digestOf(Result, StringRef(Out.Bytes).drop_front(Start));
  return std::move(Out.Bytes);
}

std::optional<ProcedureResult>
Records::decode(StringRef Bytes,
                function_ref<bool(const Question &)> Holds) const {
  Reader<Naming> In(Bytes, {Linked, Names});
  size_t Count = 0;
  for (In(Count); Count > 0; --Count) {
    Question Next;
    In(Next);
    if (In.hasFailed() || !Holds(Next))
      return std::nullopt;
  }
  ProcedureResult Result;
  In(Result);
  In.Read.resize(1);
  StringRef OfFootprint = In.rest();
  In(Result.Footprint);
  if (!In.succeeded())
    return std::nullopt;
  Result.Digest = digestOf(Result, OfFootprint);
  return Result;
}

uint64_t Records::hashOf(const Specialisation &Known) const {
  Writer<Naming> Out({Linked, Names});
  Out(Known);
  return hashOfBytes(Out.Bytes);
}

} // namespace heapmend
