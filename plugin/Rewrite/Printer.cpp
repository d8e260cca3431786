#include "Rewrite/Printer.h"
#include "Capture/Tokens.h"
#include "Rewrite/Lexical.h"
#include "Rewrite/OneLine.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Coarser than C's, so that a reader never has to look it up.
enum Precedence : uint8_t {
  Loosest,
  Logical,
  Relation,
  Arithmetic,
  Prefix,
  Postfix
};

void appendIndented(Lines &To, const Lines &More, unsigned By) {
  for (const Line &Next : More)
    To.push_back({Next.Indent + By, Next.Text});
}

} // namespace

std::string codeOnOneLine(StringRef Code) {
  std::string Joined;
  for (StringRef Line : split(Code, '\n'))
    if (Line = Line.rtrim('\r'); Line.consume_back("\\"))
      Joined += Line;
    else
      Joined += Line.str() + "\n";
  std::string Flat;
  uint32_t End = 0;
  for (ByteRange One : tokensOf(Joined).Code) {
    if (!Flat.empty() && One.Begin != End)
      Flat += ' ';
    Flat += StringRef(Joined).slice(One.Begin, One.End);
    End = One.End;
  }
  return Flat;
}

Printer::Printer(StringRef Text, const Style &Layout, const Draft &Open)
    : Text(Text), Layout(Layout), Open(Open), Body(Open.body()) {
  for (NodeId Named : Open.site().Named)
    Temporaries.push_back(freshName(Named));
  Temporaries.push_back(nameForPreparation());
}

std::string Printer::declaration(TypeId Type, StringRef Name) const {
  StringRef Spelled = Open.unit().string(Open.unit().Types[Type].Spelling);
  if (Spelled == "_Bool" && containsWord(Text, "bool"))
    Spelled = "bool";
  if (Spelled.take_back(1) != "*")
    return (Spelled + " " + Name).str();
  if (!Layout.StarByType)
    return (Spelled + Name).str();
  StringRef Pointee = Spelled.rtrim('*');
  return (Pointee.rtrim() + Spelled.substr(Pointee.size()) + " " + Name).str();
}

std::string Printer::parenthesised(StringRef Inner) const {
  StringRef Pad = Layout.SpaceInParentheses ? " " : "";
  return ("(" + Pad + Inner + Pad + ")").str();
}

unsigned Printer::precedence(NodeId Id) const {
  const Node &Of = Body[Id];
  switch (Of.Kind) {
  case NodeKind::Load:
    return precedence(Body.child(Id, 0));
  case NodeKind::Cast:
    return Of.has(Node::Explicit) ? Prefix : precedence(Body.child(Id, 0));
  case NodeKind::Unary:
  case NodeKind::Dereference:
  case NodeKind::AddressOf:
    return Prefix;
  case NodeKind::Constant:
    return expression(Id)[0] == '\'' ||
                   StringRef(expression(Id))
                           .drop_front()
                           .find_first_of("+-*/%<>&|^?=") == StringRef::npos
               ? Prefix
               : Loosest;
  case NodeKind::Binary:
    return isComparison(Of.Op)            ? Relation
           : Of.Op >= Operator::ShiftLeft ? Loosest
                                          : Arithmetic;
  case NodeKind::And:
  case NodeKind::Or:
    return Logical;
  default:
    return Of.Kind >= NodeKind::Assign && Of.Kind <= NodeKind::Comma ? Loosest
                                                                     : Postfix;
  }
}

std::string Printer::operand(NodeId Id, unsigned LeastPrecedence) const {
  std::string Inner = expression(Id);
  return precedence(Id) < LeastPrecedence ? "(" + Inner + ")" : Inner;
}

std::string Printer::comparison(NodeId Id, Operator Op) const {
  NodeId Left = Body.child(Id, 0);
  NodeId Right = Body.child(Id, 1);
  const Type &Compared = Open.unit().Types[Body[Left].Type];
  if (Body[Id].has(Node::Synthetic) && Compared.isPointer() &&
      Body[Right].Kind == NodeKind::Constant) {
    if (Layout.Null == Style::NullTest::Negation)
      return Op == Operator::Equal ? "!" + operand(Left, Prefix)
                                   : operand(Left, Relation);
    if (Layout.Null == Style::NullTest::NullFirst)
      std::swap(Left, Right);
  }
  return operand(Left, Arithmetic) + " " + spelling(Op) + " " +
         operand(Right, Arithmetic);
}

std::string Printer::negation(NodeId Id) const {
  const Node &Of = Body[Id];
  bool IsPlain = Of.Macro == 0 || Of.has(Node::InMacroArgument);
  IsPlain = IsPlain && none_of(Body.children(Id), [&](NodeId Part) {
              return Body[Part].has(Node::Hidden);
            });
  if (IsPlain && Of.Op == Operator::Not)
    return expression(Body.child(Id, 0));
  // With NaN, the opposite comparison is not the negation.
  if (IsPlain && isComparison(Of.Op) &&
      Open.unit().Types[Body[Body.child(Id, 0)].Type].Kind !=
          TypeKind::Floating)
    return comparison(Id, negated(Of.Op));
  return "!" + operand(Id, Prefix);
}

