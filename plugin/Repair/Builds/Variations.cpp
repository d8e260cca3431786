#include "Repair/Builds/Variations.h"
#include "Support/Words.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace llvm;

namespace heapmend {
namespace {

using Tokens = ArrayRef<WrittenToken>;

/// Visits the name and each that its definitions lead to, until one matches.
bool leadsTo(StringRef Name, UnitText &Files,
             function_ref<bool(StringRef)> Matches,
             function_ref<bool(StringRef)> IsOpaque) {
  std::set<StringRef> Seen{Name};
  for (std::vector<StringRef> Left{Name}; !Left.empty();) {
    StringRef Next = Left.back();
    Left.pop_back();
    if (IsOpaque(Next))
      continue;
    if (Matches(Next))
      return true;
    for (const MacroDefinition &One : Files.definitionsOf(Next))
      for (const WrittenToken &Word : One.Replacement)
        if (Word.isName() && !is_contained(One.Parameters, Word.Text) &&
            Seen.insert(Word.Text).second)
          Left.push_back(Word.Text);
  }
  return false;
}

bool isOneCall(const MacroDefinition &Macro) {
  Tokens Code = Macro.Replacement;
  if (Code.empty() || !Code[0].isName() || Code[0].isKeyword() ||
      is_contained(Macro.Parameters, Code[0].Text))
    return false;
  return Macro.TakesArguments
             ? Code.size() > 2 && Code[1].Text == "(" &&
                   closingBracket(Code, 1) + 1 == Code.size() &&
                   none_of(Code,
                           [](const WrittenToken &One) {
                             return One.isAssignment() || One.Text == "&";
                           })
             : Code.size() == 1;
}

/// `(*location())`, as a variable of each thread's own is written.
bool isThreadsVariable(const MacroDefinition &One) {
  ArrayRef<WrittenToken> Code = One.Replacement;
  return !One.TakesArguments && Code.size() == 6 && Code[1].Text == "*" &&
         Code[2].isName() && Code[3].Text == "(";
}

bool isWrapper(StringRef Macro, UnitText &Files) {
  ArrayRef<MacroDefinition> All = Files.definitionsOf(Macro);
  if (All.size() == 1 && isThreadsVariable(All[0]))
    return true;
  return !All.empty() && all_of(All, isOneCall) &&
         !leadsTo(
             Macro, Files,
             [&](StringRef Name) {
               return endsWith(Name, "alloca") || endsWith(Name, "dupa") ||
                      !all_of(Files.definitionsOf(Name), isOneCall);
             },
             [](StringRef) { return false; });
}

/// False for a macro that comes to the same statements in every build.
bool givesValue(StringRef Macro, UnitText &Files) {
  for (std::set<StringRef> Seen; Seen.insert(Macro).second;) {
    ArrayRef<MacroDefinition> All = Files.definitionsOf(Macro);
    if (All.size() != 1)
      return true;
    if (!isOneCall(All[0]))
      return none_of(All[0].Replacement, [](const WrittenToken &One) {
        return One.isOneOf({";", "{", "if", "for"});
      });
    Macro = All[0].Replacement[0].Text;
  }
  return true;
}

bool isConditional(StringRef Macro, const Outcomes &Known, UnitText &Files) {
  return Macro == "assert" ||
         any_of(Files.definitionsOf(Macro), [&](const MacroDefinition &One) {
           return !implies(Known, One.When);
         });
}

/// Whether it stands in for a word of C, or for a function of libc.
bool isStandard(StringRef Macro, const Program &Linked, UnitText &Files) {
  auto IsItsContract = [&](const Procedure &One) {
    StringRef Name = One.Name;
    return Name.consume_front(ContractPrefix) && Name == Macro;
  };
  return WrittenToken{Macro}.isOneOf({"NULL", "TRUE", "FALSE", "true", "false",
                                      "bool", "const", "inline", "restrict",
                                      "va_copy", "__attribute__"}) ||
         (isWrapper(Macro, Files) &&
          (Linked.modelNamed(Macro) != NoId ||
           any_of(Linked.procedures(), IsItsContract)));
}

MacroFamily testsChoosing(StringRef Macro, UnitText &Files) {
  MacroFamily Found;
  for (const MacroDefinition &One : Files.definitionsOf(Macro)) {
    Outcomes When;
    // Each default asks for its own name.
    copy_if(One.When, std::inserter(When, When.end()),
            [&](auto Test) { return !containsWord(Test.first, Macro); });
    Found.insert(std::move(When));
  }
  return Found;
}

/// Whether some build has it as `assert`, and so none as more than a test.
bool isAssertion(ArrayRef<MacroDefinition> Definitions) {
  return any_of(Definitions,
                [](const MacroDefinition &One) {
                  return isOneCall(One) && One.Replacement[0].Text == "assert";
                }) &&
         all_of(Definitions, [](const MacroDefinition &One) {
           return isOneCall(One) || One.doesNothing();
         });
}

bool isArithmetic(const MacroDefinition &Macro) {
  return !Macro.doesNothing() &&
         all_of(Macro.Replacement, [&](const WrittenToken &One) {
           return !One.isName() || One.isUnevaluating() ||
                  is_contained(Macro.Parameters, One.Text);
         });
}

/// These keep nothing, and write only to a stream.
bool onlyReadsOrPrints(const WrittenToken &Callee) {
  return Callee.isOneOf({"assert",
                         "strlen",
                         "strnlen",
                         "strcmp",
                         "strncmp",
                         "strcasecmp",
                         "strncasecmp",
                         "memcmp",
                         "strchr",
                         "strrchr",
                         "strstr",
                         "strspn",
                         "strcspn",
                         "strerror",
                         "printf",
                         "fprintf",
                         "puts",
                         "fputs",
                         "putchar",
                         "putc",
                         "fputc",
                         "perror",
                         "abort",
                         "__builtin_expect",
                         "__builtin_unreachable"});
}

/// Whether the text is `if (...)` and no more.
bool isHeaderOfIf(Tokens Code) {
  return Code.size() > 2 && Code[0].Text == "if" &&
         closingBracket(Code, 1) + 1 == Code.size();
}

bool isBalanced(Tokens Code) {
  for (size_t At = 0; At < Code.size(); ++At)
    if (Code[At].isOneOf({")", "]", "}"}) ||
        (At = closingBracket(Code, At)) == Code.size())
      return false;
  return true;
}

class VariationFinder {
public:
  VariationFinder(const FunctionView &In, const ProgramFacts &Facts,
                  UnitText &Files, Escapes Uses)
      : In(In), Body(In.Body), Contents(*In.Links.Contents), Facts(Facts),
        Files(Files), Uses(std::move(Uses)),
        File(Files.file(In.Linked.fileOf(In.Id).Path)),
        Whole(Body[Body.Body].Range), Around(File.outcomesAt(Body.Range.Begin)),
        Code(writtenCodeOf(File.text(), Whole)), Branches(File.text(), Whole) {}

