#include "Repair/Scheduling/JobCache.h"
#include "Capture/Format.h"
#include "Support/Cache.h"
#include "Support/Encoding.h"
#include "Support/Hash.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Indices last for one run, so a record has names in their place.
struct Naming {
  const RepairOptions &Options;
  const DenseMap<uint64_t, size_t> &BugsByName;
};

template <class IO> void nameProcedure(IO &Io, ProcedureId &Id) {
  uint64_t Name = IO::Reads ? 0 : Io.Options.Names->ofProcedure(Id);
  Io.hash(Name);
  if constexpr (IO::Reads)
    if ((Id = Io.Options.Names->procedure(Name)) == NoId)
      Io.fail();
}

template <class IO> void nameBug(IO &Io, size_t &Index) {
  uint64_t Name =
      IO::Reads || Index == NoId ? 0 : Io.Options.BugNames[Index] >> 1;
  Io.hash(Name);
  if constexpr (IO::Reads) {
    auto Found = Io.BugsByName.find(Name);
    Index = Found == Io.BugsByName.end() ? NoId : Found->second;
    if (Index == NoId && Name != 0)
      Io.fail();
  }
}

} // namespace

template <class IO> static void fields(IO &Io, Resource &V) {
  Io(V.Kind);
  nameProcedure(Io, V.Of);
}
template <class IO> static void fields(IO &Io, SharedPlace &V) {
  nameProcedure(Io, V.In);
  Io(V.Place.Kind, V.Place.Location, V.Place.Name);
}
template <class IO> static void fields(IO &Io, Replacement &V) {
  Io(V.Range, V.Text);
}
template <class IO> static void fields(IO &Io, ValidatedPatch &V) {
  Io(V.Diff, V.Effect, V.ClassSize, V.Edits, V.Assumptions);
}
template <class IO> static void fields(IO &Io, LearningCurve::Rule &V) {
  Io(V.Name, V.PerMille);
}
template <class IO> static void fields(IO &Io, RepairResult &V) {
  nameBug(Io, V.FixedWith);
  Io(V.Patches, V.Suggestions, V.IsSuggestionTaken, V.Unrepaired, V.IsSettled,
     V.Learned.Candidates, V.Learned.Rules, V.Cost.Candidates, V.Cost.Classes,
     V.Cost.LocallyPlausible, V.Cost.Validations);
}
template <class IO> static void fields(IO &Io, TakenPatch &V) {
  nameBug(Io, V.Bug);
  Io(V.Changes);
}
template <class IO> static void fields(IO &Io, JobResult &V) {
  std::vector<std::pair<size_t, RepairResult>> Remedies(V.Remedies.begin(),
                                                        V.Remedies.end());
  each(Io, Remedies, [&](auto &One) {
    nameBug(Io, One.first);
    Io(One.second);
  });
  if constexpr (IO::Reads)
    V.Remedies = {Remedies.begin(), Remedies.end()};
  each(Io, V.Edited, [&](ProcedureId &Id) { nameProcedure(Io, Id); });
  Io(V.Changes, V.Series, V.Read, V.Shared, V.Changed, V.Touched);
}

JobCache::JobCache(const JobContext &Shared, const Analysis &Original)
    : Shared(Shared), Options(Shared.Options), Original(Original) {
  if (!Options.Kept)
    return;
  Users.resize(Shared.ProcedureCount);
  Bugs.resize(Shared.ProcedureCount);
  for (size_t Index = 0; Index < Shared.Handles.size(); ++Index) {
    // DenseMap reserves the two highest keys.
    BugsByName[Options.BugNames[Index] >> 1] = Index;
    Bugs[Shared.Handles[Index].In] += Options.BugNames[Index];
  }
  for (ProcedureId Id : Original.callGraph().order()) {
    for (ProcedureId Used : Original[Id].Uses)
      Users[Used] += Options.Names->ofProcedure(Id);
    for (ProcedureId Caller : Original.callGraph().callers(Id))
      Users[Id] += mixed(Options.Names->ofProcedure(Caller), 0);
  }
}

uint64_t JobCache::keyOf(ArrayRef<size_t> Own, ArrayRef<unsigned> Runs) const {
  uint64_t Key = 0;
  for (size_t Index : Own)
    Key = mixed(Key, Options.BugNames[Index], Runs[Index]);
  return Key;
}

/// Hashes only the order of the counts, since a search only compares them.
uint64_t JobCache::hashOfPairings(ProcedureId Maker) const {
  auto Row = make_range(Shared.Pairs.lower_bound({Maker, 0}),
                        Shared.Pairs.upper_bound({Maker, NoId}));
  uint64_t Hash = 0;
  for (auto [Pair, Count] : Row)
    Hash +=
        mixed(Pair.second == NoId ? 0 : Options.Names->ofProcedure(Pair.second),
              count_if(Row, [Own = Count](auto Other) {
                return Other.second < Own;
              }));
  return Hash;
}

