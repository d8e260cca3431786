#include "Driver/Commands.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "llvm/Support/FileSystem.h"

using namespace llvm;

namespace heapmend {

static Expected<int> printFlag(const Options &, StringRef Library) {
  std::string Plugin = joinedPath(Library, "heapmend.so");
  if (!sys::fs::exists(Plugin))
    return failure("the installation is incomplete: there is no " + Plugin);
  outs() << "-fplugin=" << Plugin << "\n";
  return Success;
}

static constexpr Command CommandTable[] = {
    {"cflags", "", "Print the flag to add to a Clang build",
     "Prints -fplugin= and the plugin's path. With that flag, Clang captures "
     "each C file that it compiles. It must be the major version of Clang that "
     "heapmend --version names.",
     0, printFlag},
    {"run", "-- COMMAND...",
     "Run a build, given after --, and capture what it compiles",
     "Runs the build unchanged, and then captures the C files that it "
     "compiled. Use it with GCC, another Clang, ccache or distcc, and start "
     "from a clean build.\n"
     "The exit status is that of the build.",
     Working | TakesBuild, watchBuild},
    {"capture", "", "Capture what compile_commands.json lists",
     "Captures each C file of a compile database that has no current unit. It "
     "needs no build, but for generated headers.",
     Working | Listing, captureDatabase},
    {"check", "[DIR | FILE... [-- COMPILER-FLAG...]]",
     "Report the bugs in what a build has captured, or in files",
     "Reports the bugs in every store below DIR, by default the current "
     "directory. If that has none, it reads those of the project above.\n"
     "With files, or with -p, it needs no build. A file's flags are those "
     "after --, or else those in a compile database or a store.\n"
     "The exit status is 1 if there are bugs, and else 3 if some C was not "
     "analysed.",
     Working | Listing | Loading | Reporting, analyse},
    {"repair", "[DIR | FILE... [-- COMPILER-FLAG...]]",
     "Report each bug with a validated patch",
     "Reports the bugs that heapmend check does, each with a patch or the "
     "reason why it has none. No source is edited without --apply or "
     "--interactive.\n"
     "With --verify, the sources hold the patches while its command runs, and "
     "are restored afterwards.\n"
     "The exit status is 0 even if some bugs have no patch, 2 if --verify is "
     "inconclusive, and 3 if some C was not analysed.",
     Working | Listing | Loading | Reporting | Repairing, analyse},
    {"why", "FILE:LINE [DIR | FILE... [-- COMPILER-FLAG...]]",
     "Say what became of each pointer at a line",
     "Says where each pointer at the line comes from, and where it is "
     "released, "
     "stored or given away. Then it lists the findings that concern the line, "
     "also those that a rule holds back, with what would settle each.",
     Working | Listing | Loading | TakesWord, explainLine},
    {"conventions", "[DIR | FILE... [-- COMPILER-FLAG...]]",
     "Print who owns what, as inferred from the code",
     "Prints the allocators, destructors, owning fields and contracts that "
     "heapmend infers, each with its evidence. Some reports rest on them, and "
     "the ownership key of .heapmend.yaml overrules them.",
     Working | Listing | Loading, printConventions},
    {"rules", "[RULE]", "Print the rules that hold findings back",
     "Prints each rule, or the one that is named: why it takes a finding for "
     "no bug, what would settle that, and an example in C.\n"
     "With check or repair, --held-back lists the findings that rules hold "
     "back, and --disable-rule reports them as bugs.",
     TakesWord, printRules},
    {"completion", "bash|zsh", "Print the completion script for a shell",
     "Prints a script that completes commands, flags and their values. An "
     "installation has both scripts where the shells look for them.",
     TakesWord, printCompletion},
    {"manual", "[COMMAND]", "Print a manual page, for `man -l -`",
     "Prints the source of the command's manual page, or of heapmend(1).",
     TakesWord, printManual}};

ArrayRef<Command> commands() { return CommandTable; }

} // namespace heapmend