std::string Printer::call(NodeId Id) const {
  std::vector<std::string> Arguments;
  for (NodeId Passed : Body.children(Id).drop_front())
    // A macro that wraps the call supplies the arguments that have no spelling.
    if (std::string Spelled = expression(Passed); !Spelled.empty())
      Arguments.push_back(std::move(Spelled));
  // A callee that is copied from the source stood in this place there.
  NodeId Callee = Body.child(Id, 0);
  return (Body[Callee].has(Node::Synthetic) ? operand(Callee, Postfix)
                                            : expression(Callee)) +
         (Layout.SpaceBeforeArguments ? " " : "") +
         parenthesised(join(Arguments, ", "));
}

std::string Printer::expression(NodeId Id) const {
  const Node &Of = Body[Id];
  if (!Of.has(Node::Synthetic))
    return Text.slice(Of.Range.Begin, Of.Range.End).str();
  ArrayRef<NodeId> Parts = Body.children(Id);
  switch (Of.Kind) {
  case NodeKind::Variable:
    return Of.Ref >= Open.temporary(0)
               ? Temporaries[Of.Ref - Open.temporary(0)]
               : Open.unit().string(Body.Variables[Of.Ref].Name).str();
  case NodeKind::Load:
    return expression(Parts[0]);
  case NodeKind::Cast:
    return "(" + Open.spelling(Id).str() + ")" + operand(Parts[0], Prefix);
  case NodeKind::Member: {
    std::string Name = Open.unit().fieldName(Of.Name).str();
    // An anonymous member is not written.
    while (Body[Parts[0]].Kind == NodeKind::Member && Body[Parts[0]].Name == 0)
      Parts = Body.children(Parts[0]);
    if (Body[Parts[0]].Kind == NodeKind::Dereference)
      return operand(Body.child(Parts[0], 0), Postfix) + "->" + Name;
    return operand(Parts[0], Postfix) + "." + Name;
  }
  case NodeKind::Subscript: {
    NodeId Array = Parts[0];
    if (Body[Array].Kind == NodeKind::AddressOf)
      Array = Body.child(Array, 0);
    return operand(Array, Postfix) + "[" + expression(Parts[1]) + "]";
  }
  case NodeKind::Dereference:
    return "*" + operand(Parts[0], Prefix);
  case NodeKind::AddressOf:
    return "&" + operand(Parts[0], Prefix);
  case NodeKind::Unary:
    return negation(Parts[0]);
  case NodeKind::Binary:
    return comparison(Id, Of.Op);
  case NodeKind::And:
  case NodeKind::Or: {
    auto Side = [&](NodeId Part) {
      NodeId Shown = Body[Part].Op == Operator::Not &&
                             Body[Part].has(Node::Synthetic) &&
                             Body[Body.child(Part, 0)].Op == Operator::Not
                         ? Body.child(Body.child(Part, 0), 0)
                         : Part;
      return operand(Shown, Body[Shown].Kind == Of.Kind ? Logical : Relation);
    };
    return Side(Parts[0]) + (Of.Kind == NodeKind::And ? " && " : " || ") +
           Side(Parts[1]);
  }
  case NodeKind::Assign:
    return expression(Parts[0]) + " = " + expression(Parts[1]);
  case NodeKind::Call:
    return call(Id);
  default:
    return Open.spelling(Id).str();
  }
}

void Printer::appendBraced(Lines &To, const Lines &Inside) const {
  using Braces = Style::Braces;
  bool IsIndented = Layout.Placement == Braces::Gnu ||
                    Layout.Placement == Braces::Whitesmiths;
  unsigned Brace = IsIndented ? Layout.Step : 0;
  if (Layout.Placement == Braces::SameLine)
    To.back().Text += " {";
  else
    To.push_back({Brace, "{"});
  appendIndented(To, Inside,
                 Layout.Placement == Braces::Gnu ? 2 * Layout.Step
                                                 : Layout.Step);
  To.push_back({Brace, "}"});
}

Lines Printer::control(StringRef Keyword, StringRef Condition, Lines Inside,
                       bool NeedsBraces) const {
  Lines Result{{0, Keyword.str()}};
  if (!Condition.empty())
    Result[0].Text +=
        (Layout.SpaceAfterKeyword ? " " : "") + parenthesised(Condition);
  if (NeedsBraces || Layout.BracesAlways || Inside.size() != 1)
    appendBraced(Result, Inside);
  else if (Layout.BodyOnSameLine &&
           Result[0].Text.size() + Inside[0].Text.size() < 60)
    Result[0].Text += " " + Inside[0].Text;
  else
    appendIndented(Result, Inside, Layout.Step);
  return Result;
}

