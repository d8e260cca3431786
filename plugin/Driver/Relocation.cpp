#include "Driver/Relocation.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace heapmend {

/// One file may be new or gone; this many in a row will not be.
static constexpr size_t FilesToGuessFrom = 16;

Move::Move(StringRef Then, StringRef Now, StringRef Top) : Top(Top) {
  using sys::path::filename;
  using sys::path::parent_path;
  // The system's directories stay where they are.
  while (filename(Then) == filename(Now) && parent_path(Then).size() > 1 &&
         parent_path(Now).size() > 1) {
    Then = parent_path(Then);
    Now = parent_path(Now);
  }
  From = Then.str();
  To = Now.str();
}

std::optional<Move> Move::guess(ArrayRef<std::string> Files, StringRef Top) {
  std::optional<Move> Best;
  size_t Most = Files.size() / 2;
  for (StringRef File : Files.take_front(FilesToGuessFrom))
    for (size_t End = File.find('/', 1); End != StringRef::npos;
         End = File.find('/', End + 1)) {
      // A directory of the tree itself is no copy of it.
      if (!sys::fs::exists(Top + File.drop_front(End)) ||
          isInside(Top, File.take_front(End)))
        continue;
      Move Tried(File.take_front(End), Top, Top);
      size_t Found = count_if(Files, [&](const std::string &One) {
        std::string Now = Tried.follow(One);
        return Now != One && sys::fs::exists(Now);
      });
      if (Found > Most) {
        Most = Found;
        Best = Tried;
      }
    }
  return Best;
}

std::string Move::follow(StringRef Path) const {
  std::string Real = realPath("", Path);
  if (!isInside(Real, From) || (isInside(To, From) && isInside(Real, To)))
    return Path.str();
  std::string Now = To + Real.substr(From.size());
  return isInside(Now, Top) || sys::fs::exists(Now) ? Now : Path.str();
}

/// Where a path would start, as in `a/b`, `-Ia`, `--sysroot=a` or `@a`.
static size_t startOfPath(StringRef Argument) {
  for (StringRef Flag : {"@", "-I", "-o", "-iquote", "-isystem", "-idirafter",
                         "-include", "-imacros"})
    if (startsWith(Argument, Flag))
      return Flag.size();
  if (!startsWith(Argument, "-"))
    return 0;
  return startsWith(Argument, "-D") || !Argument.contains('=')
             ? Argument.size()
             : Argument.find('=') + 1;
}

void Move::follow(std::string &Directory,
                  std::vector<std::string> &Arguments) const {
  std::string Before = std::exchange(Directory, follow(Directory));
  for (std::string &Argument : Arguments) {
    size_t Start = startOfPath(Argument);
    StringRef Path = StringRef(Argument).substr(Start);
    if (!Path.contains('/') && Path != "..")
      continue;
    bool IsAbsolute = sys::path::is_absolute(Path);
    std::string Now = follow(IsAbsolute ? Path.str() : realPath(Before, Path));
    // A relative one holds unless only one of its ends has moved.
    if (IsAbsolute ||
        (Now != realPath(Directory, Path) && sys::fs::exists(Now)))
      Argument.replace(Start, std::string::npos, Now);
  }
}

UnitHeader Move::follow(UnitHeader Header) const {
  follow(Header.Directory, Header.Arguments);
  for (std::string *Path : {&Header.Source, &Header.Output})
    if (!Path->empty())
      *Path = follow(*Path);
  Header.Files.clear();
  return Header;
}

std::string Move::describe() const {
  return "what was recorded in " + From + " is now read from " + To;
}

} // namespace heapmend
