#include "Driver/Options.h"
#include "Capture/Planning.h"
#include "Pulse/Domain/Finding.h"
#include "Report/Terminal.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Threading.h"

using namespace llvm;

namespace heapmend {
namespace {

const char *const Overview =
    R"text(finds and repairs leaks, null dereferences, double frees and uses after free in C

  make CC=clang CFLAGS="-O2 $(heapmend cflags)"   build, with one more flag
  heapmend run -- make                            or watch any build as it is
  heapmend check                                  report bugs
  heapmend repair                                 report bugs with patches
  heapmend repair --apply                         and edit the sources

Exit status: 0 on success, 1 if check finds bugs, 2 on an error.
)text";

cl::OptionCategory Category("heapmend options");
cl::SubCommand Cflags("cflags", "Print the flag to add to a Clang build");
cl::SubCommand
    Watch("run", "Run a build, given after --, and capture what it compiles");
cl::SubCommand Capture("capture", "Capture what compile_commands.json lists");
cl::SubCommand Check("check", "Report the bugs in what a build has captured");
cl::SubCommand Repair("repair", "Report each bug with a validated patch");

/// An option of `repair` alone. \p Base is a cl::opt or a cl::list.
template <class Base> struct RepairOption : Base {
  template <class... Modifiers>
  RepairOption(const char *Name, const char *Help, const Modifiers &...More)
      : Base(StringRef(Name), cl::desc(Help), cl::cat(Category),
             cl::sub(Repair), More...) {}
};

/// An option of `check` too.
template <class Base> struct SharedOption : RepairOption<Base> {
  template <class... Modifiers>
  SharedOption(const char *Name, const char *Help, const Modifiers &...More)
      : RepairOption<Base>(Name, Help, cl::sub(Check), More...) {}
};

using Switch = cl::opt<bool>;
using Number = cl::opt<unsigned>;
using Text = cl::opt<std::string>;
using List = cl::list<std::string>;
/// A cl::list gives `&` a meaning of its own.
using Listed = std::reference_wrapper<const List>;
const cl::value_desc File("FILE");

Text Database("p",
              cl::desc("The directory that holds compile_commands.json, or the "
                       "file (default: .)"),
              cl::value_desc("DIR"), cl::init("."), cl::cat(Category),
              cl::sub(Capture));

SharedOption<Text>
    Directory("", "[DIR: read the stores below it, or $HEAPMEND_DIR]",
              cl::Positional, cl::init("."));
SharedOption<Text> Root("root",
                        "Give paths relative to DIR and patch only below it "
                        "(default: the current directory)",
                        cl::value_desc("DIR"), cl::init("."));
SharedOption<Text>
    ConfigurationFile("config", "Read FILE in place of .heapmend.yaml", File);
SharedOption<Number> Threads("j", "Use N threads (default: one per core)",
                             cl::value_desc("N"), cl::Prefix, cl::sub(Watch),
                             cl::sub(Capture));
SharedOption<Switch> Quiet("quiet", "Show no progress", cl::sub(Watch),
                           cl::sub(Capture));
SharedOption<Switch> Verbose("verbose",
                             "List what was not analysed in full, and show "
                             "alternative patches");

SharedOption<Switch>
    NoCache("no-cache",
            "Neither read nor write the results kept from earlier runs");

SharedOption<List> Kinds("kind", "Only bugs of these kinds",
                         cl::value_desc("KIND,..."), cl::CommaSeparated);
SharedOption<List> Paths(
    "path",
    "Only bugs in this file or directory, which may be a glob; repeatable",
    cl::value_desc("PATH"));
SharedOption<List> Functions("function", "Only bugs in these functions",
                             cl::value_desc("NAME,..."), cl::CommaSeparated);
SharedOption<List> Ids("id", "Only the bugs whose ids start so",
                       cl::value_desc("ID,..."), cl::CommaSeparated);
SharedOption<Switch>
    SkipFailedAllocations("skip-failed-allocations",
                          "Only bugs that need no failed allocation");
SharedOption<Text>
    Baseline("baseline",
             "Only bugs that are not in FILE, a baseline or a JSON report",
             File);
SharedOption<Text> InferReport("infer-report",
                               "Only bugs that Infer's report.json has too",
                               File);

SharedOption<Text> Json("json",
                        "Write the report as JSON; - is standard output", File);
SharedOption<Text> Sarif("sarif", "Write the report as SARIF 2.1.0", File);
SharedOption<Text> Html("html", "Write the report as one HTML page", File);
SharedOption<Text> NewBaseline("write-baseline",
                               "Write a baseline that holds today's bugs",
                               File);
RepairOption<Text> Patch("patch",
                         "Write one diff with the best patch of every bug; "
                         "- is standard output",
                         File);
RepairOption<Text> Fixes("export-fixes",
                         "Write those patches for clang-apply-replacements",
                         File);
RepairOption<Switch> Apply("apply", "Edit the sources");
RepairOption<Switch>
    Interactive("interactive",
                "Ask which patch to take for each bug, then edit the sources");

SharedOption<Switch> DumpSil("dump-sil",
                             "Print each function's control-flow graph");
SharedOption<Switch> DumpSummary("dump-summary",
                                 "Print each function's summary");
RepairOption<Switch>
    Explain("explain", "Print each search: locations, ingredients, classes "
                       "and learned weights");
RepairOption<Number> Seed("seed", "Seed the search for patches (default: 0)",
                          cl::value_desc("N"));
RepairOption<Switch>
    NoPriors("no-priors",
             "Start with every rule of the grammar equally likely");
RepairOption<Switch>
    NoLearning("no-learning",
               "Leave the grammar's probabilities as they start");
RepairOption<Switch> Uniform("uniform", "Both --no-priors and --no-learning");
RepairOption<Number>
    Budget("budget", "Try N candidates at every location, with no early stop",
           cl::value_desc("N"));
RepairOption<Text> Timings("timings", "Write each bug's CPU time as JSON",
                           File);

/// Takes the build's command off the end of the arguments of `run`.
std::vector<std::string> takeBuildCommand(ArrayRef<const char *> &Arguments) {
  size_t Own = 2;
  while (Own < Arguments.size() && StringRef(Arguments[Own]) != "--" &&
         (Arguments[Own][0] == '-' || StringRef(Arguments[Own - 1]) == "-j"))
    ++Own;
  ArrayRef<const char *> Rest = Arguments.drop_front(Own);
  Arguments = Arguments.take_front(Own);
  if (!Rest.empty() && StringRef(Rest.front()) == "--")
    Rest = Rest.drop_front();
  return {Rest.begin(), Rest.end()};
}

std::string repeatedArguments() {
  std::string Words = Directory == "." ? "" : " " + shellWord(Directory);
  auto Add = [&](const cl::Option &Flag, StringRef Value) {
    if (Flag.getNumOccurrences() != 0)
      Words += (" --" + Flag.ArgStr + " " + shellWord(Value)).str();
  };
  for (const Text *Flag : {&Root, &ConfigurationFile, &Baseline, &InferReport})
    Add(*Flag, *Flag);
  for (const List &Flag :
       std::initializer_list<Listed>{Kinds, Paths, Functions, Ids})
    for (const std::string &Value : Flag)
      Add(Flag, Value);
  if (Seed != 0)
    Add(Seed, std::to_string(Seed));
  Add(Budget, std::to_string(Budget));
  for (const Switch *Flag : std::initializer_list<const Switch *>{
           &SkipFailedAllocations, &NoPriors, &NoLearning, &Uniform})
    if (*Flag)
      Words += " --" + Flag->ArgStr.str();
  return Words;
}

Options gathered() {
  using Command = Options::Command;
  Options Parsed;
  Parsed.Action = Cflags    ? Command::Cflags
                  : Watch   ? Command::Run
                  : Capture ? Command::Capture
                  : Check   ? Command::Check
                            : Command::Repair;
  Parsed.Database = Database;
  Parsed.Directory = Directory;
  Parsed.Root = realPath("", Root);
  Parsed.ConfigurationFile = ConfigurationFile;
  Parsed.BaselineFile = Baseline;
  Parsed.InferReportFile = InferReport;
  Parsed.Only = {Kinds, Paths, Functions, Ids, SkipFailedAllocations};
  Parsed.Outputs = {Json, Sarif, Html, NewBaseline, Patch, Fixes, Timings};
  Parsed.Repeated = repeatedArguments();
  Parsed.Threads = hardware_concurrency(Threads).compute_thread_count();
  Parsed.Search = {Seed, !NoPriors && !Uniform, !NoLearning && !Uniform,
                   Budget};
  Parsed.UsesCache = !NoCache;
  // Whoever asks for the chosen patches in a file wants them there.
  Parsed.Apply = Apply || (Interactive && Patch.empty() && Fixes.empty());
  Parsed.Interactive = Interactive;
  Parsed.Quiet = Quiet;
  Parsed.Verbose = Verbose;
  Parsed.Explain = Explain;
  Parsed.DumpSil = DumpSil;
  Parsed.DumpSummary = DumpSummary;
  return Parsed;
}

Error check(const Options &Parsed) {
  for (const std::string &Named : {Directory.getValue(), Root.getValue()})
    if (!sys::fs::is_directory(Named))
      return failure("'" + Named + "' is not a directory");
  std::map<std::string, StringRef> Writers;
  for (const Text *Flag : std::initializer_list<const Text *>{
           &Json, &Sarif, &Html, &NewBaseline, &Patch, &Fixes, &Timings}) {
    if (Flag->empty() || *Flag == "/dev/null")
      continue;
    std::string Target = *Flag == "-" ? "standard output" : realPath("", *Flag);
    if (auto [First, IsNew] = Writers.emplace(Target, Flag->ArgStr); !IsNew)
      return failure("--" + First->second + " and --" + Flag->ArgStr +
                     " cannot both write to " + Target);
  }
  for (const std::string &Kind : Kinds)
    if (!isKindName(Kind))
      return failure("there is no kind '" + Kind +
                     "'; the kinds are: " + allKindNames());
  for (const List &Flag : std::initializer_list<Listed>{Paths, Functions, Ids})
    if (is_contained(Flag, ""))
      return failure("--" + Flag.ArgStr + " is given an empty value");
  if (Watch && Parsed.BuildCommand.empty())
    return failure("no build command given, as in `heapmend run -- make`");
  return Error::success();
}

} // namespace

