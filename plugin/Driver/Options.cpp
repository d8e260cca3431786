#include "Driver/Options.h"
#include "Capture/Reparse.h"
#include "Tree/Store.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Threading.h"

using namespace llvm;

namespace heapmend {
namespace {

const char *const Overview =
    "finds and repairs leaks, null dereferences, double frees and uses after "
    "free in C\n\n"
    "  make CC=clang CFLAGS=\"-O2 $(heapmend cflags)\"   build, with one more "
    "flag\n"
    "  heapmend check                                  report bugs\n"
    "  heapmend repair                                 report bugs with "
    "patches\n"
    "  heapmend repair --apply                         and edit the sources\n\n"
    "Exit status: 0 on success, 1 if check finds bugs, 2 on an error.\n";

cl::OptionCategory Category("heapmend options");
cl::SubCommand Cflags("cflags", "Print the flag to add to a Clang build");
cl::SubCommand Check("check", "Report the bugs in what a build has captured");
cl::SubCommand Repair("repair", "Report each bug with a validated patch");

/// An option of `repair` alone.
template <class T> struct RepairOption : cl::opt<T> {
  template <class... Modifiers>
  RepairOption(const char *Name, const char *Help, const Modifiers &...More)
      : cl::opt<T>(StringRef(Name), cl::desc(Help), cl::cat(Category),
                   cl::sub(Repair), More...) {}
};

/// An option of `check` too.
template <class T> struct SharedOption : RepairOption<T> {
  template <class... Modifiers>
  SharedOption(const char *Name, const char *Help, const Modifiers &...More)
      : RepairOption<T>(Name, Help, cl::sub(Check), More...) {}
};

SharedOption<std::string>
    Directory("", "[DIR: read the stores below it, or $HEAPMEND_DIR]",
              cl::Positional, cl::init("."));
SharedOption<std::string> Json("json",
                               "Write the report as JSON; - is standard output",
                               cl::value_desc("FILE"));
SharedOption<std::string>
    Root("root",
         "Give paths relative to DIR and patch only below it "
         "(default: the current directory)",
         cl::value_desc("DIR"), cl::init("."));
SharedOption<std::string> Configuration("config",
                                        "Read FILE in place of .heapmend.yaml",
                                        cl::value_desc("FILE"));
SharedOption<unsigned> Threads("j", "Use N threads (default: one per core)",
                               cl::value_desc("N"), cl::Prefix);
SharedOption<bool> Verbose("verbose",
                           "List what was not analysed in full, and show "
                           "alternative patches");
SharedOption<bool> DumpSil("dump-sil",
                           "Print each function's control-flow graph");
SharedOption<bool> DumpSummary("dump-summary", "Print each function's summary");
RepairOption<std::string>
    Patch("patch",
          "Write one diff with the best patch of every bug; "
          "- is standard output",
          cl::value_desc("FILE"));
RepairOption<bool> Apply("apply", "Edit the sources");
RepairOption<bool> Explain("explain",
                           "Print each search: locations, ingredients, classes "
                           "and learned weights");
RepairOption<unsigned> Seed("seed", "Seed the search for patches (default: 0)",
                            cl::value_desc("N"));
RepairOption<bool>
    Uniform("uniform", "Sample the grammar uniformly, with no priors and no "
                       "learning");

} // namespace

Expected<Options> parseCommandLine(int Count, const char *const *Arguments) {
  cl::HideUnrelatedOptions(Category);
  cl::SetVersionPrinter([](raw_ostream &Out) {
    Out << "heapmend " HEAPMEND_VERSION ", for Clang " << clangMajor() << "\n";
  });
  StringRef First = Count > 1 ? Arguments[1] : "";
  const char *Commands =
      "the commands are cflags, check and repair (see --help)";
  if (!First.empty() && First.front() != '-' && First != Cflags.getName() &&
      First != Check.getName() && First != Repair.getName())
    return failure("there is no command '" + First + "'; " + Commands);
  std::string Complaint;
  raw_string_ostream Complaints(Complaint);
  if (!cl::ParseCommandLineOptions(Count, Arguments, Overview, &Complaints)) {
    StringRef Words = StringRef(Complaint).trim();
    Words.consume_front("heapmend: ");
    return failure(Words.empty() ? "bad command line (see --help)" : Words);
  }
  if (!Cflags && !Check && !Repair)
    return failure(Twine("no command given; ") + Commands);
  for (const std::string &Named : {Directory.getValue(), Root.getValue()})
    if (!sys::fs::is_directory(Named))
      return failure("'" + Named + "' is not a directory");
  if (Json == "-" && Patch == "-")
    return failure("--json and --patch cannot both write to standard output");

  Options Parsed;
  Parsed.Action = Cflags  ? Options::Command::Cflags
                  : Check ? Options::Command::Check
                          : Options::Command::Repair;
  Parsed.Directory = Directory;
  Parsed.Root = realPath("", Root);
  Parsed.ConfigurationFile = Configuration;
  Parsed.JsonFile = Json;
  Parsed.PatchFile = Patch;
  Parsed.Threads = hardware_concurrency(Threads).compute_thread_count();
  Parsed.Seed = Seed;
  Parsed.Uniform = Uniform;
  Parsed.Apply = Apply;
  Parsed.Verbose = Verbose;
  Parsed.Explain = Explain;
  Parsed.DumpSil = DumpSil;
  Parsed.DumpSummary = DumpSummary;
  return Parsed;
}

} // namespace heapmend