  std::vector<Variation> run();

private:
  const Variable *variableNamed(StringRef Name) const;
  bool isVariable(StringRef Name) const;
  Tokens tokensIn(ByteRange Range) const;
  bool isPrinter(const WrittenToken &Callee) const;
  bool onlyLooksHere(StringRef Name, ByteRange Within) const;
  bool isDefaultTest(const WrittenToken &Name, ByteRange Within);
  void readCall(const WrittenToken &Callee, Variation &Into);
  bool hasField(StringRef Name) const;
  void readStore(Tokens Text, size_t Sign, bool IsOfMacro,
                 Variation &Into) const;
  void read(Tokens Text, const MacroDefinition *Of, Variation &Into);
  bool isStatement(Tokens Text) const;
  Variation &add(Tokens Text, bool IsName = false);
  void addIrregular(ByteRange Range);
  bool isRegular(ArrayRef<Directive> Group) const;
  bool hidesVariable(Tokens Statement) const;
  void findDirectives();
  void findStatements();
  bool hasVaryingValue(StringRef Name, unsigned Depth = 0);
  bool isVaryingConstant(const WrittenToken &Name);
  bool isInConstant(const WrittenToken &Name) const;
  bool isVaryingSize(size_t At);
  void followNumber(NodeId Id, Variation &Into) const;
  void findNames();

