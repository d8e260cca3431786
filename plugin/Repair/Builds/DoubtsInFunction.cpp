// The varying text of the edited function itself.

#include "Repair/Builds/DoubtFinder.h"
#include "Repair/Builds/Evaluation.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

/// Whether it has the first use of the object after the site.
bool DoubtFinder::isFirstUse(const Variation &One, const Holders &Held) const {
  uint32_t From = At.Open.offset();
  for (NodeId Named : At.Open.site().Named)
    From = std::max(From, Of.Body[Named].Range.End);
  uint32_t First = NoId;
  for (NodeId Id = 0; Id < Of.Body.Nodes.size(); ++Id)
    if (Of.Body[Id].Kind == NodeKind::Variable && Held.isIn(Id) &&
        Of.Body[Id].Range.Begin >= From)
      First = std::min(First, Of.Body[Id].Range.Begin);
  return One.Range.Begin <= First && First < One.Range.End;
}

/// Whether the bug is in an argument of the macro, and no definition can avoid
/// it or do more than log.
bool DoubtFinder::crashesInEachBuild(const Variation &One,
                                     const Holders &Held) const {
  WrittenCode Code = writtenCodeOf(Of.Text, One.Range);
  if (One.Acts || One.Jumps || Code.size() < 3 || Of.Bug.Fault == NoId)
    return false;
  const Node &Fault = Of.Body[Of.Bug.Fault];
  NodeId Statement = statementAround(Of.Body, Of.Parents, Of.Bug.Fault);
  while (One.Range.contains(Of.Body[Of.Parents[Statement]].Range))
    Statement = Of.Parents[Statement];
  if (Fault.has(Node::Hidden) || !One.Range.contains(Fault.Range) ||
      !One.Range.contains(Of.Body[Statement].Range) ||
      !Paths.leadsStraightTo(Statement))
    return false;
  auto MayBeAvoided = [](const WrittenToken &Word) {
    return Word.isOneOf({"(", "?", "&&", "||", "&"}) || Word.isUnevaluating();
  };
  size_t Position = 0;
  for (ArrayRef<WrittenToken> Passed : argumentsOf(Code)) {
    // Another macro may spell the pointer.
    bool NamesObject = any_of(Passed, [&](const WrittenToken &Word) {
      return Fault.Range.contains({Word.Offset, Word.Offset + 1});
    });
    for (size_t Index = 0; Index < Passed.size(); ++Index) {
      if (!Held.isAmong({Passed[Index].Text}))
        continue;
      // What the macro does with the null itself differs by definition.
      if (Index + 1 == Passed.size() || Passed[Index + 1].Text != "->")
        return false;
      NamesObject = true;
    }
    if (NamesObject && (any_of(Passed, MayBeAvoided) ||
                        !alwaysEvaluates(Code[0].Text, Position, Given, Patched,
                                         Builds.filesOf(Of.Bug.In))))
      return false;
    ++Position;
  }
  return Fault.Kind != NodeKind::Call;
}

/// Whether the edit skips it, and no exit that the function has does so too.
bool DoubtFinder::isNewlySkipped(const Variation &One) const {
  return Skips && One.Range.Begin >= At.Open.offset() &&
         none_of(Of.Body.Nodes, [&](const Node &Own) {
           return Own.Kind == NodeKind::Return && Own.Range.Begin > Site &&
                  Own.Range.End <= One.Range.Begin;
         });
}

/// The proof has run the function with and without each statement under an
/// `#if`, and with any number for a name. It knows a macro by this build's
/// definition, and by the reads of the others.
bool DoubtFinder::bearsOnEdit(const Variation &One, const Holders &Held) {
  bool HoldsSite = One.Range.Begin <= Site && Site < One.Range.End;
  bool NamesObject = Held.isAmong(One.Names);
  if (One.IsIrregular && (HoldsSite || NamesObject))
    return true;
  bool IsCompiled = !One.IsName && any_of(Of.Body.Nodes, [&](const Node &Own) {
    return Builds.branches().indexAt(Own.Range.Begin) ==
           Builds.branches().indexAt(One.Range.Begin);
  });
  if (One.IsOpaque)
    return true;
  if (IsCompiled)
    return false;
  if (One.Acts && !One.RunsHere && isNewlySkipped(One))
    return true;
  // A lock on a file may go with its descriptor.
  if (One.Acts && !One.RunsHere && NamesObject &&
      Of.Bug.Kind == BugKind::ResourceLeak && !releasesHere(One, Patched))
    return true;
  if (!One.IsName)
    return false;
  // A run that crashes in the macro here may have no fault there.
  if (Of.Bug.Kind == BugKind::NullDereference && !One.Allocators &&
      isFirstUse(One, Held) && !crashesInEachBuild(One, Held))
    return true;
  auto TakesBeforeEdit = [&](NodeId Id) {
    uint32_t Offset = Of.Body[Id].Range.Begin;
    return Offset < At.Open.offset() && takesObject(Patched, Held, Id) &&
           runsWithEdit(Offset);
  };
  return (One.Jumps && HoldsSite) || bearsOnObject(One, Patched, Held) ||
         Held.isAmong(One.Walked) ||
         (!Skips && One.Range.Begin < Site && !One.PicksBranch &&
          steers(One, Patched) && Of.Body.any(Of.Body.Body, TakesBeforeEdit));
}

void DoubtFinder::checkFunction(const Holders &Held) {
  for (const Variation &One : Builds.variationsOf(Of.Bug.In)) {
    bool IsApart =
        contradicts(Builds.branches().at(One.Range.Begin), Adapted.When) ||
        !runsWithEdit(One.Range.Begin);
    if ((!IsApart || One.IsIrregular) && bearsOnEdit(One, Held))
      doubt(Of.Bug.In, One.Range.Begin);
  }
}

} // namespace heapmend
