#include "Driver/Loader.h"
#include "Capture/Planning.h"
#include "Capture/Reparse.h"
#include "Driver/NamedCode.h"
#include "Driver/Objects.h"
#include "Report/Progress.h"
#include "Report/Terminal.h"
#include "SIL/AnnotatedModels.h"
#include "Support/Failure.h"
#include "Support/Hash.h"
#include "Support/Parallel.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "Tree/Store.h"
#include "Tree/UnitFile.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

/// One that is only out of reach is still part of the program.
bool isGone(const std::string &Path) {
  std::error_code Problem = sys::fs::access(Path, sys::fs::AccessMode::Exist);
  return Problem && Problem != std::errc::permission_denied;
}

/// A compile whose command could not be used. If it came from a database that
/// lists what is not there, that database is its one file.
bool isMark(const StoredUnit &One) {
  return One.Damage.empty() && One.Header.Arguments.empty();
}

/// Drops the units that stand for no compile of today's build, and returns the
/// commands of the sources that are gone.
std::vector<UnitHeader> dropObsolete(std::vector<StoredUnit> &Stored,
                                     const Sources &Texts) {
  erase_if(Stored, [](const StoredUnit &One) {
    return One.Damage.empty() && isBuildProbe(One.Header);
  });
  std::vector<UnitHeader> Gone;
  erase_if(Stored, [&](const StoredUnit &One) {
    const UnitHeader &Header = One.Header;
    bool IsListed =
        isMark(One) && !Header.Files.empty() && Texts.areAsCaptured(Header);
    if (!One.Damage.empty() || IsListed || !isGone(Header.Source))
      return false;
    Gone.push_back(Header);
    return true;
  });
  // A command that has been mended may go to another store, or show its output.
  std::set<std::pair<std::string, std::string>> Usable;
  for (const StoredUnit &One : Stored)
    if (!One.Header.Arguments.empty())
      Usable.insert(
          {{One.Header.Source, One.Header.Output}, {One.Header.Source, ""}});
  erase_if(Stored, [&](const StoredUnit &One) {
    return isMark(One) && Usable.count({One.Header.Source, One.Header.Output});
  });
  return Gone;
}

CapturedUnit load(const StoredUnit &Stored, const Sources &Texts) {
  const UnitHeader &Header = Stored.Header;
  CapturedUnit Result(Header);
  if (!Stored.Damage.empty()) {
    Result.Command.Source = realPath("", Stored.File);
    Result.Problem = Stored.Damage;
    Result.HasHeader = false;
    return Result;
  }
  if (isMark(Stored))
    Result.Problem =
        isGone(Header.Source)
            ? "the database lists it, but it is not there; build what "
              "generates it, or write the database anew, and capture again"
            : "its command could not be used; capturing it says why";
  if (!Result.Problem.empty())
    return Result;

  StringRef Bytes = Stored.Bytes->getBuffer();
  Unit Read;
  std::string Damage = toString(decodeUnit(Bytes).moveInto(Read));
  if (Damage.empty() && Stored.Moved.empty() && Texts.areAsCaptured(Header)) {
    Result.Contents = std::make_shared<Unit>(std::move(Read));
    Result.Hash = hashOfContents(Header, Bytes);
    return Result;
  }
  std::string Again = Result.parse();
  if (!Result.Contents) {
    Result.Problem = (Header.FormatVersion == CommandOnlyFormat
                          ? "it does not parse: "
                          : "it cannot be captured again: ") +
                     Result.Problem;
    return Result;
  }
  // One that an earlier release wrote is not damaged.
  if (Header.FormatVersion >= UnitFormatVersion && !Damage.empty())
    Result.Problem = "captured again, because " + Damage;
  // In a store that cannot be written, the next run repeats the work.
  StringRef Store = sys::path::parent_path(Stored.File);
  if (!Stored.IsBorrowed && !errorToBool(saveUnit(Store, Header, Again)) &&
      unitFileFor(Store, Header) != Stored.File)
    std::ignore = sys::fs::remove(Stored.File);
  return Result;
}

