// Valgrind's XML. Its protocol has no attributes, and the file of a process
// that was killed has no end, so this reads it tag by tag.

#include "Support/Words.h"
#include "Triage/Hints/Readers/Readers.h"
#include "Triage/Hints/Readers/ValgrindRun.h"

using namespace llvm;

namespace heapmend {
namespace {

std::string withoutEntities(StringRef Text) {
  constexpr std::pair<StringLiteral, char> Entities[] = {{"&lt;", '<'},
                                                         {"&gt;", '>'},
                                                         {"&amp;", '&'},
                                                         {"&quot;", '"'},
                                                         {"&apos;", '\''}};
  std::string Plain;
  while (!Text.empty()) {
    const auto *Entity = find_if(
        Entities, [&](const auto &One) { return startsWith(Text, One.first); });
    bool IsEntity = Entity != std::end(Entities);
    Plain += IsEntity ? Entity->second : Text.front();
    Text = Text.drop_front(IsEntity ? Entity->first.size() : 1);
  }
  return Plain;
}

class ValgrindXmlReader {
public:
  explicit ValgrindXmlReader(LogContents &Into) : Into(Into) {}

  void read(const PrintedLine &Line) {
    for (StringRef Text = Line.Text; skipPast(Text, "<");) {
      StringRef Tag;
      std::tie(Tag, Text) = Text.split('>');
      if (Tag == "valgrindoutput" || Tag == "/valgrindoutput") {
        finish();
        IsInDocument = Tag.front() != '/';
        Into.HasReport = true;
      } else if (IsInDocument) {
        readElement(Tag, withoutEntities(Text.take_front(Text.find('<'))),
                    Line.Number);
      }
    }
  }

  void finish() { Run.finish(Into.Hints); }

private:
  void readElement(StringRef Tag, const std::string &Text, uint32_t LogLine) {
    if (Tag == "error" || Tag == "fatal_signal") {
      IsInError = true;
      Run.addMessage("", LogLine);
    } else if (Tag == "/error" || Tag == "/fatal_signal") {
      IsInError = false;
    } else if (Tag == "what" || Tag == "auxwhat" || Tag == "text" ||
               Tag == "signame") {
      Run.addMessage(Text, LogLine);
    } else if (Tag == "event") {
      Event = Text;
    } else if (Tag == "siaddr") {
      Run.addMessage(Event + " at address " + Text, LogLine);
    } else if (Tag == "stack") {
      // Older versions print an open descriptor as a bare stack.
      if (!IsInError)
        Run.addMessage("Open file descriptor", LogLine);
      IsInnermost = true;
    } else {
      readFramePart(Tag, Text);
    }
  }

  void readFramePart(StringRef Tag, const std::string &Text) {
    if (Tag == "frame") {
      Frame = {};
      Address = Directory = "";
    } else if (Tag == "ip") {
      Address = Text;
    } else if (Tag == "obj") {
      Frame.Module = Text;
    } else if (Tag == "fn") {
      Frame.Function = StringRef(Text).split('@').first.str();
    } else if (Tag == "dir") {
      Directory = Text + '/';
    } else if (Tag == "file") {
      Frame.File = startsWith(Text, "/") ? Text : Directory + Text;
    } else if (Tag == "line") {
      StringRef(Text).getAsInteger(10, Frame.Line);
    } else if (Tag == "/frame") {
      Frame.Module = Frame.File.empty() ? Frame.Module + '+' + Address : "";
      Run.addFrame(std::exchange(Frame, {}), std::exchange(IsInnermost, false));
    }
  }

  LogContents &Into;
  ValgrindRun Run;
  bool IsInDocument = false, IsInError = false, IsInnermost = false;
  std::string Event, Address, Directory;
  StackFrame Frame;
};

} // namespace

void readValgrindXml(ArrayRef<PrintedLine> Lines, LogContents &Into) {
  ValgrindXmlReader Reader(Into);
  for (const PrintedLine &Line : Lines)
    Reader.read(Line);
  Reader.finish();
}

} // namespace heapmend
