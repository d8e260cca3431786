// What an expression may do that this build does not compile. It may keep or
// release each variable that it names, unless its text shows that it does less:
//
//   p == NULL    strlen(p)    printf("%s", p->name)     only read
//   done = 1     p->size++                              set just that place

#include "Repair/Builds/AnyBuildMaker.h"
#include "SIL/Borrowers.h"
#include "Support/Hash.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {

class AnyBuildMaker::ExpressionReader {
public:
  ExpressionReader(AnyBuildMaker &Maker, Tokens Code, bool HasOwnEffects);

  NodeId run();

private:
  /// From the least to the most.
  enum class Use : uint8_t { Reads, Writes, PassesToUnseen, Takes };

  /// A variable with the fields, subscripts and stars around it.
  struct Mention {
    NodeId Root = NoId;
    /// NoId if this build's types do not have it.
    NodeId Place = NoId;
    size_t Begin = 0;
    size_t End = 0;
  };

  /// What the program knows of a function that the text calls.
  struct KnownCallee {
    ProcedureId Id = NoId;
    FunctionFacts Does;
    bool Formats = false;
  };

  /// A blank token past either end.
  const WrittenToken &at(size_t Index) const {
    return Index < Code.size() ? Code[Index] : Blank;
  }
  const Node &node(NodeId Id) const { return Maker.Made.Body[Id]; }
  const Type &typeOf(NodeId Id) const { return Contents.Types[node(Id).Type]; }
  bool isAssignment(size_t Index) const { return at(Index).isAssignment(); }
  bool isPrefix(size_t Index, StringRef Sign) const;
  bool opensCall(size_t Index) const;
  std::optional<KnownCallee> calleeAt(size_t Open) const;

  NodeId variableNamed(const WrittenToken &Name);
  NodeId copyOf(NodeId Id);
  NodeId valueOf(NodeId Place);
  NodeId pointeeOf(NodeId Place);
  NodeId memberOf(NodeId Record, StringRef Name);
  Mention mentionAt(size_t Index, NodeId Root);

  bool isOnlyTested(size_t Begin, size_t End) const;
  bool isStoredFrom(size_t Begin) const;
  bool isStoredInNumber(size_t Begin) const;
  Use useAsArgument(const KnownCallee &Callee, size_t Index,
                    bool &IsReturned) const;
  Use useOf(size_t Begin, size_t End) const;

  void may(NodeId Step);
  NodeId opaque(NodeId Operand, bool OnlyReads);
  void take(const Mention &One, bool IsAddress);
  void set(const Mention &One);
  void readMention(Mention One);
  void readCall(size_t Open);

  AnyBuildMaker &Maker;
  const Unit &Contents;
  const Tokens Code;
  const WrittenToken Blank;
  /// By token: the innermost bracket that is open there, or NoId.
  std::vector<size_t> Enclosing;
  /// Else this build runs the macro too, and only its arguments are in
  /// question.
  const bool HasOwnEffects;
  uint64_t Spelling = 0; ///< A hash of the tokens.
  BuildDifference Noted;
  std::vector<NodeId> Steps;
};

AnyBuildMaker::ExpressionReader::ExpressionReader(AnyBuildMaker &Maker,
                                                  Tokens Code,
                                                  bool HasOwnEffects)
    : Maker(Maker), Contents(Maker.Contents), Code(Code),
      HasOwnEffects(HasOwnEffects), Noted{Maker.Now} {
  std::vector<size_t> Open{NoId};
  for (size_t Index = 0; Index < Code.size(); ++Index) {
    if (Code[Index].isOneOf({")", "]", "}"}) && Open.size() > 1)
      Open.pop_back();
    Enclosing.push_back(Open.back());
    if (Code[Index].isOneOf({"(", "[", "{"}))
      Open.push_back(Index);
    Spelling = mixed(Spelling, hashOfBytes(Code[Index].Text));
  }
}

