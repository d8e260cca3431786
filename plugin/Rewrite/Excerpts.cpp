#include "Rewrite/Excerpts.h"
#include "Rewrite/Lexical.h"
#include "Support/Words.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

static ByteRange withParentheses(StringRef Text, ByteRange Range) {
  StringRef Before = Text.take_front(Range.Begin).rtrim();
  StringRef After = Text.drop_front(Range.End).ltrim();
  if (!endsWith(Before, "(") || !startsWith(After, ")"))
    return Range;
  return withParentheses(
      Text, {static_cast<uint32_t>(Before.size() - 1),
             static_cast<uint32_t>(Text.size() - After.size() + 1)});
}

std::vector<ByteRange> rangesOfAlternative(StringRef Text, const Function &Body,
                                           NodeId If, NodeId Operand) {
  std::vector<NodeId> All = alternativesOf(Body, Body.child(If, 0));
  if (Body[Operand].has(Node::Hidden) ||
      Body[Operand].has(Node::InMacroArgument))
    return {};
  ByteRange Own = withParentheses(Text, Body[Operand].Range);
  StringRef Before = Text.take_front(Own.Begin).rtrim();
  StringRef After = Text.drop_front(Own.End).ltrim();
  // The blanks before the `||` may end a comment.
  bool HasComment = Text.slice(Body[If].Range.Begin, Own.Begin).contains("//");
  if (After.consume_front("||"))
    Own.End = Text.size() - After.ltrim().size();
  else if (Before.consume_back("||") && !HasComment)
    Own.Begin = Before.rtrim().size();
  else
    return {};
  const Node &Other = Body[All[All[0] == Operand]];
  ByteRange Outer = withParentheses(Text, Other.Range);
  if (All.size() > 2 || Outer == Other.Range ||
      Other.Kind == NodeKind::Assign || Other.has(Node::Hidden) ||
      Other.has(Node::InMacroArgument))
    return {Own};
  return {Own, {Outer.Begin, Other.Range.Begin}, {Other.Range.End, Outer.End}};
}

std::optional<ByteRange>
rangeOfInitialiser(StringRef Text, const Function &Body, NodeId Declare) {
  const Node &Own = Body[Declare];
  StringRef Rest =
      Text.slice(Own.Range.Begin, Own.Range.End).drop_while(isWordCharacter);
  size_t Next = nextToken(Text, Own.Range.End);
  if (Own.has(Node::Hidden) || Own.has(Node::InMacroArgument) ||
      Own.Macro != 0 || !startsWith(Rest.ltrim(), "=") ||
      Text.substr(Next, 1).find_first_of(",;") != 0)
    return std::nullopt;
  return ByteRange{static_cast<uint32_t>(Own.Range.End - Rest.size()),
                   Own.Range.End};
}

} // namespace heapmend