/// A hash of the unit's text and command, and of what its names resolve to.
uint64_t JobCache::hashOfUnit(UnitId Id) const {
  const Program &Linked = Original.program();
  const LinkedUnit &Links = Linked.units()[Id];
  const Unit &Contents = *Links.Contents;
  uint64_t Hash =
      mixed(Links.Digest, hashOfBytes(encode(Contents.Header.Arguments)));
  for (ProcedureId Own : Links.Definitions)
    Hash = mixed(Hash, Options.Names->ofBody(Own));
  auto AddTarget = [&](StringId Name) {
    ProcedureId Target = Linked.resolve(Id, Contents.string(Name));
    Hash = mixed(Hash, Target == NoId ? 0 : Options.Names->ofProcedure(Target));
  };
  for_each(Contents.Unaries, AddTarget);
  for (const CallWrapper &Wrapper : Contents.Wrappers)
    AddTarget(Wrapper.Function);
  return Hash;
}

uint64_t JobCache::hashOfProgram() const {
  uint64_t Hash = 0;
  for (const LinkedUnit &Links : Original.program().units())
    Hash += Links.Digest;
  return Hash;
}

uint64_t JobCache::originalState(Resource Wanted) const {
  const Program &Linked = Original.program();
  ProcedureId Id = Wanted.Of;
  switch (Wanted.Kind) {
  case Resource::Form::Result:
    return mixed(Options.Names->ofBody(Id), Original.digestOf(Id),
                 hashOfPairings(Id), Shared.Facts.digestOf(Id));
  case Resource::Form::Body:
    return mixed(Options.Names->ofBody(Id), Bugs[Id],
                 Original.isSpecialised(Id));
  case Resource::Form::Users:
    return Users[Id];
  case Resource::Form::Role:
    return Original.releases(Id);
  case Resource::Form::Program:
    return hashOfProgram();
  case Resource::Form::File:
    break;
  }
  std::set<UnitId> Units;
  for (ProcedureId Held : Shared.Files.find(Linked.fileOf(Id).Path)->second)
    Units.insert(Linked[Held].Unit);
  uint64_t Hash = hashOfBytes(formatOptionsFor(Linked.fileOf(Id).Path));
  for (UnitId Holder : Units)
    Hash = mixed(Hash, hashOfUnit(Holder));
  return Hash;
}

uint64_t &JobCache::stateOf(Resource Wanted) {
  auto [Entry, IsNew] = States.try_emplace(Wanted);
  if (IsNew)
    Entry->second = originalState(Wanted);
  return Entry->second;
}

uint64_t JobCache::hashOfInputs(const JobResult &Result) {
  uint64_t Hash = 0;
  for (Resource One : Result.Read)
    Hash += mixed(stateOf(One), One.Kind);
  return Hash;
}

std::optional<JobResult> JobCache::find(uint64_t Key) {
  if (!Options.Kept)
    return std::nullopt;
  Reader<Naming> In(Options.Kept->find(Key), {Options, BugsByName});
  uint64_t Inputs = 0;
  uint64_t Whole = 0;
  JobResult Result;
  In(Inputs, Whole, Result);
  if (!In.succeeded() || Inputs != hashOfInputs(Result))
    return std::nullopt;
  if (Whole == hashOfProgram() || Result.Shared.empty())
    return Result;
  // After an edit elsewhere, the job still holds if the places that it found
  // shared still are.
  if (any_of(Result.Shared, [&](const SharedPlace &One) {
        return sharing::SoleReferences(Original.program(), Shared.Facts, One.In)
                   .of(One.Place) != nullptr;
      }))
    return std::nullopt;
  put(Key, Result);
  return Result;
}

void JobCache::put(uint64_t Key, const JobResult &Result) {
  if (!Options.Kept)
    return;
  Writer<Naming> Out({Options, BugsByName});
  Out(hashOfInputs(Result), hashOfProgram(), Result);
  Options.Kept->put(Key, std::move(Out.Bytes));
}

void JobCache::accept(ArrayRef<const JobResult *> Results) {
  if (!Options.Kept)
    return;
  // What a job leaves follows from what it read and from its edits.
  std::vector<uint64_t> Effects;
  for (const JobResult *One : Results)
    Effects.push_back(
        mixed(hashOfInputs(*One), hashOfBytes(encode(One->Changes))));
  for (auto [One, Effect] : zip(Results, Effects))
    for (Resource Touched : One->Touched)
      stateOf(Touched) = mixed(stateOf(Touched), Effect);
}

} // namespace heapmend
