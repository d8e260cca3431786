#include "Capture/CompilerProbe.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Subprocess.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {

MacroTable readDefinitions(StringRef Text) {
  MacroTable Macros;
  for (StringRef Line : split(Text, '\n'))
    if (Line.consume_front("#define ")) {
      auto [Name, Body] = Line.split(' ');
      Macros[Name.str()] = Body.trim().str();
    }
  return Macros;
}

bool bearsOnProfile(StringRef Flag) {
  auto StartsWithAny = [&](std::initializer_list<StringRef> Prefixes) {
    return any_of(Prefixes,
                  [&](StringRef One) { return startsWith(Flag, One); });
  };
  // A path tends to differ from file to file, and so does the seed.
  return !Flag.contains('/') &&
         StartsWithAny({"-m", "-f", "-O", "-std=", "-ansi", "-pthread",
                        "-nostdinc", "-undef", "--target=", "-EB", "-EL"}) &&
         !StartsWithAny({"-fplugin", "-fpass-plugin", "-fdump", "-fopt-info",
                         "-fdeps", "-ftime", "-fcompare-debug", "-frandom-seed",
                         "-fpreprocessed", "-fsyntax-only", "-fdiagnostics",
                         "-fprofile", "-fmodule", "-fproc-stat", "-mllvm"});
}

Expected<CompilerProfile> probeCompiler(const std::string &Path,
                                        ArrayRef<std::string> Flags) {
  std::vector<StringRef> Line{Path};
  append_range(Line, Flags);
  Line.insert(Line.end(), {"-E", "-dM", "-v", "-x", "c", "/dev/null"});
  // GCC translates what it says, and would write where the last two tell it to.
  Expected<ProgramOutput> Said = runProgram(
      Path, Line, {"LC_ALL=C", "DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES"});
  if (!Said)
    return Said.takeError();
  CompilerProfile Found{"", readDefinitions(Said->Output), {}};
  bool IsInList = false;
  for (StringRef Told : split(Said->Errors, '\n')) {
    if (Said->Status != 0 && Told.contains("error: "))
      return failure(Told.split("error: ").second);
    if (Told.consume_front("Target: "))
      Found.Target = Told.trim().str();
    if (!startsWith(Told, " "))
      IsInList = startsWith(Told, "#include <...> search starts here");
    else if (IsInList)
      Found.SystemDirectories.push_back(realPath("", Told.drop_front()));
  }
  if (Said->Status != 0 || Found.Target.empty() || Found.Macros.empty())
    return failure("it does not answer as GCC and Clang do");
  return Found;
}

} // namespace heapmend
