// Diagnostics of the form `FILE:LINE:COLUMN: warning: MESSAGE [RULE]`, from
// GCC, Clang, clang-tidy and cppcheck.

#include "Support/Words.h"
#include "Triage/Hints/Readers/Analysers.h"
#include "Triage/Hints/Readers/Readers.h"
#include "Triage/Hints/Readers/Stacks.h"
#include "llvm/ADT/StringExtras.h"
#include <map>

using namespace llvm;

namespace heapmend {
namespace {

struct PrintedDiagnostic {
  StackFrame Place;
  StringRef Severity, Message, Rule;
};

std::optional<PrintedDiagnostic> printedDiagnostic(StringRef Text) {
  for (StringRef Severity : {": warning", ": error", ": note"}) {
    StringRef Rest = Text;
    PrintedDiagnostic Read;
    if (!skipPast(Rest, Severity) ||
        !readLeadingPlace(Text.drop_back(Rest.size() + Severity.size()),
                          Read.Place))
      continue;
    Read.Severity = Severity.drop_front(2);
    // csdiff moves the rule to the front.
    if (Rest.consume_front("["))
      std::tie(Read.Rule, Rest) = Rest.split(']');
    if (!Rest.consume_front(": "))
      continue;
    // csdiff also names the tool at the end, and GCC a CWE before the rule.
    Rest = Rest.split(" <--[").first;
    while (Read.Severity != "note" && endsWith(Rest, "]") &&
           Rest.contains(" [")) {
      auto [Message, Tag] = Rest.drop_back().rsplit(" [");
      if (Read.Rule.empty())
        Read.Rule = Tag;
      Rest = Message;
    }
    Read.Rule.consume_front("-Werror,");
    Read.Rule = Read.Rule.split(',').first;
    Read.Message = Rest;
    return Read;
  }
  return std::nullopt;
}

bool isClangChecker(StringRef Rule) {
  for (StringRef Package : {"clang-analyzer-", "core.", "unix.", "deadcode.",
                            "security.", "alpha.", "optin."})
    if (startsWith(Rule, Package))
      return true;
  return false;
}

/// The name in GCC's quotes, which depend on the locale.
StringRef nameInGccQuotes(StringRef Text) {
  auto IsName = [](char C) { return isAlnum(C) || C == '_'; };
  return Text.drop_until(IsName).take_while(IsName);
}

/// Drops the lines and arrows that GCC draws to the left of a path's text.
StringRef withoutGutter(StringRef Text) {
  return Text.drop_while(
      [](char C) { return !isASCII(C) || StringRef("|+-<> ").contains(C); });
}

/// `(3) `, which numbers an event of GCC's.
bool skipEventNumber(StringRef &Text, unsigned &Number) {
  StringRef Rest = Text;
  if (!Rest.consume_front("(") || Rest.consumeInteger(10, Number) ||
      (!Rest.consume_front(") ") && !Rest.consume_front("): ")))
    return false;
  // A warning sign may mark the last.
  Rest.consume_front("\xe2\x9a\xa0\xef\xb8\x8f");
  Text = Rest.ltrim();
  return true;
}

class WarningReader {
public:
  explicit WarningReader(LogContents &Into) : Into(Into) {}

  void read(const PrintedLine &Line) {
    if (std::optional<PrintedDiagnostic> Read = printedDiagnostic(Line.Text))
      return Read->Severity == "note" ? addNote(*Read)
                                      : start(*Read, Line.Number);
    if (!readContext(Line.Text) && Current && Current->Tool == "GCC")
      readDrawnPath(Line.Text);
  }

  void finish() {
    if (!Current)
      return;
    // People quote warnings without the line that names the function.
    if (Current->Tool == "GCC" &&
        (WarnedIn.File.empty() ||
         endsWith(WarnedIn.File, baseNameOf(Current->Place.File))))
      Current->Place.Function = WarnedIn.Function;
    else
      FaultCallers.clear();
    for (auto &Numbered : Drawn)
      Current->Path.push_back(std::move(Numbered.second));
    Hint &New = Into.Hints.emplace_back(hintOf(*Current));
    if (New.Fault.size() == 1)
      append_range(New.Fault, FaultCallers);
    Current.reset();
    Drawn.clear();
  }

private:
  /// More than any compiler inlines, and it bounds the work on each warning.
  static constexpr size_t MostCallers = 64;

