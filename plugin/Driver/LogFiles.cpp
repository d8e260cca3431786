#include "Driver/LogFiles.h"
#include "Driver/TextFile.h"
#include "Support/Failure.h"
#include "Support/Words.h"
#include "Triage/Hints/Logs.h"

using namespace llvm;

namespace heapmend {
namespace {

Error noReportIn(StringRef Name, StringRef Text) {
  if (startsWith(Text, "\x1f\x8b") || startsWith(Text, "PK\3\4"))
    return failure(Name + ": is compressed; unpack it first");
  return failure(
      Name + (Text.trim().empty() ? ": is empty" : ": holds no report") +
      "\n  heapmend reads the output of AddressSanitizer, LeakSanitizer, UBSan,"
      "\n  Valgrind and Coverity, compilers' warnings about the heap, SARIF, "
      "and\n  Infer's report.json. To make a log, build with "
      "`-g -fsanitize=address`\n  and keep standard error: "
      "`./program 2> asan.log`");
}

} // namespace

Expected<std::vector<Hint>> readLogs(ArrayRef<std::string> Paths) {
  std::vector<Hint> Hints;
  for (size_t Index = 0; Index < Paths.size(); ++Index) {
    const std::string &Path = Paths[Index];
    // Standard input would be empty the second time.
    if (is_contained(Paths.take_front(Index), Path))
      continue;
    Expected<std::string> Text = readPrintedText(Path);
    if (!Text)
      return Text.takeError();
    std::string Name = Path == "-" ? "standard input" : Path;
    Expected<LogContents> Read = readLog(*Text, Name);
    if (!Read)
      return Read.takeError();
    if (!Read->HasReport)
      return noReportIn(Name, *Text);
    if (Read->Hints.empty() && !Read->Lack.empty())
      return failure(Name + ": " + Read->Lack);
    std::move(Read->Hints.begin(), Read->Hints.end(),
              std::back_inserter(Hints));
  }
  foldRepeats(Hints);
  return Hints;
}

} // namespace heapmend
