#include "Triage/Hints/Readers/Lines.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/ConvertUTF.h"

using namespace llvm;

namespace heapmend {
namespace {

/// No prefix is longer, which bounds the work on each line.
constexpr size_t LongestPrefix = 160;

/// \p Text is what follows an escape character.
StringRef afterEscapeSequence(StringRef Text) {
  // Operating system commands, such as the links in GCC's warnings.
  if (Text.consume_front("]")) {
    Text = Text.drop_until(
        [](char C) { return C == '\a' || C == '\x1b' || C == '\n'; });
    return Text;
  }
  char Last = Text.consume_front("[") ? '?' : '/';
  Text = Text.drop_while([&](char C) { return C >= ' ' && C <= Last; });
  return Text.substr(!Text.empty() && isPrint(Text.front()));
}

/// In \p Shape, `9` stands for a digit and `a` for a letter.
bool skipShape(StringRef &Text, StringRef Shape) {
  if (Text.size() < Shape.size())
    return false;
  for (size_t At = 0; At < Shape.size(); ++At)
    if (Shape[At] == '9'   ? !isDigit(Text[At])
        : Shape[At] == 'a' ? !isAlpha(Text[At])
                           : Shape[At] != Text[At])
      return false;
  Text = Text.drop_front(Shape.size());
  return true;
}

/// ISO 8601, syslog's `Jan  2 15:04:05`, or the time alone.
bool skipTimeStamp(StringRef &Text) {
  StringRef Rest = Text;
  for (StringRef Date :
       {"9999-99-99T", "9999-99-99 ", "9999/99/99 ", "aaa 99 ", "aaa  9 "})
    if (skipShape(Rest, Date))
      break;
  if (!skipShape(Rest, "99:99:99"))
    return false;
  Text = Rest.ltrim("0123456789.,:+-Z");
  return true;
}

/// What may follow a time stamp: GitLab's stream, or syslog's `host name[7]:`.
void skipStampedSource(StringRef &Text, StringRef &Writer) {
  for (StringRef Stream : {" 99O", " 99E"})
    if (skipShape(Text, Stream)) {
      Text.consume_front("+");
      return;
    }
  StringRef Tag =
      Text.substr(1, LongestPrefix).split(' ').second.split(' ').first;
  StringRef Process = Tag.split('[').second;
  if (skipDigits(Process) && Process == "]:") {
    Writer = Tag;
    Text = Text.drop_front(Tag.end() - Text.begin());
  }
}

/// ctest's `12: `, or Docker Compose's `web-1  | `.
bool skipWriter(StringRef &Text, StringRef &Writer) {
  StringRef Name = Text.take_front(LongestPrefix).take_while([](char C) {
    return isAlnum(C) || C == '-' || C == '_' || C == '.';
  });
  StringRef Rest = Text.drop_front(Name.size());
  if (Name.empty())
    return false;
  if (isDigit(Name.front())) {
    if (!all_of(Name, isDigit) || !Rest.consume_front(":"))
      return false;
  } else if (Rest = Rest.ltrim(' '); !Rest.consume_front("|")) {
    return false;
  }
  if (!Rest.empty() && !isSpace(Rest.front()))
    return false;
  Writer = Name;
  Text = Rest;
  return true;
}

bool skipPrefix(StringRef &Text, StringRef &Writer) {
  if (Text.consume_front(">") || Text.consume_front("# ") ||
      Text.consume_front("// ") || Text.consume_front("##[error]") ||
      Text.consume_front("##[warning]"))
    return true;
  if (skipTimeStamp(Text)) {
    skipStampedSource(Text, Writer);
    return true;
  }
  // `[  12.345] `, `[task 2024-05-01T10:00:00Z] ` and the like.
  if (startsWith(Text, "[")) {
    size_t End = Text.take_front(LongestPrefix).find("] ");
    if (End == StringRef::npos || Text.take_front(End).contains('"'))
      return false;
    Text = Text.drop_front(End + 1);
    return true;
  }
  return skipWriter(Text, Writer);
}

/// `gh run view --log` puts the job and the step before the time stamp.
void skipJobAndStep(StringRef &Text, StringRef &Writer) {
  auto [Job, AfterJob] = Text.split('\t');
  StringRef Rest = AfterJob.split('\t').second;
  if (skipTimeStamp(Rest)) {
    Writer = Job;
    Text = Rest;
  }
}

} // namespace

bool skipPast(StringRef &Text, StringRef Mark) {
  // Most lines lack the mark, and a search for one character is the fastest.
  for (size_t At = Text.find(Mark.front()); At != StringRef::npos;
       At = Text.find(Mark.front(), At + 1))
    if (Text.substr(At, Mark.size()) == Mark) {
      Text = Text.drop_front(At + Mark.size());
      return true;
    }
  return false;
}

bool skipDigits(StringRef &Text) {
  size_t Count = Text.take_while(isDigit).size();
  Text = Text.drop_front(Count);
  return Count != 0;
}

std::string plainText(StringRef Printed) {
  // Beside line feeds, a lone carriage return only rewrites a progress line.
  bool HasLineFeeds = Printed.rtrim().contains('\n');
  std::string Plain;
  Plain.reserve(Printed.size());
  while (true) {
    StringRef Run = Printed.take_while(
        [](char C) { return isPrint(C) || C == '\n' || C == '\t'; });
    Plain += Run;
    Printed = Printed.drop_front(Run.size());
    if (Printed.empty())
      return Plain;
    if (Printed.consume_front("\x1b")) {
      Printed = afterEscapeSequence(Printed);
    } else if (Printed.consume_front("\r")) {
      Plain += HasLineFeeds ? '\r' : '\n';
    } else if (Printed.consume_front("\xc2\xa0")) {
      // Web pages and mail indent with no-break spaces.
      Plain += ' ';
    } else if (isASCII(Printed.front())) {
      Printed = Printed.drop_front();
    } else if (!isLegalUTF8Sequence(Printed.bytes_begin(),
                                    Printed.bytes_end())) {
      Plain += "\xef\xbf\xbd";
      Printed = Printed.drop_front();
    } else if (!Printed.consume_front("\xef\xbb\xbf")) {
      size_t Size = getNumBytesForUTF8(Printed.front());
      Plain += Printed.take_front(Size);
      Printed = Printed.drop_front(Size);
    }
  }
}

std::vector<std::vector<PrintedLine>> linesByWriter(StringRef Plain) {
  std::vector<std::vector<PrintedLine>> Lists;
  StringMap<size_t> Writers;
  for (uint32_t Number = 1; !Plain.empty(); ++Number) {
    StringRef Line, Writer;
    std::tie(Line, Plain) = Plain.split('\n');
    skipJobAndStep(Line, Writer);
    while (!Line.empty()) {
      StringRef Text;
      std::tie(Text, Line) = Line.split('\r');
      do
        Text = Text.ltrim();
      while (skipPrefix(Text, Writer));
      if (Text.empty() || Text == "#")
        continue;
      size_t Index = Writers.try_emplace(Writer, Lists.size()).first->second;
      if (Index == Lists.size())
        Lists.emplace_back();
      Lists[Index].push_back({Text.rtrim(), Number});
    }
  }
  return Lists;
}

} // namespace heapmend