/// Where the build's objects may lie.
std::vector<std::string> buildDirectories(const Options &Given,
                                          ArrayRef<CapturedUnit> Units) {
  if (storeFromEnvironment().empty())
    return {realPath("", Given.Directory)};
  std::set<std::string> All;
  for (const CapturedUnit &One : Units)
    if (!One.Command.Output.empty())
      All.insert(One.Command.Directory);
  std::vector<std::string> Outermost;
  for (const std::string &Directory : All)
    if (Outermost.empty() || !isInside(Directory, Outermost.back()))
      Outermost.push_back(Directory);
  return Outermost;
}

Captures loadStored(std::vector<StoredUnit> Stored, const Options &Given,
                    const Sources &Texts) {
  Captures All;
  if (!Stored.empty())
    All.Store = sys::path::parent_path(Stored.front().File).str();
  All.Gone = dropObsolete(Stored, Texts);
  StringSet<> Told;
  for (const StoredUnit &One : Stored)
    if (!One.Moved.empty() && !One.Header.Arguments.empty() && !Given.Quiet &&
        Told.insert(One.Moved).second)
      tellUser(One.Moved);
  All.Units.resize(Stored.size());
  Progress Reading(!Given.Quiet, "reading", Stored.size(), "unit");
  runInParallel(Given.Threads, Stored.size(), [&](size_t Index) {
    All.Units[Index] = load(std::exchange(Stored[Index], {}), Texts);
    Reading();
  });
  return All;
}

Error nothingCaptured(const Options &Given, const Captures &All) {
  ArrayRef<CapturedUnit> LeftOut = All.Units;
  std::string Store = storeFromEnvironment();
  std::string Nothing =
      "nothing is captured" + (Given.namesCode() ? ""
                               : Store.empty()
                                   ? " below '" + Given.Directory + "'"
                                   : " in $HEAPMEND_DIR, '" + Store + "'");
  if (!LeftOut.empty())
    return failure(Nothing + " but " + counted(LeftOut.size(), "unit") +
                   " left out; the first is " +
                   relativePath(LeftOut[0].Command.Source, Given.Root) + ": " +
                   LeftOut[0].Problem);
  if (Given.namesCode())
    return failure(Given.Database + " lists no C that can be captured");
  if (!All.Gone.empty())
    return failure(Nothing + " but sources that are gone, such as " +
                   All.Gone[0].Source + "; build again from clean");
  return failure(Nothing +
                 "; build with Clang and the flag that `heapmend cflags` "
                 "prints, from clean so that every file is compiled; or name "
                 "the files; or see `heapmend run` and `heapmend capture`");
}

/// The models of one release function and of all that it is paired with.
std::string modelsOf(ArrayRef<AllocatorPair> Pairs,
                     const AllocatorPair &First) {
  std::string Text = "#include <heapmend.h>\n";
  auto FamilyOf = [](const AllocatorPair &Pair) -> std::string {
    return Pair.IsMemory ? "HEAPMEND_MEMORY" : "HEAPMEND_HANDLE";
  };
  std::string Parameters = "(";
  for (unsigned Index = 1; Index < First.Argument; ++Index)
    Parameters += "void *unused" + std::to_string(Index) + ", ";
  Parameters += "void *object)";
  StringSet<> Reallocators;
  for (const AllocatorPair &Pair : Pairs) {
    if (Pair.Release != First.Release)
      continue;
    const char *Fails = !Pair.CanFail   ? "0"
                        : Pair.IsMemory ? "__heapmend_allocation_fails()"
                                        : "__heapmend_fails()";
    std::string New =
        formatv("__heapmend_write(__heapmend_acquire({0}), HEAPMEND_WHOLE)",
                FamilyOf(Pair));
    Text += formatv("void *{0}(void) {{ if ({1}) return 0; return {2}; }\n",
                    Pair.Allocate, Fails, New);
    if (!Pair.Reallocate.empty() && Reallocators.insert(Pair.Reallocate).second)
      Text += formatv("void *{0}{1} {{ if ({2}) {{ __heapmend_claim(object); "
                      "return 0; } void *resized = {4}; if (object) "
                      "__heapmend_copy(resized, object, HEAPMEND_WHOLE); "
                      "__heapmend_release(object, {3}); return resized; }\n",
                      Pair.Reallocate, Parameters, Fails, FamilyOf(Pair), New);
  }
  // Whatever the object holds is taken to go with it.
  return Text + "void " + First.Release + Parameters +
         " { __heapmend_keep(object); __heapmend_release(object, " +
         FamilyOf(First) + "); }\n";
}

