#include "Driver/Loader.h"
#include "Capture/Planning.h"
#include "Capture/Reparse.h"
#include "Report/Progress.h"
#include "Report/Terminal.h"
#include "SIL/AnnotatedModels.h"
#include "Support/Failure.h"
#include "Support/Hash.h"
#include "Support/Parallel.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "Support/Writing.h"
#include "Tree/Store.h"
#include "Tree/UnitFile.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

struct Loaded {
  std::shared_ptr<const Unit> Contents;
  uint64_t Hash = 0;
  std::string Name;    ///< The source if it is known, else the unit file.
  std::string Problem; ///< What was wrong, even if it has been put right.
  bool IsOtherLanguage = false;
};

Loaded load(const std::string &Path, const Sources &Texts) {
  Loaded Result{nullptr, 0, realPath("", Path), ""};
  ErrorOr<std::unique_ptr<MemoryBuffer>> File = MemoryBuffer::getFile(Path);
  Expected<UnitHeader> Header =
      File ? decodeHeader((*File)->getBuffer())
           : Expected<UnitHeader>(errorCodeToError(File.getError()));
  if (!Header) {
    Result.Problem =
        toString(Header.takeError()) + "; compile its source again";
    return Result;
  }
  Result.Name = Header->Source;
  if (!sys::fs::exists(Header->Source) || isBuildProbe(*Header))
    return Result;
  bool HasBody = Header->FormatVersion != CommandOnlyFormat;
  if (!HasBody && isOtherLanguage(*Header)) {
    Result.Problem = "it is not C";
    Result.IsOtherLanguage = true;
    return Result;
  }

  Expected<Unit> Stored = decodeUnit((*File)->getBuffer());
  if (Stored && Texts.areAsCaptured(*Header)) {
    Result.Contents = std::make_shared<Unit>(std::move(*Stored));
    Result.Hash = hashOfContents(*Header, (*File)->getBuffer());
  } else {
    std::string Damage = Stored ? "" : toString(Stored.takeError());
    // One that an earlier release wrote is not damaged.
    if (Header->FormatVersion >= UnitFormatVersion && !Damage.empty())
      Result.Problem = "captured again, because " + Damage;
    Expected<Reparsed> Again = reparse(*Header);
    if (!Again) {
      Result.Problem =
          (HasBody ? "it cannot be captured again: " : "it does not parse: ") +
          toString(Again.takeError());
      return Result;
    }
    std::string Bytes = encodeUnit(Again->Captured);
    // In a store that cannot be written, the next run repeats the work.
    consumeError(writeAtomically(Path, Bytes));
    Result.Hash = hashOfContents(Again->Captured.Header, Bytes);
    Result.Contents = std::make_shared<Unit>(std::move(Again->Captured));
  }
  return Result;
}

/// The models of one release function and of all that it is paired with.
std::string modelsOf(ArrayRef<AllocatorPair> Pairs,
                     const AllocatorPair &First) {
  std::string Text = "#include <heapmend.h>\n";
  auto FamilyOf = [](const AllocatorPair &Pair) -> std::string {
    return Pair.IsMemory ? "HEAPMEND_MEMORY" : "HEAPMEND_HANDLE";
  };
  for (const AllocatorPair &Pair : Pairs) {
    if (Pair.Release != First.Release)
      continue;
    Text += "void *" + Pair.Allocate + "(void) {\n";
    if (Pair.CanFail)
      Text += Pair.IsMemory ? "if (__heapmend_allocation_fails()) return 0;\n"
                            : "if (__heapmend_fails()) return 0;\n";
    Text += "return __heapmend_write(__heapmend_acquire(" + FamilyOf(Pair) +
            "), HEAPMEND_WHOLE); }\n";
  }
  Text += "void " + First.Release + "(";
  for (unsigned Index = 1; Index < First.Argument; ++Index)
    Text += "void *unused" + std::to_string(Index) + ", ";
  // Whatever the object holds is taken to go with it.
  return Text +
         "void *object) { __heapmend_keep(object); "
         "__heapmend_release(object, " +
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

Expected<std::string> loadUnits(const Options &Given, const Sources &Texts,
                                Program &Into, Report &Results) {
  std::string Store = storeFromEnvironment();
  std::vector<std::string> Paths =
      Store.empty() ? unitsBelow(Given.Directory) : unitsInStore(Store);
  std::vector<Loaded> Units(Paths.size());
  {
    Progress Reading(!Given.Quiet, "reading", Paths.size(), "unit");
    runInParallel(Given.Threads, Paths.size(), [&](size_t Index) {
      Units[Index] = load(Paths[Index], Texts);
      Reading();
    });
  }
  // The names of unit files depend on where the project lies; results must not.
  llvm::stable_sort(Units, [](const Loaded &A, const Loaded &B) {
    if (A.Name != B.Name || !A.Contents || !B.Contents)
      return std::pair(A.Name, !A.Contents) < std::pair(B.Name, !B.Contents);
    return A.Contents->Header.Output < B.Contents->Header.Output;
  });

  std::set<uint64_t> Seen;
  StringSet<> Told;
  for (Loaded &One : Units) {
    std::string Name = relativePath(One.Name, Given.Root);
    if (!One.Problem.empty() && Told.insert(Name + One.Problem).second) {
      if (!One.IsOtherLanguage)
        errs() << printable("heapmend: " + Name + ": " + One.Problem) << "\n";
      if (!One.Contents)
        Results.Gaps.push_back({Gap::Form::UnitLeftOut, Name, "", One.Problem});
    }
    // libtool, for one, compiles each source twice to the same effect.
    if (One.Contents && Seen.insert(One.Hash).second)
      Into.add(std::move(One.Contents), UnitRole::Code, One.Hash);
  }
  Results.Units = Seen.size();
  if (Results.Units != 0)
    return sys::path::parent_path(Paths.front()).str();
  std::string Where = Store.empty() ? "below '" + Given.Directory + "'"
                                    : "in $HEAPMEND_DIR, '" + Store + "'";
  if (!Results.Gaps.empty())
    return failure("nothing is captured " + Where + " but " +
                   counted(Results.Gaps.size(), "unit") +
                   " left out; the first is " + Results.Gaps[0].File + ": " +
                   Results.Gaps[0].Reason);
  return failure("nothing is captured " + Where +
                 "; build with Clang and the flag that `heapmend cflags` "
                 "prints, from clean so that every file is compiled; or see "
                 "`heapmend run` and `heapmend capture`");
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
