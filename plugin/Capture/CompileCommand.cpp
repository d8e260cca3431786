#include "Capture/CompileCommand.h"
#include "Capture/CompilerNames.h"
#include "Capture/GccReader.h"
#include "Capture/Imitation.h"
#include "Capture/Planning.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Program.h"

using namespace llvm;

namespace heapmend {
namespace {

/// GCC 13 only warns of these, and Clang 16 made them errors.
constexpr const char *Leniency[] = {
    "-Wno-unknown-warning-option",
    "-Wno-error=implicit-function-declaration",
    "-Wno-error=implicit-int",
    "-Wno-error=int-conversion",
    "-Wno-error=incompatible-pointer-types",
    "-Wno-error=incompatible-function-pointer-types",
    "-Wno-error=return-type",
    "-Wno-error=return-mismatch"};

/// A launcher that is given no compiler runs `cc`. A name that is not known,
/// such as mpicc, is taken for a compiler.
size_t firstFlag(ArrayRef<std::string> Arguments) {
  for (size_t At = 0; At < Arguments.size(); ++At)
    if (!startsWith(Arguments[At], "-") &&
        ProgramName(Arguments[At]).isCompiler() &&
        (At == 0 || !startsWith(Arguments[At - 1], "-") ||
         startsWith(Arguments[At - 1], "--")))
      return At + 1;
  size_t At = 0;
  while (At < Arguments.size() && ProgramName(Arguments[At]).isLauncher())
    ++At;
  return At + (At < Arguments.size() && !startsWith(Arguments[At], "-") &&
               sys::path::extension(Arguments[At]) != ".c");
}

} // namespace

CompileCommand::CompileCommand(StringRef Directory,
                               ArrayRef<std::string> Arguments)
    : Directory(realPath("", Directory)) {
  size_t First = firstFlag(Arguments);
  if (First == 0)
    return;
  ProgramName Named(Arguments[First - 1]);
  IsForCxx = Named.compilesAsCxx();
  findCompiler(Named.isLauncher() ? "cc" : Arguments[First - 1]);
  // A target has two parts or more, unlike the `musl` of musl-gcc.
  if (Named.Target.find('-') != std::string_view::npos)
    Flags.push_back({"--target=" + std::string(Named.Target)});
  GccReader(*this).read(Arguments.drop_front(First));
}

CompileCommand CompileCommand::forClang(StringRef Directory,
                                        ArrayRef<std::string> Flags) {
  CompileCommand Own(Directory, {});
  GccReader(Own).read(Flags);
  return Own;
}

void CompileCommand::findCompiler(const std::string &Name) {
  std::string Path;
  if (StringRef(Name).contains('/'))
    Path = sys::path::is_absolute(Name) ? Name : joinedPath(Directory, Name);
  else if (ErrorOr<std::string> Found = sys::findProgramByName(Name))
    Path = *Found;
  if (!ProgramName(Name).isCompiler())
    Unlikeness = Name + " is not known to be GCC or Clang, and is not run";
  else if (!sys::fs::can_execute(Path))
    Unlikeness = "there is no " + Name + " to ask for its own";
  else
    Compiler = Path;
}

void CompileCommand::runNothingBelow(StringRef Top) {
  // A link may lead into the checkout, or out of it to any program.
  auto IsOwn = [&](const std::string &Path) {
    return isInside(realPath("", Path), Top) ||
           isInside(realPath("", sys::path::parent_path(Path)), Top);
  };
  if (Compiler.empty() || (!IsOwn(Compiler) && none_of(SpecFiles, IsOwn)))
    return;
  Unlikeness = "to ask " + Compiler +
               " would run the project's own code, which only `heapmend run` "
               "does";
  Compiler.clear();
}

bool CompileCommand::keepMacrosOfClang(const Twine &Why) {
  if (HasOtherMacros)
    Unlikeness = Why.str();
  return std::exchange(HasOtherMacros, false);
}

std::vector<std::string> CompileCommand::flagsForClang() {
  static const Imitation None;
  const Imitation &Like = Compiler.empty() || sourcesOfC().empty()
                              ? None
                              : imitationOf(Compiler, ProfileFlags);
  if (Unlikeness.empty())
    Unlikeness = Like.Problem;
  std::vector<std::string> Words = Like.Defaults;
  HasOtherMacros = Unlikeness.empty() && !Like.Macros.empty();
  if (HasOtherMacros)
    append_range(Words, Like.Macros);
  else if (!Unlikeness.empty())
    Words.push_back("-D" + std::string(UnlikeCompilerMacro));
  if (NamesC23 || Like.HasKeywordsOfC23)
    append_range(Words, keywordsOfC23());
  for (const Flag &One : Flags)
    append_range(Words, One);
  if (!Like.Target.empty())
    Words.push_back("--target=" + Like.Target);
  Words.insert(Words.end(), std::begin(Leniency), std::end(Leniency));
  return Words;
}

CompileCommand CompileCommand::forSource(const std::string &Path) const {
  CompileCommand Own = *this;
  auto Listed = find_if(Inputs, [&](const Input &One) {
    return realPath(Directory, One.Path) == Path;
  });
  Own.Inputs = {Listed != Inputs.end()
                    ? *Listed
                    : Input{Path, endsWith(Path, ".h") ? "c" : "none"}};
  return Own;
}

void CompileCommand::expectSource(const std::string &Path) {
  if (!Inputs.empty())
    return;
  Inputs.push_back({Path, "none"});
  if (isReadable())
    Unreadable = "it names no source";
}

bool CompileCommand::dropFlagsQuotedIn(StringRef Complaint) {
  auto IsQuoted = [&](StringRef Words) {
    return !Words.empty() && Complaint.contains(("'" + Words + "'").str());
  };
  size_t Before = Flags.size();
  // A complaint of one value must not cost the flag its other values.
  for (bool ByName : {false, true}) {
    erase_if(Flags, [&](const Flag &One) {
      auto [Name, Value] = StringRef(One[0]).split('=');
      // Without these, another program would be captured.
      if (StringRef("DUIW").contains(One[0][1]))
        return false;
      return ByName ? IsQuoted(Name) || IsQuoted((Name + "=").str())
                    : IsQuoted(join(One, " ")) || IsQuoted(One.back()) ||
                          IsQuoted(Value);
    });
    if (Flags.size() != Before)
      return true;
  }
  return false;
}

/// As the plugin names it, so that one compile has one unit file.
std::string CompileCommand::outputFor(StringRef Source) const {
  if (OutputExtension.empty())
    return "";
  SmallString<256> Path(Output.empty()
                            ? sys::path::stem(Source).str() + OutputExtension
                            : Output);
  if (sys::path::is_relative(Path))
    Path = joinedPath(Directory, Path);
  sys::path::remove_dots(Path);
  return Path.str().str();
}

std::vector<UnitHeader> CompileCommand::sourcesOfC() const {
  std::vector<UnitHeader> Headers;
  for (const auto &[Path, Language] : Inputs)
    if (Language == "none"
            ? !IsForCxx && (endsWith(Path, ".c") || endsWith(Path, ".i"))
            : Language == "c" || Language == "cpp-output") {
      UnitHeader &Header = Headers.emplace_back();
      Header.Directory = Directory;
      Header.Source = realPath(Directory, Path);
      Header.Output = outputFor(Header.Source);
    }
  return Headers;
}

Expected<std::vector<UnitHeader>> CompileCommand::plan() {
  if (Inputs.empty() || OnlyAsks)
    return std::vector<UnitHeader>();
  if (!Unreadable.empty())
    return failure(Unreadable);
  std::vector<std::string> Words = flagsForClang();
  if (IsForCxx)
    Words.emplace_back("--driver-mode=g++");
  for (const auto &[Path, Language] : Inputs)
    Words.insert(Words.end(), {"-x", Language, Path});
  Expected<std::vector<UnitHeader>> Planned = planCompiles(Directory, Words);
  if (!Planned) {
    std::string Complaint = toString(Planned.takeError());
    return dropFlagsQuotedIn(Complaint) ? plan() : failure(Complaint);
  }
  for (UnitHeader &Header : *Planned)
    Header.Output = outputFor(Header.Source);
  return Planned;
}

} // namespace heapmend