/// Whether the token is that sign, and no operand ends before it.
bool AnyBuildMaker::ExpressionReader::isPrefix(size_t Index,
                                               StringRef Sign) const {
  const WrittenToken &Before = at(Index - 1);
  bool EndsCast = Before.Text == ")" && at(Index - 2).Text == "*";
  bool EndsOperand =
      Before.isOneOf({")", "]"}) ||
      (!Before.Text.empty() && !Before.isKeyword() &&
       (isAlnum(Before.Text.back()) || Before.Text.back() == '_'));
  return at(Index).Text == Sign && (EndsCast || !EndsOperand);
}

bool AnyBuildMaker::ExpressionReader::opensCall(size_t Index) const {
  const WrittenToken &Before = at(Index - 1);
  bool FollowsCast =
      Before.Text == ")" &&
      (at(Index - 2).isOneOf({"*", "int", "long", "char"}) ||
       at(Index - 2).isUnevaluating() || at(Index - 2).Text == "void");
  // The C standard has `assert` test its argument, and do no more.
  return at(Index).Text == "(" && !FollowsCast && !Before.isKeyword() &&
         Before.Text != "assert" &&
         (Before.isName() || Before.isOneOf({")", "]"}));
}

std::optional<AnyBuildMaker::ExpressionReader::KnownCallee>
AnyBuildMaker::ExpressionReader::calleeAt(size_t Open) const {
  const FunctionView &View = Maker.Source.View;
  const Program &Linked = View.Linked;
  StringRef Name = at(Open - 1).Text;
  if (!at(Open - 1).isName() || at(Open - 2).isOneOf({".", "->"}))
    return std::nullopt;
  ProcedureId Named = Linked.resolve(Linked[View.Id].Unit, Name);
  ProcedureId Id = Linked.modelNamed((ContractPrefix + Name).str());
  if (Id == NoId || (Named != NoId && Linked.isProjectCode(Named)))
    Id = Named;
  if (Id == NoId)
    return std::nullopt;
  Callees Called{Maker.Source.Facts.definitionsOf(View, Id)};
  for_each(Called.Possible, Maker.Source.NoteRead);
  if (Called.Possible.empty())
    return std::nullopt;
  auto Formats = [&](ProcedureId One) {
    return One != NoId && Linked.declaration(One).has(Callee::PrintfLike);
  };
  return KnownCallee{Id, Maker.Source.Facts.factsOf(Called),
                     Formats(Id) || Formats(Named)};
}

NodeId
AnyBuildMaker::ExpressionReader::variableNamed(const WrittenToken &Name) {
  const Function &Body = Maker.Original;
  auto IsNamed = [&](const auto &One) {
    return Contents.string(One.Name) == Name.Text;
  };
  uint32_t Found = find_if(Body.Variables, IsNamed) - Body.Variables.begin();
  bool IsLocalName = Found < Body.Variables.size();
  if (Found >= Body.ParameterCount)
    Found = NoId;
  for (NodeId Id = 0; IsLocalName && Id < Body.Nodes.size(); ++Id)
    if (Body[Id].Kind == NodeKind::Declare && Maker.Parents[Id] != NoId &&
        IsNamed(Body.Variables[Body[Id].Ref]) &&
        Body[Maker.Parents[Id]].Range.End <= Name.Offset &&
        Name.Offset < Body[Maker.Parents[Maker.Parents[Id]]].Range.End)
      Found = Body[Id].Ref;
  if (Found != NoId) {
    Noted.Named.push_back(Found);
    return Maker.add(NodeKind::Variable, Body.Variables[Found].Type, {}, Found);
  }
  auto Shared = find_if(Contents.Globals, IsNamed);
  return Shared == Contents.Globals.end()
             ? NoId
             : Maker.add(NodeKind::Global, Shared->Type, {},
                         Shared - Contents.Globals.begin());
}

NodeId AnyBuildMaker::ExpressionReader::copyOf(NodeId Id) {
  std::vector<NodeId> Children = Maker.Made.Body.children(Id);
  for (NodeId &Child : Children)
    Child = copyOf(Child);
  return Maker.Made.Body.add(node(Id), Children);
}

/// A scalar's value, or the address of anything else.
NodeId AnyBuildMaker::ExpressionReader::valueOf(NodeId Place) {
  NodeId Copy = copyOf(Place);
  return typeOf(Place).isScalar()
             ? Maker.add(NodeKind::Load, node(Place).Type, Copy)
             : Maker.add(NodeKind::AddressOf, VoidPointerType, Copy);
}

