#include "Proof/ExitCauses.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

static bool isArgumentAsGiven(const Function &Body, NodeId Place) {
  return Body[Place].Kind == NodeKind::Variable &&
         Body[Place].Ref < Body.ParameterCount &&
         !Body.any(Body.Body, [&](NodeId Id) {
           return Body[Id].Range.Begin <= Body[Place].Range.Begin &&
                  shapeOfPlaceSetBy(Body, Id) == Body.shapeOf(Place);
         });
}

bool isFailureExit(const EffectGraph &In, const EarlyExit &One,
                   const ErrorConvention &Failing) {
  const Function &Body = In.Body;
  if (One.EndsProgram || One.FollowsFork || !In.Does.IsReached[One.Branch])
    return false;
  if (In.View.Links.Contents->Types[Body.Result].Kind == TypeKind::Void)
    return true;
  if (One.Returned != NoId)
    return Body[One.Returned].Value < 0 ||
           Failing.isFailureValue(Body[One.Returned].Value);
  if (One.FollowsAcquisition)
    return true;
  // `if (status != 0) return status;`
  NodeId Last = One.Statements.back();
  uint32_t Status =
      Body[Last].Kind == NodeKind::Return && Body[Last].ChildCount != 0
          ? Body.variableRead(Body.child(Last, 0))
          : NoId;
  return Status != NoId && In.View.typeOf(Body.child(Last, 0)).isInteger() &&
         mentionsAny(Body, Body.child(One.If, 0), Status);
}

bool testsOnlyArguments(const Function &Body, const EarlyExit &One) {
  NodeId Test = Body.child(One.If, 0);
  return !Body.hasSideEffects(Test) && !Body.any(Test, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Load &&
           !isArgumentAsGiven(Body, Body.child(Id, 0));
  });
}

std::vector<NodeId> decidingEffects(const EffectGraph &In, const EarlyExit &One,
                                    ArrayRef<NodeId> Earlier) {
  // Memory can run out whatever has gone before.
  if (One.FollowsAllocation)
    return {};
  const Function &Body = In.Body;
  NodeId Test = Body.child(One.If, 0);
  // A call or a local variable may stand for anything.
  bool ReadsAnything = Body.hasSideEffects(Test);
  std::set<MemoryLocation> Read;
  std::vector<uint32_t> Numbers;
  Body.walk(Test, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Load)
      return true;
    NodeId Place = Body.child(Id, 0);
    if (!isArgumentAsGiven(Body, Place)) {
      Read.insert(In.View.locationOf(Place));
      ReadsAnything |=
          isLocalPlace(Body, Place) || Read.count(AnyLocation) != 0;
    } else if (!In.View.typeOf(Place).isPointer()) {
      Numbers.push_back(Body[Place].Ref);
    }
    return true;
  });
  auto IsUnrelated = [&](NodeId Effect) {
    const NodeEffects &Does = In.Does[Effect];
    NodeId Statement = In.statementOf(Effect);
    if (ReadsAnything || Body[Statement].Kind != NodeKind::Evaluate ||
        !In.dominates(Effect, One.If) || In.repeats(Effect, {}) ||
        mentionsAny(Body, Statement, Numbers))
      return false;
    return Read.empty() ||
           (Does.isOnly(NodeEffects::Stores | NodeEffects::Locks) &&
            none_of(Does.Stored, [&](MemoryLocation Place) {
              return Place == AnyLocation || Read.count(Place) != 0;
            }));
  };
  std::vector<NodeId> Found;
  copy_if(Earlier, std::back_inserter(Found),
          [&](NodeId Effect) { return !IsUnrelated(Effect); });
  return Found;
}

bool isDiagnostic(const EffectGraph &In, NodeId Effect) {
  const Function &Body = In.Body;
  const FunctionView &View = In.View;
  if (Body[Effect].Kind != NodeKind::Call ||
      Body.directCallee(Effect) == NoId ||
      !In.Does[Effect].isOnly(NodeEffects::Outputs))
    return false;
  ProcedureId Callee = View.Links.Callees[Body.directCallee(Effect)];
  const Unit &Contents = *View.Links.Contents;
  return !View.Linked.isProjectCode(Callee) &&
         (is_contained(ArrayRef<StringRef>{"perror", "syslog", "warn", "warnx"},
                       View.Linked[Callee].Name) ||
          Body.any(Effect, [&](NodeId Id) {
            return Body[Id].Kind == NodeKind::Global &&
                   Contents.string(Contents.Globals[Body[Id].Ref].Name) ==
                       "stderr";
          }));
}

} // namespace heapmend
