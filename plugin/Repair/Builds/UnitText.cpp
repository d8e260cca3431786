#include "Repair/Builds/UnitText.h"
#include "Support/Words.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace heapmend {

/// A test that no file spells, so that nothing implies it.
static constexpr StringLiteral ChosenByBuild("<chosen by the build>");

bool implies(const Outcomes &Known, const Outcomes &Wanted) {
  return std::includes(Known.begin(), Known.end(), Wanted.begin(),
                       Wanted.end());
}

bool coverAllBuilds(ArrayRef<Outcomes> Cases, const Outcomes &Known) {
  if (any_of(Cases, [&](const Outcomes &One) { return implies(Known, One); }))
    return true;
  for (const Outcomes &One : Cases) {
    if (any_of(One, [&](auto Test) {
          return Known.count({Test.first, !Test.second}) != 0;
        }))
      continue;
    auto Open = find_if(One, [&](auto Test) { return Known.count(Test) == 0; });
    return all_of(std::array{true, false}, [&](bool Holds) {
      Outcomes Narrower = Known;
      Narrower.emplace(Open->first, Holds);
      return coverAllBuilds(Cases, Narrower);
    });
  }
  return false;
}

static ByteRange wholeOf(StringRef Text) {
  return {0, static_cast<uint32_t>(Text.size())};
}

WrittenFile::WrittenFile(StringRef Text)
    : Text(Text), Directives(directivesIn(Text, wholeOf(Text))) {
  for (size_t Index = 0; Index < Directives.size(); ++Index)
    if (Directives[Index].Name == "define")
      Defined[Directives[Index].macro()].push_back(Index);
}

ArrayRef<size_t> WrittenFile::definitionsOf(StringRef Macro) const {
  auto Found = Defined.find(Macro);
  return Found == Defined.end() ? ArrayRef<size_t>()
                                : ArrayRef<size_t>(Found->second);
}

/// Whether the first `#if` asks for a macro that the next directive defines,
/// holds more than that, and has no `#else`.
bool WrittenFile::hasGuard() const {
  auto First = find_if(Directives, [](const Directive &One) {
    return startsWith(One.Name, "if");
  });
  ArrayRef<Conditionals::Stretch> All = Branches->stretches();
  if (Directives.end() - First < 3 || All.size() < 3 ||
      All[1].When.size() != 1 || All[1].When.begin()->second ||
      First[1].Name != "define" ||
      !containsWord(First->Operand, First[1].macro()) ||
      nextToken(Text, 0) < First->Range.Begin)
    return false;
  StringRef Value =
      StringRef(First[1].Operand).drop_front(First[1].macro().size()).trim();
  bool HoldsMore = First[2].Name != "endif" ||
                   nextToken(Text, First[1].Range.End) < First[2].Range.Begin;
  const auto *After = find_if(All.drop_front(), [&](const auto &One) {
    return !beyond(All[1].When, One.When).empty();
  });
  return HoldsMore && After != All.end() && After->When.empty() &&
         (Value.empty() || (Value == "1" && After + 1 == All.end()));
}

const Conditionals &WrittenFile::branches() const {
  if (!Branches) {
    Branches.emplace(Text, wholeOf(Text));
    HasGuard = hasGuard();
  }
  return *Branches;
}

Outcomes WrittenFile::outcomesAt(uint32_t Offset) const {
  Outcomes Found;
  for (auto [Test, Holds] : branches().at(Offset))
    if (Test != 0 || !HasGuard)
      Found.emplace(branches().spellingOf(Test), Holds);
  return Found;
}

bool WrittenFile::isNeverCompiled(uint32_t Offset) const {
  return branches().stretches()[branches().indexAt(Offset)].IsNever;
}

std::vector<uint32_t> WrittenFile::mentionsOf(StringRef Word) const {
  std::vector<uint32_t> Found;
  for (size_t At = Text.find(Word); !Word.empty() && At != StringRef::npos;
       At = Text.find(Word, At + 1)) {
    size_t End = At + Word.size();
    if ((At != 0 && isWordCharacter(Text[At - 1])) ||
        (End < Text.size() && isWordCharacter(Text[End])))
      continue;
    if (!Comments) {
      Comments.emplace();
      forEachComment(Text, [&](size_t Begin, size_t Last) {
        Comments->push_back(
            {static_cast<uint32_t>(Begin), static_cast<uint32_t>(Last)});
      });
    }
    auto Next = partition_point(*Comments,
                                [&](ByteRange One) { return One.End <= At; });
    if ((Next == Comments->end() || At < Next->Begin) && !isNeverCompiled(At))
      Found.push_back(At);
  }
  return Found;
}