  const FunctionView &In;
  const Function &Body;
  const Unit &Contents;
  const ProgramFacts &Facts;
  UnitText &Files;
  Escapes Uses;
  const WrittenFile &File;
  const ByteRange Whole;
  const Outcomes Around;
  const WrittenCode Code;
  const Conditionals Branches;
  const std::vector<NodeId> Parents = Body.parents();
  std::vector<Variation> Found;
  /// The macros that the latest variation has been read with, and whether each
  /// was called.
  std::set<std::pair<StringRef, bool>> Expanded;
  /// Not every build has the text that is being read.
  bool IsVarying = true;
  /// It is of a macro that some build may define out of sight.
  bool IsDefault = false;
};

const Variable *VariationFinder::variableNamed(StringRef Name) const {
  auto Named = find_if(Body.Variables, [&](const Variable &One) {
    return Contents.string(One.Name) == Name;
  });
  return Named == Body.Variables.end() ? nullptr : &*Named;
}

bool VariationFinder::isVariable(StringRef Name) const {
  return variableNamed(Name) || any_of(Contents.Globals, [&](const auto &One) {
           return Contents.string(One.Name) == Name;
         });
}

Tokens VariationFinder::tokensIn(ByteRange Range) const {
  return Tokens(Code)
      .drop_while([&](const auto &One) { return One.Offset < Range.Begin; })
      .take_while([&](const auto &One) { return One.Offset < Range.End; });
}

/// One of the project's, with a format attribute.
bool VariationFinder::isPrinter(const WrittenToken &Name) const {
  for (auto [Declared, Id] : zip(Contents.Callees, In.Links.Callees))
    if (Contents.string(Declared.Name) == Name.Text)
      return Declared.has(Callee::PrintfLike) &&
             !Declared.has(Callee::System) && !Declared.has(Callee::NoReturn) &&
             !Facts.staticFacts().readsVarargs(Id);
  return false;
}

/// Whether this build calls the function there too, and it does nothing with
/// its arguments but read them. Its own text is judged as a callee's.
bool VariationFinder::onlyLooksHere(StringRef Name, ByteRange Within) const {
  return Body.any(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Call || !Within.contains(Body[Id].Range) ||
        Body.directCallee(Id) == NoId ||
        Contents.string(Contents.Callees[Body.directCallee(Id)].Name) != Name)
      return false;
    FunctionFacts Does = Facts.factsOf(In, Id);
    return ((Does.Kept | Does.Released | Does.Written) & AllArguments) == 0 &&
           Does.Unbalanced.empty() && !Does.has(FunctionFacts::Acquires) &&
           !Contents.Callees[Body.directCallee(Id)].has(Callee::NoReturn);
  });
}

/// Whether the macro is a default, as `#ifndef is_blank` gives one, for a
/// function that only reads, and whose result is used. What replaces it is
/// taken to do so too.
bool VariationFinder::isDefaultTest(const WrittenToken &Name,
                                    ByteRange Within) {
  ArrayRef<MacroDefinition> All = Files.definitionsOf(Name.Text);
  return All.size() == 1 && isOneCall(All[0]) &&
         implies(Around, *testsChoosing(Name.Text, Files).begin()) &&
         onlyLooksHere(All[0].Replacement[0].Text, Within) &&
         Body.any(Body.Body, [&](NodeId Id) {
           return Body[Id].Kind == NodeKind::Call &&
                  Body[Id].Range.Begin == Name.Offset &&
                  In.typeOf(Id).isInteger() && !Body[Id].has(Node::Ignored);
         });
}

void VariationFinder::readCall(const WrittenToken &Callee, Variation &Into) {
  if (Callee.Text.contains("setjmp") || Callee.Text.contains("longjmp"))
    Into.IsOpaque = true;
  else if (!onlyReadsOrPrints(Callee) && !isPrinter(Callee) &&
           !onlyLooksHere(Callee.Text, Into.Range))
    Into.Acts = true;
}

bool VariationFinder::hasField(StringRef Name) const {
  return any_of(Contents.Types, [&](const Type &Record) {
    return any_of(Record.Fields, [&](const Field &One) {
      return Contents.fieldName(One.Name) == Name;
    });
  });
}

