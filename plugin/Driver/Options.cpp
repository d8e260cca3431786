#include "Driver/Options.h"
#include "Capture/Planning.h"
#include "Driver/Commands.h"
#include "Pulse/Domain/Finding.h"
#include "Report/Terminal.h"
#include "Support/Failure.h"
#include "Support/Limits.h"
#include "Support/Paths.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Threading.h"
#include <deque>

using namespace llvm;

namespace heapmend {
namespace {

const char *const Overview =
    R"text(finds and repairs leaks, null dereferences, double frees and uses after free in C

  make CC=clang CFLAGS="-O2 $(heapmend cflags)"   build, with one more flag
  heapmend run -- make                            or watch any build as it is
  heapmend check                                  report bugs
  heapmend check a.c b.c -- -Iinclude             or those of files, with no build
  heapmend repair                                 report bugs with patches
  heapmend repair --apply                         and edit the sources
  heapmend repair --from asan.log                 only the bugs that a log shows

Exit status: 0 on success, 1 if check finds bugs, 2 on an error, 3 if some C was
not analysed.
)text";

cl::OptionCategory Category("heapmend options");

/// One for each command, in the table's order.
std::deque<cl::SubCommand> &subcommands() {
  static std::deque<cl::SubCommand> All;
  for (const Command &One : commands().drop_front(All.size()))
    All.emplace_back(One.Name, One.Summary);
  return All;
}

std::vector<std::pair<FlagGroup, const cl::Option *>> DeclaredFlags;

/// Gives a flag to the commands that take its group.
struct InGroup {
  FlagGroup Group;