Error addModel(StringRef Library, const std::string &Path, StringRef Name,
               const FileOverlay &Overlay, Program &Into,
               UnitRole Role = UnitRole::UserModel, bool ExtendsLibc = false) {
  Expected<std::vector<UnitHeader>> Planned =
      planCompiles(sys::path::parent_path(Path),
                   {"-xc", Path, "-fno-builtin",
                    "-I" + Library.str() + "/heapmend/include"});
  Expected<Reparsed> Model = Planned ? reparse(Planned->front(), Overlay)
                                     : Expected<Reparsed>(Planned.takeError());
  if (!Model)
    return failure("cannot compile " + Name + ": " +
                   toString(Model.takeError()));
  uint64_t Digest = hashOfBytes(encodeUnit(Model->Captured));
  Into.add(std::make_shared<Unit>(std::move(Model->Captured)), Role, Digest,
           ExtendsLibc);
  return Error::success();
}

} // namespace

Expected<Captures> loadUnits(Project &Found, const Sources &Texts,
                             function_ref<Error(Captures &)> Extend) {
  const Options &Given = Found.Given;
  Captures All = loadStored(std::move(Found.Stored), Given, Texts);
  if (Given.namesCode())
    if (Error Problem = captureNamedCode(Given).moveInto(All.Units))
      return Problem;
  auto HasCode = [&] {
    return any_of(All.Units, [](const auto &One) { return One.Contents; });
  };
  if (HasCode() && !Given.namesCode())
    append_range(All.Units,
                 findUncaptured(All.Units, buildDirectories(Given, All.Units),
                                Given.Top, Given.Root));
  if (Extend)
    if (Error Problem = Extend(All))
      return Problem;
  // The names of unit files depend on where the project lies; results must not.
  llvm::stable_sort(All.Units, [](const auto &A, const auto &B) {
    return std::tie(A.Command.Source, A.Command.Output) <
           std::tie(B.Command.Source, B.Command.Output);
  });

  StringSet<> Told;
  for (const CapturedUnit &One : All.Units)
    if (std::string Words =
            relativePath(One.Command.Source, Given.Root) + ": " + One.Problem;
        !One.Problem.empty() && !One.IsOtherLanguage &&
        !Found.Settings.excludes(One.Command.Source) &&
        Told.insert(Words).second)
      tellUser(Words);
  if (!HasCode())
    return nothingCaptured(Given, All);
  return All;
}

Error loadModels(StringRef Library, const Configuration &Settings,
                 Program &Into) {
  std::string Directory = Library.str() + "/heapmend/models";
  std::vector<std::string> Paths = unitsInStore(Directory);
  if (Paths.empty())
    return failure("the installation is incomplete: no models in " + Directory);
  for (const std::string &Path : Paths) {
    ErrorOr<std::unique_ptr<MemoryBuffer>> File = MemoryBuffer::getFile(Path);
    if (!File)
      return createFileError(Path, File.getError());
    Expected<Unit> Model = decodeUnit((*File)->getBuffer());
    if (!Model)
      return createFileError(Path, Model.takeError());
    Into.add(std::make_shared<Unit>(std::move(*Model)), UnitRole::Model,
             hashOfBytes((*File)->getBuffer()));
  }

  // An overlay needs a file that exists, and any will do.
  std::string Stand = realPath("", Paths.front());
  StringSet<> Released;
  for (const AllocatorPair &Pair : Settings.Allocators) {
    if (!Released.insert(Pair.Release).second)
      continue;
    if (Error Failure =
            addModel(Library, Stand, "the allocator pairs",
                     {{Stand, modelsOf(Settings.Allocators, Pair)}}, Into))
      return Failure;
  }
  for (const std::string &Path : Settings.Models)
    if (Error Failure = addModel(
            Library, Path,
            "the model " + relativePath(Path, Settings.Directory), {}, Into))
      return Failure;
  for (const AnnotatedLibrary &One : modelsOfAnnotations(Into.units()))
    if (Error Failure = addModel(Library, Stand, "the ownership attributes",
                                 {{Stand, One.Source}}, Into, UnitRole::Model,
                                 One.extendsLibc()))
      return Failure;
  return Error::success();
}

} // namespace heapmend
