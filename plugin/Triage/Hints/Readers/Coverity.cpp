// Coverity's text as people paste it: Scan's mail, the listing of
// cov-format-errors and csdiff, and the web view.

#include "Support/Words.h"
#include "Triage/Hints/Readers/Analysers.h"
#include "Triage/Hints/Readers/Readers.h"
#include "Triage/Hints/Readers/Stacks.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/ADT/StringSwitch.h"

using namespace llvm;

namespace heapmend {
namespace {

/// The checker whose defects end in an event with this tag, if one does.
StringRef checkerOfMainEvent(StringRef Tag) {
  return StringSwitch<StringRef>(Tag)
      .Cases("leaked_storage", "leaked_handle", "overwrite_var",
             "RESOURCE_LEAK")
      .Cases("deref_after_free", "deref_arg", "pass_freed_arg",
             "use_after_free", "USE_AFTER_FREE")
      .Cases("double_free", "double_close", "use_closed_file",
             "pass_closed_arg", "USE_AFTER_FREE")
      .Cases("var_deref_op", "var_deref_model", "FORWARD_NULL")
      .Case("dereference", "NULL_RETURNS")
      .Case("check_after_deref", "REVERSE_INULL")
      .Default("");
}

StringRef takeChecker(StringRef &Text) {
  StringRef Name = Text.take_while(
      [](char C) { return (C >= 'A' && C <= 'Z') || C == '_' || C == '.'; });
  Text = Text.drop_front(Name.size());
  return Name.size() < 4 ? "" : Name;
}

/// From `leaked_storage: MESSAGE`.
StringRef takeEventTag(StringRef &Text) {
  StringRef Tag = Text.take_while(
      [](char C) { return (C >= 'a' && C <= 'z') || C == '_'; });
  StringRef Rest = Text.drop_front(Tag.size());
  if (!Rest.consume_front(":") || (!Rest.empty() && Rest.front() != ' ') ||
      Tag == "warning" || Tag == "error" || Tag == "note")
    return {};
  Text = Rest.ltrim();
  return Tag;
}

class CoverityReader {
public:
  explicit CoverityReader(LogContents &Into) : Into(Into) {}

  void read(const PrintedLine &Line) {
    IsAdjacent = Line.Number == LineNumber + 1;
    LineNumber = Line.Number;
    StringRef Text = Line.Text;
    if (readListingHeading(Text) || readCidHeading(Text) ||
        readMailPlace(Text) || readEvent(Text) || readSourceLine(Text) ||
        readWrapped(Text))
      Gap = 0;
    else if (!Text.contains(' ') &&
             (endsWith(Text, ".c") || endsWith(Text, ".h")))
      NamedFile = Text;
    else if (++Gap == LongestGap)
      finishDefect();
  }

  void finish() {
    finishDefect();
    // A mail's subject and its list name defects that its body places.
    for (const auto &[Id, Finding] : Defects)
      if (Finding.Place.Line != 0 || !Placed.contains(Id))
        Into.Hints.push_back(hintOf(Finding));
  }

private:
  /// How many lines of other text end a defect.
  static constexpr unsigned LongestGap = 12;

  struct TaggedEvent {
    StringRef Tag;
    AnalyserEvent Event;
  };

  /// `Error: RESOURCE_LEAK (CWE-772): [#def1]`.
  bool readListingHeading(StringRef Text) {
    if (!skipPast(Text, "Error: "))
      return false;
    StringRef Name = takeChecker(Text);
    if (Name.empty() || (Text != ":" && !startsWith(Text, ": [") &&
                         !startsWith(Text, " (CWE-")))
      return false;
    finishDefect();
    // csdiff lists other tools' warnings so, in their own words.
    if (!endsWith(Name, "_WARNING")) {
      Checker = Name;
      Start = LineNumber;
    }
    return true;
  }

  /// `CID 1234 (#1 of 1): Resource leak (RESOURCE_LEAK)`.
  bool readCidHeading(StringRef Text) {
    if (!skipPast(Text, "CID "))
      return false;
    StringRef Id = Text.take_while(isDigit), Name;
    while (Name.empty() && skipPast(Text, "("))
      if (Name = takeChecker(Text); !Text.consume_front(")"))
        Name = {};
    if (Id.empty() || Name.empty())
      return false;
    // The mail repeats the heading above the message, and the web view has
    // events before it.
    if (Id != Cid || Place.Line == 0) {
      if (!Checker.empty())
        finishDefect();
      Checker = Name;
      Cid = Id;
      Start = LineNumber;
    }
    Main = Events.size();
    if (Text = Text.ltrim(" :"); !Text.empty())
      readEvent(Text);
    return true;
  }

  /// `/src/user.c: 57 in user_new()`.
  bool readMailPlace(StringRef Text) {
    if (Cid.empty())
      return false;
    auto [Where, Function] = Text.split(" in ");
    auto [File, Number] = Where.rsplit(": ");
    uint32_t Line = 0;
    if (Number.getAsInteger(10, Line) || !Function.contains('('))
      return false;
    // One CID may have several places.
    if (Place.Line != 0) {
      auto Same = std::make_pair(Checker, Cid);
      finishDefect();
      std::tie(Checker, Cid) = Same;
      Start = LineNumber;
    }
    readLeadingPlace((File + ":0").str(), Place);
    Place.Line = Line;
    Place.Function = Function.split('(').first.str();
    Main.reset();
    return true;
  }

