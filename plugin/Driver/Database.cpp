#include "Driver/Database.h"
#include "Driver/Capturing.h"
#include "Driver/Commands.h"
#include "Driver/Relocation.h"
#include "Driver/TextFile.h"
#include "Report/Terminal.h"
#include "Support/Failure.h"
#include "Support/Hash.h"
#include "Support/Paths.h"
#include "Support/Shell.h"
#include "Support/Words.h"
#include "Tree/Store.h"
#include "Tree/UnitFile.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace heapmend {
namespace {

struct ListedCommand {
  std::string Directory;
  std::string Source;
  std::vector<std::string> Arguments;
};

/// Of a line such as `cd src && cc -c a.c && strip a.o`, the part that names
/// the source, or else the last.
void readShellLine(StringRef Line, ListedCommand &Into) {
  for (std::vector<std::string> &Words : splitShellLine(Line)) {
    if (Words.size() == 2 && Words[0] == "cd") {
      Into.Directory = realPath(Into.Directory, Words[1]);
      continue;
    }
    Into.Arguments = std::move(Words);
    if (any_of(CompileCommand(Into.Directory, Into.Arguments).sourcesOfC(),
               [&](const auto &One) { return One.Source == Into.Source; }))
      return;
  }
}

Expected<ListedCommand> readEntry(const json::Value &Listed, StringRef Holder) {
  const json::Object *Entry = Listed.getAsObject();
  if (!Entry || !Entry->getString("directory") || !Entry->getString("file"))
    return failure("needs a \"directory\" and a \"file\"");
  ListedCommand Read;
  Read.Directory = realPath(Holder, textAt(*Entry, "directory"));
  Read.Source = realPath(Read.Directory, textAt(*Entry, "file"));
  if (const json::Value *Words = Entry->get("arguments")) {
    if (json::Path::Root Top; !fromJSON(*Words, Read.Arguments, Top))
      return failure("has \"arguments\" that are not a list of strings");
    for (std::string &Argument : Read.Arguments)
      Argument = restoreStrayBytes(Argument);
  } else {
    readShellLine(textAt(*Entry, "command"), Read);
  }
  if (!json::isUTF8(Read.Source) && !sys::fs::exists(Read.Source))
    return failure(Twine("names no file here, and is ") + NotUtf8);
  if (Read.Arguments.empty())
    return failure("has neither \"arguments\" nor a \"command\"");
  return Read;
}

/// A database inside a tree that says nothing of that tree came with a copy.
void followCopy(std::vector<ListedCommand> &Entries, StringRef Path,
                StringRef Top) {
  std::vector<std::string> Files;
  for (const ListedCommand &One : Entries) {
    if (isInside(One.Source, Top) || isInside(One.Directory, Top))
      return;
    Files.push_back(One.Source);
  }
  std::optional<Move> Guess = Move::guess(Files, Top);
  if (!Guess || !isInside(realPath("", sys::path::parent_path(Path)), Top))
    return;
  tellUser(Path + ": " + Guess->describe());
  for (ListedCommand &One : Entries) {
    One.Source = Guess->follow(One.Source);
    Guess->follow(One.Directory, One.Arguments);
  }
}

/// Leaves a mark in the store, so that a later check has the gap too.
Error markAsListed(const DatabaseEntry &Entry, const SourceFile &Database,
                   StringRef Store) {
  for (UnitHeader &Header : Entry.Command.sourcesOfC()) {
    Header.Files = {Database};
    // It may have been captured while its directory was there.
    if (sys::fs::exists(Header.Source) &&
        sys::fs::exists(unitFileFor(Store, Header)))
      continue;
    if (Error Problem = saveUnit(Store, Header, encodeCommand(Header)))
      return failure("cannot write " + toString(std::move(Problem)));
  }
  return Error::success();
}

} // namespace

std::string databaseFile(StringRef Named) {
  return sys::fs::is_directory(Named)
             ? joinedPath(Named, "compile_commands.json")
             : Named.str();
}

Expected<std::vector<DatabaseEntry>> readDatabase(const std::string &Path,
                                                  StringRef Top) {
  if (!sys::fs::exists(Path))
    return failure("there is no " + Path +
                   "; Meson writes one, and so does CMake with "
                   "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON. For another build, use "
                   "`heapmend run`");
  // Build tools write the bytes of a path as they are.
  Expected<json::Value> Parsed = readJsonWithStrayBytes(Path);
  if (!Parsed)
    return Parsed.takeError();
  if (!Parsed->getAsArray())
    return failure(Path + ": expected a list of compile commands");
  std::vector<ListedCommand> Listed;
  for (const json::Value &Entry : *Parsed->getAsArray())
    if (Error Problem = readEntry(Entry, sys::path::parent_path(Path))
                            .moveInto(Listed.emplace_back()))
      return failure(Path + ": entry " + Twine(Listed.size()) + " " +
                     toString(std::move(Problem)));
  followCopy(Listed, Path, Top);

  std::vector<DatabaseEntry> Entries;
  for (const ListedCommand &One : Listed) {
    Entries.push_back({One.Source, {One.Directory, One.Arguments}, ""});
    if (endsWith(One.Source, ".c"))
      Entries.back().Command.expectSource(One.Source);
    if (!sys::fs::is_directory(One.Directory) || !sys::fs::exists(One.Source))
      Entries.back().Absent =
          sys::fs::exists(One.Source) ? One.Directory : One.Source;
  }
  return Entries;
}

Expected<int> captureDatabase(const Options &Given, StringRef) {
  std::string Path =
      databaseFile(Given.Database.empty() ? "." : Given.Database);
  Expected<std::vector<DatabaseEntry>> Entries = readDatabase(Path, Given.Top);
  if (!Entries)
    return Entries.takeError();
  std::vector<CompileCommand> Commands;
  for (DatabaseEntry &One : *Entries)
    if (One.Absent.empty())
      Commands.push_back(std::move(One.Command));
    else
      tellUser(Path + ": entry " + Twine(&One - Entries->data() + 1) +
               " is not captured: there is no " + One.Absent);
  Expected<size_t> Held = captureCommands(std::move(Commands), Given);
  if (!Held)
    return Held.takeError();
  if (*Held == 0)
    return failure(Path + " lists no C that can be captured");
  SourceFile Database{realPath("", Path)};
  Database.Hash = hashOfBytes(Sources().original(Database.Path));
  for (const DatabaseEntry &One : *Entries)
    if (!One.Absent.empty())
      if (Error Problem = markAsListed(One, Database, storeFor(Given.Root)))
        return Problem;
  return Success;
}

} // namespace heapmend
