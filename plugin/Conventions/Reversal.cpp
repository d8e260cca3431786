#include "Conventions/Reversal.h"

using namespace llvm;

namespace heapmend {

namespace {

/// The same for `x` and `&x`.
uint64_t shapeOfOperand(const Function &Body, NodeId Id) {
  Id = Body.uncast(Id);
  if (Body[Id].Kind == NodeKind::Load || Body[Id].Kind == NodeKind::AddressOf)
    Id = Body.child(Id, 0);
  if (Body[Id].Kind == NodeKind::Constant ||
      (Body[Id].Kind == NodeKind::String && Body[Id].has(Node::Hidden)))
    return 0;
  return Body.shapeOf(Id);
}

bool isOpaque(const FunctionView &In, const ProgramFacts &Facts, NodeId Call,
              unsigned Depth) {
  constexpr unsigned MaxWrappers = 2;
  if (!Facts.factsOf(In, Call).has(FunctionFacts::RunsUnknown))
    return false;
  uint32_t Named = In.Body.directCallee(Call);
  if (Named == NoId || !In.Linked.definition(In.Links.Callees[Named]))
    return true;
  FunctionView Wrapper = FunctionView::of(In.Linked, In.Links.Callees[Named]);
  return Depth < MaxWrappers &&
         Wrapper.Body.any(Wrapper.Body.Body, [&](NodeId Id) {
           return Wrapper.Body[Id].Kind == NodeKind::Call &&
                  isOpaque(Wrapper, Facts, Id, Depth + 1);
         });
}

bool sharesConstant(const Function &Body, NodeId A, NodeId B) {
  if (Body[A].ChildCount == 1 || Body[B].ChildCount == 1)
    return Body[A].ChildCount == Body[B].ChildCount;
  for (auto [X, Y] :
       zip(Body.children(A).drop_front(), Body.children(B).drop_front()))
    if (Body[Body.uncast(X)].Kind == NodeKind::Constant &&
        !Body[Body.uncast(X)].has(Node::Hidden) &&
        Body.shapeOf(X) == Body.shapeOf(Y))
      return true;
  return false;
}

/// Whether the later call works on nothing but what the earlier had or made.
bool hasSameOperands(const Function &Body, const Action &Later,
                     const Action &Earlier) {
  bool HasAny = false;
  for (uint64_t Shape : Later.Arguments) {
    if (Shape != 0 && Shape != Earlier.Result &&
        !is_contained(Earlier.Arguments, Shape))
      return false;
    HasAny |= Shape != 0;
  }
  return HasAny || sharesConstant(Body, Later.Node, Earlier.Node);
}

/// `saved = s->mode; s->mode = RAW; ... s->mode = saved;`
bool restores(const Function &Body, NodeId Store) {
  uint32_t Saved = Body.variableRead(Body.child(Store, 1));
  uint64_t Place = Body.shapeOf(Body.child(Store, 0));
  return Saved != NoId && Body.any(Body.Body, [&](NodeId Id) {
    const Node &Own = Body[Id];
    const Node &Target =
        Own.Kind == NodeKind::Assign ? Body[Body.child(Id, 0)] : Own;
    return Own.ChildCount != 0 && Target.Ref == Saved &&
           Target.Kind == (Own.Kind == NodeKind::Assign ? NodeKind::Variable
                                                        : NodeKind::Declare) &&
           shapeOfOperand(Body, Body.children(Id).back()) == Place;
  });
}

Reversal ofToggles(const Function &Body, const Action &Later,
                   const Action &Earlier) {
  Reversal Found = Reversal::None;
  bool AreCalls = Body[Later.Node].Kind == NodeKind::Call &&
                  Body[Earlier.Node].Kind == NodeKind::Call;
  // It does no more than take things back.
  bool IsPlain = !Later.IsResultUsed &&
                 !Later.Does.has(FunctionFacts::WritesAnywhere) &&
                 all_of(Later.Does.Writes, [&](MemoryLocation Place) {
                   return Earlier.Does.mayWrite(Place);
                 });
  for (Toggle Undo : Later.Changes)
    for (Toggle Done : Earlier.Changes) {
      if (!Undo.reverses(Done))
        continue;
      // A callee that does much else may reset a flag on the way.
      if (!IsPlain && !Undo.IsSystem) {
        Found = std::max(Found, Reversal::Related);
        continue;
      }
      bool IsSure =
          IsPlain &&
          (Undo.Kind == Toggle::Way::Sets
               ? AreCalls &&
                     (sharesConstant(Body, Later.Node, Earlier.Node) ||
                      any_of(Later.Arguments,
                             [&](uint64_t Shape) {
                               return Shape != 0 &&
                                      (Shape == Earlier.Result ||
                                       is_contained(Earlier.Arguments, Shape));
                             }))
               // `ready = 0; ... ready = 1;` claims a success.
               : (Undo.Kind == Toggle::Way::Down || Undo.IsSystem) &&
                     !Later.Does.has(FunctionFacts::Output));
      Found = std::max(Found, !IsSure         ? Reversal::Possible
                              : Undo.IsSystem ? Reversal::Vital
                                              : Reversal::Certain);
    }
  return Found;
}

} // namespace

void findActions(const FunctionView &In, const ProgramFacts &Facts,
                 NodeId Statement, NodeId Root, std::vector<Action> &Into) {
  const Function &Body = In.Body;
  Body.walk(Root, [&](NodeId Id) {
    const Node &Own = Body[Id];
    Action New;
    New.Statement = Statement;
    New.Node = New.Runs = Id;
    if (Own.Kind == NodeKind::Call) {
      New.Does = Facts.factsOf(In, Id);
      for (NodeId Passed : Body.children(Id).drop_front())
        New.Arguments.push_back(shapeOfOperand(Body, Passed));
      New.IsOpaque = isOpaque(In, Facts, Id, 0);
      New.IsResultUsed =
          In.typeOf(Id).Kind != TypeKind::Void && !Own.has(Node::Ignored);
      Body.walk(Root, [&](NodeId Store) {
        if (Body[Store].Kind == NodeKind::Assign &&
            Body.uncast(Body.child(Store, 1)) == Id)
          New.Result = Body.shapeOf(Body.child(Store, 0));
        else if (Body[Store].Kind == NodeKind::Declare &&
                 Body[Store].ChildCount != 0 &&
                 Body.uncast(Body.child(Store, 0)) == Id)
          New.Result = Body.shapeOfVariable(Body[Store].Ref);
        return true;
      });
    } else if ((Own.Kind == NodeKind::Assign || Own.Kind == NodeKind::Update) &&
               !isLocalPlace(Body, Body.child(Id, 0))) {
      New.Runs = Body.child(Id, 0);
      New.Result = Body.shapeOf(New.Runs);
      New.Does.addWrite(In.locationOf(New.Runs));
    } else {
      return true;
    }
    New.Changes = Facts.togglesOf(In, Id);
    if (New.Does.Effects != 0 || New.Does.Written != 0 ||
        !New.Does.Writes.empty() || !New.Changes.empty())
      Into.push_back(std::move(New));
    return true;
  });
}

Reversal reversalOf(const FunctionView &In, const Action &Later,
                    const Action &Earlier) {
  const Function &Body = In.Body;
  Reversal Found = ofToggles(Body, Later, Earlier);
  if (Body[Later.Node].Kind != NodeKind::Call) {
    if (Later.Result != Earlier.Result)
      // Another object's counter has the same location.
      return Body[Earlier.Node].Kind == NodeKind::Call ? Found : Reversal::None;
    if (Body[Later.Node].Kind == NodeKind::Assign && restores(Body, Later.Node))
      return Reversal::Certain;
    return std::max(Found, Body[Body.uncast(Body.child(Later.Node, 1))].Kind ==
                                   NodeKind::Constant
                               ? Reversal::Related
                               : Reversal::None);
  }
  if (Body[Earlier.Node].Kind != NodeKind::Call || Later.IsResultUsed ||
      !hasSameOperands(Body, Later, Earlier))
    return Found;
  bool IsOpaque = Later.IsOpaque && Earlier.IsOpaque;
  bool ReleasesResult = Later.Does.Released != 0 &&
                        is_contained(Later.Arguments, Earlier.Result) &&
                        Earlier.Result != 0;
  return std::max(Found, IsOpaque || ReleasesResult ? Reversal::Possible
                                                    : Reversal::Related);
}

} // namespace heapmend