  /// `FILE:LINE: TAG: MESSAGE`, which may be on two lines, or the web view's
  /// `3. TAG: MESSAGE`.
  bool readEvent(StringRef Text) {
    StackFrame At = std::exchange(PlaceAbove, {});
    if (StringRef Bare = Text; !Checker.empty() && Bare.consume_back(":")) {
      Bare.consume_front("path:");
      if (!Bare.contains(": ") && readPlace(Bare, PlaceAbove))
        return true;
    }
    auto [Before, After] = Text.split(": ");
    if (!After.empty() && readLeadingPlace(Before, At))
      Text = After;
    StringRef Rest = Text;
    bool IsNumbered = skipDigits(Rest) && Rest.consume_front(". ");
    Text = IsNumbered ? Rest : Text;
    StringRef Tag = takeEventTag(Text);
    if (Tag.empty() ? !IsNumbered || (Checker.empty() && Events.empty() &&
                                      !startsWith(Text, "Condition "))
                    : At.Line == 0 && !IsNumbered && Cid.empty())
      return false;
    // Without headings, only its main event ends a defect.
    if (Checker.empty() && !Events.empty() &&
        !checkerOfMainEvent(Events.back().Tag).empty())
      finishDefect();
    if (Checker.empty() && Events.empty())
      Start = LineNumber;
    Events.push_back({Tag, {std::move(At), Text.str()}});
    LastEventLine = LineNumber;
    return true;
  }

  /// The web view puts events above the numbered line that they are about.
  bool readSourceLine(StringRef Text) {
    uint32_t Line = 0;
    if (Events.empty() || Text.consumeInteger(10, Line) || Line == 0)
      return false;
    for (; Unplaced < Events.size(); ++Unplaced)
      if (StackFrame &At = Events[Unplaced].Event.Place; At.Line == 0) {
        At.File = Place.File.empty() ? NamedFile.str() : Place.File;
        At.Line = Line;
      }
    if (Main && *Main < Events.size() && Place.Line == 0)
      finishDefect();
    return true;
  }

  /// The mail's message, which has no tag, or the rest of a wrapped one.
  bool readWrapped(StringRef Text) {
    if (Main && *Main == Events.size() && IsAdjacent && Gap == 0 &&
        Text.contains(' ')) {
      Events.push_back({"", {Place, Text.str()}});
    } else if (!Events.empty() && LastEventLine + 1 == LineNumber &&
               !endsWith(Events.back().Event.Message, ".")) {
      std::string &Message = Events.back().Event.Message;
      Message += (Message.empty() ? "" : " ") + Text.str();
    } else {
      return false;
    }
    LastEventLine = LineNumber;
    return true;
  }

  void finishDefect() {
    if (!Main || *Main >= Events.size()) {
      Main = Events.size() - 1;
      for (size_t Index = 0; Index < Events.size(); ++Index)
        if (!checkerOfMainEvent(Events[Index].Tag).empty())
          Main = Index;
    }
    if (Checker.empty() && !Events.empty())
      Checker = checkerOfMainEvent(Events[*Main].Tag);
    // Other programs print `Error: TIMEOUT:` too.
    if (!Checker.empty() && (!Events.empty() || !Cid.empty()))
      addDefect();
    Checker = Cid = {};
    Place = {};
    Events.clear();
    Main.reset();
    Unplaced = 0;
  }

  void addDefect() {
    AnalyserFinding New;
    New.Tool = "Coverity";
    New.Rule = Checker.str();
    New.LogLine = Start;
    New.Place = Place;
    if (!Events.empty()) {
      // What follows the main event is in its callees, or an example elsewhere.
      for (size_t Index = 0; Index <= *Main; ++Index)
        if (!startsWith(Events[Index].Tag, "example_"))
          New.Path.push_back(Events[Index].Event);
      New.Message = Events[*Main].Event.Message;
      if (Place.Line == 0)
        New.Place = Events[*Main].Event.Place;
    }
    if (!Cid.empty() && New.Place.Line != 0)
      Placed.insert(Cid);
    size_t Index = Defects.size();
    if (!Cid.empty())
      Index = Known.try_emplace((Cid + " " + placeOf(New.Place)).str(), Index)
                  .first->second;
    if (Index == Defects.size())
      Defects.emplace_back(Cid, std::move(New));
    else if (!New.Message.empty())
      Defects[Index].second = std::move(New);
  }

  LogContents &Into;
  /// Each with its CID, if that is known.
  std::vector<std::pair<StringRef, AnalyserFinding>> Defects;
  /// The indices of defects, by CID and place.
  StringMap<size_t> Known;
  StringSet<> Placed;

  // The defect that is being read.
  StringRef Checker, Cid;
  StackFrame Place;
  std::vector<TaggedEvent> Events;
  std::optional<size_t> Main;
  size_t Unplaced = 0;
  uint32_t Start = 0;

  StackFrame PlaceAbove;
  /// The web view names no file, so people write it above.
  StringRef NamedFile;
  uint32_t LineNumber = 0, LastEventLine = 0;
  bool IsAdjacent = false;
  unsigned Gap = 0;
};

} // namespace

void readCoverity(ArrayRef<PrintedLine> Lines, LogContents &Into) {
  CoverityReader Reader(Into);
  for (const PrintedLine &Line : Lines)
    Reader.read(Line);
  Reader.finish();
}

} // namespace heapmend