Lines Printer::linesOf(ByteRange Range, TextEdit Inside,
                       StringRef Prefix) const {
  for (Replacement &Next : Inside)
    Next.Range = {Next.Range.Begin - Range.Begin, Next.Range.End - Range.Begin};
  std::string Edited = applyEdit(Text.slice(Range.Begin, Range.End), Inside);
  unsigned Start =
      widthOf(Text.slice(startOfLine(Text, Range.Begin), Range.Begin));
  Lines Found;
  StringRef Ending;
  for (StringRef Whole : split(Edited, '\n')) {
    StringRef Next = Whole.rtrim('\r');
    unsigned Column = widthOf(indentationAt(Next, 0));
    if (Found.empty())
      Found.push_back({0, (Prefix + Next).str()});
    else if (StringRef(Found.back().Text).take_back() == "\\")
      // Its blanks may be part of a literal.
      Found.back().Text += (Ending + Next).str();
    else if (isDirectiveLine(Next))
      Found.push_back({0, Next.str()});
    else
      Found.push_back({Column >= Start
                           ? Column - Start + unsigned(Prefix.size())
                           : Column - std::min(Column, widthOf(indentationAt(
                                                           Text, Range.Begin))),
                       Next.ltrim().str()});
    Ending = Whole.size() == Next.size() ? "\n" : "\r\n";
  }
  return Found;
}

Lines Printer::statement(NodeId Id) const {
  const Node &Of = Body[Id];
  if (!Of.has(Node::Synthetic)) {
    TextEdit Reworded;
    Body.walk(Id, [&](NodeId Part) {
      if (!Open.spelling(Part).empty())
        Reworded.push_back({Body[Part].Range, Open.spelling(Part).str()});
      return true;
    });
    return linesOf(wholeStatement(Text, Of), std::move(Reworded));
  }
  ArrayRef<NodeId> Parts = Body.children(Id);
  switch (Of.Kind) {
  case NodeKind::Block:
    return statements(Parts);
  case NodeKind::Empty:
    return {{0, Open.spelling(Id).str()}};
  case NodeKind::Evaluate:
    return {{0, expression(Parts[0]) + ";"}};
  case NodeKind::Goto:
    return {{0, Of.Ref == Open.spareLabel()
                    ? "skip;"
                    : "goto " + Open.unit().string(Body.Labels[Of.Ref]).str() +
                          ";"}};
  case NodeKind::Return: {
    if (Parts.empty())
      return {{0, "return;"}};
    std::string Returned = expression(Parts[0]);
    // A constant may come with the parentheses of the `return` it is from.
    if (Returned.front() == '(' && Returned.find(')') + 1 == Returned.size())
      Returned = Returned.substr(1, Returned.size() - 2);
    return {
        {0, "return " +
                (Layout.ParenthesisedReturn ? "(" + Returned + ")" : Returned) +
                ";"}};
  }
  default: {
    // An inner `if` would take the `else`, or draw a warning.
    bool NeedsBraces =
        Parts.size() > 2 || Body.any(Parts[1], [&](NodeId Inner) {
          return Body[Inner].Kind == NodeKind::If &&
                 Body[Inner].has(Node::Synthetic);
        });
    Lines Result =
        control(Of.Kind == NodeKind::If ? "if" : "while", expression(Parts[0]),
                statement(Parts[1]), NeedsBraces);
    if (Parts.size() == 2)
      return Result;
    Lines Else = control("else", "", statement(Parts[2]), true);
    if (Layout.CuddlesElse && Layout.Placement == Style::Braces::SameLine) {
      Else[0].Text.insert(0, "} ");
      Result.pop_back();
    }
    append_range(Result, Else);
    return Result;
  }
  }
}

std::string Printer::resettingCall(NodeId Release, NodeId Reset) const {
  std::optional<ReleaseAndReset> Both = releaseAndReset(Body, Release, Reset);
  if (!Both)
    return "";

  auto Macro = Layout.ResettingMacros.find(Both->Callee);
  return Macro == Layout.ResettingMacros.end()
             ? ""
             : Macro->second + (Layout.SpaceBeforeArguments ? " " : "") +
                   parenthesised(expression(Both->Place)) + ";";
}

Lines Printer::statements(ArrayRef<NodeId> Ids) const {
  Lines Result;
  for (; !Ids.empty(); Ids = Ids.drop_front()) {
    std::string Both = Ids.size() > 1 ? resettingCall(Ids[0], Ids[1]) : "";
    append_range(Result, Both.empty() ? statement(Ids[0]) : Lines{{0, Both}});
    Ids = Ids.drop_front(!Both.empty());
  }
  return Result;
}

std::string Printer::summary(ArrayRef<NodeId> Ids) const {
  std::string Joined;
  for (const Line &Next : statements(Ids))
    Joined += (Joined.empty() ? "" : " ") + Next.Text;
  return codeOnOneLine(Joined);
}

} // namespace heapmend
