#include "Repair/Workspace.h"
#include "Tree/Failure.h"
#include "Tree/Parallel.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

std::map<unsigned, size_t> tally(ArrayRef<Warning> Warnings) {
  std::map<unsigned, size_t> Counts;
  for (const Warning &One : Warnings)
    ++Counts[One.Id];
  return Counts;
}

std::multiset<uint32_t> lengthsOfStrings(const Function &Body) {
  std::multiset<uint32_t> Lengths;
  for (const Node &One : Body.Nodes)
    if (One.Kind == NodeKind::String)
      Lengths.insert(One.Ref);
  return Lengths;
}

/// What the comparison of paths has shown for the Tree edit in one compilation
/// must hold for the text, and in every compilation.
Error checkSummary(const ProcedureResult &Old, const ProcedureResult &New,
                   BugKind Kind) {
  if (!New.Footprint || !Old.Footprint)
    return failure("the patched function is too large to analyse");
  auto Some = [](const Summary &Of, auto Matches) {
    return any_of(Of.Effects, [&](const Effect &One) {
      return One.Kind == Effect::Exit::Ok && Matches(One);
    });
  };
  auto Dangles = [](const Effect &One) {
    return One.At.Doubt == 0 && any_of(One.At.Objects, [](const Object &Known) {
             return Known.has(Object::Owned) && Known.has(Object::Released);
           });
  };
  if (Some(*New.Footprint, Dangles) && !Some(*Old.Footprint, Dangles) &&
      isLeak(Kind))
    return failure("it leaves the caller a pointer to what it releases");
  if (isLeak(Kind) &&
      (New.Footprint->ReleasedParameters & ~Old.Footprint->ReleasedParameters))
    return failure("it releases one of the function's arguments");
  for (const Effect &One : Old.Footprint->Effects) {
    Value Returned = One.At.Slots[0];
    if (One.Kind == Effect::Exit::Ok && One.At.Doubt == 0 &&
        Returned.isConstant() &&
        (Kind != BugKind::NullDereference || !One.At.SawFailure) &&
        !Some(*New.Footprint, [&](const Effect &Other) {
          return Other.At.Path.valuesOf(New.Footprint->Terms, Other.At.Slots[0])
              .contains(Returned.Offset);
        }))
      return failure("the patched function no longer returns " +
                     Twine(Returned.Offset));
  }
  return Error::success();
}

} // namespace

std::vector<uint64_t> &Workspace::serialsOf(ProcedureId Id, size_t Count) {
  auto [Entry, IsNew] = Serials.try_emplace(Id);
  while (IsNew && Entry->second.size() < Count)
    Entry->second.push_back(NextSerial++);
  return Entry->second;
}

BugHandle Workspace::handleOf(const Bug &Found) {
  const std::vector<Bug> &Bugs = Analysed[Found.In].Bugs;
  auto Same = find_if(Bugs, [&](const Bug &Other) {
    return Other.Kind == Found.Kind && Other.Origin == Found.Origin &&
           Other.focus() == Found.focus();
  });
  return {Found.In, serialsOf(Found.In, Bugs.size())[Same - Bugs.begin()]};
}

const Bug *Workspace::find(BugHandle Handle) {
  const std::vector<Bug> &Bugs = Analysed[Handle.In].Bugs;
  const std::vector<uint64_t> &Own = serialsOf(Handle.In, Bugs.size());
  auto At = llvm::find(Own, Handle.Serial);
  return At == Own.end() ? nullptr : &Bugs[At - Own.begin()];
}

std::vector<ProcedureId> Workspace::versionsOf(ProcedureId Id) const {
  std::vector<ProcedureId> Versions;
  for (ProcedureId Other : Analysed.callGraph().order())
    if (Linked[Other].Name == Linked[Id].Name && Linked.isProjectCode(Other) &&
        Linked.fileOf(Other).Path == Linked.fileOf(Id).Path)
      Versions.push_back(Other);
  return Versions;
}

std::vector<BugHandle> Workspace::twinsOf(BugHandle Handle) {
  Mark Own = marksOf(Handle.In, *find(Handle))[0];
  std::vector<BugHandle> Twins;
  for (ProcedureId Other : versionsOf(Handle.In))
    for (const Bug &Found : Analysed[Other].Bugs)
      if (Mark Theirs = marksOf(Other, Found)[0];
          Other != Handle.In && Theirs.Kind == Own.Kind &&
          Theirs.OriginOffset == Own.OriginOffset &&
          (!isLeak(Own.Kind) || Theirs.FaultOffset == Own.FaultOffset))
        Twins.push_back(handleOf(Found));
  return Twins;
}

Workspace::Marks Workspace::marksOf(ProcedureId Id, ArrayRef<Bug> Bugs) const {
  Marks Found;
  for (const Bug &One : Bugs) {
    const Function &Body = *Linked.definition(Id);
    uint32_t Fault = faultOffset(Body, One.focus());
    if (One.Origin == NoId) {
      Found.push_back({One.Kind, "", Fault, Fault});
      continue;
    }
    // An edit may name one of a call's arguments, but not its callee.
    NodeId Named = Body[One.Origin].Kind == NodeKind::Call
                       ? Body.child(One.Origin, 0)
                       : One.Origin;
    StringRef Text = Texts.current(Linked.fileOf(Id).Path);
    Found.push_back(
        {One.Kind,
         StringRef(flattened(Text, Body[Named].Range)).split('(').first.str(),
         Body[One.Origin].Range.Begin, Fault});
  }
  return Found;
}

