#include "Proof/Holder.h"
#include "Proof/DestructorPairs.h"

using namespace llvm;

namespace heapmend {

uint64_t calleeKey(const FunctionView &In, NodeId Call) {
  if (uint32_t Named = In.Body.directCallee(Call); Named != NoId)
    return 2 * (uint64_t(In.Links.Callees[Named]) + 1);
  return locationBehind(In.Linked, In.Links, In.Body, In.Body.child(Call, 0));
}

ProcedureId namedCallee(const FunctionView &In, NodeId Call) {
  uint32_t Named = In.Body.directCallee(Call);
  return Named == NoId ? NoId : In.Links.Callees[Named];
}

std::vector<NodeId> callsIn(const Function &Body) {
  std::vector<NodeId> Found;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Call)
      Found.push_back(Id);
    return true;
  });
  return Found;
}

bool ReleaseCall::isPlain(const ProgramFacts &Facts) const {
  SmallVector<ProcedureId, 1> Targets = Facts.targetsOf(In, Call);
  return In.typeOf(argument()).isPointer() && !Targets.empty() &&
         all_of(Targets, [&](ProcedureId Id) {
           return (Facts[Id].Released & AllArguments) == pointeeOf(Position) &&
                  Facts[Id].Written == 0 && In.Linked.isModel(Id) &&
                  libraryOf(In.Linked, Id) == StandardLibrary;
         });
}

/// As `if (!item || !is_valid(item)) return;` does.
static bool returnsOnNull(const Unit &Contents, const Function &Body,
                          NodeId Statement, uint32_t Parameter) {
  NodeId First = alternativesOf(Body, Body.child(Statement, 0)).front();
  NodeId Then = Body.child(Statement, 1);
  if (Body[Then].Kind == NodeKind::Block && Body[Then].ChildCount == 1)
    Then = Body.child(Then, 0);
  return Body[Then].Kind == NodeKind::Return &&
         testsOnly(Body, First, Parameter) &&
         !placesNullWhen(Contents, Body, First, true).empty();
}

bool ReleaseCall::acceptsNull(const ProgramFacts &Facts) const {
  ProcedureId Callee = namedCallee(In, Call);
  const Function *Body =
      Callee == NoId ? nullptr : In.Linked.definition(Callee);
  if (isPlain(Facts) || !Body || Body->Body == NoId)
    return isPlain(Facts);
  // The first statement that names the parameter is a test of it.
  for (NodeId Statement : Body->children(Body->Body))
    if (Body->any(Statement, [&](NodeId Id) {
          return (*Body)[Id].Kind == NodeKind::Variable &&
                 (*Body)[Id].Ref == Position;
        }))
      return ((*Body)[Statement].Kind == NodeKind::If ||
              (*Body)[Statement].Kind == NodeKind::While) &&
             (testsOnly(*Body, Body->child(Statement, 0), Position) ||
              returnsOnNull(In.Linked.unitOf(Callee), *Body, Statement,
                            Position));
  return false;
}

bool ReleaseCall::isLike(const FunctionView &Theirs, NodeId Other) const {
  // A new call through a macro lacks the arguments that the macro adds.
  const Node &Written = Theirs.Body[Other];
  bool HasAsMany =
      Written.ChildCount == In.Body[Call].ChildCount ||
      (Written.Macro != 0 && Written.ChildCount > In.Body[Call].ChildCount);
  if (calleeKey(Theirs, Other) != calleeKey(In, Call) || !HasAsMany ||
      !isForItsEffect(Theirs, Other))
    return false;
  // A flag may say how much is to be released.
  for (auto [A, B] : zip(Theirs.Body.children(Other).drop_front(),
                         In.Body.children(Call).drop_front())) {
    const Node &Old = Theirs.Body[Theirs.Body.uncast(A)];
    const Node &New = In.Body[In.Body.uncast(B)];
    if (Old.Kind != New.Kind ||
        (New.Kind == NodeKind::Constant && Old.Value != New.Value))
      return false;
  }
  return true;
}

Holder::Holder(flow::Interpreter &Machine, const ProgramFacts &Facts,
               const flow::Code &Code, uint32_t Variable)
    : Machine(Machine), Code(Code), Body(Code.View.Body), Variable(Variable),
      Uses(Code, Facts, Variable), Redefinitions(Body.Nodes.size()) {
  Machine.charge(Body.Nodes.size());
  for (const VariableUse &One : Uses.All)
    if (One.redefines())
      Redefinitions.set(One.Write);
}

CallOutcomes Holder::after(const VariableUse &Use,
                           ArrayRef<NodeId> Stops) const {
  BitVector Ends = Redefinitions;
  if (Use.Kind == VariableUse::Form::Made &&
      Body[Use.Write].Kind != NodeKind::Declare)
    Ends.reset(Use.Write);
  for (NodeId Id : Stops)
    Ends.set(Id);
  CallOutcomes Paths(Code.Blocks, Use.Node, Ends);
  Machine.charge(Paths.work());
  return Paths;
}

bool Holder::has(VariableUse::Form Kind) const {
  return any_of(Uses.All,
                [&](const VariableUse &One) { return One.Kind == Kind; });
}