Expected<Options> parseCommandLine(ArrayRef<const char *> Arguments) {
  cl::HideUnrelatedOptions(Category);
  cl::SetVersionPrinter([](raw_ostream &Out) {
    Out << "heapmend " HEAPMEND_VERSION ", for Clang " << clangMajor() << "\n";
  });
  StringRef First = Arguments.size() > 1 ? Arguments[1] : "";
  const cl::SubCommand *const All[] = {&Cflags, &Watch, &Capture, &Check,
                                       &Repair};
  const char *Commands =
      "the commands are cflags, run, capture, check and repair (see --help)";
  if (!First.empty() && First.front() != '-' &&
      none_of(All, [&](const auto *One) { return One->getName() == First; }))
    return failure("there is no command '" + First + "'; " + Commands);
  std::vector<std::string> BuildCommand;
  if (First == Watch.getName())
    BuildCommand = takeBuildCommand(Arguments);
  std::string Complaint;
  raw_string_ostream Complaints(Complaint);
  if (!cl::ParseCommandLineOptions(static_cast<int>(Arguments.size()),
                                   Arguments.data(), Overview, &Complaints)) {
    StringRef Words = StringRef(Complaint).trim();
    Words.consume_front("heapmend: ");
    return failure(Words.empty() ? "bad command line (see --help)" : Words);
  }
  if (none_of(All, [](const auto *One) { return bool(*One); }))
    return failure(Twine("no command given; ") + Commands);
  Options Parsed = gathered();
  Parsed.BuildCommand = std::move(BuildCommand);
  if (Error Problem = check(Parsed))
    return Problem;
  return Parsed;
}

} // namespace heapmend
