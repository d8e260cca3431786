#include "Repair/Validation/Workspace.h"
#include "Rewrite/Formatted.h"
#include "Support/Failure.h"
#include "Support/Parallel.h"

using namespace llvm;

namespace heapmend {
namespace {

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
    return One.At.Assumed.empty() &&
           any_of(One.At.Objects, [](const Object &Known) {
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
    if (One.Kind == Effect::Exit::Ok && One.At.Assumed.empty() &&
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

FileIndex indexFiles(const Analysis &Analysed) {
  const Program &Linked = Analysed.program();
  FileIndex Files;
  for (ProcedureId Id : Analysed.callGraph().order())
    if (Linked.isProjectCode(Id))
      Files[Linked.fileOf(Id).Path].push_back(Id);
  return Files;
}

Workspace::Workspace(const Analysis &Finished, Sources Texts,
                     const FileIndex &Files, Compiler &Clang)
    : Linked(Finished.program()), Analysed(Finished, Linked, nullptr),
      Texts(std::move(Texts)), Files(Files), Clang(Clang) {}

Workspace::Workspace(const Workspace &Other, Reading *Log)
    : Linked(Other.Linked), Analysed(Other.Analysed, Linked, Log),
      Texts(Other.Texts), Files(Other.Files), Clang(Other.Clang),
      Serials(Other.Serials), NextSerial(Other.NextSerial), Past(Other.Past) {}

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
           Other.focus() == Found.focus() &&
           Other.Aim.Field == Found.Aim.Field &&
           Other.Aim.Holder == Found.Aim.Holder;
  });
  return {Found.In, serialsOf(Found.In, Bugs.size())[Same - Bugs.begin()]};
}

const Bug *Workspace::find(BugHandle Handle) const {
  const std::vector<uint64_t> &Own = Serials.at(Handle.In);
  auto At = llvm::find(Own, Handle.Serial);
  return At == Own.end() ? nullptr
                         : &Analysed[Handle.In].Bugs[At - Own.begin()];
}

std::vector<ProcedureId> Workspace::versionsOf(ProcedureId Id) const {
  std::vector<ProcedureId> Versions;
  for (ProcedureId Other : Files.find(Linked.fileOf(Id).Path)->second)
    if (Linked[Other].Name == Linked[Id].Name && Linked.definition(Other))
      Versions.push_back(Other);
  return Versions;
}

size_t Workspace::countUnitsWithFileOf(ProcedureId Id) const {
  std::set<UnitId> Units;
  for (ProcedureId Other : Files.find(Linked.fileOf(Id).Path)->second)
    Units.insert(Linked[Other].Unit);
  return Units.size();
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
    // A null with no origin is named by its use.
    bool HasOrigin = One.Origin != NoId;
    NodeId Own = HasOrigin ? One.Origin : One.Fault;
    // An edit may name one of a call's arguments, but not its callee.
    NodeId Named = Body[Own].Kind == NodeKind::Call ? Body.child(Own, 0) : Own;
    StringRef Text = Texts.current(Linked.fileOf(Id).Path);
    Found.push_back(
        {One.Kind,
         StringRef(flattened(Text, Body[Named].Range)).split('(').first.str(),
         One.Aim.isInherited() ? One.Aim.Field : AnyLocation,
         HasOrigin ? Body[Own].Range.Begin : Fault, Fault});
  }
  return Found;
}

/// Hands each old bug's serial to the nearest like bug, nearest pairs first.
/// Returns whether any bug has come or gone.
bool Workspace::match(ProcedureId Id, const Marks &Old,
                      std::vector<BugHandle> &New) {
  std::vector<uint64_t> &Own = serialsOf(Id, Old.size());
  size_t Known = New.size();
  Marks Now = marksOf(Id, Analysed[Id].Bugs);
  std::vector<std::tuple<int64_t, size_t, size_t>> Pairs;
  for (size_t From = 0; From < Old.size(); ++From)
    for (size_t To = 0; To < Now.size(); ++To)
      if (isSameSort(Old[From].Kind, Now[To].Kind) &&
          Old[From].Origin == Now[To].Origin &&
          Old[From].Field == Now[To].Field)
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
  for (auto [Serial, Found] : zip(Given, Analysed[Id].Bugs))
    if (Serial == 0) {
      Serial = NextSerial++;
      if (Found.Assumed.empty() && !Found.Aim.IsPresumed)
        New.push_back({Id, Serial});
    }
  Own = std::move(Given);
  return New.size() != Known || Now.size() != Old.size();
}

/// Returns the marks of the bugs in the edited files, where they are now.
Expected<Workspace::MarksByProcedure>
Workspace::edit(const FileEdits &Changes, unsigned Threads, UnitId Only) {
  std::vector<UnitId> Units;
  MarksByProcedure Moved;
  FileOverlay Overlay = Texts.overlay();
  for (const auto &[Path, Change] : Changes) {
    for (ProcedureId Id : Files.find(Path)->second) {
      // An edit may remove the last call of a header's function.
      if (!Linked.definition(Id) || (Only != NoId && Linked[Id].Unit != Only))
        continue;
      if (!is_contained(Units, Linked[Id].Unit))
        Units.push_back(Linked[Id].Unit);
      for (Mark &One : Moved[Id] = marksOf(Id, Analysed[Id].Bugs))
        for (uint32_t *Offset : {&One.OriginOffset, &One.FaultOffset})
          *Offset = offsetAfter(Change, *Offset);
    }
    Overlay[Path] = applyEdit(Texts.current(Path), Change);
  }

  std::vector<Unit> Captured(Units.size());
  std::vector<std::string> Problems(Units.size());
  runInParallel(Threads, Units.size(), [&](size_t Index) {
    const UnitHeader &Header = Linked.units()[Units[Index]].Contents->Header;
    Problems[Index] = toString(
        Clang.capture(Units[Index], Header, Overlay).moveInto(Captured[Index]));
  });
  for (const std::string &Problem : Problems)
    if (!Problem.empty())
      return failure(Problem);
  Texts.setOverlay(std::move(Overlay));
  for (auto [Id, Contents] : zip(Units, Captured))
    Linked.replace(Id, std::make_shared<Unit>(std::move(Contents)));
  return Moved;
}

std::vector<BugHandle> Workspace::analyse(ArrayRef<ProcedureId> Edited,
                                          const MarksByProcedure &Moved,
                                          Analysis::Replaced &Old) {
  std::vector<ProcedureId> Changed = Analysed.update(Edited, Old);
  Past.Edited.insert(Edited.begin(), Edited.end());
  std::vector<BugHandle> New;
  for (const auto &[Id, Result] : Old) {
    auto Known = Moved.find(Id);
    bool HasOtherBugs =
        Linked.isProjectCode(Id) &&
        match(Id,
              Known == Moved.end() ? marksOf(Id, Result.Bugs) : Known->second,
              New);
    Past.Revisions[Id] +=
        HasOtherBugs || is_contained(Edited, Id) || is_contained(Changed, Id);
  }
  return New;
}

/// A bug is gone only if no rule holds it back instead.
Error Workspace::checkIsNotHeldBack(ProcedureId Id, const Mark &Gone) const {
  FunctionView In = FunctionView::of(Linked, Id);
  // That a destructor may not do its work is no fault of the patch that calls
  // it.
  auto DoubtsDestructor = [&](AppliedRule One) {
    return One.Site != NoId && In.Body[One.Site].Kind == NodeKind::Call &&
           any_of(
               Analysed.programFacts().targetsOf(In, One.Site),
               [&](ProcedureId Callee) { return Analysed.releases(Callee); });
  };
  std::vector<Bug> Held = Analysed.heldBackIn(Id);
  erase_if(Held, [&](const Bug &Found) {
    // Joins and loops leave such a finding beside the best of patches.
    bool IsImprecise = Found.rules().includes(FindingRule::ForgottenValue) ||
                       Found.rules().includes(FindingRule::JoinedPaths);
    return IsImprecise ||
           (isLeak(Found.Kind) && any_of(Found.Assumed, DoubtsDestructor));
  });
  for (auto [Found, Now] : zip(Held, marksOf(Id, Held)))
    if (isSameSort(Now.Kind, Gone.Kind) && Now.Field == Gone.Field &&
        Now.Origin == Gone.Origin && Now.OriginOffset == Gone.OriginOffset &&
        Now.FaultOffset == Gone.FaultOffset)
      return failure(
          "the bug is still there in the patched text, held back by " +
          textOf(Found.Assumed[0].Rule).Name);
  return Error::success();
}

Expected<std::vector<BugHandle>>
Workspace::apply(ProcedureId In, BugHandle Mended, const Proposal &Patch,
                 unsigned Threads, UnitId Only) {
  const Bug &Before = *find(Mended);
  size_t Position = &Before - Analysed[Mended.In].Bugs.data();
  Mark Gone = marksOf(Mended.In, Before)[0];
  std::vector<ProcedureId> Versions = versionsOf(In);
  if (Only != NoId)
    erase_if(Versions, [&](ProcedureId Id) { return Linked[Id].Unit != Only; });
  std::multiset<uint32_t> Strings = lengthsOfStrings(*Linked.definition(In));
  std::string Path = Linked.fileOf(In).Path;
  Expected<MarksByProcedure> Moved =
      edit({{Path, formatted(Path, Texts.current(Path),
                             Linked.definition(In)->Range, Patch.Change)}},
           Threads, Only);
  if (!Moved)
    return Moved.takeError();
  if (Patch.RespellsMacroArgument &&
      Strings != lengthsOfStrings(*Linked.definition(In)))
    return failure("it changes a message that a macro makes of its argument");

  Analysis::Replaced Old;
  std::vector<BugHandle> New = analyse(Versions, *Moved, Old);
  for (ProcedureId Id : Versions)
    if (Error Problem = checkSummary(Old[Id], Analysed[Id], Gone.Kind))
      return Problem;
  if (auto Own = Moved->find(Mended.In); Own != Moved->end())
    Gone = Own->second[Position];
  if (!find(Mended))
    if (Error Problem = checkIsNotHeldBack(Mended.In, Gone))
      return Problem;
  return New;
}

Error Workspace::adopt(const FileEdits &Changes, ArrayRef<ProcedureId> Bodies,
                       unsigned Threads) {
  Expected<MarksByProcedure> Moved = edit(Changes, Threads);
  if (!Moved)
    return Moved.takeError();
  Analysis::Replaced Old;
  analyse(Bodies, *Moved, Old);
  Past = {};
  return Error::success();
}

} // namespace heapmend