void VariationFinder::readStore(Tokens Text, size_t Sign, bool IsOfMacro,
                                Variation &Into) const {
  const WrittenToken Blank;
  auto At = [&](size_t Index) -> const WrittenToken & {
    return Index < Text.size() ? Text[Index] : Blank;
  };
  bool IsPrefix = Text[Sign].isOneOf({"++", "--"}) && At(Sign + 1).isName();
  size_t Target = IsPrefix ? Sign + 1 : Sign - 1;
  bool IsMember = At(Target - 1).isOneOf({".", "->"});
  // Only text that varies too can read a field that this build lacks.
  if (IsMember && !IsOfMacro && !hasField(At(Target).Text) &&
      At(Sign + 2).Text == ";" && !variableNamed(At(Sign + 1).Text))
    return;
  const Variable *Set = variableNamed(At(Target).Text);
  bool IsBare = !IsMember && At(Target - 1).Text != "*" &&
                !At(Target + 1).isOneOf({".", "->", "["});
  Into.Acts |=
      IsOfMacro || !Set || !IsBare || !Contents.Types[Set->Type].isInteger();
}

/// \p Of is the macro whose replacement the text is, or null.
void VariationFinder::read(Tokens Text, const MacroDefinition *Of,
                           Variation &Into) {
  const WrittenToken Blank;
  auto At = [&](size_t Index) -> const WrittenToken & {
    return Index < Text.size() ? Text[Index] : Blank;
  };
  for (size_t Index = 0; Index < Text.size(); ++Index) {
    const WrittenToken &One = Text[Index];
    bool IsMember = At(Index - 1).isOneOf({".", "->"});
    bool IsParameter = Of && is_contained(Of->Parameters, One.Text);
    if (IsVarying || IsDefault) {
      Into.Strays |=
          One.isOneOf({"goto", "break", "continue", "case", "default"});
      Into.Jumps |= Into.Strays || One.Text == "return";
    }
    Into.Loops |= IsVarying && One.isOneOf({"for", "while"});
    Into.Pastes |= One.Text == "##" && At(Index - 1).Text != ",";
    Into.IsIrregular |= One.isOneOf({"cleanup", "__cleanup__"}) &&
                        At(Index - 1).isOneOf({"(", ","}) &&
                        At(Index + 1).Text == "(";
    // A call of what an expression gives, unless that is a cast.
    Into.Acts |=
        At(Index + 1).Text == "(" &&
        (One.Text == "]" || (One.Text == ")" && At(Index - 1).isName() &&
                             At(Index - 2).isOneOf({"*", ".", "->"})));
    size_t Stepped = At(Index + 1).isName() ? Index + 1 : Index - 1;
    if (!Of && One.isOneOf({"++", "--"}) && At(Stepped).isName() &&
        Uses.onlySteps(Text, Stepped))
      Into.OnlySteps = true;
    else if (One.isAssignment())
      readStore(Text, Index, Of != nullptr, Into);
    if (!One.isName() || One.isKeyword() || One.isUnevaluating())
      continue;
    ArrayRef<MacroDefinition> Definitions;
    if (!IsMember && !IsParameter) {
      Into.Names.insert(One.Text);
      if (isVariable(One.Text) && Uses.mayEscape(Text, Index, IsVarying)) {
        bool Walks =
            Uses.onlySteps(Text, Index) || Uses.readsCharacter(Text, Index);
        (Walks ? Into.Walked : Into.Escaping).insert(One.Text);
      }
      Definitions = Files.definitionsOf(One.Text);
    }
    bool IsCalled = At(Index + 1).Text == "(";
    // Where its only definition is absent, it is a function or a macro out of
    // sight. The likes of `MIN` are taken to be the same there.
    bool MayBeFunction =
        Definitions.empty() ||
        (Definitions.size() == 1 && !implies(Around, Definitions[0].When) &&
         !isArithmetic(Definitions[0]));
    if (IsCalled && MayBeFunction && !isDefaultTest(One, Into.Range))
      readCall(IsMember ? Blank : One, Into);
    if (Definitions.empty() || isAssertion(Definitions) ||
        !Expanded.emplace(One.Text, IsCalled).second)
      continue;
    SaveAndRestore<bool> Inside(IsVarying, IsVarying || Definitions.size() > 1);
    SaveAndRestore<bool> Replaceable(
        IsDefault, IsDefault || !implies(Around, Definitions[0].When));
    for (const MacroDefinition &Macro : Definitions) {
      WrittenCode Replacement = Macro.Replacement;
      Into.IsIrregular |= !isBalanced(Replacement);
      // A macro that names itself means the function.
      if (any_of(Replacement,
                 [&](const auto &Word) { return Word.Text == One.Text; }))
        readCall(One, Into);
      if (IsCalled && !Macro.TakesArguments)
        Replacement.push_back({"("});
      read(Replacement, &Macro, Into);
    }
  }
}