NodeId AnyBuildMaker::ExpressionReader::pointeeOf(NodeId Place) {
  if (Place == NoId || !typeOf(Place).isPointer())
    return NoId;
  TypeId Pointee = typeOf(Place).Element;
  return Maker.add(NodeKind::Dereference, Pointee, valueOf(Place));
}

NodeId AnyBuildMaker::ExpressionReader::memberOf(NodeId Record,
                                                 StringRef Name) {
  if (Record == NoId)
    return NoId;
  for (const Field &One : typeOf(Record).Fields)
    if (Contents.fieldName(One.Name) == Name) {
      NodeId Id = Maker.add(NodeKind::Member, One.Type, Record);
      Maker.Made.Body.Nodes[Id].Value = One.BitOffset;
      Maker.Made.Body.Nodes[Id].Name = One.Name;
      return Id;
    }
  return NoId;
}

AnyBuildMaker::ExpressionReader::Mention
AnyBuildMaker::ExpressionReader::mentionAt(size_t Index, NodeId Root) {
  Mention One{Root, Root, Index, Index + 1};
  for (;;) {
    if (at(One.End).isOneOf({".", "->"})) {
      One.Place =
          memberOf(at(One.End).Text == "." ? One.Place : pointeeOf(One.Place),
                   at(One.End + 1).Text);
      One.End += 2;
    } else if (at(One.End).Text == "[") {
      TypeId Element = One.Place == NoId ? VoidType : typeOf(One.Place).Element;
      One.Place = Element == VoidType
                      ? NoId
                      : Maker.add(NodeKind::Subscript, Element,
                                  {valueOf(One.Place), Maker.unknown()});
      One.End = closingBracket(Code, One.End) + 1;
    } else if (isPrefix(One.Begin - 1, "*") &&
               !at(One.End).isOneOf({"++", "--"})) {
      One.Place = pointeeOf(One.Place);
      --One.Begin;
    } else if (at(One.Begin - 1).Text == "(" && at(One.End).Text == ")" &&
               !opensCall(One.Begin - 1)) {
      --One.Begin;
      ++One.End;
    } else {
      return One;
    }
  }
}

bool AnyBuildMaker::ExpressionReader::isOnlyTested(size_t Begin,
                                                   size_t End) const {
  auto Tests = [](const WrittenToken &One) {
    return One.isOneOf({"!", "==", "!=", "<", ">", "<=", ">=", "&&", "||"});
  };
  return Tests(at(Begin - 1)) || Tests(at(End)) ||
         (at(End).Text == "?" && at(End + 1).Text != ":");
}

bool AnyBuildMaker::ExpressionReader::isStoredInNumber(size_t Begin) const {
  return isAssignment(Begin - 1) && !at(Begin - 3).isOneOf({".", "->"}) &&
         any_of(Maker.Original.Variables, [&](const Variable &One) {
           return Contents.string(One.Name) == at(Begin - 2).Text &&
                  Contents.Types[One.Type].isInteger();
         });
}

/// Whether the innermost brackets around the token assign or return anything.
bool AnyBuildMaker::ExpressionReader::isStoredFrom(size_t Begin) const {
  size_t Open = Enclosing[Begin];
  size_t End = Open == NoId ? Code.size() : closingBracket(Code, Open);
  for (size_t Index = Open == NoId ? 0 : Open; Index < End; ++Index)
    if (Enclosing[Index] == Open &&
        (isAssignment(Index) || Code[Index].Text == "return"))
      return true;
  return at(Open).Text == "{";
}

