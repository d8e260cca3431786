#include "Rewrite/Pragmas.h"
#include "Rewrite/Lexical.h"
#include "Support/Words.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Any other pragma is taken to bind.
bool standsAlone(StringRef Pragma) {
  static constexpr StringLiteral Alone[] = {"omp barrier",
                                            "omp flush",
                                            "omp taskwait",
                                            "omp taskyield",
                                            "omp cancel",
                                            "omp target update",
                                            "omp target enter",
                                            "omp target exit",
                                            "acc wait",
                                            "acc update",
                                            "acc enter",
                                            "acc exit",
                                            "GCC diagnostic",
                                            "clang diagnostic",
                                            "warning",
                                            "message",
                                            "STDC",
                                            "region",
                                            "endregion"};
  return any_of(Alone,
                [&](StringRef Start) { return startsWith(Pragma, Start); });
}

/// The end of the last node before the statement, or the start of the last one
/// around it.
uint32_t endOfCodeBefore(const Function &Body, uint32_t Begin) {
  uint32_t Last = Body.Range.Begin;
  for (const Node &One : Body.Nodes)
    if (uint32_t At = One.Range.End <= Begin ? One.Range.End : One.Range.Begin;
        One.Range.Begin < Begin)
      Last = std::max(Last, At);
  return Last;
}

} // namespace

uint32_t beginWithPragmas(StringRef Text, const Function &Body,
                          NodeId Statement) {
  uint32_t Begin = Body[Statement].Range.Begin;
  uint32_t From = endOfCodeBefore(Body, Begin);
  uint32_t Reached = Begin;
  // `_Pragma("...")` on a line of its own.
  while (startOfLine(Text, Reached) > From) {
    size_t Above =
        nextToken(Text, startOfLine(Text, startOfLine(Text, Reached) - 1));
    StringRef Line = Text.slice(Above, Reached);
    if (Above < From || !Line.consume_front("_Pragma") ||
        standsAlone(Line.ltrim(" (\"")))
      break;
    Begin = Reached = Above;
  }
  unsigned Depth = 0;
  bool Binds = false;
  std::vector<Directive> Between = directivesIn(Text, {From, Reached});
  for (const Directive &One : reverse(Between)) {
    bool Opens = startsWith(One.Name, "if");
    if (nextToken(Text, One.Range.End) < Reached ||
        (One.Name == "pragma" && standsAlone(One.Operand)) ||
        (Depth == 0 && (Opens || startsWith(One.Name, "el"))))
      break;
    Depth += One.Name == "endif";
    Depth -= Opens;
    Binds |= One.Name == "pragma";
    if (Depth == 0 && std::exchange(Binds, false))
      Begin = One.Range.Begin;
  }
  return Begin;
}

NodeId statementLosingPragma(StringRef Text, const Draft &Open,
                             const Edit &Change, bool Leaves) {
  const Function &Body = Open.original();
  if (!Text.slice(Body.Range.Begin, Body.Range.End).contains("ragma"))
    return NoId;
  auto PragmasOf = [&](NodeId Statement) {
    return Text.slice(beginWithPragmas(Text, Body, Statement),
                      Body[Statement].Range.Begin);
  };
  std::vector<NodeId> Parents = Body.parents();
  auto IsInBlock = [&](NodeId Statement) {
    NodeId Outer = Parents[Statement];
    while (Body[Outer].isLabel())
      Outer = Parents[Outer];
    return Body[Outer].Kind == NodeKind::Block;
  };
  const Site &Where = Open.site();
  bool OnlyAdds = Where.isPlain() && Change.Kind == Edit::Action::Insert &&
                  Change.LastSkipped == NoId;
  if (!(OnlyAdds && IsInBlock(Where.Statement)) &&
      !PragmasOf(Where.Statement).empty())
    return Where.Statement;
  if (Change.LastSkipped != NoId)
    if (NodeId First = Open.statementsAfterHole()[0]; !PragmasOf(First).empty())
      return First;
  if (Change.Kind == Edit::Action::Move && Change.Subject != NoId &&
      !IsInBlock(Change.Subject) && !PragmasOf(Change.Subject).empty())
    return Change.Subject;
  for (NodeId Outer = Parents[Where.Statement]; Leaves && Outer != Body.Body;
       Outer = Parents[Outer])
    if (StringRef Bound = PragmasOf(Outer);
        containsWord(Bound, "omp") || containsWord(Bound, "acc"))
      return Outer;
  return NoId;
}

} // namespace heapmend