std::vector<uint32_t> WrittenFile::mentionsBeyond(StringRef Word,
                                                  const Outcomes &Known) const {
  std::vector<uint32_t> Found = mentionsOf(Word);
  erase_if(Found,
           [&](uint32_t Offset) { return implies(Known, outcomesAt(Offset)); });
  return Found;
}

std::vector<ByteRange> WrittenFile::headersBeyond(StringRef Function,
                                                  const Outcomes &Known) const {
  std::vector<ByteRange> Found;
  for (uint32_t Offset : mentionsBeyond(Function, Known)) {
    size_t Open = Text.find_first_of(";{}#", Offset);
    if (Open == StringRef::npos || Text[Open] != '{')
      continue;
    ByteRange Range{Offset, static_cast<uint32_t>(Open)};
    WrittenCode Header = writtenCodeOf(Text, Range);
    if (Header.size() > 2 && closingBracket(Header, 1) + 1 == Header.size())
      Found.push_back(Range);
  }
  return Found;
}

bool MacroDefinition::doesNothing() const {
  return all_of(Replacement, [](const WrittenToken &One) {
    return One.isOneOf({"do", "while", "void", "0", "(", ")", "{", "}", ";"});
  });
}

/// \p Text is what follows the macro's name.
static MacroDefinition parseDefinition(StringRef Text, Outcomes When) {
  MacroDefinition New;
  WrittenCode Code = writtenCodeOf(Text, wholeOf(Text));
  New.When = std::move(When);
  New.TakesArguments = startsWith(Text, "(");
  size_t End = New.TakesArguments ? closingBracket(Code, 0) : 0;
  for (size_t At = 1; At < End; ++At) {
    New.IsVariadic = Code[At].Text == "...";
    if (Code[At].isName())
      New.Parameters.push_back(Code[At].Text);
    else if (New.IsVariadic && !Code[At - 1].isName())
      New.Parameters.emplace_back("__VA_ARGS__");
  }
  End = std::min(End + New.TakesArguments, Code.size());
  if (End < Code.size() && Code[End].Text == "=")
    ++End;
  New.Replacement = ArrayRef<WrittenToken>(Code).drop_front(End);
  return New;
}

UnitText::UnitText(const Sources &Texts, const Unit &Contents,
                   WrittenFiles &Read, bool IsAlone)
    : Texts(Texts), Contents(Contents), Read(Read) {
  for (uint32_t Index = 0; Index < Contents.Header.Files.size(); ++Index)
    if (const SourceFile &One = Contents.Header.Files[Index]; !One.IsSystem)
      findChosenHeaders(*(Own[Index] = &file(One.Path)));
  if (IsAlone)
    findSettledTests();
}

/// Those for a macro that the source file defines before any other directive,
/// and that nothing takes back.
void UnitText::findSettledTests() {
  // Such a header is read before the source file.
  if (any_of(Contents.Header.Arguments, [](StringRef Word) {
        return startsWith(Word, "-include") || startsWith(Word, "-imacros");
      }))
    return;
  for (const Directive &One : file(Contents.Header.Source).directives()) {
    if (One.Name != "define")
      break;
    auto Undefines = [&](const Directive &Other) {
      return Other.Name == "undef" && Other.macro() == One.macro();
    };
    if (none_of(Own, [&](auto File) {
          return any_of(File.second->directives(), Undefines);
        }))
      Settled.push_back(("defined(" + One.macro() + ")").str());
  }
}

const WrittenFile &UnitText::file(const std::string &Path) {
  return Read.try_emplace(Path, Texts.current(Path)).first->second;
}

/// Those that a branch includes, where another of its group includes a header
/// of the project too, or defines a macro.
void UnitText::findChosenHeaders(const WrittenFile &In) {
  struct Group {
    std::vector<StringRef> Included;
    size_t Branch = 0;
    std::set<size_t> Providing;
  };
  std::vector<Group> Open;
  for (const Directive &One : In.directives()) {
    if (startsWith(One.Name, "if"))
      Open.emplace_back();
    if (Open.empty())
      continue;
    Group &Inner = Open.back();
    Inner.Branch += startsWith(One.Name, "el");
    bool Includes = One.Name == "include" && startsWith(One.Operand, "\"");
    if (Includes)
      Inner.Included.push_back(StringRef(One.Operand).trim('"'));
    if (Includes || One.Name == "define")
      Inner.Providing.insert(Inner.Branch);
    if (One.Name != "endif")
      continue;
    for (StringRef Header : Inner.Included)
      if (Inner.Providing.size() > 1)
        ChosenHeaders.insert(sys::path::filename(Header).str());
    Open.pop_back();
  }
}

