#include "SIL/Program.h"
#include "SIL/ModelBinding.h"
#include "Support/Hash.h"
#include <bitset>

using namespace llvm;

namespace heapmend {
namespace {

size_t sharedDirectories(StringRef A, StringRef B) {
  const auto *Differ =
      std::mismatch(A.begin(), A.end(), B.begin(), B.end()).first;
  return std::count(A.begin(), Differ, '/');
}

size_t sharedArguments(const UnitHeader &A, const UnitHeader &B) {
  // Two commands of one build mostly have them in the same places.
  size_t Shared = count_if(enumerate(B.Arguments), [&](const auto &One) {
    return (One.index() < A.Arguments.size() &&
            A.Arguments[One.index()] == One.value()) ||
           is_contained(A.Arguments, One.value());
  });
  // More shared is better, and then fewer unshared.
  return Shared * 4096 + (4095 - std::min<size_t>(B.Arguments.size(), 4095));
}

constexpr size_t FilterBits = 1 << 16;

/// A hash that does not read the whole name.
size_t filterBitOf(StringRef Name) {
  return Name.empty() ? 0
                      : mixed(Name.size(), Name.front(), Name[Name.size() / 2],
                              Name.back()) %
                            FilterBits;
}

/// Leaves those with the highest score.
template <class Scorer>
void keepBest(SmallVectorImpl<ProcedureId> &Ids, Scorer Score) {
  if (Ids.size() < 2)
    return;
  auto Best = Score(Ids.front());
  size_t Kept = 1;
  for (ProcedureId Id : drop_begin(Ids)) {
    auto Own = Score(Id);
    if (Best < Own)
      std::tie(Best, Kept) = std::pair(Own, 0);
    if (Own == Best)
      Ids[Kept++] = Id;
  }
  Ids.resize(Kept);
}

} // namespace

void Program::add(std::shared_ptr<const Unit> Contents, UnitRole Role,
                  uint64_t Digest, bool ExtendsLibc) {
  uint64_t Identity = mixed(hashOfBytes(Contents->Header.Source),
                            hashOfBytes(Contents->Header.Output));
  Units.push_back(
      {std::move(Contents), Role, Identity, Digest, ExtendsLibc, {}, {}, {}});
}

/// Every model that is linked is analysed, which is most of a small run.
void Program::dropUnusedModels() {
  StringMap<SmallVector<UnitId, 2>> Providers;
  // Units mention millions of names, and few have a model.
  std::bitset<FilterBits> MayBeProvided;
  std::vector<UnitId> Pending;
  std::vector<bool> IsUsed(Units.size());
  for (UnitId Id = 0; Id < Units.size(); ++Id) {
    const Unit &Contents = *Units[Id].Contents;
    if (Units[Id].Role != UnitRole::Model) {
      IsUsed[Id] = true;
      Pending.push_back(Id);
      continue;
    }
    for (const Function &Defined : Contents.Functions)
      if (StringRef Name = Contents.name(Defined);
          !Contents.Callees[Defined.Callee].has(Callee::Static)) {
        Name.consume_front(ContractPrefix);
        Providers[Name].push_back(Id);
        MayBeProvided.set(filterBitOf(Name));
      }
  }
  while (!Pending.empty()) {
    const Unit &Contents = *Units[Pending.back()].Contents;
    Pending.pop_back();
    auto Mention = [&](StringId Name) {
      if (!MayBeProvided[filterBitOf(Contents.string(Name))])
        return;
      auto Found = Providers.find(Contents.string(Name));
      if (Found == Providers.end())
        return;
      for (UnitId Id : Found->second)
        if (!IsUsed[Id]) {
          IsUsed[Id] = true;
          Pending.push_back(Id);
        }
    };
    for (const Callee &Declared : Contents.Callees)
      Mention(Declared.Name);
    for (const Global &Declared : Contents.Globals)
      Mention(Declared.Name);
    // A patch may call these.
    for_each(Contents.Unaries, Mention);
    for (const CallWrapper &Wrapper : Contents.Wrappers)
      Mention(Wrapper.Function);
  }
  std::vector<LinkedUnit> Used;
  for (UnitId Id = 0; Id < Units.size(); ++Id)
    if (IsUsed[Id])
      Used.push_back(std::move(Units[Id]));
  Units = std::move(Used);
}

void Program::link() {
  dropUnusedModels();
  OwnProcedures.resize(Units.size());
  OwnGlobals.resize(Units.size());
  for (UnitId Id = 0; Id < Units.size(); ++Id)
    define(Id);
  for (UnitId Id = 0; Id < Units.size(); ++Id) {
    linkCallees(Id);
    linkGlobals(Id);
  }
}

void Program::replace(UnitId Id, std::shared_ptr<const Unit> Contents) {
  // Entries that the new capture no longer mentions must stay readable, so the
  // old capture lives on as a unit without functions for as long as any do.
  UnitId Retired = Units.size();
  Units.push_back(Units[Id]);
  Units.back().Definitions.clear();
  Units[Id].Contents = std::move(Contents);
  for (Procedure &Entry : Procedures)
    if (Entry.Unit == Id) {
      Entry.Unit = Retired;
      Entry.Function = NoId;
    }
  for (LinkedGlobal &Entry : Globals)
    if (Entry.Unit == Id)
      Entry.Unit = Retired;
  define(Id);
  linkCallees(Id);
  linkGlobals(Id);

  for (uint32_t Index = 0; Index < Units[Id].Callees.size(); ++Index)
    if (Procedure &Entry = Procedures[Units[Id].Callees[Index]];
        Entry.Unit == Retired) {
      Entry.Unit = Id;
      Entry.Callee = Index;
    }
  for (uint32_t Index = 0; Index < Units[Id].Globals.size(); ++Index)
    if (LinkedGlobal &Entry = Globals[Units[Id].Globals[Index]];
        Entry.Unit == Retired)
      Entry = {Id, Index, Entry.Identity};
  auto IsRetired = [&](const auto &Entry) { return Entry.Unit == Retired; };
  if (none_of(Procedures, IsRetired) && none_of(Globals, IsRetired))
    Units.pop_back();
}

const Function *Program::definition(ProcedureId Id) const {
  uint32_t Index = Procedures[Id].Function;
  return Index == NoId ? nullptr : &unitOf(Id).Functions[Index];
}

void Program::define(UnitId Id) {
  LinkedUnit &Linked = Units[Id];
  const Unit &Contents = *Linked.Contents;
  Linked.Definitions.clear();
  for (const Function &Defined : Contents.Functions) {
    StringRef Name = Contents.name(Defined);
    auto [Entry, IsNew] =
        OwnProcedures[Id].try_emplace(Name, Procedures.size());
    ProcedureId Own = Entry->second;
    if (IsNew)
      Procedures.emplace_back();
    Procedures[Own] = {Name.str(), Id, Defined.Callee,
                       static_cast<uint32_t>(Linked.Definitions.size())};
    Linked.Definitions.push_back(Own);
    if (!IsNew || Contents.Callees[Defined.Callee].has(Callee::Static))
      continue;
    if (Linked.Role == UnitRole::Code) {
      Exported[Name].push_back(Own);
      continue;
    }
    auto &Known = Name.consume_front(ContractPrefix) ? Contracts : Models;
    if (Linked.Role == UnitRole::UserModel || !Known.count(Name))
      Known[Name] = Own;
  }
}

/// Two programs in one tree, or one file compiled several ways, define a name
/// more than once. The directory decides, then the flags. Between different
/// sources at one distance there is no telling.
ProcedureId Program::nearest(UnitId From, ArrayRef<ProcedureId> Among) const {
  if (Among.size() == 1)
    return Among.front();
  const UnitHeader &Caller = Units[From].Contents->Header;
  auto Closeness = [&](ProcedureId Id) {
    const UnitHeader &Other = unitOf(Id).Header;
    return std::make_tuple(!declaration(Id).has(Callee::Weak),
                           sharedDirectories(Caller.Source, Other.Source),
                           sharedDirectories(Caller.Output, Other.Output));
  };
  SmallVector<ProcedureId, 4> Nearest;
  for (ProcedureId Id : Among)
    if (definition(Id))
      Nearest.push_back(Id);
  keepBest(Nearest, Closeness);
  keepBest(Nearest, [&](ProcedureId Id) {
    return sharedArguments(Caller, unitOf(Id).Header);
  });
  bool IsTied = any_of(Nearest, [&](ProcedureId Id) {
    return fileOf(Id).Path != fileOf(Nearest.front()).Path;
  });
  return Nearest.empty() || IsTied ? NoId : Nearest.front();
}

/// The unit's own, or else the program's.
ProcedureId Program::definitionFor(UnitId From, StringRef Name) const {
  ArrayRef<ProcedureId> Others = exportedAs(Name);
  auto IsWeak = [&](ProcedureId Id) {
    return declaration(Id).has(Callee::Weak);
  };
  bool IsCode = Units[From].Role == UnitRole::Code;
  if (auto Own = OwnProcedures[From].find(Name);
      Own != OwnProcedures[From].end() && definition(Own->second)) {
    bool IsReplaced = IsCode && IsWeak(Own->second) && !all_of(Others, IsWeak);
    if (!IsReplaced)
      return Own->second;
  }
  return IsCode && !Others.empty() ? nearest(From, Others) : NoId;
}

ProcedureId Program::resolve(UnitId From, StringRef Name) const {
  ProcedureId Defined = definitionFor(From, Name);
  if (Defined != NoId && Units[From].Role != UnitRole::Code)
    return Defined;
  // A system header's body only passes the call on, as with _FORTIFY_SOURCE.
  bool IsProgramsOwn = Defined != NoId && !fileOf(Defined).IsSystem;
  ProcedureId Model = modelNamed(Name);
  if (Model == NoId)
    return IsProgramsOwn || !Contracts.count(Name) ? Defined : NoId;
  bool Yields = linksOf(Model).Role == UnitRole::Model &&
                declaration(Model).has(Callee::Weak);
  return IsProgramsOwn && Yields ? Defined : Model;
}

bool Program::isNamesake(UnitId From, const Callee &Declared) const {
  const Unit &Declaring = *Units[From].Contents;
  StringRef Name = Declaring.string(Declared.Name);
  ProcedureId Model = modelNamed(Name);
  if (auto Contract = Contracts.find(Name);
      Model == NoId && Contract != Contracts.end())
    Model = Contract->second;
  return Model != NoId && Units[From].Role == UnitRole::Code &&
         !hasTypeOfModel(*this, Model, Declaring, Declared);
}

ArrayRef<ProcedureId> Program::exportedAs(StringRef Name) const {
  auto Found = Exported.find(Name);
  if (Found == Exported.end())
    return {};
  return Found->second;
}

ProcedureId Program::modelNamed(StringRef Name) const {
  auto Found = Models.find(Name);
  return Found == Models.end() ? NoId : Found->second;
}

void Program::linkCallees(UnitId Id) {
  const Unit &Contents = *Units[Id].Contents;
  std::vector<ProcedureId> Links;
  for (const Callee &Declared : Contents.Callees) {
    StringRef Name = Contents.string(Declared.Name);
    bool IsNamesake = isNamesake(Id, Declared);
    ProcedureId Target =
        IsNamesake ? definitionFor(Id, Name) : resolve(Id, Name);
    if (Target == NoId) {
      auto [Entry, IsNew] = (IsNamesake ? UndefinedNamesakes : Undefined)
                                .try_emplace(Name, Procedures.size());
      if (IsNew)
        Procedures.push_back({Name.str(), Id,
                              static_cast<uint32_t>(Links.size()), NoId,
                              intrinsicNamed(Name)});
      Target = Entry->second;
    }
    Links.push_back(Target);
  }
  Units[Id].Callees = std::move(Links);
}

void Program::linkGlobals(UnitId Id) {
  const Unit &Contents = *Units[Id].Contents;
  std::vector<GlobalId> Links;
  StringMap<unsigned> Seen;
  for (const Global &Declared : Contents.Globals) {
    std::string Name = Contents.string(Declared.Name).str();
    // Two blocks of one function may each have a static of one name.
    if (unsigned Earlier = Seen[Name]++)
      Name += "." + std::to_string(Earlier);
    auto &Scope = Declared.has(Global::Static) ? OwnGlobals[Id] : SharedGlobals;
    auto [Entry, IsNew] = Scope.try_emplace(Name, Globals.size());
    LinkedGlobal Here{Id, static_cast<uint32_t>(Links.size()),
                      mixed(hashOfBytes(Name), Declared.has(Global::Static)
                                                   ? Units[Id].Identity
                                                   : 0)};
    if (IsNew)
      Globals.push_back(Here);
    else if (Declared.has(Global::Defined) &&
             !global(Entry->second).has(Global::Defined))
      Globals[Entry->second] = Here;
    Links.push_back(Entry->second);
  }
  Units[Id].Globals = std::move(Links);
}

} // namespace heapmend
