#include "Capture/GccReader.h"
#include "Capture/CompilerProbe.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "clang/Basic/Version.h"
#include "clang/Driver/Types.h"
#include "llvm/Option/ArgList.h"
#include "llvm/Option/OptTable.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/StringSaver.h"
#include "llvm/Support/VirtualFileSystem.h"

#if CLANG_VERSION_MAJOR >= 22
#include "clang/Options/Options.h"
namespace options = clang::options;
using clang::getDriverOptTable;
#else
#include "clang/Driver/Options.h"
namespace options = clang::driver::options;
using clang::driver::getDriverOptTable;
#endif

using namespace llvm;

namespace heapmend {
namespace {

bool isAnyOf(StringRef Word, std::initializer_list<StringRef> Choices) {
  return is_contained(Choices, Word);
}

std::unique_ptr<opt::Arg> parseNext(const opt::ArgList &List, unsigned &At) {
#if CLANG_VERSION_MAJOR >= 18
  return getDriverOptTable().ParseOneArg(List, At,
                                         opt::Visibility(options::ClangOption));
#else
  return getDriverOptTable().ParseOneArg(
      List, At, 0,
      options::NoDriverOption | options::CLOption | options::FlangOnlyOption);
#endif
}

/// Leaves a file that cannot be read as it is named.
void expandResponseFiles(StringRef Directory, BumpPtrAllocator &Arena,
                         SmallVectorImpl<const char *> &Words) {
#if CLANG_VERSION_MAJOR >= 16
  consumeError(cl::ExpansionContext(Arena, cl::TokenizeGNUCommandLine)
                   .setCurrentDir(Directory)
                   .expandResponseFiles(Words));
#else
  StringSaver Saver(Arena);
  cl::ExpandResponseFiles(Saver, cl::TokenizeGNUCommandLine, Words,
                          /*MarkEOLs=*/false, /*RelativeNames=*/false,
                          /*ExpandBasePath=*/false, Directory);
#endif
}

/// Clang lacks these, or takes no value for them. None bears on the parse.
bool takesValueInGccAlone(StringRef Name, bool IsForPreprocessor) {
  return isAnyOf(Name, {"-aux-info", "-dumpbase", "-dumpbase-ext", "-dumpdir",
                        "-wrapper", "-imultilib", "-imultiarch"}) ||
         (IsForPreprocessor && isAnyOf(Name, {"-MD", "-MMD"}));
}

bool onlyAsks(const opt::Arg &Given) {
  using namespace options;
  StringRef Name = Given.getOption().getName();
  return Given.getOption().matches(OPT_E) || Given.getOption().matches(OPT_M) ||
         Given.getOption().matches(OPT_MM) || startsWith(Name, "print-") ||
         isAnyOf(Name, {"###", "help", "version", "dumpversion", "dumpmachine",
                        "autocomplete="});
}

/// It is for a later stage, or makes Clang print, write files or load code.
bool isNotForParsing(const opt::Option &Named) {
  using namespace options;
  for (ID Own : {OPT_UNKNOWN, OPT_M_Group, OPT_Wa_COMMA, OPT_Xassembler,
                 OPT_save_temps_EQ, OPT_v, OPT_H})
    if (Named.matches(Own))
      return true;
  return Named.hasFlag(LinkerInput) || startsWith(Named.getName(), "fplugin") ||
         startsWith(Named.getName(), "ftime-");
}

} // namespace

void GccReader::read(ArrayRef<std::string> Arguments) {
  BumpPtrAllocator Arena;
  SmallVector<const char *, 64> Words;
  for (const std::string &Argument : Arguments)
    Words.push_back(Argument.c_str());
  expandResponseFiles(Into.Directory, Arena, Words);
  Into.OnlyAsks = !Words.empty() && startsWith(Words[0], "-cc1");
  readList(std::vector<std::string>(Words.begin(), Words.end()), false);
  // GCC hands these on after its own -D and -U.
  readList(std::exchange(ForPreprocessor, {}), true);
}

void GccReader::readList(ArrayRef<std::string> Arguments,
                         bool IsForPreprocessor) {
  std::vector<const char *> Words;
  for (const std::string &Argument : Arguments)
    Words.push_back(Argument.c_str());
  opt::InputArgList List(Words.data(), Words.data() + Words.size());
  for (unsigned At = 0; At < Words.size();) {
    unsigned First = At;
    auto [Name, Joined] = StringRef(Arguments[At]).split('=');
    if (isAnyOf(Name, {"-specs", "--specs"})) {
      bool IsSeparate = Joined.empty() && At + 1 < Words.size();
      noteSpecs(IsSeparate ? StringRef(Arguments[At + 1]) : Joined);
      At += 1 + IsSeparate;
    } else if (takesValueInGccAlone(Arguments[At], IsForPreprocessor)) {
      At += 2;
    } else if (Arguments[At] == "-Xclang" && At + 1 < Words.size() &&
               Arguments[At + 1] == "-include-pch") {
      // Another compiler's precompiled header is of no use, and CMake names
      // its source too.
      At += 4;
    } else if (std::unique_ptr<opt::Arg> Given = parseNext(List, At)) {
      noteForProfile(*Given, Arguments.slice(First, At - First));
      readOption(*Given, Arguments.slice(First, At - First));
    }
  }
}

/// Such a file can name headers, as `nano.specs` does. GCC looks for it among
/// its own first.
void GccReader::noteSpecs(StringRef Name) {
  std::string Local = realPath(Into.Directory, Name);
  Into.ProfileFlags.push_back("-specs=" +
                              (sys::fs::exists(Local) ? Local : Name.str()));
  // The compiler is asked in the current directory.
  for (const std::string &Path : {Local, realPath("", Name)})
    if (sys::fs::exists(Path))
      Into.SpecFiles.push_back(Path);
}

void GccReader::noteForProfile(const opt::Arg &Given,
                               const CompileCommand::Flag &Words) {
  using namespace options;
  std::vector<std::string> &Noted = Into.ProfileFlags;
  auto Is = [&](ID Wanted) { return Given.getOption().matches(Wanted); };
  if (Is(OPT__sysroot_EQ))
    Noted.push_back("--sysroot=" + realPath(Into.Directory, Given.getValue()));
  else if (Is(OPT_isysroot))
    Noted.push_back("-isysroot" + realPath(Into.Directory, Given.getValue()));
  else if (Is(OPT_target) || Words[0] == "-target")
    Noted.push_back("--target=" + std::string(Given.getValue()));
  else if (Words.size() == 1 && bearsOnProfile(Words[0]))
    Noted.push_back(Words[0]);
}

void GccReader::readOption(const opt::Arg &Given, CompileCommand::Flag Words) {
  using namespace options;
  auto Is = [&](ID Wanted) { return Given.getOption().matches(Wanted); };
  StringRef Value = Given.getNumValues() == 0 ? "" : Given.getValue();
  std::vector<CompileCommand::Flag> &Flags = Into.Flags;
  if (onlyAsks(Given)) {
    Into.OnlyAsks = true;
  } else if (Is(OPT_INPUT) || Is(OPT__DASH_DASH)) {
    for (const char *Path : Given.getValues())
      addInput(Path);
  } else if (Is(OPT_x)) {
    Language = Value.str();
  } else if (Is(OPT_o)) {
    Into.Output = Value.str();
  } else if (Is(OPT_c) || Is(OPT_S)) {
    if (Into.OutputExtension != ".s")
      Into.OutputExtension = Is(OPT_c) ? ".o" : ".s";
  } else if (Is(OPT_Wp_COMMA) || Is(OPT_Xpreprocessor)) {
    append_range(ForPreprocessor, Given.getValues());
  } else if (Is(OPT_include)) {
    // The driver would put a .gch that lies beside the header in its place.
    Flags.push_back({"-Xclang", "-include", "-Xclang", Value.str()});
  } else if (Is(OPT_I_)) {
    for (CompileCommand::Flag &Earlier : Flags)
      if (startsWith(Earlier[0], "-I"))
        Earlier[0].replace(0, 2, "-iquote");
  } else if (Is(OPT_std_EQ) && !Value.contains('+')) {
    Into.NamesC23 =
        isAnyOf(Value, {"c23", "gnu23", "c2y", "gnu2y", "iso9899:2024"});
    if (Into.NamesC23)
      Words = {startsWith(Value, "gnu") ? "-std=gnu2x" : "-std=c2x"};
    Flags.push_back(std::move(Words));
  } else if (isNotForParsing(Given.getOption())) {
    return;
  } else if (Given.getOption().getKind() == opt::Option::CommaJoinedClass) {
    // Clang may know only some of the list.
    for (const char *One : Given.getValues())
      Flags.push_back({(Given.getSpelling() + One).str()});
  } else {
    Flags.push_back(std::move(Words));
  }
}

void GccReader::addInput(StringRef Path) {
  namespace types = clang::driver::types;
  types::ID Type =
      Language == "none"
          ? types::lookupTypeForExtension(sys::path::extension(Path).substr(1))
          : types::lookupTypeForTypeSpecifier(Language.c_str());
  if (startsWith(Path, "@"))
    Into.Unreadable = "cannot read the response file " + Path.substr(1).str();
  else if (Path != "-" && (Type == types::TY_C || Type == types::TY_PP_C ||
                           types::isCXX(Type) || types::isObjC(Type)))
    Into.Inputs.push_back(
        {(startsWith(Path, "-") ? "./" : "") + Path.str(), Language});
}

} // namespace heapmend
