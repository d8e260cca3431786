#include "Rewrite/Apply.h"
#include "Rewrite/Diff.h"
#include "Support/Failure.h"
#include "Support/Parallel.h"
#include "Support/Paths.h"
#include "Support/Writing.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace llvm;

namespace heapmend {

std::string diffBetween(const Sources &Texts, const FileOverlay &Old,
                        const FileOverlay &New, StringRef Root) {
  std::string Diff;
  for (const auto &[Path, Text] : New) {
    auto Before = Old.find(Path);
    Diff += unifiedDiff(
        relativePath(Path, Root),
        Before == Old.end() ? Texts.original(Path) : Before->second, Text);
  }
  return Diff;
}

/// Whether all that \p Earlier does in \p Function is to add whole statements.
/// Braces and new names are what a later edit can come to rest on.
static bool onlyAddsStatements(const TextEdit &Earlier, ByteRange Function) {
  return all_of(Earlier, [&](const Replacement &One) {
    uint32_t End = offsetAfter(Earlier, One.Range.End);
    StringRef Text = One.Text;
    return End <= Function.Begin || End - Text.size() >= Function.End ||
           (One.Range.Begin == One.Range.End &&
            Text.count('{') == Text.count('}'));
  });
}

FileEdits
editsOnOriginal(const Sources &Texts, const FileOverlay &Old,
                const FileOverlay &New,
                function_ref<ByteRange(StringRef, uint32_t)> FunctionAt) {
  FileEdits Edits;
  for (const auto &[Path, Text] : New) {
    auto Found = Old.find(Path);
    StringRef Before =
        Found == Old.end() ? Texts.original(Path) : Found->second;
    if (Before == Text)
      continue;
    TextEdit Earlier = lineEditBetween(Texts.original(Path), Before);
    TextEdit Later = editBetween(Before, Text);
    std::optional<TextEdit> Own = commuted(Earlier, Later);
    for (const Replacement &One : Later)
      if (!Own ||
          !onlyAddsStatements(Earlier, FunctionAt(Path, One.Range.Begin)))
        return {};
    Edits[Path] = std::move(*Own);
  }
  return Edits;
}

static Error refuse(const Twine &Why) {
  return failure("no source was edited, because " + Why);
}

static Error checkWritable(const Sources &Texts, const std::string &Path,
                           StringRef Root) {
  ErrorOr<std::unique_ptr<MemoryBuffer>> Now = MemoryBuffer::getFile(Path);
  // A link may have taken the place of the file, or of a directory above it.
  if (!Now || (*Now)->getBuffer() != Texts.original(Path) ||
      realPath("", Path) != Path)
    return refuse(Path + " has changed since it was analysed");
  if (!isInside(Path, Root))
    return refuse(Path + " lies outside the root");
  // A rename would get round the mode, which is how some tools lock a file.
  ErrorOr<sys::fs::perms> Mode = sys::fs::getPermissions(Path);
  if (!Mode || (*Mode & sys::fs::all_write) == 0 || !sys::fs::can_write(Path))
    return refuse(Path + " is read-only");
  return Error::success();
}

Error writeOverlay(const Sources &Texts, StringRef Root) {
  // An interrupt waits until every file is replaced, or none.
  DeferredSignals WhileWriting;
  std::vector<StagedFile> Staged;
  for (const auto &[Path, Text] : Texts.overlay()) {
    if (Error Problem = checkWritable(Texts, Path, Root))
      return Problem;
    Expected<StagedFile> New =
        StagedFile::write(Path, Text, /*IsPrecious=*/true);
    if (!New)
      return refuse("of " + toString(New.takeError()));
    Staged.push_back(std::move(*New));
  }
  for (size_t Done = 0; Done < Staged.size(); ++Done) {
    Error Problem = Staged[Done].commit();
    if (!Problem)
      continue;
    // The patches were validated together, so none stays without the others.
    for (auto File = Texts.overlay().begin(); Done-- > 0; ++File)
      Problem =
          joinErrors(std::move(Problem),
                     writeAtomically(File->first, Texts.original(File->first)));
    return Problem;
  }
  return Error::success();
}

} // namespace heapmend
