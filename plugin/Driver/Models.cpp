#include "Driver/Models.h"
#include "Capture/Planning.h"
#include "Capture/Reparse.h"
#include "SIL/AnnotatedModels.h"
#include "Support/Failure.h"
#include "Support/Hash.h"
#include "Support/Paths.h"
#include "Tree/Store.h"
#include "Tree/UnitFile.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace heapmend {
namespace {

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

/// A unit with the commonest width of a pointer.
const Unit &typicalUnit(const Program &Linked) {
  std::map<unsigned, size_t> Counts;
  for (const LinkedUnit &One : Linked.units())
    ++Counts[One.Contents->pointerBits()];
  return *std::max_element(Linked.units().begin(), Linked.units().end(),
                           [&](const LinkedUnit &A, const LinkedUnit &B) {
                             return Counts[A.Contents->pointerBits()] <
                                    Counts[B.Contents->pointerBits()];
                           })
              ->Contents;
}

class ModelLoader {
public:
  ModelLoader(StringRef Library, Program &Into)
      : Support(joinedPath(Library, "heapmend")), Into(Into),
        Typical(Into.units().empty() ? nullptr : &typicalUnit(Into)) {}

  Error addBuiltIn();
  Error addFile(const std::string &Path, StringRef Name,
                UnitRole Role = UnitRole::UserModel, bool ExtendsLibc = false,
                const FileOverlay &Overlay = {});
  Error addText(const std::string &Text, StringRef Name,
                UnitRole Role = UnitRole::UserModel, bool ExtendsLibc = false) {
    return addFile(StandIn, Name, Role, ExtendsLibc, {{StandIn, Text}});
  }

private:
  std::string Support;
  Program &Into;
  const Unit *Typical;
  /// An overlay needs a file that exists, and any will do.
  std::string StandIn;
  std::string Target; ///< Empty if the built-in models have its widths.
};

Error ModelLoader::addBuiltIn() {
  std::string Directory = joinedPath(Support, "models");
  std::vector<std::string> Paths = unitsInStore(Directory);
  if (Paths.empty())
    return failure("the installation is incomplete: no models in " + Directory);
  StandIn = realPath("", Paths.front());
  for (const std::string &Path : Paths) {
    ErrorOr<std::unique_ptr<MemoryBuffer>> File = MemoryBuffer::getFile(Path);
    if (!File)
      return createFileError(Path, File.getError());
    Expected<Unit> Model = decodeUnit((*File)->getBuffer());
    if (!Model)
      return createFileError(Path, Model.takeError());
    if (!Typical || Model->pointerBits() == Typical->pointerBits()) {
      Into.add(std::make_shared<Unit>(std::move(*Model)), UnitRole::Model,
               hashOfBytes((*File)->getBuffer()));
      continue;
    }
    Target = targetOf(Typical->Header);
    std::string Source =
        "runtime-models/" +
        StringRef(Model->Header.Source).rsplit("/runtime-models/").second.str();
    if (Error Problem =
            addFile(realPath(Support, Source), Source, UnitRole::Model))
      return Problem;
  }
  return Error::success();
}

Error ModelLoader::addFile(const std::string &Path, StringRef Name,
                           UnitRole Role, bool ExtendsLibc,
                           const FileOverlay &Overlay) {
  std::vector<std::string> Flags{"-xc", Path, "-fno-builtin",
                                 "-I" + Support + "/include"};
  if (!Target.empty())
    Flags.push_back("--target=" + Target);
  Expected<std::vector<UnitHeader>> Planned =
      planCompiles(sys::path::parent_path(Path), Flags);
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

Error loadModels(StringRef Library, const Configuration &Settings,
                 Program &Into) {
  ModelLoader Models(Library, Into);
  if (Error Problem = Models.addBuiltIn())
    return Problem;
  StringSet<> Released;
  for (const AllocatorPair &Pair : Settings.Allocators)
    if (Released.insert(Pair.Release).second)
      if (Error Problem = Models.addText(modelsOf(Settings.Allocators, Pair),
                                         "the allocator pairs"))
        return Problem;
  for (const std::string &Path : Settings.Models)
    if (Error Problem = Models.addFile(
            Path, "the model " + relativePath(Path, Settings.Directory)))
      return Problem;
  for (const AnnotatedLibrary &One : modelsOfAnnotations(Into.units()))
    if (Error Problem = Models.addText(One.Source, "the ownership attributes",
                                       UnitRole::Model, One.extendsLibc()))
      return Problem;
  return Error::success();
}

} // namespace heapmend
