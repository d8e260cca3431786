// `heapmend capture`: the commands come from compile_commands.json.

#include "Driver/Capturing.h"
#include "Driver/Commands.h"
#include "Driver/TextFile.h"
#include "Report/Terminal.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace heapmend {

static Expected<std::vector<std::string>>
argumentsOf(const json::Object &Entry) {
  std::vector<std::string> Arguments = splitCommand(textAt(Entry, "command"));
  if (const json::Value *Listed = Entry.get("arguments"))
    if (json::Path::Root Top; !fromJSON(*Listed, Arguments, Top))
      return failure("has \"arguments\" that are not a list of strings");
  if (Arguments.empty())
    return failure("has neither \"arguments\" nor a \"command\"");
  return Arguments;
}

Expected<int> captureDatabase(const Options &Given) {
  std::string Path = sys::fs::is_directory(Given.Database)
                         ? joinedPath(Given.Database, "compile_commands.json")
                         : Given.Database;
  if (!sys::fs::exists(Path))
    return failure("there is no " + Path +
                   "; Meson writes one, and so does CMake with "
                   "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON. For another build, use "
                   "`heapmend run`");
  Expected<json::Value> Parsed = readJsonFile(Path);
  if (!Parsed)
    return Parsed.takeError();
  const json::Array *Entries = Parsed->getAsArray();
  if (!Entries)
    return failure(Path + ": expected a list of compile commands");

  std::vector<CompileCommand> Commands;
  for (const json::Value &Listed : *Entries) {
    std::string Name =
        Path + ": entry " + std::to_string(&Listed - Entries->data() + 1);
    const json::Object *Entry = Listed.getAsObject();
    if (!Entry || !Entry->getString("directory") || !Entry->getString("file"))
      return failure(Name + " needs a \"directory\" and a \"file\"");
    Expected<std::vector<std::string>> Arguments = argumentsOf(*Entry);
    if (!Arguments)
      return failure(Name + " " + toString(Arguments.takeError()));
    std::string Directory =
        realPath(sys::path::parent_path(Path), textAt(*Entry, "directory"));
    std::string Source = realPath(Directory, textAt(*Entry, "file"));
    if (sys::fs::is_directory(Directory) && sys::fs::exists(Source))
      Commands.emplace_back(Directory, *Arguments);
    else
      errs() << printable("heapmend: " + Name +
                          " is not captured: there is no " +
                          (sys::fs::exists(Source) ? Directory : Source))
             << "\n";
  }
  Expected<size_t> Held = captureCommands(std::move(Commands), Given);
  if (!Held)
    return Held.takeError();
  if (*Held == 0)
    return failure(Path + " lists no C that can be captured");
  return Success;
}

} // namespace heapmend
