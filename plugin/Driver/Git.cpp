#include "Driver/Git.h"
#include "Driver/Project.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Subprocess.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Program.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Its standard output, or what it says went wrong. A status up to
/// \p LastGoodStatus is an answer.
Expected<std::string> askGit(StringRef Directory, ArrayRef<StringRef> Words,
                             StringRef Input = "", int LastGoodStatus = 0) {
  ErrorOr<std::string> Git = sys::findProgramByName("git");
  if (!Git)
    return failure("there is no git on PATH");
  std::vector<StringRef> Line{"git", "-C", Directory};
  append_range(Line, Words);
  // In a hook these name the outermost repository, wherever git is run.
  Expected<ProgramOutput> Said = runProgram(
      *Git, Line, {"GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"}, Input);
  if (!Said)
    return Said.takeError();
  if (Said->Status <= LastGoodStatus)
    return std::move(Said->Output);
  StringRef Text = Said->Errors;
  // Advice comes before and after it.
  if (Text.contains("fatal: "))
    Text = Text.split("fatal: ").second;
  return failure("git " + Words[0] + ": " + Text.split('\n').first);
}

StringRef takeField(StringRef &Rest, char End) {
  StringRef Field;
  std::tie(Field, Rest) = Rest.split(End);
  return Field;
}

/// From a list that git has written with -z.
Expected<std::set<std::string>> pathsIn(Expected<std::string> List,
                                        StringRef Directory) {
  if (!List)
    return List.takeError();
  std::set<std::string> Paths;
  for (StringRef Rest = *List; !Rest.empty();)
    Paths.insert(joinedPath(Directory, takeField(Rest, '\0')));
  return Paths;
}

Error addOldTexts(StringRef Repository, ArrayRef<std::string> Paths,
                  StringRef Objects, FileOverlay &Into) {
  Expected<std::string> Blobs =
      askGit(Repository, {"cat-file", "--batch"}, Objects);
  if (!Blobs)
    return Blobs.takeError();
  StringRef Rest = *Blobs;
  for (const std::string &Path : Paths) {
    size_t Size = 0;
    if (!to_integer(takeField(Rest, '\n').rsplit(' ').second, Size, 10))
      return failure("git does not have the earlier text of " + Path);
    // Git also lists a file of which only the times have changed.
    auto Now = MemoryBuffer::getFile(Path);
    if (!Now || (*Now)->getBuffer() != Rest.take_front(Size))
      Into[Path] = Rest.take_front(Size).str();
    Rest = Rest.substr(Size + 1);
  }
  return Error::success();
}

Expected<std::string> emptyTree(StringRef Repository) {
  Expected<std::string> Name =
      askGit(Repository, {"hash-object", "-t", "tree", "--stdin"});
  if (!Name)
    return Name.takeError();
  return StringRef(*Name).trim().str();
}

} // namespace

Expected<std::string> findCommit(StringRef Repository, StringRef Ref) {
  if (Error Problem =
          askGit(Repository, {"rev-parse", "--git-dir"}).takeError())
    return Problem;
  std::string Name;
  if (!startsWith(Ref, "-") &&
      !errorToBool(askGit(Repository,
                          {"rev-parse", "--verify", (Ref + "^{commit}").str()})
                       .moveInto(Name)))
    return StringRef(Name).trim().str();
  if (Ref == "HEAD")
    return emptyTree(Repository);
  return failure("git has no commit '" + Ref +
                 "'; in a shallow clone, fetch it first");
}

Error addChangesSince(const std::string &Repository, StringRef Commit,
                      function_ref<bool(StringRef)> Matters, TreeChange &Into) {
  std::string Changed;
  std::set<std::string> Untracked;
  // Unlike `git diff`, this does not refresh the index.
  if (Error Problem =
          askGit(Repository, {"diff-index", "-z", "--no-renames",
                              "--ignore-submodules=none", Commit, "--"})
              .moveInto(Changed))
    return Problem;
  if (Error Problem = pathsIn(askGit(Repository, {"ls-files", "-z", "--others",
                                                  "--exclude-standard"}),
                              Repository)
                          .moveInto(Untracked))
    return Problem;
  Into.Added.insert(Untracked.begin(), Untracked.end());
  Into.Untracked.merge(Untracked);

  std::vector<std::string> Paths;
  std::string Objects;
  for (StringRef Rest = Changed; !Rest.empty();) {
    StringRef Fields = takeField(Rest, '\0');
    StringRef OldMode = takeField(Fields, ' ').drop_front();
    StringRef NewMode = takeField(Fields, ' ');
    std::string Object = takeField(Fields, ' ').str();
    std::string Path = joinedPath(Repository, takeField(Rest, '\0'));
    if (NewMode == "160000" && sys::fs::exists(joinedPath(Path, ".git"))) {
      if (OldMode != NewMode)
        if (Error Problem = emptyTree(Path).moveInto(Object))
          return Problem;
      if (Error Problem = addChangesSince(Path, Object, Matters, Into))
        return Problem;
    } else if (!startsWith(OldMode, "100")) {
      Into.Added.insert(Path);
    } else if (Into.Added.erase(Path); Matters(Path)) {
      Paths.push_back(Path);
      Objects += Object + "\n";
    }
  }
  return addOldTexts(Repository, Paths, Objects, Into.Old);
}

Expected<std::set<std::string>> trackedBelow(StringRef Directory) {
  return pathsIn(askGit(Directory, {"ls-files", "-z"}), Directory);
}

Expected<std::set<std::string>> ignoredAmong(StringRef Repository,
                                             ArrayRef<std::string> Paths) {
  std::string Input;
  for (const std::string &Path : Paths)
    Input += Path + '\0';
  // Its status is 1 if it ignores none.
  return pathsIn(askGit(Repository, {"check-ignore", "-z", "--stdin"}, Input,
                        /*LastGoodStatus=*/1),
                 "");
}

Expected<Committer> findCommitter(StringRef Directory) {
  Expected<std::string> Identity =
      askGit(Directory, {"var", "GIT_AUTHOR_IDENT"});
  if (!Identity)
    return failure("--commits needs an author; set git's user.name and "
                   "user.email (" +
                   toString(Identity.takeError()) + ")");
  auto [Name, Rest] = StringRef(*Identity).split('<');
  std::string Repository = repositoryAround(Directory);
  return Committer{Name.trim().str(), Rest.split('>').first.str(),
                   Repository.empty() ? Directory.str() : Repository};
}

} // namespace heapmend