  void apply(cl::Option &Own) const {
    DeclaredFlags.emplace_back(Group, &Own);
    for (auto [One, Parser] : zip(commands(), subcommands()))
      if (One.Groups & Group)
        Own.addSubCommand(Parser);
  }
};

/// \p Base is a cl::opt or a cl::list.
template <class Base> struct GroupFlag : Base {
  template <class... Modifiers>
  GroupFlag(FlagGroup Group, const char *Name, const char *Help,
            const Modifiers &...More)
      : Base(StringRef(Name), cl::desc(Help), cl::cat(Category), InGroup{Group},
             More...) {}
};

using Switch = GroupFlag<cl::opt<bool>>;
using Number = GroupFlag<cl::opt<unsigned>>;
using Text = GroupFlag<cl::opt<std::string>>;
using List = GroupFlag<cl::list<std::string>>;
/// A cl::list gives `&` a meaning of its own.
using Listed = std::reference_wrapper<const List>;
// The completions know these.
const cl::value_desc File("FILE");
const cl::value_desc Folder("DIR");
const cl::value_desc Count("N");

Text Word(TakesWord, "", "[NAME]", cl::Positional);
List Operands(Loading, "", "[DIR | FILE... [-- COMPILER-FLAG...]]",
              cl::Positional);
Text Database(Listing, "p",
              "Take the files and their flags from compile_commands.json in "
              "this directory, or from this file",
              cl::value_desc("PATH"));
Text Root(Loading, "root",
          "Give paths relative to DIR and patch only below it (default: the "
          "current directory)",
          Folder, cl::init("."));
Text ConfigurationFile(Loading, "config",
                       "Read FILE in place of .heapmend.yaml", File);
Number Threads(Working, "j",
               "Use N threads (default: one per core, within the container's "
               "quotas)",
               Count, cl::Prefix);
Switch Quiet(Working, "quiet", "Show no progress");
Switch Verbose(Loading, "verbose",
               "List what was not analysed in full, and show alternative "
               "patches");
Switch NoCache(Loading, "no-cache",
               "Neither read nor write the results kept from earlier runs");
Switch AcceptIncomplete(Reporting, "accept-incomplete",
                        "Do not fail for C that could not be analysed");

List
    Logs(Reporting, "from",
         "Only the bugs in FILE, the log or report of a sanitizer, Valgrind or "
         "another analyser; - is standard input; repeatable",
         File);
List Places(Reporting, "at",
            "Only the bug at this line, of the --kind if one is given; "
            "repeatable",
            cl::value_desc("FILE:LINE"));
List Kinds(Reporting, "kind", "Only bugs of these kinds",
           cl::value_desc("KIND,..."), cl::CommaSeparated);
List Paths(Reporting, "path",
           "Only bugs in this file or directory, which may be a glob; "
           "repeatable",
           cl::value_desc("PATH"));
List Functions(Reporting, "function", "Only bugs in these functions",
               cl::value_desc("NAME,..."), cl::CommaSeparated);
List Ids(Reporting, "id", "Only the bugs whose ids start so",
         cl::value_desc("ID,..."), cl::CommaSeparated);
Switch SkipFailedAllocations(Reporting, "skip-failed-allocations",
                             "Only bugs that need no failed allocation");
Text OldBaseline(Reporting, "baseline",
                 "Only bugs that are not in FILE, a baseline or a JSON report",
                 File);
Text Since(Reporting, "since",
           "Only bugs that the working tree has and the git commit REF lacks",
           cl::value_desc("REF"));
Text InferReport(Reporting, "infer-report",
                 "Only bugs that Infer's report.json has too", File);
Switch HeldBack(Reporting, "held-back",
                "Also list the findings that rules hold back, after the bugs");
List DisableRule(Reporting, "disable-rule",
                 "Report as bugs the findings that only these rules hold back; "
                 "heapmend rules lists them",
                 cl::value_desc("RULE,..."), cl::CommaSeparated);

Text Json(Reporting, "json", "Write the report as JSON; - is standard output",
          File);
Text Sarif(Reporting, "sarif", "Write the report as SARIF 2.1.0", File);
Text CodeQuality(Reporting, "code-quality",
                 "Write the report as GitLab's code quality report", File);
Text Html(Reporting, "html", "Write the report as one HTML page", File);
Text NewBaseline(Reporting, "write-baseline",
                 "Write a baseline that holds today's bugs", File);
Text Patch(Repairing, "patch",
           "Write one diff with the best patch of every bug; - is standard "
           "output",
           File);
Text Commits(Repairing, "commits",
             "Write those patches as one commit each, for git am", File);
Text Fixes(Repairing, "export-fixes",
           "Write those patches for clang-apply-replacements", File);
Switch Apply(Repairing, "apply", "Edit the sources");
Switch Suggestions(
    Repairing, "suggestions",
    "Where a bug has no patch, take its best suggestion: an edit that "
    "is not proved, and rests on a guess");
Switch Interactive(
    Repairing, "interactive",
    "Ask which patch or suggestion to take for each bug, then edit the "
    "sources, unless the patches go to a file");
Text Verify(Repairing, "verify",
            "Run this shell command, which builds and tests, without the "
            "patches and with them, and drop those that break it",
            cl::value_desc("COMMAND"));
Number VerifyTimeout(Repairing, "verify-timeout",
                     "End each run of that command after this long (default: "
                     "600)",
                     cl::value_desc("SECONDS"), cl::init(600));
Switch IncludeForeign(Repairing, "include-foreign",
                      "Also patch files that are generated, fetched, in a "
                      "submodule or ignored by git");

Switch DumpSil(
    Reporting, "dump-sil",
    "Print the control-flow graph of each function, or of those of --function");
Switch DumpSummary(
    Reporting, "dump-summary",
    "Print the summary of each function, or of those of --function");
Switch Explain(Repairing, "explain",
               "Print each search: locations, ingredients, classes and learned "
               "weights");
Number Seed(Repairing, "seed", "Seed the search for patches (default: 0)",
            Count);
Switch NoPriors(Repairing, "no-priors",
                "Start with every rule of the grammar equally likely");
Switch NoLearning(Repairing, "no-learning",
                  "Leave the grammar's probabilities as they start");
Switch Uniform(Repairing, "uniform", "Both --no-priors and --no-learning");
Number Budget(Repairing, "budget",
              "Try N candidates at every location, with no early stop", Count);
Text Timings(Repairing, "timings", "Write each bug's CPU time as JSON", File);

std::string spellingOf(const cl::Option &Flag) {
  return ((Flag.ArgStr.size() == 1 ? "-" : "--") + Flag.ArgStr).str();
}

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

std::optional<std::vector<std::string>>
takeCompilerFlags(ArrayRef<const char *> &Arguments) {
  ArrayRef<const char *> All = Arguments;
  Arguments = All.take_until([](StringRef One) { return One == "--"; });
  if (Arguments.size() == All.size())
    return std::nullopt;
  return std::vector<std::string>(Arguments.end() + 1, All.end());
}

std::string repeatedArguments(const Options &Parsed) {
  std::string Words =
      Parsed.HasDirectory ? " " + shellWord(Parsed.Directory) : "";
  for (const std::string &Name : Parsed.Files)
    Words += " " + shellWord(Name);
  auto Add = [&](const cl::Option &Flag, StringRef Value) {
    if (Flag.getNumOccurrences() != 0)
      Words += " " + spellingOf(Flag) + " " + shellWord(Value);
  };
  for (const Text *Flag : {&Database, &Root, &ConfigurationFile, &OldBaseline,
                           &Since, &InferReport})
    Add(*Flag, *Flag);
  for (const List &Flag : std::initializer_list<Listed>{
           Logs, Places, Kinds, Paths, Functions, Ids, DisableRule})
    for (const std::string &Value : Flag)
      Add(Flag, Value);
  if (Seed != 0)
    Add(Seed, std::to_string(Seed));
  Add(Budget, std::to_string(Budget));
  Add(Verify, Verify);
  Add(VerifyTimeout, std::to_string(VerifyTimeout));
  for (const Switch *Flag : std::initializer_list<const Switch *>{
           &AcceptIncomplete, &SkipFailedAllocations, &HeldBack, &NoPriors,
           &NoLearning, &Uniform, &Suggestions, &IncludeForeign})
    if (*Flag)
      Words += " --" + Flag->ArgStr.str();
  return Words;
}

Error gatherOperands(Options &Parsed) {
  std::vector<std::string> Named = Operands;
  // With nothing before it, `--` only ends heapmend's own flags.
  if (Named.empty() && Parsed.CompilerFlags)
    Named = *std::exchange(Parsed.CompilerFlags, std::nullopt);
  Parsed.HasDirectory = Named.size() == 1 && sys::fs::is_directory(Named[0]);
  if (Parsed.HasDirectory)
    Parsed.Directory = Named[0];
  else
    Parsed.Files = Named;
  for (const std::string &Name : Parsed.Files)
    if (!sys::fs::is_regular_file(Name))
      return failure("'" + Name + "' is " +
                     (sys::fs::is_directory(Name)
                          ? "a directory; name one directory, or files"
                          : "not a directory or a file"));
  if (Parsed.HasDirectory && (Parsed.CompilerFlags || !Database.empty()))
    return failure("-p and the flags after -- are for files, and '" +
                   Parsed.Directory + "' is a directory");
  if (Parsed.CompilerFlags && !Database.empty())
    return failure("give the compiler's flags with -p or after --, not both");
  return Error::success();
}

void gatherFlags(Options &Parsed) {
  Parsed.Word = Word;
  Parsed.Database = Database;
  Parsed.Root = Parsed.Top = realPath("", Root);
  Parsed.HasRoot = Root.getNumOccurrences() != 0;
  Parsed.Since = Since;
  Parsed.ConfigurationFile = ConfigurationFile;
  Parsed.BaselineFile = OldBaseline;
  Parsed.InferReportFile = InferReport;
  Parsed.Logs = Logs;
  Parsed.Places = Places;
  Parsed.Only = {Kinds, Paths, Functions, Ids, SkipFailedAllocations};
  for (auto [Kind, Flag] : {std::pair(OutputKind::Json, &Json),
                            {OutputKind::Sarif, &Sarif},
                            {OutputKind::CodeQuality, &CodeQuality},
                            {OutputKind::Html, &Html},
                            {OutputKind::Baseline, &NewBaseline},
                            {OutputKind::Patch, &Patch},
                            {OutputKind::Commits, &Commits},
                            {OutputKind::Fixes, &Fixes},
                            {OutputKind::Timings, &Timings}})
    if (!Flag->empty())
      Parsed.Outputs[Kind] = {spellingOf(*Flag), *Flag};
  Parsed.Repeated = repeatedArguments(Parsed);
  Parsed.Threads = Threads != 0
                       ? Threads
                       : Limits::ofProcess().defaultThreads(
                             hardware_concurrency().compute_thread_count());
  Parsed.AcceptsIncomplete = AcceptIncomplete;
  Parsed.ListsHeldBack = HeldBack;
  Parsed.Repairs = (Parsed.Action->Groups & Repairing) != 0;
  Parsed.Search = {Seed, !NoPriors && !Uniform, !NoLearning && !Uniform,
                   Budget};
  Parsed.UsesCache = !NoCache;
  // Whoever asks for the chosen patches in a file wants them there.
  Parsed.Apply = Apply || (Interactive && Patch.empty() && Fixes.empty() &&
                           Commits.empty());
  Parsed.Interactive = Interactive;
  Parsed.TakesSuggestions = Suggestions;
  Parsed.VerifyCommand = Verify;
  Parsed.VerifySeconds = VerifyTimeout;
  Parsed.IncludesForeign = IncludeForeign;
  Parsed.Quiet = Quiet;
  Parsed.Verbose = Verbose;
  Parsed.Explain = Explain;
  Parsed.DumpSil = DumpSil;
  Parsed.DumpSummary = DumpSummary;
}

Error check(const Options &Parsed) {
  if (!sys::fs::is_directory(Root))
    return failure("'" + Root + "' is not a directory");
  // An unset variable in a script must not turn the flag off.
  if (Since.getNumOccurrences() != 0 && Since.empty())
    return failure("--since is given an empty value");
  if (Verify.getNumOccurrences() != 0 && StringRef(Verify).trim().empty())
    return failure("--verify is given an empty command");
  if (VerifyTimeout.getNumOccurrences() != 0 && Verify.empty())
    return failure("--verify-timeout needs --verify");
  if (VerifyTimeout == 0)
    return failure("--verify-timeout must be at least 1 second");
  for (const std::string &Kind : Kinds)
    if (!isKindName(Kind))
      return failure("there is no kind '" + Kind +
                     "'; the kinds are: " + allKindNames());
  for (const List &Flag : std::initializer_list<Listed>{
           Logs, Places, Paths, Functions, Ids, DisableRule})
    if (is_contained(Flag, ""))
      return failure("--" + Flag.ArgStr + " is given an empty value");
  if (Interactive && is_contained(Logs, "-"))
    return failure("--interactive reads its answers from standard input, so "
                   "save the log and name its file");
  if (Parsed.hasHints() && !Since.empty())
    return failure("a hint is of today's sources, so --since cannot tell "
                   "whether its bug is new; leave out --since");
  if (Parsed.hasHints() && Parsed.writes(OutputKind::Baseline))
    return failure("a baseline holds all of today's bugs, so --write-baseline "
                   "takes neither --from nor --at");
  if ((Parsed.Action->Groups & TakesBuild) && Parsed.BuildCommand.empty())
    return failure("no build command given, as in `heapmend run -- make`");
  return Error::success();
}

} // namespace

