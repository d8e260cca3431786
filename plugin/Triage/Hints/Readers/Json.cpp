// Finds JSON documents in a log, and tells their formats.

#include "Triage/Hints/Readers/Json.h"
#include "Support/Failure.h"
#include "Support/Words.h"
#include "Triage/Hints/Readers/Readers.h"
#include "llvm/Support/JSON.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Follows the brackets of a document, line by line.
struct JsonNesting {
  int64_t Depth = 0, Deepest = 0;

  /// Returns how much of the line belongs to the document.
  size_t read(StringRef Line) {
    bool IsInString = false;
    for (size_t At = 0; At < Line.size(); ++At) {
      char C = Line[At];
      if (C == '"')
        IsInString = !IsInString;
      else if (IsInString)
        At += C == '\\';
      else if (C == '{' || C == '[')
        Deepest = std::max(Deepest, ++Depth);
      else if ((C == '}' || C == ']') && --Depth == 0)
        return At + 1;
    }
    return Line.size();
  }
};

struct JsonDocument {
  std::string Text;
  /// Of each line of the text, in the log.
  std::vector<uint32_t> LineNumbers;
  JsonNesting Nesting;
};

/// The start of a document, without its white space.
std::string openingOfJson(StringRef First, ArrayRef<PrintedLine> Next) {
  constexpr size_t Enough = 200;
  std::string Opening = First.take_front(Enough).str();
  for (const PrintedLine &Line : Next.take_front(3))
    Opening += Line.Text.take_front(Enough);
  Opening.erase(std::remove(Opening.begin(), Opening.end(), ' '),
                Opening.end());
  return Opening;
}

/// Tests print JSON of their own, which may well be malformed.
bool opensReport(StringRef Opening) {
  if (startsWith(Opening, "[{\""))
    return Opening.contains("\"bug_type\":") ||
           Opening.contains("\"bug_class\":") ||
           Opening.contains("\"bug_trace\":");
  return startsWith(Opening, "{\"") &&
         (Opening.contains("\"runs\":[") ||
          (Opening.contains("\"$schema\":") && Opening.contains("sarif")));
}

/// The parser keeps no positions, so this counts a key that each entry has
/// once.
void setLogLines(const JsonDocument &Document, StringRef Key, size_t Entries,
                 MutableArrayRef<Hint> Hints) {
  std::vector<uint32_t> Starts;
  StringRef Rest = Document.Text;
  for (uint32_t Number : Document.LineNumbers) {
    StringRef Line;
    std::tie(Line, Rest) = Rest.split('\n');
    Starts.insert(Starts.end(), Line.count(Key), Number);
  }
  for (Hint &One : Hints)
    One.LogLine = Starts.size() == Entries ? Starts[One.LogLine]
                                           : Document.LineNumbers.front();
}

/// The parser's `[LINE:COLUMN, byte=N]: WHAT` counts in the text as it was
/// given, without blank lines and prefixes.
Error syntaxErrorIn(const JsonDocument &Document, StringRef Message) {
  size_t Line = 1;
  if (StringRef Rest = Message; Rest.consume_front("[") &&
                                !Rest.consumeInteger(10, Line) &&
                                skipPast(Rest, "]: "))
    Message = Rest;
  Line = std::clamp<size_t>(Line, 1, Document.LineNumbers.size());
  return failure("not valid JSON on line " +
                 Twine(Document.LineNumbers[Line - 1]) + ": " + Message);
}

Error readJsonDocument(const JsonDocument &Document, LogContents &Into) {
  // The parser recurses, and no report comes near this.
  constexpr int64_t DeepestNesting = 200;
  std::string Start =
      "the JSON from line " + std::to_string(Document.LineNumbers.front());
  if (Document.Nesting.Deepest > DeepestNesting)
    return failure(Start + " is nested too deeply");
  if (Document.Nesting.Depth > 0)
    return failure(Start + " is cut short");
  Expected<json::Value> Parsed = json::parse(Document.Text);
  if (!Parsed)
    return syntaxErrorIn(Document, toString(Parsed.takeError()));
  const json::Object *Members = Parsed->getAsObject();
  if (Members && !Members->get("runs"))
    return Error::success();
  size_t First = Into.Hints.size();
  Expected<size_t> Entries =
      Members ? readSarif(*Parsed, Into.Hints) : readInfer(*Parsed, Into.Hints);
  if (!Entries)
    return Entries.takeError();
  setLogLines(Document, Members ? "\"ruleId\"" : "\"bug_type\"", *Entries,
              MutableArrayRef<Hint>(Into.Hints).drop_front(First));
  Into.HasReport = true;
  return Error::success();
}

} // namespace

Error readJsonReports(std::vector<PrintedLine> &Lines, LogContents &Into) {
  // A file that is all SARIF may have its keys in any order.
  bool StartsWithSarif = !Lines.empty() &&
                         startsWith(Lines.front().Text, "{") &&
                         any_of(Lines, [](const PrintedLine &Line) {
                           return Line.Text.contains("\"runs\"");
                         });
  for (size_t Index = 0; Index < Lines.size(); ++Index) {
    StringRef Text = Lines[Index].Text;
    // Files that end with no line feed may have been joined.
    while (startsWith(Text, "{") || startsWith(Text, "[")) {
      std::string Opening = openingOfJson(
          Text, ArrayRef<PrintedLine>(Lines).drop_front(Index + 1));
      // Infer's report of no bugs, if it is all there is.
      Into.HasReport |= Opening == "[]" && Index == 0;
      if (!std::exchange(StartsWithSarif, false) && !opensReport(Opening))
        break;
      JsonDocument Document;
      for (;; Text = Lines[++Index].Text) {
        size_t Size = Document.Nesting.read(Text);
        Document.Text.append(Text.data(), Size).push_back('\n');
        Document.LineNumbers.push_back(Lines[Index].Number);
        Lines[Index].Text = Text = Text.drop_front(Size).ltrim();
        if (Document.Nesting.Depth == 0 || Index + 1 == Lines.size())
          break;
      }
      if (Error Malformed = readJsonDocument(Document, Into))
        return Malformed;
    }
  }
  erase_if(Lines, [](const PrintedLine &Line) { return Line.Text.empty(); });
  return Error::success();
}

} // namespace heapmend
