// The locations for a null that is used above the function's own test. That
// test moves up, since a new one would leave it dead:
//
//   int n = p->size;              int n;
//   if (!p || !q) return;   ->    if (!p) return;
//                                 n = p->size;
//                                 if (!q) return;

#include "Repair/Localisation/Localiser.h"
#include "Rewrite/Excerpts.h"
#include "Rewrite/Lexical.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

/// So that a test moves as a whole where it can.
static constexpr unsigned CostOfSplitCheck = 8;
/// Less than a statement between declarations.
static constexpr unsigned CostOfDeferring = 4;

/// Whether the initialisers from \p First on read the same as assignments
/// before \p Statement.
static bool canDefer(const BugContext &Of, NodeId First, NodeId Statement) {
  const Function &Body = Of.Body;
  std::vector<NodeId> Later = declarationsBetween(Body, First, Statement);
  return !Later.empty() && all_of(Later, [&](NodeId Id) {
    auto IsHiddenBy = [&](NodeId Other) {
      return Other != Id && Body[Other].Range.Begin > Body[Id].Range.Begin &&
             containsWord(
                 Of.Text.slice(Body[Id].Range.Begin, Body[Id].Range.End),
                 Of.Contents.string(Body.Variables[Body[Other].Ref].Name));
    };
    return !hasComputedInitialiser(Body, Id) ||
           (rangeOfInitialiser(Of.Text, Body, Id) &&
            none_of(Later, IsHiddenBy));
  });
}

/// \p Operand is the one of the check's alternatives that tests the null.
void Localiser::offerCheckAt(NodeId Statement, Preparation Made, NodeId Operand,
                             unsigned Cost) {
  NodeId Test = Body.child(Made.Statement, 0);
  if (!Body.hasSideEffects(Test))
    offerBeside(Site::Form::Before, Statement, Cost, Made);
  Made.Subject = Operand;
  if (Operand != Test &&
      !rangesOfAlternative(Of.Text, Body, Made.Statement, Operand).empty())
    offerBeside(Site::Form::Before, Statement, Cost + CostOfSplitCheck, Made);
}

void Localiser::offerLateCheck() {
  NodeId Check = Of.visibleStatement(Of.Bug.Origin);
  if (!isPlainCheck(Check) ||
      Body.any(Check, [&](NodeId Id) { return Body[Id].isLabel(); }))
    return;
  std::vector<NodeId> Operands = alternativesOf(Body, Body.child(Check, 0));
  auto Own = find_if(Operands, [&](NodeId Id) {
    return Body[Id].Kind != NodeKind::And && !Body.hasSideEffects(Id) &&
           is_contained(placesNullWhen(Of.Contents, Body, Id, true),
                        Of.Bug.Origin);
  });
  if (Own == Operands.end())
    return;
  for (NodeId Use = Of.visibleStatement(Of.Bug.Fault); Use != NoId;
       Use = Of.visibleStatement(Of.Parents[Use])) {
    if (Use == Check || Body[Of.Parents[Use]].Kind != NodeKind::Block ||
        hasDirective(Of.Text, {Body[Use].Range.Begin, Body[Check].Range.End}))
      continue;
    Preparation Gone{Preparation::Form::DeadCheck, NoId, Check};
    offerCheckAt(Use, Gone, *Own, 0);
    if (Body[Use].Kind == NodeKind::Declarations) {
      Gone.FirstDeferred = *find_if(Body.children(Use), [&](NodeId Id) {
        return Of.isWithin(Of.Bug.Fault, Id) || Id == Body.children(Use).back();
      });
      NodeId Past = Use;
      while (Past != NoId && Body[Past].Kind == NodeKind::Declarations)
        Past = nextStatement(Past);
      if (Past != NoId && !Body[Past].isLabel() &&
          canDefer(Of, Gone.FirstDeferred, Past))
        offerCheckAt(Past, Gone, *Own, CostOfDeferring);
    }
    if (Of.isWithin(Check, Of.Parents[Use]))
      return;
  }
}

} // namespace heapmend