std::vector<FlagHelp> flagsOf(const Command &Own) {
  std::vector<FlagHelp> Flags;
  for (auto [Group, Flag] : DeclaredFlags)
    if ((Own.Groups & Group) && !Flag->isPositional())
      Flags.push_back({spellingOf(*Flag), Flag->ValueStr, Flag->HelpStr});
  return Flags;
}

Expected<Options> parseCommandLine(ArrayRef<const char *> Arguments) {
  cl::HideUnrelatedOptions(Category);
  cl::SetVersionPrinter([](raw_ostream &Out) {
    Out << "heapmend " HEAPMEND_VERSION ", for Clang " << clangMajor() << "\n";
  });
  StringRef First = Arguments.size() > 1 ? Arguments[1] : "";
  Options Parsed;
  std::vector<StringRef> Names;
  for (const Command &One : commands()) {
    Names.emplace_back(One.Name);
    if (First == One.Name)
      Parsed.Action = &One;
  }
  std::string Commands =
      "the commands are " + join(Names, ", ") + " (see --help)";
  if (!First.empty() && First.front() != '-' && !Parsed.Action)
    return failure("there is no command '" + First + "'; " + Commands);
  if (Parsed.Action && (Parsed.Action->Groups & TakesBuild))
    Parsed.BuildCommand = takeBuildCommand(Arguments);
  if (Parsed.Action && (Parsed.Action->Groups & Loading))
    Parsed.CompilerFlags = takeCompilerFlags(Arguments);
  std::string Complaint;
  raw_string_ostream Complaints(Complaint);
  if (!cl::ParseCommandLineOptions(static_cast<int>(Arguments.size()),
                                   Arguments.data(), Overview, &Complaints)) {
    StringRef Words = StringRef(Complaint).trim();
    Words.consume_front("heapmend: ");
    return failure(Words.empty() ? "bad command line (see --help)" : Words);
  }
  if (!Parsed.Action)
    return failure("no command given; " + Commands);
  if (Error Problem = gatherOperands(Parsed))
    return Problem;
  gatherFlags(Parsed);
  if (Error Problem = check(Parsed))
    return Problem;
  if (!DisableRule.empty())
    if (Error Problem = findingRulesNamed(join(DisableRule, ","))
                            .moveInto(Parsed.DisabledRules))
      return Problem;
  return Parsed;
}

} // namespace heapmend
