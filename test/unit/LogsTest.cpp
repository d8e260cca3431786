#include "Triage/Hints/Logs.h"
#include "Dice.h"
#include "Driver/LogFiles.h"
#include "Triage/Hints/Readers/Stacks.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FileUtilities.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/raw_ostream.h"
#include <gtest/gtest.h>

using namespace llvm;

namespace heapmend {
namespace {

using Summaries = std::vector<std::string>;

constexpr const char *SampleLogs[] = {
    "asan-clang.log",     "asan-gcc.log",
    "ubsan.log",          "libfuzzer.log",
    "oss-fuzz.txt",       "valgrind.log",
    "valgrind.xml",       "valgrind-descriptor.xml",
    "gcc-12.log",         "gcc-15.log",
    "clang-analyzer.log", "cppcheck.log",
    "coverity-mail.txt",  "coverity-listing.txt",
    "coverity-web.txt",   "gcc.sarif",
    "clang.sarif",        "codeql.sarif",
    "coverity.sarif",     "infer.json"};

std::string sampleLog(StringRef Name) {
  auto File = MemoryBuffer::getFile(HEAPMEND_LOGS "/" + Name);
  EXPECT_TRUE(File) << Name.str();
  return File ? (*File)->getBuffer().str() : "";
}

std::vector<Hint> hintsIn(StringRef Text) {
  Expected<std::vector<Hint>> Hints = readHints(Text, "log");
  if (Hints)
    return *Hints;
  ADD_FAILURE() << toString(Hints.takeError());
  return {};
}

/// Such as `stale p at 24<62 freed 19<23 x2`, with the lines of the program.
std::string summaryOf(const Hint &One) {
  constexpr const char *Names[] = {"leak", "null", "twice", "stale", "handle"};
  std::string Text = One.Kinds.empty() ? One.Title : "";
  for (BugKind Kind : One.Kinds)
    Text += (Text.empty() ? "" : "/") + std::string(Names[size_t(Kind)]);
  Text += One.Pointer.empty() ? "" : " " + One.Pointer;
  for (auto [Lead, Stack] : {std::pair{" at ", &One.Fault},
                             {" freed ", &One.Release},
                             {" from ", &One.Allocation}})
    for (const StackFrame *Frame : programFrames(*Stack))
      Text += std::exchange(Lead, "<") + std::to_string(Frame->Line);
  Text += One.IsIndirectLeak ? " indirect" : "";
  return Text + (One.Reports > 1 ? " x" + std::to_string(One.Reports) : "");
}

Summaries summariesIn(StringRef Text) {
  Summaries All;
  for (const Hint &One : hintsIn(Text))
    All.push_back(summaryOf(One));
  return All;
}

void expectSample(StringRef Name, const Summaries &Wanted) {
  EXPECT_EQ(summariesIn(sampleLog(Name)), Wanted) << Name.str();
}

/// All but the lines of the log.
std::string everythingIn(StringRef Text) {
  std::string All;
  for (const Hint &One : hintsIn(Text)) {
    All += One.Tool + " " + One.Title + " " + summaryOf(One) + "\n";
    for (const CallStack &Stack :
         {One.Fault, One.Release, One.Allocation, One.Path})
      for (const StackFrame &Frame : Stack)
        All += placeOf(Frame) + " " + Frame.Module + "\n";
  }
  return All;
}

std::string errorOfLog(StringRef Text) {
  Expected<std::vector<Hint>> Hints = readHints(Text, "log");
  return Hints ? "" : toString(Hints.takeError());
}

/// Through files with these contents. An error takes the place of the hints.
Summaries summariesOfFiles(ArrayRef<std::string> Contents) {
  std::vector<std::string> Paths;
  std::vector<FileRemover> Removers(Contents.size());
  for (const std::string &Bytes : Contents) {
    SmallString<64> Path;
    int Descriptor = -1;
    EXPECT_FALSE(
        sys::fs::createTemporaryFile("heapmend", "log", Descriptor, Path));
    raw_fd_ostream(Descriptor, true) << Bytes;
    Removers[Paths.size()].setFile(Path);
    Paths.emplace_back(Path);
  }
  Expected<std::vector<Hint>> Hints = readLogs(Paths);
  if (!Hints)
    return {StringRef(toString(Hints.takeError()))
                .split(".log: ")
                .second.split('\n')
                .first.str()};
  Summaries All;
  for (const Hint &One : *Hints)
    All.push_back(summaryOf(One));
  return All;
}

TEST(Logs, AddressSanitizer) {
  Summaries Wanted = {"stale at 24<62 freed 19<23<62 from 9<12<22<62",
                      "twice at 29<63 freed 28<63 from 27<63",
                      "null at 36<64",
                      "leak from 9<12<39<65 x2",
                      "leak from 43<66 indirect",
                      "leak from 44<66 indirect"};
  expectSample("asan-gcc.log", Wanted);
  Wanted.insert(Wanted.begin() + 3,
                {"heap-buffer-overflow at 54<68 from 53<68", "SEGV at 73"});
  expectSample("asan-clang.log", Wanted);

  Hint First = hintsIn(sampleLog("asan-clang.log")).at(0);
  EXPECT_EQ(First.Tool, "AddressSanitizer");
  EXPECT_EQ(First.Title, "heap-use-after-free");
  EXPECT_EQ(First.Log, "log");
  EXPECT_EQ(First.LogLine, 2U);
  EXPECT_EQ(placeOf(First.Fault.at(0)), "stale /src/app/users.c:24:16");
}

TEST(Logs, UndefinedBehaviorSanitizer) {
  expectSample("ubsan.log",
               {"null at 36<64 x2", "null at 58", "null at 36<64"});
  EXPECT_EQ(
      summariesIn(
          "a.c:3:9: runtime error: index 7 out of bounds\n"
          "a.c:3:9: runtime error: index 8 out of bounds\n"
          "a.c:4:1: runtime error: applying zero offset to null pointer\n"),
      Summaries(
          {"index at 3 x2", "applying zero offset to null pointer at 4"}));
}

TEST(Logs, Fuzzers) {
  expectSample("libfuzzer.log", {"leak from 3 x3"});
  expectSample("oss-fuzz.txt", {"stale at 0<0"});
  EXPECT_EQ(summariesIn(sampleLog("oss-fuzz.txt") + sampleLog("libfuzzer.log")),
            Summaries({"leak from 3 x3"}));
}

TEST(Logs, SanitizerFrames) {
  auto FrameOf = [](const std::string &Line) {
    StackFrame Frame =
        hintsIn("Direct leak of 1 byte(s)\n" + Line).at(0).Allocation.at(0);
    return Frame.Function + "|" + Frame.File + "|" +
           std::to_string(Frame.Line) + "|" + Frame.Module;
  };
  EXPECT_EQ(FrameOf("#0 0x4a in f /my src/a (1).c:3:1"),
            "f|/my src/a (1).c|3|");
  EXPECT_EQ(FrameOf("#0 0x4a in f my src/a.c:3"), "f|my src/a.c|3|");
  EXPECT_EQ(FrameOf("#0 0x4a in A::f(int, char*) const a.cc:3"),
            "A::f(int, char*) const|a.cc|3|");
  EXPECT_EQ(FrameOf("#0 0x4a in f C:\\src\\a.c:3"), "f|C:\\src\\a.c|3|");
  EXPECT_EQ(FrameOf("#0 0x4a  (/my bin/a+0x4a) (BuildId: 0f)"),
            "||0|/my bin/a+0x4a");
  EXPECT_EQ(FrameOf("#0 f a.c:3 (a+0x4a)"), "f|a.c|3|a+0x4a");
  EXPECT_EQ(FrameOf("#12 0.512     #0 0x4a in f a.c:3"), "f|a.c|3|");
  EXPECT_EQ(FrameOf("#0 0x4a in f.constprop.0 a.c:3"), "f|a.c|3|");
  // As commit messages have them.
  EXPECT_EQ(FrameOf("#0 0x4a in f\n/src/a.c:3:1"), "f|/src/a.c|3|");
  EXPECT_EQ(FrameOf("0 0x4a in f a.c:3"), "f|a.c|3|");
  EXPECT_EQ(FrameOf("... in f a.c"), "f|a.c|0|");
}

TEST(Logs, IndirectLeaksStayInTheirRun) {
  std::string Start = "==1==ERROR: LeakSanitizer: detected memory leaks\n";
  std::string Direct =
      "Direct leak of 1 byte(s)\n#0 0x1 in f a.c:1\n#1 0x1 in main a.c:9\n";
  std::string Indirect =
      "Indirect leak of 1 byte(s)\n#0 0x1 in f a.c:2\n#1 0x1 in main a.c:9\n";
  EXPECT_EQ(summariesIn(Start + Direct + Indirect),
            Summaries({"leak from 1<9 x2"}));
  EXPECT_EQ(summariesIn(Start + Direct + Start + Indirect),
            Summaries({"leak from 1<9", "leak from 2<9 indirect"}));
}

TEST(Logs, Valgrind) {
  expectSample("valgrind.log",
               {"stale at 24<62 freed 19<23<62 from 9<12<22<62",
                "twice at 29<63 freed 28<63 from 27<63",
                "Invalid write of size 1 at 54<68 from 53<68",
                "Invalid free() / delete / delete[] / realloc() at 71",
                "null at 36<64", "handle from 70", "handle from 49<67",
                "leak from 9<12<39<65 x2", "leak from 43<66 x2",
                "still reachable from 70"});
  expectSample("valgrind.xml",
               {"stale at 24<62 freed 19<23<62 from 9<12<22<62",
                "null at 36<64", "handle from 49<67", "leak from 9<12<39<65"});
  expectSample("valgrind-descriptor.xml", {"handle from 49<67"});
}

TEST(Logs, ValgrindsProcessesAlternate) {
  EXPECT_EQ(
      summariesIn(
          "==7== Invalid read of size 1\n"
          "==00:00:00:01.250 8== 4 bytes in 1 blocks are possibly\n"
          "lost in loss record 1 of 1\n"
          "==7==    at 0x4A: f (a.c:3)\n"
          "==00:00:00:01.251 8==    at 0x4B: g (a.c:5)\n"
          "the program's own output\n"
          "==7==    by 0x4C: main (a.c:9)\n"
          "==7==  Address 0x0 is not stack'd, malloc'd or (recently) free'd\n"),
      Summaries({"null at 3<9", "leak from 5"}));
}

TEST(Logs, Gcc) {
  Summaries Wanted = {"stale *note.text at 6 freed 2<5",
                      "leak line at 12 from 10", "twice text at 23 freed 22",
                      "handle/leak file at 25 from 25 x2"};
  expectSample("gcc-15.log", Wanted);
  expectSample("gcc.sarif", Wanted);
  Wanted.emplace_back("stale/twice text at 23 freed 22");
  expectSample("gcc-12.log", Wanted);

  EXPECT_EQ(placeOf(hintsIn(sampleLog("gcc-15.log")).at(0).Release.at(0)),
            "drop pool.h:2:0");
  EXPECT_EQ(placeOf(hintsIn(sampleLog("gcc.sarif")).at(0).Fault.at(0)),
            "stale /src/app/notes.c:6:10");
}

TEST(Logs, GccsMacrosAndInlinedCalls) {
  EXPECT_EQ(summariesIn("In function 'f',\n    inlined from 'g' at a.c:9:3:\n"
                        "a.h:2:5: error: null pointer dereference "
                        "[-Werror=null-dereference]\n"
                        "a.c:4:3: note: in expansion of macro 'FIRST'\n"),
            Summaries({"null at 4<9"}));
}

TEST(Logs, ClangAndCppcheck) {
  for (const char *Name : {"clang-analyzer.log", "clang.sarif"})
    expectSample(Name, {"stale at 6 freed 2<5", "leak line at 12 from 10",
                        "null note at 18 from 17", "twice at 23 freed 22",
                        "deadcode.DeadStores at 25"});
  expectSample("cppcheck.log",
               {"leak line at 12", "twice text at 23 freed 22",
                "handle file at 25", "null note at 18 from 17"});
}

TEST(Logs, Coverity) {
  expectSample("coverity-mail.txt",
               {"leak/handle line at 12", "stale note->text at 6",
                "twice text at 23", "DEADCODE at 19"});
  expectSample("coverity-listing.txt",
               {"handle fd at 50 from 49", "stale note->text at 6 freed 5",
                "null note at 18 from 17", "handle file at 25"});
  expectSample("coverity-web.txt", {"leak/handle line at 12 from 10"});
  expectSample("coverity.sarif", {"leak/handle user at 40 from 39"});
  EXPECT_EQ(
      summariesIn("a.c:3: deref_ptr: Directly dereferencing pointer \"p\".\n"
                  "a.c:5: check_after_deref: Null-checking \"p\" suggests that "
                  "it may be null.\n"),
      Summaries({"null p at 3 from 5"}));
}

TEST(Logs, CodeQlAndInfer) {
  expectSample("codeql.sarif",
               {"twice text at 23 freed 22", "leak at 12 from 10", "null at 12",
                "cpp/unused-local-variable at 9"});
  std::vector<Hint> Hints = hintsIn(sampleLog("codeql.sarif"));
  EXPECT_EQ(Hints.at(0).Fault.at(0).File, "my notes.c");
  EXPECT_EQ(Hints.at(2).Fault.at(0).File, "users.c");
  EXPECT_EQ(Hints.at(1).LogLine, 72U);
  expectSample("infer.json",
               {"leak/handle at 40 from 12<39", "stale/twice at 24 freed 19<23",
                "null user at 36 from 33"});
}

TEST(Logs, MalformedDocuments) {
  EXPECT_EQ(errorOfLog("\n" + sampleLog("gcc.sarif").substr(0, 900)),
            "log: the JSON from line 2 is cut short");
  EXPECT_EQ(errorOfLog("{\"runs\": 1}"),
            "log: not valid SARIF: `runs` is not a list");
  EXPECT_EQ(errorOfLog(R"({"version": "1.0.0", "runs": []})"),
            "log: is SARIF 1.0.0; have the tool write 2.1.0");
  EXPECT_EQ(errorOfLog("{\"runs\": " + std::string(100000, '[')),
            "log: the JSON from line 1 is nested too deeply");
  EXPECT_NE(errorOfLog(R"([{"bug_type": "USE_AFTER_FREE"}])").find("entry 1"),
            std::string::npos);
  EXPECT_EQ(errorOfLog("ok 1\n{\"runs\": [\n\n x ]}"),
            "log: not valid JSON on line 4: Invalid JSON value");
  // A test's own output.
  EXPECT_EQ(errorOfLog("ok 1\n{\"name\": [\nok 2\n"), "");
}

TEST(Logs, SeveralFormatsInOneLog) {
  std::string Log;
  Summaries Wanted;
  for (const char *Name :
       {"ubsan.log", "gcc.sarif", "codeql.sarif", "valgrind.log",
        "coverity-mail.txt", "cppcheck.log"}) {
    Log += sampleLog(Name);
    append_range(Wanted, summariesIn(sampleLog(Name)));
  }
  EXPECT_EQ(summariesIn(Log), Wanted);
}

TEST(Logs, ParallelTestsAlternate) {
  std::string First = sampleLog("asan-gcc.log"),
              Second = sampleLog("asan-clang.log"), Log;
  for (StringRef A = First, B = Second; !A.empty() || !B.empty();
       A = A.split('\n').second, B = B.split('\n').second)
    Log += ("1: " + A.split('\n').first + "\n2: " + B.split('\n').first + "\n")
               .str();
  Summaries Mixed = summariesIn(Log), Apart = summariesIn(First + Second);
  sort(Mixed);
  sort(Apart);
  EXPECT_EQ(Mixed, Apart);
}

TEST(Logs, DecorationChangesNothing) {
  constexpr const char *Prefixes[] = {"2024-05-01T10:00:00.1234567Z ",
                                      "2024-05-01T10:00:00.123456Z 01E ",
                                      "12: ",
                                      "tests-1  | ",
                                      "May  1 10:00:00 host app[77]: ",
                                      "[   12.345678] ",
                                      "[10:00:00] ",
                                      "# ",
                                      "> ",
                                      ">> ",
                                      "    ",
                                      "\t"};
  for (uint64_t Seed = 0; Seed < 400; ++Seed) {
    Dice Roll(Seed);
    const char *Name = SampleLogs[Seed % std::size(SampleLogs)];
    std::string Plain = sampleLog(Name), Prefix, Log;
    if (Roll.below(8) == 0)
      Prefix = "build (gcc)\tRun the tests\t2024-05-01T10:00:00.1234567Z ";
    for (uint64_t Count = Roll.below(3); Count > 0; --Count)
      Prefix += Prefixes[Roll.below(std::size(Prefixes))];
    const char *End = Roll.flip() ? "\n" : "\r\n";
    for (StringRef Rest = Plain; !Rest.empty();
         Rest = Rest.split('\n').second) {
      std::string Line = Rest.split('\n').first.str();
      if (size_t At = Roll.below(Line.size() + 1); isASCII(Line[At]))
        Line.insert(At,
                    Roll.flip() ? "\x1b[1;31m\x1b[K" : std::string(1, '\0'));
      Log.append(Prefix).append(Line).append(End);
    }
    ASSERT_EQ(everythingIn(Log), everythingIn(Plain))
        << Name << " behind '" << Prefix << "', seed " << Seed;
  }
}

TEST(Logs, DamageNeverCrashes) {
  for (uint64_t Seed = 0; Seed < 1000; ++Seed) {
    Dice Roll(Seed);
    StringRef Name = SampleLogs[Seed % std::size(SampleLogs)];
    std::string Log = sampleLog(Name);
    Log = Roll.flip() ? Log.substr(0, Roll.below(Log.size()) + 1)
                      : Log.substr(Roll.below(Log.size()));
    for (uint64_t Count = Roll.below(20); Count > 0; --Count)
      Log.replace(Roll.below(Log.size()), Roll.below(30), 1,
                  Roll.flip() ? Log[Roll.below(Log.size())]
                              : char(Roll.below(256)));
    // Only a document can be malformed.
    EXPECT_TRUE(errorOfLog(Log).empty() || Name.contains(".sarif") ||
                Name.contains(".json"))
        << Name.str() << ", seed " << Seed;
  }
}

TEST(Logs, AReportCutShortKeepsWhatItHas) {
  for (const char *Name : {"asan-gcc.log", "valgrind.log", "valgrind.xml"}) {
    std::string Log = sampleLog(Name);
    EXPECT_EQ(summariesIn(Log.substr(0, Log.find("user_new"))),
              Summaries({"stale at 24<62 freed 19<23<62 from 9"}))
        << Name;
  }
}

TEST(Logs, SameFinding) {
  std::vector<Hint> Before = hintsIn(sampleLog("asan-gcc.log"));
  std::vector<Hint> After = hintsIn(sampleLog("valgrind.log"));
  for (Hint &One : After)
    for (CallStack *Stack : {&One.Fault, &One.Allocation})
      for (StackFrame &Frame : *Stack)
        Frame.Line += Frame.Line != 0 ? 2 : 0;
  std::vector<std::pair<size_t, size_t>> Same;
  for (size_t Old = 0; Old < Before.size(); ++Old)
    for (size_t New = 0; New < After.size(); ++New)
      if (isSameFinding(Before[Old], After[New]))
        Same.emplace_back(Old, New);
  EXPECT_EQ(Same,
            decltype(Same)({{0, 0}, {1, 1}, {2, 4}, {3, 7}, {4, 8}, {5, 8}}));
}

TEST(LogFiles, EncodingsAndRepeats) {
  std::string
      Log = "a.c:3:1: runtime error: load of null pointer of type 'int'\r\n",
      Wide = "\xff\xfe";
  for (char C : Log)
    Wide += {C, '\0'};
  EXPECT_EQ(summariesOfFiles({Log, Wide, "\xef\xbb\xbf" + Log,
                              std::string("x\0\xe9\xff\n", 5) + Log}),
            Summaries({"null at 3 x4"}));
}

TEST(LogFiles, ACleanReportIsNoError) {
  EXPECT_EQ(summariesOfFiles({"==7== Memcheck, a memory error detector\n",
                              "<valgrindoutput>\n</valgrindoutput>\n",
                              R"({"version": "2.1.0", "runs": []})", "[]\n"}),
            Summaries());
}

TEST(LogFiles, NoReportIsAnError) {
  EXPECT_EQ(summariesOfFiles({"\n"}), Summaries({"is empty"}));
  EXPECT_EQ(summariesOfFiles({"a.c:9:7: warning: unused variable 'n' "
                              "[-Wunused-variable]\nError: TIMEOUT:\n"}),
            Summaries({"holds no report"}));
  EXPECT_EQ(summariesOfFiles({"\x1f\x8b\x08"}),
            Summaries({"is compressed; unpack it first"}));
  EXPECT_EQ(summariesOfFiles({"==7== HEAP SUMMARY:\n==7==    definitely lost: "
                              "8 bytes in 1 blocks\n"}),
            Summaries({"Valgrind counted leaks but did not say where; run it "
                       "with `--leak-check=full`"}));
}

} // namespace
} // namespace heapmend