/// \pre The text is a part of Code.
bool VariationFinder::isStatement(Tokens Text) const {
  size_t Begin = Text.begin() - Code.data();
  size_t End = Begin + Text.size();
  return (Begin == 0 || Code[Begin - 1].isOneOf({";", "{", "}", "else"})) &&
         (End == Code.size() || Code[End].Text == ";" ||
          Text.back().isOneOf({";", "{", "}"}));
}

Variation &VariationFinder::add(Tokens Text, bool IsName) {
  auto End =
      static_cast<uint32_t>(Text.back().Text.end() - File.text().begin());
  Variation &New = Found.emplace_back(Variation{{Text.front().Offset, End}});
  New.IsName = IsName;
  New.RunsHere = any_of(Body.Nodes, [&](const Node &One) {
    return One.Kind == NodeKind::Variable && New.Range.contains(One.Range);
  });
  New.IsOperand = !isStatement(Text);
  IsVarying = !IsName || (!New.RunsHere && Text.size() > 1);
  Expanded.clear();
  read(Text, nullptr, New);
  New.OnlySteps &= !New.Acts;
  New.Acts |= New.OnlySteps;
  New.Acts &= none_of(Text, isLogText);
  return New;
}

/// With the statements on both sides, of which it may be a part.
void VariationFinder::addIrregular(ByteRange Range) {
  auto EndsStatement = [](const WrittenToken &One) {
    return One.isOneOf({";", "{", "}"});
  };
  size_t Begin = tokensIn({0, Range.Begin}).size();
  size_t End = tokensIn({0, Range.End}).size();
  Begin -= Begin != 0;
  while (Begin != 0 && !EndsStatement(Code[Begin - 1]))
    --Begin;
  while (End + 1 < Code.size() && !EndsStatement(Code[End]))
    ++End;
  Variation &New = add(Tokens(Code).take_front(End + 1).drop_front(Begin));
  New.IsIrregular = true;
  New.Acts = New.Jumps = New.Strays = false;
}

/// Whether the branches, from an `#if` to its `#endif`, are whole statements,
/// more operands of a condition, constant arguments, or each the header of one
/// `if`.
bool VariationFinder::isRegular(ArrayRef<Directive> Group) const {
  Tokens Before = tokensIn({0, Group.front().Range.Begin});
  Tokens After = tokensIn({Group.back().Range.End, NoId});
  if (Before.empty() || After.empty())
    return false;
  bool StartsStatement = Before.back().isOneOf({";", "{", "}", ":"});
  bool AreStatements = StartsStatement && After[0].Text != "else";
  bool AreHeaders = StartsStatement && Group[Group.size() - 2].Name == "else";
  bool AreOperands = true;
  bool IsBlank = true;
  for (size_t Index = 0; Index + 1 < Group.size(); ++Index) {
    uint32_t Begin = Group[Index].Range.End;
    Tokens Branch = tokensIn({Begin, Group[Index + 1].Range.Begin});
    if (File.isNeverCompiled(Begin))
      continue;
    AreHeaders &= isHeaderOfIf(Branch);
    if (Branch.empty())
      continue;
    IsBlank = false;
    if (!isBalanced(Branch))
      return false;
    AreStatements &=
        Branch[0].Text != "else" && Branch.back().isOneOf({";", "}", ":"});
    bool IsConstantArgument = Branch.back().Text == "," &&
                              Before.back().isOneOf({"(", ","}) &&
                              none_of(Branch, [&](const WrittenToken &One) {
                                return variableNamed(One.Text) != nullptr;
                              });
    AreOperands &= IsConstantArgument || Branch[0].isOneOf({"&&", "||"}) ||
                   Branch.back().isOneOf({"&&", "||"});
  }
  return IsBlank || AreStatements || AreHeaders || AreOperands;
}