  void start(const PrintedDiagnostic &Read, uint32_t LogLine) {
    finish();
    bool IsOption = startsWith(Read.Rule, "-W");
    bool IsClangs = Read.Rule.empty() || isClangChecker(Read.Rule);
    if (kindsOfRule(Read.Rule, Read.Message).empty() &&
        !isClangChecker(Read.Rule) && (!IsOption || isPlainWarning(Read.Rule)))
      return;
    Current = AnalyserFinding();
    // Of the options that the two compilers share, only the wording tells.
    bool IsGccs = IsOption && !startsWith(Read.Message, "null passed") &&
                  !startsWith(Read.Message, "indirection of");
    Current->Tool = IsGccs                 ? "GCC"
                    : IsClangs || IsOption ? "Clang"
                                           : "cppcheck";
    Current->Rule = Read.Rule.str();
    Current->Message = Read.Message.str();
    Current->Place = Read.Place;
    Current->LogLine = LogLine;
    WarnedIn = Function;
    FaultCallers = Callers;
    Shown = Current->Place;
  }

  void addNote(PrintedDiagnostic Read) {
    if (!Current)
      return;
    // GCC's own place is in the macro's definition.
    if (startsWith(Read.Message, "in expansion of macro") && Drawn.empty()) {
      (!Current->Path.empty()      ? Current->Path.back().Place
       : !Current->Related.empty() ? Current->Related.back().Place
                                   : Current->Place) = Read.Place;
      return;
    }
    unsigned Number = 0;
    bool IsStep =
        skipEventNumber(Read.Message, Number) || Current->Tool != "GCC";
    if (!startsWith(Read.Message, "expanded from macro"))
      (IsStep ? Current->Path : Current->Related)
          .push_back({Read.Place, Read.Message.str()});
  }

  /// GCC names the function once, before all of its warnings.
  bool readContext(StringRef Text) {
    if (StringRef Rest = Text;
        skipPast(Rest, "In function ") || skipPast(Rest, "At top level")) {
      Function.Function = nameInGccQuotes(Rest).str();
      // The line starts with its file, unless it was inlined.
      Function.File = Text.contains(": ") ? Text.rsplit(": ").first.str() : "";
      Callers.clear();
      return true;
    }
    if (!Text.consume_front("inlined from "))
      return false;
    StackFrame Caller;
    Caller.Function = nameInGccQuotes(Text).str();
    if (skipPast(Text, " at ") && readPlace(Text.rtrim(":,"), Caller) &&
        Callers.size() < MostCallers)
      Callers.push_back(Caller);
    return true;
  }

  /// GCC draws its events as labels below the lines of the source.
  void readDrawnPath(StringRef Line) {
    StringRef Text = withoutGutter(Line);
    uint32_t Number = 0;
    if (StringRef Rest = Text;
        !Rest.consumeInteger(10, Number) && startsWith(Rest.ltrim(), "|")) {
      Shown.Line = Number;
    } else if (startsWith(Text, "(")) {
      readLabels(Text);
    } else if (Text.contains(": event")) {
      Shown.Function = nameInGccQuotes(Text).str();
    } else if (Text.size() != Line.size() && Text.consume_back(":")) {
      readPlace(Text, Shown);
    }
  }

  void readLabels(StringRef Text) {
    Shown.Column = 0;
    for (unsigned Number = 0; skipEventNumber(Text, Number);) {
      // A message may name another event, but only at its end.
      size_t End = Text.find(" (");
      for (unsigned Next = 0; End != StringRef::npos;
           End = Text.find(" (", End + 1))
        if (StringRef Rest = Text.substr(End + 1);
            !endsWith(Text.take_front(End), " at") &&
            skipEventNumber(Rest, Next))
          break;
      Drawn[Number] = {Shown, Text.take_front(End).rtrim(" |").str()};
      Text = Text.substr(End).ltrim();
    }
  }

  LogContents &Into;
  std::optional<AnalyserFinding> Current;
  /// The function that GCC named last, and those that it was inlined into: now,
  /// and at the current warning.
  StackFrame Function, WarnedIn;
  CallStack Callers, FaultCallers;
  /// The line of the source that was drawn last.
  StackFrame Shown;
  std::map<unsigned, AnalyserEvent> Drawn;
};

} // namespace

void readWarnings(ArrayRef<PrintedLine> Lines, LogContents &Into) {
  WarningReader Reader(Into);
  for (const PrintedLine &Line : Lines)
    Reader.read(Line);
  Reader.finish();
}

} // namespace heapmend