/// Hands each old bug's serial to the nearest like bug, nearest pairs first.
void Workspace::match(ProcedureId Id, const Marks &Old, Checkpoint &Undo,
                      std::vector<BugHandle> &New) {
  std::vector<uint64_t> &Own = serialsOf(Id, Old.size());
  Undo.Serials.try_emplace(Id, Own);
  Marks Now = marksOf(Id, Analysed[Id].Bugs);
  std::vector<std::tuple<int64_t, size_t, size_t>> Pairs;
  for (size_t From = 0; From < Old.size(); ++From)
    for (size_t To = 0; To < Now.size(); ++To)
      if (isSameSort(Old[From].Kind, Now[To].Kind) &&
          Old[From].Origin == Now[To].Origin)
        Pairs.emplace_back(
            std::abs(int64_t(Old[From].OriginOffset) - Now[To].OriginOffset) +
                std::abs(int64_t(Old[From].FaultOffset) - Now[To].FaultOffset) +
                (Old[From].Kind != Now[To].Kind),
            From, To);
  llvm::sort(Pairs);
  std::vector<uint64_t> Given(Now.size(), 0);
  for (auto [Distance, From, To] : Pairs)
    if (Own[From] != 0 && Given[To] == 0)
      Given[To] = std::exchange(Own[From], 0);
  for (uint64_t &Serial : Given)
    if (Serial == 0) {
      Serial = NextSerial++;
      New.push_back({Id, Serial});
    }
  Own = std::move(Given);
}

Workspace::Checkpoint Workspace::checkpoint() const {
  Checkpoint Here;
  Here.Overlay = Texts.overlay();
  return Here;
}

void Workspace::rollBack(Checkpoint To) {
  Texts.setOverlay(std::move(To.Overlay));
  for (auto &[Id, Contents] : To.Units)
    Linked.replace(Id, std::move(Contents));
  Analysed.restore(std::move(To.Results));
  for (auto &[Id, Old] : To.Serials)
    Serials[Id] = std::move(Old);
}

Expected<std::vector<Unit>> Workspace::reparseAll(ArrayRef<UnitId> Units,
                                                  const FileOverlay &Overlay) {
  std::vector<Unit> Captured(Units.size());
  std::vector<std::string> Problems(Units.size());
  std::mutex Lock;
  runInParallel(Threads, Units.size(), [&](size_t Index) {
    const UnitHeader &Header = Linked.units()[Units[Index]].Contents->Header;
    Expected<Reparsed> Patched = reparse(Header, Overlay);
    if (!Patched) {
      Problems[Index] = "it does not compile: " + toString(Patched.takeError());
      return;
    }
    std::unique_lock<std::mutex> Guard(Lock);
    auto [Known, IsNew] = Patched->Warnings.empty()
                              ? std::pair(KnownWarnings.end(), false)
                              : KnownWarnings.try_emplace(Units[Index]);
    Guard.unlock();
    if (IsNew) {
      if (Expected<Reparsed> Original = reparse(Header))
        Known->second = tally(Original->Warnings);
      else
        consumeError(Original.takeError());
    }
    std::map<unsigned, size_t> Counts = tally(Patched->Warnings);
    for (const Warning &One : Patched->Warnings)
      if (Counts[One.Id] > Known->second[One.Id])
        Problems[Index] = "it draws a new warning: " + One.Message;
    Captured[Index] = std::move(Patched->Captured);
  });
  for (const std::string &Problem : Problems)
    if (!Problem.empty())
      return failure(Problem);
  return Captured;
}

Expected<std::vector<BugHandle>> Workspace::apply(ProcedureId In, BugKind Kind,
                                                  const Proposal &Patch,
                                                  Checkpoint &Undo) {
  std::string Path = Linked.fileOf(In).Path;
  std::vector<ProcedureId> Versions = versionsOf(In);
  std::vector<UnitId> Units;
  std::map<ProcedureId, Marks> InFile;
  for (ProcedureId Id : Analysed.callGraph().order()) {
    if (!Linked.isProjectCode(Id) || Linked.fileOf(Id).Path != Path)
      continue;
    if (!is_contained(Units, Linked[Id].Unit))
      Units.push_back(Linked[Id].Unit);
    for (Mark &One : InFile[Id] = marksOf(Id, Analysed[Id].Bugs))
      for (uint32_t *Offset : {&One.OriginOffset, &One.FaultOffset})
        *Offset = offsetAfter(Patch.Change, *Offset);
  }
  std::multiset<uint32_t> Strings = lengthsOfStrings(*Linked.definition(In));

  FileOverlay Overlay = Texts.overlay();
  Overlay[Path] = applyEdit(Texts.current(Path), Patch.Change);
  Expected<std::vector<Unit>> Captured = reparseAll(Units, Overlay);
  if (!Captured)
    return Captured.takeError();
  Texts.setOverlay(std::move(Overlay));
  for (size_t Index = 0; Index < Units.size(); ++Index) {
    Undo.Units.try_emplace(Units[Index], Linked.units()[Units[Index]].Contents);
    Linked.replace(Units[Index],
                   std::make_shared<Unit>(std::move((*Captured)[Index])));
  }
  if (Patch.RespellsMacroArgument &&
      Strings != lengthsOfStrings(*Linked.definition(In)))
    return failure("it changes a message that a macro makes of its argument");

  Analysis::Replaced Old;
  Analysed.update(Versions, Old);
  Error Problem = Error::success();
  for (ProcedureId Id : Versions)
    if (!Problem)
      Problem = checkSummary(Old[Id], Analysed[Id], Kind);
  std::vector<BugHandle> New;
  for (auto &[Id, Result] : Old) {
    if (Linked.isProjectCode(Id))
      match(Id, InFile.count(Id) ? InFile[Id] : marksOf(Id, Result.Bugs), Undo,
            New);
    Undo.Results.try_emplace(Id, std::move(Result));
  }
  if (Problem)
    return Problem;
  return New;
}

} // namespace heapmend