void VariationFinder::findDirectives() {
  std::vector<std::vector<Directive>> Open;
  for (const Directive &One : directivesIn(File.text(), Whole)) {
    bool Continues = startsWith(One.Name, "el") || One.Name == "endif";
    if (startsWith(One.Name, "if"))
      Open.push_back({One});
    else if (Continues && !Open.empty())
      Open.back().push_back(One);
    else if (Continues)
      addIrregular({Whole.Begin, One.Range.End});
    else if (One.Name == "include")
      Found.emplace_back(Variation{One.Range}).IsOpaque = true;
    if (One.Name != "endif" || Open.empty())
      continue;
    if (!isRegular(Open.back()))
      addIrregular({Open.back()[0].Range.Begin, One.Range.End});
    Open.pop_back();
  }
  if (!Open.empty())
    addIrregular({Open[0][0].Range.Begin, Whole.End});
}

/// Whether it declares a name that a variable in scope has.
bool VariationFinder::hidesVariable(Tokens Statement) const {
  if (Statement.size() < 3 || !Statement[0].isName() ||
      Statement[0].isKeyword() || Statement[0].isOneOf({"goto", "do"}) ||
      !(Statement[1].isName() || Statement[1].Text == "*"))
    return false;
  for (size_t At = 1; At + 1 < Statement.size();
       At = closingBracket(Statement, At) + 1) {
    const WrittenToken &Name = Statement[At];
    if (!Statement[At + 1].isOneOf({"=", ";", ",", "["}) ||
        !(Statement[At - 1].isName() || Statement[At - 1].isOneOf({"*", ","})))
      continue;
    auto IsNamed = [&](const auto &One) {
      return Contents.string(One.Name) == Name.Text;
    };
    ByteRange Word{Name.Offset, Name.Offset + 1};
    auto IsRival = [&](NodeId Id) {
      const Node &One = Body[Id];
      return One.Kind == NodeKind::Declare &&
             IsNamed(Body.Variables[One.Ref]) && One.Range.End <= Name.Offset &&
             Body[Parents[Parents[Id]]].Range.contains(Word) &&
             !contradicts(Branches.at(One.Range.Begin),
                          Branches.at(Name.Offset));
    };
    if (Body.any(Body.Body, IsRival) || any_of(Contents.Globals, IsNamed) ||
        any_of(
            ArrayRef<Variable>(Body.Variables).take_front(Body.ParameterCount),
            IsNamed))
      return true;
  }
  return false;
}

void VariationFinder::findStatements() {
  for (Tokens Rest = Code; !Rest.empty();) {
    size_t Stretch = Branches.indexAt(Rest[0].Offset);
    size_t Count = 1;
    while (Count < Rest.size() && !Rest[Count - 1].isOneOf({";", "{", "}"}) &&
           Branches.indexAt(Rest[Count].Offset) == Stretch)
      ++Count;
    Tokens Statement = Rest.take_front(Count);
    Rest = Rest.drop_front(Count);
    const Conditionals::Stretch &Own = Branches.stretches()[Stretch];
    if (!Own.When.empty() && !Own.IsNever)
      add(Statement).IsIrregular |= hidesVariable(Statement);
  }
}

bool VariationFinder::hasVaryingValue(StringRef Name, unsigned Depth) {
  constexpr unsigned MaxDepth = 4;
  return Files.isDeclaredApart(Name, Around) ||
         (Depth < MaxDepth &&
          any_of(Files.namesInValueOf(Name), [&](StringRef Part) {
            return isVaryingMacro(Part, Around, In.Linked, Files) ||
                   (!Files.namesInValueOf(Part).empty() &&
                    hasVaryingValue(Part, Depth + 1));
          }));
}

/// An enumerator, or a global that this build never sets, that stands under an
/// `#if` or starts from a name that varies.
bool VariationFinder::isVaryingConstant(const WrittenToken &Name) {
  auto Own = find_if(Body.Nodes, [&](const Node &One) {
    return (One.Kind == NodeKind::Global || One.Kind == NodeKind::Constant) &&
           One.Range.contains({Name.Offset, Name.Offset + 1}) &&
           !One.has(Node::Hidden);
  });
  if (Own == Body.Nodes.end() || Name.isUnevaluating() ||
      variableNamed(Name.Text) || isStandard(Name.Text, In.Linked, Files))
    return false;
  if (Own->Kind == NodeKind::Constant)
    return Contents.Types[Own->Type].isInteger() && hasVaryingValue(Name.Text);
  return Facts.staticFacts().keepsInitialValue(In.Links.Globals[Own->Ref]) &&
         (hasVaryingValue(Name.Text) ||
          !File.mentionsBeyond(Name.Text, Around).empty());
}

