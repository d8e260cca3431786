#include "Support/Shell.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr StringLiteral Operators(";&|()<>\n");

std::string takeShellWord(StringRef &Rest) {
  std::string Word;
  char Quote = 0;
  while (!Rest.empty()) {
    char Next = Rest.front();
    if (!Quote && (isSpace(Next) || Operators.contains(Next)))
      break;
    Rest = Rest.drop_front();
    if (Next == '\\' && Quote != '\'' && !Rest.empty() &&
        (!Quote || StringRef("$`\"\\\n").contains(Rest.front()))) {
      if (Rest.front() != '\n')
        Word += Rest.front();
      Rest = Rest.drop_front();
    } else if (Quote ? Next == Quote : Next == '\'' || Next == '"') {
      Quote = Quote ? 0 : Next;
    } else {
      Word += Next;
    }
  }
  return Word;
}

bool startsAssignment(StringRef Text) {
  size_t Length =
      Text.take_while([](char Next) { return isAlnum(Next) || Next == '_'; })
          .size();
  return Length != 0 && Text.substr(Length, 1) == "=";
}

} // namespace

std::vector<std::vector<std::string>> splitShellLine(StringRef Line) {
  std::vector<std::vector<std::string>> Commands(1);
  while (!(Line = Line.ltrim(" \t\r\f\v")).empty()) {
    StringRef AfterDescriptor = Line.drop_while(isDigit);
    if (Line.consume_front("\\\n"))
      continue;
    if (Line.front() == '#') {
      Line = Line.substr(Line.find('\n'));
    } else if (AfterDescriptor.find_first_of("<>") == 0) {
      Line = AfterDescriptor.ltrim("<>&|").ltrim(" \t");
      takeShellWord(Line);
    } else if (Operators.contains(Line.front())) {
      Line = Line.drop_front();
      Commands.emplace_back();
    } else if (Commands.back().empty() && startsAssignment(Line)) {
      takeShellWord(Line);
    } else {
      Commands.back().push_back(takeShellWord(Line));
    }
  }
  erase_if(Commands, [](const auto &Words) { return Words.empty(); });
  return Commands;
}

} // namespace heapmend
