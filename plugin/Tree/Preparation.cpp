// The rewrites that a site may need beside its hole.

#include "Tree/Edit.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

void Draft::holdInTemporary() {
  using Form = Preparation::Form;
  const Preparation &Wanted = Where.Prepared;
  uint32_t Index = temporary(Where.Named.size());
  NodeId Held = Wanted.Kind == Form::LateAssignment
                    ? Body.child(Body.child(Wanted.Subject, 0), 1)
                    : Wanted.Subject;
  TypeId Type = Body.Variables[Index].Type = Body[Held].Type;
  auto Declaration = [&](NodeId Value) {
    return add(NodeKind::Declarations, VoidType,
               add(NodeKind::Declare, VoidType, Value, Index));
  };
  if (Wanted.Scope != NoId) {
    NodeId First = Body.child(Wanted.Scope, 0);
    replaceNode(Body, First, {Declaration(constant(Type, 0, "")), First});
  }

  if (Wanted.Kind == Form::Alias)
    return replaceNode(Body, Held,
                       add(NodeKind::Assign, Type, {variable(Index), Held}));
  if (Wanted.Kind == Form::LateAssignment) {
    NodeId Place = Body.child(Body.child(Wanted.Subject, 0), 0);
    Original.walk(Original.child(Wanted.Statement, 0), [&](NodeId Id) {
      if (Original.shapeOf(Id) == Original.shapeOf(Place))
        replaceNode(Body, Id, variable(Index));
      return true;
    });
    replaceNode(Body, Held, load(variable(Index)));
    replaceNode(Body, Wanted.Subject, Declaration(Held));
    return replaceNode(Body, Wanted.Statement,
                       {Wanted.Statement, Wanted.Subject});
  }
  NodeId Both[] = {Wanted.Scope == NoId
                       ? Declaration(clone(Held))
                       : assignment(variable(Index), clone(Held)),
                   Wanted.Statement};
  if (Wanted.Kind == Form::CopyAfter)
    std::swap(Both[0], Both[1]);
  replaceNode(Body, Wanted.Statement, Both);
}

/// \pre The hole is in its place, so that all this comes after it.
void Draft::emptyCheck() {
  const Preparation &Wanted = Where.Prepared;
  for (NodeId Id :
       declarationsBetween(Original, Wanted.FirstDeferred, Where.Statement)) {
    if (!hasComputedInitialiser(Original, Id))
      continue;
    setChildren(Body, Id, {});
    replaceNode(Body, Where.Statement,
                {assignment(variable(Original[Id].Ref), Original.child(Id, 0)),
                 Where.Statement});
  }
  DeadBranch = add(NodeKind::Empty, VoidType);
  if (Wanted.Subject == NoId)
    return replaceNode(Body, Body.child(Wanted.Statement, 1), DeadBranch);
  // `if (a || b) s;` becomes `if (a) ; if (b) s;`.
  NodeId Either = Original.parents()[Wanted.Subject];
  replaceNode(
      Body, Either,
      Original.child(Either, Original.child(Either, 0) == Wanted.Subject));
  replaceNode(Body, Wanted.Statement,
              {add(NodeKind::If, VoidType, {Wanted.Subject, DeadBranch}),
               Wanted.Statement});
}

void Draft::prepare() {
  using Form = Preparation::Form;
  const Preparation &Wanted = Where.Prepared;
  if (Wanted.hasTemporary()) {
    holdInTemporary();
  } else if (Wanted.Kind == Form::Initialiser) {
    TypeId Type = Body.Variables[Body[Wanted.Subject].Ref].Type;
    setChildren(Body, Wanted.Subject,
                constant(Type, Contents.Types[Type].isPointer() ? 0 : -1, ""));
  } else if (Wanted.Kind == Form::Status) {
    uint32_t Status = Original.variableRead(Wanted.Subject);
    NodeId Value = Body.child(Where.Statement, 0);
    replaceNode(Body, Value, load(variable(Status)));
    replaceNode(Body, Where.Statement,
                {assignment(variable(Status), Value), Where.Statement});
  } else if (Wanted.Kind == Form::Hoist) {
    replaceNode(Body, Wanted.Subject, {});
    replaceNode(Body, Where.Statement, {Wanted.Subject, Where.Statement});
  }
}

} // namespace heapmend