/// Whether a constant may be folded from the token. Those of a macro span all
/// its arguments, also a scalar that it reads and has no `sizeof` for.
bool VariationFinder::isInConstant(const WrittenToken &Name) const {
  auto IsRead = [&](const Node &One) {
    return (One.Kind == NodeKind::Variable || One.Kind == NodeKind::Member) &&
           !One.has(Node::Hidden) &&
           One.Range.End == Name.Offset + Name.Text.size() &&
           Contents.Types[One.Type].isScalar();
  };
  auto Measures = [&](const WrittenToken &Word) {
    return leadsTo(
        Word.Text, Files,
        [](StringRef Part) { return WrittenToken{Part}.isUnevaluating(); },
        [](StringRef) { return false; });
  };
  std::set<std::pair<uint32_t, uint32_t>> Around;
  for (const Node &One : Body.Nodes)
    if (One.Kind == NodeKind::Constant && One.Range.Begin < Name.Offset &&
        Name.Offset < One.Range.End)
      Around.emplace(One.Range.Begin, One.Range.End);
  return any_of(Around, [&](auto Range) {
    return none_of(Body.Nodes, IsRead) ||
           any_of(tokensIn({Range.first, Range.second}), Measures);
  });
}

/// Whether the token names an array in a `sizeof`, and its length varies.
bool VariationFinder::isVaryingSize(size_t At) {
  const WrittenToken &Name = Code[At];
  if (!isInConstant(Name) || !(isVariable(Name.Text) || hasField(Name.Text)))
    return false;
  auto Varies = [&](StringRef Part) {
    return isVaryingMacro(Part, Around, In.Linked, Files) ||
           hasVaryingValue(Part);
  };
  if (!variableNamed(Name.Text))
    return Files.isDeclaredApart(Name.Text, Around) ||
           any_of(Files.namesInLengthOf(Name.Text), Varies);
  const auto *Declared = find_if(Tokens(Code), [&](const WrittenToken &One) {
    return One.Text == Name.Text;
  });
  return any_of(
      namesInLength(File.text().substr(Declared->Offset + Name.Text.size())),
      Varies);
}

/// \p Id is an integer that the name gives, or that is folded from it.
void VariationFinder::followNumber(NodeId Id, Variation &Into) const {
  bool IsWhole = true;
  NodeId Outer = Parents[Id];
  for (; !Body[Outer].isStatement(); Outer = Parents[Outer]) {
    NodeKind Kind = Body[Outer].Kind;
    // As in `test ? (void)0 : fail()`, where nothing gets the number.
    if (Kind == NodeKind::Cast && In.typeOf(Outer).Kind == TypeKind::Void)
      return;
    if (uint32_t Called =
            Kind == NodeKind::Call ? Body.directCallee(Outer) : NoId;
        Called != NoId && Contents.Callees[Called].has(Callee::System))
      return;
    Into.MayDecide |= Kind >= NodeKind::Assign && Kind <= NodeKind::Call &&
                      !Body[Id].Range.contains(Body[Outer].Range);
    Into.PicksBranch |=
        IsWhole && (Kind == NodeKind::And || Kind == NodeKind::Or ||
                    Kind == NodeKind::Conditional);
    IsWhole &= Kind == NodeKind::Cast || Kind == NodeKind::Unary ||
               Kind == NodeKind::Load ||
               (Kind == NodeKind::Binary &&
                any_of(Body.children(Outer), [&](NodeId Side) {
                  return !Body[Side].Range.contains(Body[Id].Range) &&
                         Body[Body.uncast(Side)].Kind == NodeKind::Constant;
                }));
  }
  // A macro's own statements are judged by all that they may do.
  if (Body[Id].Range.contains(Body[Outer].Range))
    return;
  NodeKind Kind = Body[Outer].Kind;
  Into.MayDecide |= Kind != NodeKind::Evaluate;
  Into.PicksBranch |= IsWhole && Kind >= NodeKind::If &&
                      Kind <= NodeKind::Switch && Kind != NodeKind::DoWhile;
}

