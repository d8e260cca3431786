#include "Repair/Builds/Escapes.h"
#include "SIL/Borrowers.h"
#include "Support/Words.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace llvm;

namespace heapmend {

bool isLogText(const WrittenToken &One) {
  return (startsWith(One.Text, "\"") && One.Text.contains('%')) ||
         One.isOneOf({"__func__", "__FUNCTION__"});
}

Escapes::FieldKind Escapes::kindOfField(StringRef Name) const {
  const Unit &Contents = *In.Links.Contents;
  bool IsKnown = false;
  bool AreScalars = true;
  for (const Type &Record : Contents.Types)
    for (const Field &One : Record.Fields) {
      if (Contents.fieldName(One.Name) != Name)
        continue;
      const Type &Own = Contents.Types[One.Type];
      if (Own.isPointer())
        return FieldKind::Pointer;
      IsKnown = true;
      AreScalars &= Own.isScalar();
    }
  return IsKnown && AreScalars ? FieldKind::Number : FieldKind::Other;
}

Escapes::Use Escapes::useByFunction(StringRef Name, size_t Position) {
  if (Name == "__builtin_expect")
    return Use::Reads;
  const Program &Linked = In.Linked;
  ProcedureId Id = Linked.resolve(Linked[In.Id].Unit, Name);
  if (ProcedureId Contract = Linked.modelNamed((ContractPrefix + Name).str());
      Contract != NoId && (Id == NoId || !Linked.isProjectCode(Id)))
    Id = Contract;
  if (Id == NoId)
    return taken();
  if (Linked.declaration(Id).has(Callee::PrintfLike))
    return Use::Reads;
  Callees Called{Facts.definitionsOf(In, Id)};
  for_each(Called.Possible, NoteRead);
  if (Called.Possible.empty())
    return taken();
  if (Facts.onlyBorrows(Id))
    return borrowerOf(Linked, Id)->Gives == Borrower::Result::Any ? Use::Yields
                                                                  : Use::Reads;
  FunctionFacts Does = Facts.factsOf(Called);
  Origins Own = pointeeOf(Position) | contentsOf(Position);
  if (((Does.Kept | Does.Released) & Own) != 0)
    return taken();
  return (Does.Returned & Own) != 0 ? Use::Yields : Use::Reads;
}

Escapes::Use Escapes::useByDefinition(const MacroDefinition &Macro,
                                      size_t Position) {
  Tokens Code = Macro.Replacement;
  if (!Macro.TakesArguments)
    return Code.size() == 1 ? useByCallee(Code[0].Text, Position) : taken();
  if (Macro.Parameters.empty())
    return Use::Reads;
  StringRef Parameter =
      Macro.Parameters[std::min(Position, Macro.Parameters.size() - 1)];
  Use Most = Use::Reads;
  for (size_t Index = 0; Index < Code.size(); ++Index)
    if (Code[Index].Text == Parameter)
      Most = std::max(Most, useOf(Code, Index));
  return Most;
}

Escapes::Use Escapes::useByCallee(StringRef Name, size_t Position) {
  ArrayRef<MacroDefinition> Definitions = Files.definitionsOf(Name);
  // What replaces an assertion is taken to be one.
  if (Name == "assert" || any_of(Definitions, [](const MacroDefinition &One) {
        return !One.Replacement.empty() && One.Replacement[0].Text == "assert";
      }))
    return Use::Reads;
  SaveAndRestore<bool> Inside(IsVarying, IsVarying || Definitions.size() > 1);
  auto [Entry, IsNew] = Known.try_emplace({Name, Position, IsVarying});
  Use &Result = Entry->second;
  // A macro that names itself means the function.
  if (IsNew)
    Result = useByFunction(Name, Position);
  if (!IsNew || Definitions.empty())
    return Result;
  Use Most = Use::Reads;
  for (const MacroDefinition &One : Definitions)
    Most = std::max(Most, useByDefinition(One, Position));
  return Result = Most;
}

namespace {

/// What stands before a token in its statement, within the innermost brackets.
struct LeftContext {
  size_t Open = NoId;
  size_t Commas = 0;
  bool Stores = false;
};

LeftContext leftOf(ArrayRef<WrittenToken> Text, size_t Index) {
  LeftContext Found;
  for (int Depth = 0; Index-- > 0;) {
    const WrittenToken &One = Text[Index];
    if (Depth == 0 && One.isOneOf({";", "}"}))
      break;
    Depth += One.isOneOf({")", "]", "}"});
    if (One.isOneOf({"(", "[", "{"}) && Depth-- == 0) {
      Found.Open = Index;
      break;
    }
    Found.Commas += Depth == 0 && One.Text == ",";
    Found.Stores |= Depth == 0 && (One.Text == "=" || One.Text == "return");
  }
  return Found;
}

} // namespace

/// Whether it is a local variable, and all of that name point to characters.
bool Escapes::isString(StringRef Name) const {
  const Unit &Contents = *In.Links.Contents;
  auto IsNamed = [&](const auto &One) {
    return Contents.string(One.Name) == Name;
  };
  return any_of(In.Body.Variables, IsNamed) &&
         none_of(Contents.Globals, IsNamed) &&
         all_of(In.Body.Variables, [&](const Variable &One) {
           return !IsNamed(One) || (Contents.Types[One.Type].isPointer() &&
                                    Contents.pointee(One.Type).isInteger() &&
                                    Contents.pointee(One.Type).Size == 1);
         });
}

/// Whether an `&`, or a macro that may hide one, applies to the operand.
bool Escapes::mayLoseAddress(Tokens Text, size_t Begin) {
  for (size_t At = Begin; At != NoId && At != 0; At = leftOf(Text, At).Open)
    if (Text[At - 1].Text == "&" ||
        (At != Begin && !Files.definitionsOf(Text[At - 1].Text).empty()))
      return true;
  return false;
}

bool Escapes::readsCharacter(Tokens Text, size_t Index) {
  bool HasStar = Index != 0 && Text[Index - 1].Text == "*";
  bool HasIndex = Index + 1 < Text.size() && Text[Index + 1].Text == "[";
  size_t End = HasIndex ? closingBracket(Text, Index + 1) + 1 : Index + 1;
  return HasStar != HasIndex && End < Text.size() &&
         !Text[End].isAssignment() && isString(Text[Index].Text) &&
         !mayLoseAddress(Text, Index - HasStar);
}

bool Escapes::onlySteps(Tokens Text, size_t Index) {
  auto Steps = [&](size_t At) {
    return At < Text.size() && Text[At].isOneOf({"++", "--"});
  };
  size_t Begin = Index - Steps(Index - 1);
  size_t End = Index + 1 + Steps(Index + 1);
  if (End - Begin != 2 || End == Text.size() || !isString(Text[Index].Text))
    return false;
  if (Begin != 0 && Text[Begin - 1].Text == "*")
    return !mayLoseAddress(Text, Begin - 1);
  return (Begin == 0 || Text[Begin - 1].isOneOf({";", "{", "}"})) &&
         Text[End].isOneOf({";", ")"});
}

/// Follows the value outwards, for as long as brackets or a call yield it.
Escapes::Use Escapes::useOf(Tokens Text, size_t Index) {
  const WrittenToken Blank;
  auto At = [&](size_t Place) -> const WrittenToken & {
    return Place < Text.size() ? Text[Place] : Blank;
  };
  auto Tests = [](const WrittenToken &One) {
    return One.isOneOf({"!", "==", "!=", "<", ">", "<=", ">=", "&&", "||"});
  };
  bool IsPart = false;
  for (size_t Begin = Index, End = Index + 1;;) {
    FieldKind Last = FieldKind::Other;
    for (; At(End).isOneOf({".", "->", "["}); IsPart = true) {
      Last = At(End).Text == "[" ? FieldKind::Other
                                 : kindOfField(At(End + 1).Text);
      End = At(End).Text == "[" ? closingBracket(Text, End) + 1 : End + 2;
    }
    // A release of the whole would take a lent pointer with it.
    bool MayBeLent = Last == FieldKind::Pointer && At(End).Text == "=" &&
                     !At(End + 1).isOneOf({"NULL", "0"}) &&
                     At(End + 2).Text != "(";
    if (At(End).isAssignment() || At(Begin - 1).isOneOf({"++", "--"}))
      return IsPart && !MayBeLent ? Use::Reads : taken();
    bool IsNumber = Last == FieldKind::Number;
    bool IsCondition = At(End).Text == "?" && At(End + 1).Text != ":";
    bool IsDiscarded =
        At(Begin - 1).Text == ")" && At(Begin - 2).Text == "void";
    if ((IsNumber && At(Begin - 1).Text != "&") || IsDiscarded ||
        At(Begin - 1).Text == "#" || Tests(At(Begin - 1)) || Tests(At(End)) ||
        IsCondition || At(End).Text == "(")
      return Use::Reads;
    LeftContext Left = leftOf(Text, Begin);
    if (Left.Stores)
      return taken();
    if (Left.Open == NoId || At(Left.Open).Text == "{")
      return At(End).Text == ";" ? Use::Reads : Use::Yields;
    const WrittenToken &Callee = At(Left.Open - 1);
    bool Logs = any_of(
        Text.take_front(closingBracket(Text, Left.Open)).drop_front(Left.Open),
        isLogText);
    if (Logs || At(Left.Open).Text == "[" || Callee.isUnevaluating() ||
        Callee.isOneOf({"if", "while", "for", "switch"}))
      return Use::Reads;
    Begin = Left.Open;
    End = closingBracket(Text, Left.Open) + 1;
    bool IsIndirect = At(Left.Open - 2).isOneOf({".", "->"}) ||
                      Callee.Text == "]" ||
                      (Callee.Text == ")" && At(Left.Open - 2).isName() &&
                       At(Left.Open - 3).isOneOf({"*", ".", "->"}));
    if (IsIndirect)
      return taken();
    if (!Callee.isName() || Callee.isKeyword())
      continue;
    if (Use How = useByCallee(Callee.Text, Left.Commas); How != Use::Yields)
      return How;
    --Begin;
  }
}

} // namespace heapmend
