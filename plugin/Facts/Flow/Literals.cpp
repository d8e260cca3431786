// The text of short string literals, by which a callee often picks its branch:
//
//   if (strncmp(key, "$", 1) == 0) return getenv(key + 1);    // not for "page"

#include "Facts/Flow/Interpreter.h"

using namespace llvm;

namespace heapmend::flow {

/// 0 for one that a macro gives, which another build may define otherwise.
Name Interpreter::nameOfLiteral(const Frame &Now, NodeId Literal) {
  const FunctionView &In = Now.In.View;
  const Node &Own = In.Body[Literal];
  StringRef Text = In.Links.Contents->string(Own.Name);
  if (Own.Kind != NodeKind::String || Own.has(Node::Hidden) || Own.Macro != 0 ||
      Text.empty() || Text.size() != Own.Ref || Text.contains('%') ||
      In.Links.Role != UnitRole::Code)
    return 0;
  return LiteralName | Literals.insert({In.Id, Literal, Text.str()});
}

std::optional<StringRef> Interpreter::literalAt(const Value &Pointer) const {
  if ((Pointer.Id & (GlobalName | LiteralName)) != LiteralName)
    return std::nullopt;
  StringRef Text = std::get<std::string>(Literals[Pointer.Id & ~LiteralName]);
  if (Pointer.Offset < 0 || static_cast<size_t>(Pointer.Offset) > Text.size())
    return std::nullopt;
  return Text.drop_front(Pointer.Offset);
}

/// The result of `strcmp` or `strncmp`, if both texts are known.
std::optional<Value>
Interpreter::compareLiterals(const Invocation &Call) const {
  if (Call.Values.size() < 2 || Call.Site.Named == NoId ||
      Call.Site.Named != Call.Site.Direct || !Linked.isModel(Call.Site.Named))
    return std::nullopt;
  StringRef Callee = Linked[Call.Site.Named].Name;
  std::optional<StringRef> Left = literalAt(Call.Values[0]);
  std::optional<StringRef> Right = literalAt(Call.Values[1]);
  bool IsBounded = Callee == "strncmp" && Call.Values.size() == 3 &&
                   Call.Values[2].isConstant();
  if (!Left || !Right || (!IsBounded && Callee != "strcmp"))
    return std::nullopt;
  size_t Limit = IsBounded ? Call.Values[2].low() : StringRef::npos;
  int Order = Left->take_front(Limit).compare(Right->take_front(Limit));
  return Value::number(Order < 0   ? Interval{INT32_MIN, -1}
                       : Order > 0 ? Interval{1, INT32_MAX}
                                   : Interval{0, 0});
}

} // namespace heapmend::flow