void VariationFinder::findNames() {
  StringMap<bool> Varies;
  for (size_t At = 1; At + 1 < Code.size(); ++At) {
    const WrittenToken &Name = Code[At];
    if (!Name.isName() || File.isNeverCompiled(Name.Offset))
      continue;
    auto [Known, IsNew] = Varies.try_emplace(Name.Text);
    if (IsNew)
      Known->second = isVaryingMacro(Name.Text, Around, In.Linked, Files) ||
                      isVaryingConstant(Name);
    if (!Known->second && !isVaryingSize(At))
      continue;
    size_t Last = Code[At + 1].Text == "("
                      ? std::min(closingBracket(Code, At + 1), Code.size() - 1)
                      : At;
    Variation &New = add(Tokens(Code).slice(At, Last - At + 1), true);
    New.GivesValue = givesValue(Name.Text, Files);
    New.IsOpaque |= New.Loops && Last + 1 < Code.size() &&
                    (Code[Last + 1].Text == "{" || Code[Last + 1].isName());
    // AnyBuild cannot leave the value of a `case` open.
    New.PicksBranch |= Code[At - 1].Text == "case" &&
                       Files.definitionsOf(Name.Text).size() > 1;
    bool AltersStatement =
        New.IsIrregular || (Last == At && New.Names.count("static") != 0);
    for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id) {
      const Node &One = Body[Id];
      const Node &Root = Body[wholeObject(Body, Id)];
      bool IsValue =
          One.Kind == NodeKind::Constant
              ? One.Range.contains(New.Range)
              : Root.Kind == NodeKind::Global && Root.Range == New.Range;
      if (IsValue && New.GivesValue && Parents[Id] != NoId &&
          In.typeOf(Id).isScalar())
        followNumber(Id, New);
      if (One.Kind != NodeKind::Call || !New.Range.contains(One.Range))
        continue;
      FunctionFacts Does = Facts.factsOf(In, Id);
      bool Allocates = In.typeOf(Id).isPointer()
                           ? Does.has(FunctionFacts::Acquires)
                           : Does.Released != 0;
      if (Allocates && One.Range.Begin == New.Range.Begin)
        New.Allocators = familyOf(Name.Text, Around, In.Linked, Files);
    }
    if (AltersStatement)
      addIrregular({Code[At + 1].Offset, Code[At + 1].Offset});
  }
}

std::vector<Variation> VariationFinder::run() {
  findDirectives();
  findStatements();
  findNames();
  return std::move(Found);
}

} // namespace

bool isVaryingMacro(StringRef Name, const Outcomes &Known,
                    const Program &Linked, UnitText &Files) {
  return leadsTo(
      Name, Files,
      [&](StringRef Macro) { return isConditional(Macro, Known, Files); },
      [&](StringRef Macro) { return isStandard(Macro, Linked, Files); });
}

std::optional<MacroFamily> familyOf(StringRef Macro, const Outcomes &Known,
                                    const Program &Linked, UnitText &Files) {
  std::set<MacroFamily> Found;
  bool HasOther = false;
  auto EndsSearch = [&](StringRef Name) {
    // A library's release is still the partner of those that are chosen alike.
    ProcedureId Model = Name == Macro ? Linked.modelNamed(Name) : NoId;
    if (isStandard(Name, Linked, Files) &&
        (Model == NoId || libraryOf(Linked, Model) == StandardLibrary))
      return true;
    if (!isConditional(Name, Known, Files))
      return false;
    HasOther |= !isWrapper(Name, Files);
    Found.insert(testsChoosing(Name, Files));
    return true;
  };
  leadsTo(
      Macro, Files, [](StringRef) { return false; }, EndsSearch);
  if (HasOther || Found.size() != 1)
    return std::nullopt;
  return *Found.begin();
}

std::vector<Variation> variationsIn(const FunctionView &In,
                                    const ProgramFacts &Facts, UnitText &Files,
                                    Escapes Uses) {
  return VariationFinder(In, Facts, Files, std::move(Uses)).run();
}

} // namespace heapmend
