#include "Capture/CompileCommand.h"
#include "Capture/CompilerNames.h"
#include "Capture/Planning.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/StringSaver.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr unsigned MaxResponseFileDepth = 8;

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

bool isAnyOf(StringRef Word, std::initializer_list<StringRef> Choices) {
  return is_contained(Choices, Word);
}

bool startsWithAny(StringRef Word, std::initializer_list<StringRef> Prefixes) {
  return any_of(Prefixes,
                [&](StringRef Prefix) { return startsWith(Word, Prefix); });
}

void expand(StringRef Directory, ArrayRef<std::string> Arguments,
            unsigned Depth, std::vector<std::string> &Into) {
  for (StringRef Argument : Arguments) {
    if (startsWith(Argument, "@") && Depth < MaxResponseFileDepth)
      if (auto File = MemoryBuffer::getFile(
              realPath(Directory, Argument.drop_front()))) {
        expand(Directory, splitCommand((*File)->getBuffer()), Depth + 1, Into);
        continue;
      }
    Into.push_back(Argument.str());
  }
}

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

std::vector<std::string> splitCommand(StringRef Line) {
  BumpPtrAllocator Arena;
  StringSaver Saver(Arena);
  SmallVector<const char *, 64> Words;
  cl::TokenizeGNUCommandLine(Line, Saver, Words);
  return {Words.begin(), Words.end()};
}

CompileCommand::CompileCommand(StringRef Directory,
                               ArrayRef<std::string> Arguments)
    : Directory(realPath("", Directory)) {
  size_t First = firstFlag(Arguments);
  if (First == 0)
    return;
  ProgramName Compiler(Arguments[First - 1]);
  if (Compiler.compilesAsCxx())
    Flags.emplace_back("--driver-mode=g++");
  // A target has two parts or more, unlike the `musl` of musl-gcc.
  if (Compiler.Target.find('-') != std::string_view::npos)
    Flags.push_back("--target=" + std::string(Compiler.Target));
  std::vector<std::string> Expanded;
  expand(this->Directory, Arguments.drop_front(First), 0, Expanded);
  translate(Expanded);
  Flags.insert(Flags.end(), std::begin(Leniency), std::end(Leniency));
}

void CompileCommand::translate(ArrayRef<std::string> Arguments) {
  for (size_t At = 0; At < Arguments.size(); ++At) {
    StringRef Flag = Arguments[At];
    auto Value = [&] { return ++At < Arguments.size() ? Arguments[At] : ""; };
    HasSource |=
        startsWith(Flag, "-x") ||
        isAnyOf(sys::path::extension(Flag), {".c", ".C", ".cc", ".cpp", ".cxx",
                                             ".c++", ".m", ".mm", ".cu"});
    OnlyAsks |= isAnyOf(Flag, {"-E", "-M", "-MM", "-###", "-", "-help"}) ||
                startsWithAny(Flag, {"-cc1", "-print-", "--print-", "--version",
                                     "--help", "-dumpversion", "-dumpmachine",
                                     "--autocomplete"});
    if (Flag == "-Xclang") {
      // Another compiler's precompiled header is of no use, and CMake names
      // its source too.
      if (std::string Inner = Value(); Inner == "-include-pch")
        At += 2;
      else
        Flags.insert(Flags.end(), {"-Xclang", Inner});
    } else if (Flag == "-include") {
      // The driver would put a .gch that lies beside the header in its place.
      Flags.insert(Flags.end(), {"-Xclang", "-include", "-Xclang", Value()});
    } else if (Flag == "-o") {
      Output = Value();
    } else if (startsWith(Flag, "-o") && !startsWith(Flag, "-obj")) {
      Output = Flag.drop_front(2).str();
    } else if (isAnyOf(Flag, {"-c", "-S"})) {
      Links = false;
    } else if (isAnyOf(Flag,
                       {"-MF", "-MT", "-MQ", "-MJ", "-Xassembler", "-aux-info",
                        "-dumpbase", "-dumpdir", "-specs", "-wrapper"})) {
      Value();
    } else if (startsWith(Flag, "-std=") && endsWith(Flag, "23") &&
               !Flag.contains('+')) {
      Flags.push_back((Flag.drop_back(2) + "2x").str());
    } else if (!isAnyOf(Flag, {"-v", "--verbose", "-H"}) &&
               // These make Clang print, write files or load code.
               !startsWithAny(Flag, {"-M", "-Wp,-M", "-Wa,", "-save-temps",
                                     "--save-temps", "-fplugin", "-ftime-",
                                     "--ccache-skip"})) {
      Flags.push_back(Flag.str());
    }
  }
}

bool CompileCommand::dropFlagsQuotedIn(StringRef Complaint) {
  auto IsQuoted = [&](StringRef Words) {
    return !Words.empty() && Complaint.contains(("'" + Words + "'").str());
  };
  size_t Before = Flags.size();
  erase_if(Flags, [&](StringRef Flag) {
    auto [Name, Value] = Flag.split('=');
    // Without these, another program would be captured.
    return startsWith(Flag, "-") &&
           !startsWithAny(Flag, {"-D", "-U", "-I", "-W"}) &&
           (IsQuoted(Flag) || IsQuoted(Value) || IsQuoted(Name) ||
            IsQuoted((Name + "=").str()));
  });
  return Flags.size() != Before;
}

Expected<std::vector<UnitHeader>> CompileCommand::plan() {
  if (!HasSource || OnlyAsks)
    return std::vector<UnitHeader>();
  Expected<std::vector<UnitHeader>> Planned = planCompiles(Directory, Flags);
  if (!Planned) {
    std::string Complaint = toString(Planned.takeError());
    return dropFlagsQuotedIn(Complaint) ? plan() : failure(Complaint);
  }
  // As the plugin names it, so that one compile has one unit file.
  for (UnitHeader &Header : *Planned) {
    SmallString<256> Path(Output.empty()
                              ? (sys::path::stem(Header.Source) + ".o").str()
                              : Output);
    if (sys::path::is_relative(Path))
      Path = joinedPath(Directory, Path);
    sys::path::remove_dots(Path);
    Header.Output = Links ? "" : Path.str().str();
  }
  return Planned;
}

} // namespace heapmend