AnyBuildMaker::ExpressionReader::Use
AnyBuildMaker::ExpressionReader::useAsArgument(const KnownCallee &Called,
                                               size_t Index,
                                               bool &IsReturned) const {
  const Program &Linked = Maker.Source.View.Linked;
  const Function &Body = *Linked.definition(Called.Id);
  // A borrower's contract has no signature, but the unit may have its own.
  if (Maker.Source.Facts.onlyBorrows(Called.Id)) {
    IsReturned = borrowerOf(Linked, Called.Id)->Gives == Borrower::Result::Any;
    auto Declared = find_if(Contents.Callees, [&](const Callee &One) {
      return Contents.string(One.Name) == subjectOfContract(Linked, Called.Id);
    });
    if (Declared == Contents.Callees.end() ||
        Index >= Declared->Parameters.size())
      return Use::Writes;
    return Contents.pointee(Declared->Parameters[Index]).IsConst ? Use::Reads
                                                                 : Use::Writes;
  }
  bool IsExtra = Index >= Body.ParameterCount;
  if (IsExtra && Called.Formats)
    return Use::Reads;
  size_t Position = IsExtra ? LastArgument : Index;
  Origins Own = heapmend::pointeeOf(Position) | contentsOf(Position);
  if ((Called.Does.Kept | Called.Does.Released) & Own)
    return Called.Does.has(FunctionFacts::RunsUnknown) ? Use::PassesToUnseen
                                                       : Use::Takes;
  const Type &Result = Linked.unitOf(Called.Id).Types[Body.Result];
  IsReturned = (Called.Does.Returned & Own) != 0 &&
               (Result.isPointer() || Result.isAggregate());
  return Called.Does.Written & Own ? Use::Writes : Use::Reads;
}

/// Follows the value outwards, for as long as an operator or a call hands it
/// on.
AnyBuildMaker::ExpressionReader::Use
AnyBuildMaker::ExpressionReader::useOf(size_t Begin, size_t End) const {
  Use Most = Use::Reads;
  bool IsResult = false;
  while (!isOnlyTested(Begin, End) && at(Enclosing[Begin]).Text != "[") {
    if (isStoredFrom(Begin))
      return IsResult && isStoredInNumber(Begin) ? Most : Use::Takes;
    size_t Open = Enclosing[Begin];
    if (Open == NoId)
      break;
    if (opensCall(Open)) {
      std::optional<KnownCallee> Called = calleeAt(Open);
      if (!Called)
        return Use::PassesToUnseen;
      size_t Index = 0;
      for (size_t At = Open + 1; At < Begin; ++At)
        Index += Enclosing[At] == Open && Code[At].Text == ",";
      bool IsReturned = false;
      Most = std::max(Most, useAsArgument(*Called, Index, IsReturned));
      if (!IsReturned)
        break;
    }
    IsResult = opensCall(Open);
    Begin = Open - IsResult;
    End = closingBracket(Code, Open) + 1;
  }
  return Most;
}

/// No step is certain, so no fault in one can excuse a new exit.
void AnyBuildMaker::ExpressionReader::may(NodeId Step) {
  NodeId Done = Maker.add(NodeKind::Comma, IntType, {Step, Maker.unknown()});
  Steps.push_back(Maker.add(NodeKind::And, IntType, {Maker.unknown(), Done}));
}

NodeId AnyBuildMaker::ExpressionReader::opaque(NodeId Operand, bool OnlyReads) {
  NodeId Id = Maker.add(NodeKind::Unknown, IntType, Operand,
                        OnlyReads ? FunctionView::ReadingOnly : 0);
  Maker.Made.Body.Nodes[Id].Value = static_cast<int64_t>(Spelling);
  return Id;
}

void AnyBuildMaker::ExpressionReader::take(const Mention &One, bool IsAddress) {
  NodeId Place = One.Place == NoId || IsAddress ? One.Root : One.Place;
  may(opaque(valueOf(Place), false));
}

void AnyBuildMaker::ExpressionReader::set(const Mention &One) {
  const Node Root = node(One.Root);
  Noted.HasEffect |=
      Root.Kind == NodeKind::Global ||
      (One.Place != One.Root && Root.Ref < Maker.Original.ParameterCount);
  if (One.Place == NoId)
    return;
  if (!typeOf(One.Place).isScalar())
    return may(opaque(valueOf(One.Place), false));
  TypeId Type = node(One.Place).Type;
  may(Maker.add(NodeKind::Assign, Type,
                {copyOf(One.Place), Maker.unknown(Type)}));
}