bool UnitText::isChosen(const std::string &Path) const {
  return ChosenHeaders.count(sys::path::filename(Path).str()) != 0;
}

const std::vector<MacroDefinition> &UnitText::definitionsOf(StringRef Macro) {
  auto [Entry, IsNew] = Macros.try_emplace(Macro);
  std::vector<MacroDefinition> &Found = Entry->second;
  if (!IsNew)
    return Found;
  for (auto [Index, File] : Own)
    for (size_t Line : File->definitionsOf(Macro)) {
      const Directive &One = File->directives()[Line];
      Outcomes When = File->outcomesAt(One.Range.Begin);
      if (isChosen(Contents.Header.Files[Index].Path))
        When.emplace(ChosenByBuild, true);
      Found.push_back(parseDefinition(
          File->text().slice(One.macro().end() - File->text().begin(),
                             One.Range.End),
          std::move(When)));
    }
  StringRef Before;
  for (StringRef Word : Contents.Header.Arguments) {
    bool Defines =
        std::exchange(Before, Word) == "-D" || Word.consume_front("-D");
    if (Defines && Word.take_while(isWordCharacter) == Macro &&
        !Macro.empty() && Macro.front() != '_')
      Found.push_back(parseDefinition(Word.drop_front(Macro.size()),
                                      {{ChosenByBuild, true}}));
  }
  if (Found.size() == 1)
    for (StringRef Test : Settled)
      Found[0].When.erase({Test, true});
  return Found;
}

/// Those from \p Start, if the text begins with it, up to one of \p Ends.
static std::vector<StringRef> namesBetween(StringRef Text, StringRef Start,
                                           StringRef Ends) {
  std::vector<StringRef> Found;
  if (!startsWith(Text.ltrim(), Start))
    return Found;
  Text = Text.take_front(Text.find_first_of(Ends));
  for (const WrittenToken &One : writtenCodeOf(Text, wholeOf(Text)))
    if (One.isName())
      Found.push_back(One.Text);
  return Found;
}

std::vector<StringRef> namesInLength(StringRef Rest) {
  return namesBetween(Rest, "[", "=,;");
}

/// For the text after a declared name: its value, from the `=` on.
static StringRef initialiserIn(StringRef Rest) {
  for (Rest = Rest.ltrim(); startsWith(Rest, "[");)
    Rest = Rest.split(']').second.ltrim();
  if (!startsWith(Rest, "="))
    return {};
  StringRef First = Rest.take_front(Rest.find_first_of(",;}"));
  return First.contains('{') ? Rest.split(';').first : First;
}

const UnitText::Declared &UnitText::declarationsOf(StringRef Name) {
  auto [Entry, IsNew] = Declarations.try_emplace(Name);
  for (auto Next = Own.begin(); IsNew && Next != Own.end(); ++Next) {
    const WrittenFile &File = *Next->second;
    for (uint32_t Offset : File.mentionsOf(Name)) {
      ByteRange Word{Offset, Offset + 1};
      auto Holds = [&](const Function &One) {
        return One.File == Next->first && One.Body != NoId &&
               One[One.Body].Range.contains(Word);
      };
      if (any_of(Contents.Functions, Holds) ||
          any_of(File.directives(), [&](const Directive &One) {
            return One.Range.contains(Word);
          }))
        continue;
      Declared &Found = Entry->second;
      Found.When.push_back(File.outcomesAt(Offset));
      StringRef Rest = File.text().substr(Offset + Name.size());
      StringRef Value = initialiserIn(Rest);
      if (isChosen(Contents.Header.Files[Next->first].Path) ||
          !directivesIn(Value, wholeOf(Value)).empty())
        Found.When.back().emplace(ChosenByBuild, true);
      append_range(Found.InValue, namesBetween(Value, "=", ""));
      append_range(Found.InLength, namesInLength(Rest));
    }
  }
  return Entry->second;
}

bool UnitText::isDeclaredApart(StringRef Name, const Outcomes &Known) {
  return any_of(declarationsOf(Name).When,
                [&](const Outcomes &When) { return !implies(Known, When); });
}

} // namespace heapmend