/// The program's variables that the callee itself names, and that may hold a
/// pointer.
static std::set<GlobalId> tablesOfCallee(const FunctionView &In, NodeId Call) {
  std::set<GlobalId> Found;
  ProcedureId Callee = namedCallee(In, Call);
  if (Callee == NoId || !In.Linked.isProjectCode(Callee))
    return Found;
  FunctionView Theirs = FunctionView::of(In.Linked, Callee);
  for (NodeId Id = 0; Id < Theirs.Body.Nodes.size(); ++Id) {
    if (Theirs.Body[Id].Kind != NodeKind::Global)
      continue;
    const Global &Named = Theirs.Links.Contents->Globals[Theirs.Body[Id].Ref];
    if (!Named.has(Global::Const) && Named.has(Global::Defined) &&
        !Theirs.typeOf(Id).isInteger() &&
        !Theirs.Links.Contents->isFunctionPointer(Named.Type))
      Found.insert(Theirs.Links.Globals[Theirs.Body[Id].Ref]);
  }
  return Found;
}

std::vector<NodeId> Holder::relativesOf(NodeId Call) const {
  auto PlaceOf = [&](NodeId Passed) {
    Passed = Body.uncast(Passed);
    NodeKind Kind = Body[Passed].Kind;
    return Kind == NodeKind::Load || Kind == NodeKind::AddressOf
               ? Body.child(Passed, 0)
               : NoId;
  };
  // What the call is given, all that this is a part of, and where its result
  // goes.
  std::vector<uint64_t> Related;
  for (NodeId Passed : Body.children(Call).drop_front())
    if (Code.View.typeOf(Passed).isPointer() && PlaceOf(Passed) != NoId)
      for (NodeId Part = PlaceOf(Passed);; Part = Body.child(Part, 0)) {
        if (Body[Part].Kind != NodeKind::String)
          Related.push_back(Body.shapeOf(Part));
        if (Body[Part].ChildCount == 0)
          break;
      }
  Body.walk(Body.Body, [&](NodeId Id) {
    if (shapeOfPlaceSetBy(Body, Id) != 0 && Body[Id].ChildCount != 0 &&
        Body.uncast(Body.children(Id).back()) == Call &&
        Code.View.typeOf(Call).isPointer())
      Related.push_back(shapeOfPlaceSetBy(Body, Id));
    return true;
  });
  std::set<GlobalId> Tables = tablesOfCallee(Code.View, Call);
  std::vector<NodeId> Found = callsIn(Body);
  erase_if(Found, [&](NodeId Other) {
    ProcedureId Callee = namedCallee(Code.View, Other);
    if (Other == Call ||
        (Callee != NoId && !Code.View.Linked.isProjectCode(Callee) &&
         Code.View.Linked.declaration(Callee).has(Callee::System)))
      return true;
    // One with no arguments works on the program's globals.
    return Body[Other].ChildCount != 1 &&
           none_of(Body.children(Other).drop_front(),
                   [&](NodeId Passed) {
                     return PlaceOf(Passed) != NoId &&
                            is_contained(Related,
                                         Body.shapeOf(PlaceOf(Passed)));
                   }) &&
           (Tables.empty() ||
            none_of(tablesOfCallee(Code.View, Other),
                    [&](GlobalId Id) { return Tables.count(Id) != 0; }));
  });
  return Found;
}

std::vector<NodeId> Holder::testsBetween(const VariableUse &Use,
                                         NodeId Hole) const {
  CallOutcomes Paths = after(Use);
  std::vector<NodeId> Found;
  Body.any(Body.Body, [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    if (Kind == NodeKind::If || Kind == NodeKind::Switch || Body[Id].isLoop()) {
      NodeId Test =
          Body.child(Id, Kind == NodeKind::For || Kind == NodeKind::DoWhile);
      if (Paths.reaches(Id) ||
          Body.any(Test, [&](NodeId Part) { return Paths.reaches(Part); }))
        Found.push_back(Test);
    }
    return Id == Hole;
  });
  return Found;
}

bool Holder::isConditional(NodeId Call) const {
  std::vector<NodeId> Parents = Body.parents();
  NodeId Branch = Parents[Call];
  while (Parents[Branch] != NoId && Body[Parents[Branch]].ChildCount == 1)
    Branch = Parents[Branch];
  NodeId Guard = Parents[Branch];
  return Guard != NoId && Body[Guard].Kind == NodeKind::If &&
         !testsOnly(Body, Body.child(Guard, 0), Variable);
}

bool Holder::testsOutputOf(NodeId Call) const {
  return any_of(Body.children(Call).drop_front(), [&](NodeId Passed) {
    uint32_t Set = variablePassed(Body, Passed);
    if (Set == NoId || Set == Variable ||
        Body[Body.uncast(Passed)].Kind != NodeKind::AddressOf ||
        !Code.View.Links.Contents->Types[Body.Variables[Set].Type].isInteger())
      return false;
    return Body.any(Body.Body, [&](NodeId Id) {
      return Body[Id].Kind == NodeKind::If &&
             testsOnly(Body, Body.child(Id, 0), Set);
    });
  });
}

} // namespace heapmend