void AnyBuildMaker::ExpressionReader::readMention(Mention One) {
  bool IsBare = One.Place == One.Root;
  if (!IsBare || at(One.End).Text != "=")
    Steps.push_back(opaque(valueOf(One.Root), true));
  if (isAssignment(One.End) || at(One.Begin - 1).isOneOf({"++", "--"}))
    return set(One);
  bool IsAddress = isPrefix(One.Begin - 1, "&");
  Use How = useOf(One.Begin - IsAddress, One.End);
  const Type &Value =
      Contents
          .Types[One.Place == NoId ? VoidPointerType : node(One.Place).Type];
  // A number is a descriptor at most, and a character not even that.
  bool IsNumber = !IsAddress && Value.isScalar() && !Value.isPointer();
  bool MayBeDescriptor = Value.isInteger() && Value.Size >= 4;
  bool IsText = !IsAddress && Contents.Types[Value.Element].Size == 1 &&
                Contents.Types[Value.Element].isInteger();
  // Nor does the program read what a library writes to a stream.
  bool IsStream = !IsAddress && Contents.string(Value.Spelling) == "FILE *";
  if (How == Use::Reads ||
      (How == Use::Writes && (IsNumber || IsText || IsStream)))
    return;
  // Where a field that only other builds have points to is a guess as well.
  if (How == Use::PassesToUnseen || One.Place == NoId) {
    Noted.CallsUnseen = true;
    if (Maker.Calls == UnseenCalls::OnlyRead && !IsAddress)
      return;
  }
  // Unseen code may be a macro, which can assign to its argument.
  if (IsAddress || (How == Use::PassesToUnseen && IsBare && IsNumber))
    set(One);
  if (!(IsAddress && How == Use::Writes) && (!IsNumber || MayBeDescriptor))
    take(One, IsAddress);
}

void AnyBuildMaker::ExpressionReader::readCall(size_t Open) {
  std::optional<KnownCallee> Called = calleeAt(Open);
  constexpr unsigned Harmless = FunctionFacts::Output | FunctionFacts::Acquires;
  if (Called && (Called->Does.Effects & ~Harmless) == 0 &&
      Called->Does.Writes.empty() && Called->Does.Unbalanced.empty())
    return;
  Noted.HasEffect = true;
  Noted.CallsUnseen |= !Called || Called->Does.has(FunctionFacts::RunsUnknown);
}

NodeId AnyBuildMaker::ExpressionReader::run() {
  for (size_t Index = 0; Index < Code.size(); ++Index) {
    const WrittenToken &One = Code[Index];
    if (One.isUnevaluating()) {
      Index = closingBracket(Code, Index + 1);
    } else if (opensCall(Index) && HasOwnEffects) {
      readCall(Index);
    } else if (One.isName() && !One.IsCompiled &&
               !at(Index - 1).isOneOf({".", "->"})) {
      NodeId Root = variableNamed(One);
      Mention Found = mentionAt(Index, Root);
      bool IsDeclared = at(Index - 1).isName() || (at(Index - 1).Text == "*" &&
                                                   !isPrefix(Index - 1, "*"));
      // A name by itself is a macro, and one that is set may be a global.
      bool Acts = Code.size() == 1 || isAssignment(Found.End) ||
                  at(Found.Begin - 1).isOneOf({"++", "--"});
      if (Root != NoId)
        readMention(Found);
      else
        Noted.HasEffect |= Acts && !IsDeclared && HasOwnEffects;
    }
  }
  bool IsTrusted = Noted.CallsUnseen && Maker.Calls == UnseenCalls::OnlyRead;
  if (Noted.HasEffect && !IsTrusted)
    Steps.push_back(opaque(Maker.unknown(), false));
  if (!Steps.empty() || Noted.HasEffect)
    Maker.Made.Differences.push_back(std::move(Noted));
  NodeId All = Maker.unknown();
  for (NodeId Step : reverse(Steps))
    All = Maker.add(NodeKind::Comma, IntType, {Step, All});
  return All;
}

NodeId AnyBuildMaker::readExpression(Tokens Code, bool HasOwnEffects) {
  // Each step nests the expression deeper.
  constexpr size_t MaxTokens = 1024;
  if (Code.size() > MaxTokens)
    noteDifference().IsIrregular = true;
  return ExpressionReader(*this, Code.take_front(MaxTokens), HasOwnEffects)
      .run();
}

} // namespace heapmend
