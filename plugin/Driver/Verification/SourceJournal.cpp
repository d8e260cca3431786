#include "Driver/Verification/SourceJournal.h"
#include "Report/Terminal.h"
#include "Rewrite/Apply.h"
#include "Support/Encoding.h"
#include "Support/Failure.h"
#include "Support/Hash.h"
#include "Support/Parallel.h"
#include "Support/Paths.h"
#include "Support/Writing.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Errno.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Signals.h"
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <thread>
#include <unistd.h>

using namespace llvm;

namespace heapmend {
namespace {

constexpr StringLiteral JournalName(".heapmend.journal");
constexpr StringLiteral JournalMagic("heapmend journal 1\n");
/// FAT has the coarsest time stamps, of two seconds.
constexpr std::chrono::seconds LongestTick(3);

/// The old and the patched text, by the path from the journal's directory, so
/// that a copy of the tree restores its own files.
using JournalEntries =
    std::map<std::string, std::pair<std::string, std::string>>;

Error errnoAbout(const Twine &Path) {
  return createFileError(Path, std::error_code(errno, std::generic_category()));
}

std::optional<JournalEntries> decodeJournal(StringRef Bytes) {
  if (!Bytes.consume_front(JournalMagic))
    return std::nullopt;
  Reader<> In(Bytes);
  uint64_t Checksum = 0;
  In(Checksum);
  if (Checksum != hashOfBytes(In.rest()))
    return std::nullopt;
  JournalEntries Entries;
  In(Entries);
  return In.succeeded() ? std::optional(std::move(Entries)) : std::nullopt;
}

bool hasText(const std::string &File, StringRef Text) {
  auto Now = MemoryBuffer::getFile(File);
  return Now && (*Now)->getBuffer() == Text;
}

/// A second link to the unpatched file. To rename it back needs no room on the
/// disk, and keeps the file's other links and its attributes.
std::string spareLinkOf(StringRef File) {
  return joinedPath(sys::path::parent_path(File),
                    ".heapmend-" +
                        utohexstr(hashOfBytes(sys::path::filename(File)),
                                  /*LowerCase=*/true));
}

void syncDirectoryOf(StringRef File) {
  int Own = open(sys::path::parent_path(File).str().c_str(),
                 O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (Own < 0)
    return;
  fsync(Own);
  close(Own);
}

Error writeDurably(StringRef File, StringRef Text) {
  Expected<StagedFile> Staged =
      StagedFile::write(File, Text, /*IsPrecious=*/true);
  return Staged ? Staged->commit() : Staged.takeError();
}

/// With a new time stamp, or make would keep the patched objects.
Error putBack(const std::string &File, StringRef Original) {
  std::string Spare = spareLinkOf(File);
  if (hasText(Spare, Original) &&
      utimensat(AT_FDCWD, Spare.c_str(), nullptr, 0) == 0 &&
      !sys::fs::rename(Spare, File))
    return Error::success();
  return writeDurably(File, Original);
}

/// Returns the name of the copy.
Expected<std::string> keepBeside(const std::string &File, StringRef Original) {
  std::string Copy = File + ".before-verify";
  for (unsigned Number = 2; sys::fs::exists(Copy) && !hasText(Copy, Original);
       ++Number)
    Copy = File + ".before-verify-" + utostr(Number);
  // The file may have gone with its directory.
  std::ignore = sys::fs::create_directories(sys::path::parent_path(File));
  if (Error Problem = writeDurably(Copy, Original))
    return Problem;
  return Copy;
}

Error restoreSource(const std::string &File, StringRef Original,
                    StringRef Patched, SourceJournal::Restoration &Done) {
  if (hasText(File, Original)) {
    Done.Reverted.push_back(File);
  } else if (hasText(File, Patched)) {
    if (Error Problem = putBack(File, Original))
      return Problem;
    Done.Restored.push_back(File);
  } else {
    Expected<std::string> Copy = keepBeside(File, Original);
    if (!Copy)
      return Copy.takeError();
    Done.Conflicts.push_back(
        File +
        " was changed while --verify had it patched, so it is left as it is "
        "and may still hold patches; its earlier text is in " +
        *Copy);
  }
  std::ignore = sys::fs::remove(spareLinkOf(File));
  syncDirectoryOf(File);
  return Error::success();
}

bool isOfEnclosingRun(StringRef Journal) {
  const char *Named = std::getenv(VerifyingVariable);
  return Named && Journal == Named;
}

} // namespace

SourceJournal::SourceJournal(std::string Directory)
    : Directory(std::move(Directory)),
      Path(joinedPath(this->Directory, JournalName)) {}

SourceJournal::~SourceJournal() {
  if (Descriptor < 0)
    return;
  sys::DontRemoveFileOnSignal(Path);
  removeIfEmpty();
  close(Descriptor);
}

Expected<std::unique_ptr<SourceJournal>>
SourceJournal::lock(std::string Directory) {
  auto Own = std::make_unique<SourceJournal>(std::move(Directory));
  if (isOfEnclosingRun(Own->Path))
    return failure("the command of --verify cannot itself use --verify on the "
                   "same project");
  if (Error Problem = Own->renew())
    return Problem;
  return Own;
}

Error SourceJournal::recover(const std::set<std::string> &Directories) {
  for (const std::string &Above : Directories) {
    SourceJournal Left(Above);
    struct stat Status {};
    if (lstat(Left.Path.c_str(), &Status) != 0 || isOfEnclosingRun(Left.Path))
      continue;
    if (Status.st_uid != geteuid()) {
      tellUser("the sources may hold the patches of another user's --verify, "
               "since there is " +
               Left.Path);
      continue;
    }
    if (Error Problem = Left.acquire(/*Creates=*/false))
      return Problem;
    if (Left.Descriptor >= 0)
      if (Error Problem = Left.restoreLeftovers())
        return Problem;
  }
  return Error::success();
}

Error SourceJournal::renew() {
  if (isLinked())
    return Error::success();
  sys::DontRemoveFileOnSignal(Path);
  if (Error Problem = acquire(/*Creates=*/true))
    return failure("--verify cannot keep its journal: " +
                   toString(std::move(Problem)));
  if (Error Problem = restoreLeftovers())
    return Problem;
  syncDirectoryOf(Path);
  sys::RemoveFileOnSignal(Path);
  return Error::success();
}

/// Leaves no descriptor if there is no journal, and none is to be made.
Error SourceJournal::acquire(bool Creates) {
  // The run that had the lock removes the file before it lets go.
  for (bool HasWaited = false; !isLinked();) {
    if (Descriptor >= 0)
      close(Descriptor);
    Descriptor =
        open(Path.c_str(),
             O_RDWR | O_NOFOLLOW | O_CLOEXEC | (Creates ? O_CREAT : 0), 0600);
    if (Descriptor < 0)
      return errno == ENOENT && !Creates ? Error::success() : errnoAbout(Path);
    if (flock(Descriptor, LOCK_EX | LOCK_NB) == 0)
      continue;
    if (errno == EWOULDBLOCK && !std::exchange(HasWaited, true))
      tellUser("waiting for the run with --verify that holds " + Path);
    if (sys::RetryAfterSignal(-1, flock, Descriptor, LOCK_EX) != 0) {
      Error Problem = errnoAbout(Path);
      close(std::exchange(Descriptor, -1));
      return Problem;
    }
  }
  return Error::success();
}

Error SourceJournal::restoreLeftovers() {
  if (isEmpty())
    return Error::success();
  if (struct stat Status{};
      fstat(Descriptor, &Status) != 0 || Status.st_uid != geteuid())
    return failure("the sources may hold the patches of another user's "
                   "--verify; that user's next run restores them from " +
                   Path);
  Expected<Restoration> Done = restore();
  if (!Done)
    return Done.takeError();
  for (const std::string &File : Done->Restored)
    tellUser("restored " + File + ", which a killed --verify had left patched");
  for (const std::string &Conflict : Done->Conflicts)
    tellUser(Conflict);
  return Error::success();
}

bool SourceJournal::isLinked() const {
  sys::fs::file_status Open;
  sys::fs::file_status Named;
  return Descriptor >= 0 && !sys::fs::status(Descriptor, Open) &&
         !sys::fs::status(Path, Named) && sys::fs::equivalent(Open, Named);
}

bool SourceJournal::isEmpty() const {
  sys::fs::file_status Open;
  return !sys::fs::status(Descriptor, Open) && Open.getSize() == 0;
}

void SourceJournal::removeIfEmpty() {
  if (isLinked() && isEmpty())
    std::ignore = sys::fs::remove(Path);
}

Error SourceJournal::store(StringRef Bytes) {
  if (ftruncate(Descriptor, 0) != 0 || lseek(Descriptor, 0, SEEK_SET) != 0)
    return errnoAbout(Path);
  raw_fd_ostream Out(Descriptor, /*shouldClose=*/false, /*unbuffered=*/true);
  Out << Bytes;
  std::error_code Problem = Out.error();
  Out.clear_error();
  if (Problem)
    return createFileError(Path, Problem);
  return fsync(Descriptor) == 0 || errno == EINVAL ? Error::success()
                                                   : errnoAbout(Path);
}

/// Make rebuilds only for a source that is newer than its object, and the file
/// system's clock moves in steps.
void SourceJournal::awaitNextTimeStamp() const {
  auto Stamp = [&] {
    sys::fs::file_status Own;
    futimens(Descriptor, nullptr);
    std::ignore = sys::fs::status(Descriptor, Own);
    return Own.getLastModificationTime();
  };
  auto Limit = std::chrono::steady_clock::now() + LongestTick;
  for (auto First = Stamp();
       Stamp() == First && std::chrono::steady_clock::now() < Limit;)
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
}

Error SourceJournal::patch(const Sources &Texts, StringRef Root) {
  if (Texts.overlay().empty())
    return Error::success();
  JournalEntries Entries;
  for (const auto &[File, Text] : Texts.overlay())
    Entries[relativePath(File, Directory)] = {Texts.original(File).str(), Text};
  std::string Body = encode(Entries);
  if (Error Problem =
          store(JournalMagic.str() + encode(hashOfBytes(Body)) + Body)) {
    consumeError(store(""));
    return Problem;
  }
  for (const auto &[File, Text] : Texts.overlay()) {
    std::ignore = sys::fs::remove(spareLinkOf(File));
    // Not every file system has links.
    std::ignore = sys::fs::create_hard_link(File, spareLinkOf(File));
  }
  awaitNextTimeStamp();
  Error Problem = writeOverlay(Texts, Root);
  if (!Problem)
    return Problem;
  for (const auto &[File, Text] : Texts.overlay())
    std::ignore = sys::fs::remove(spareLinkOf(File));
  return joinErrors(std::move(Problem), store(""));
}

Expected<SourceJournal::Restoration> SourceJournal::restore() {
  Restoration Done;
  if (isEmpty())
    return Done;
  DeferredSignals WhileRestoring;
  auto Bytes = MemoryBuffer::getOpenFile(Descriptor, Path, /*FileSize=*/-1,
                                         /*RequiresNullTerminator=*/true,
                                         /*IsVolatile=*/true);
  if (!Bytes)
    return createFileError(Path, Bytes.getError());
  std::optional<JournalEntries> Entries = decodeJournal((*Bytes)->getBuffer());
  if (!Entries)
    return failure(Path + " is damaged, so the sources may still hold the "
                          "patches of a killed --verify; compare them with "
                          "your version control, and delete it");
  awaitNextTimeStamp();
  std::vector<std::string> Problems;
  for (const auto &[Name, Versions] : *Entries) {
    std::string File = joinedPath(Directory, Name);
    if (is_contained(split(Name, '/'), "..") || realPath("", File) != File)
      Problems.push_back(File + " now leads elsewhere");
    else if (Error Problem =
                 restoreSource(File, Versions.first, Versions.second, Done))
      Problems.push_back(toString(std::move(Problem)));
  }
  if (!Problems.empty()) {
    sys::DontRemoveFileOnSignal(Path);
    return failure(
        "the patches of --verify cannot be taken out: " + join(Problems, "; ") +
        "; the next run tries again from " + Path);
  }
  if (Error Problem = store(""))
    return Problem;
  return Done;
}

} // namespace heapmend
