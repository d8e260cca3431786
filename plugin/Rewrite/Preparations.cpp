// A site's preparation, as text.

#include "Rewrite/Excerpts.h"
#include "Rewrite/Renderer.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

void Renderer::holdInTemporary() {
  using Form = Preparation::Form;
  const Preparation &Made = Open.site().Prepared;
  size_t Index = Open.site().Named.size();
  const std::string &Name = Print.temporaryName(Index);
  std::string Declaration = Print.declaration(
      Open.body().Variables[Open.temporary(Index)].Type, Name);
  // Where it is set: with its type, unless it is declared further up.
  auto Target = [&](NodeId Statement, bool IsBefore) {
    return Made.Scope != NoId || declareAtTop(Statement, Declaration, IsBefore)
               ? Name
               : Declaration;
  };
  if (Made.Scope != NoId) {
    Lines Declared{
        {0, Declaration + (Open.unit().DefinesNull ? " = NULL;" : " = 0;")}};
    ArrayRef<NodeId> Earlier =
        Body.children(Made.Scope).take_while([&](NodeId Id) {
          return Body[Id].Kind == NodeKind::Declarations &&
                 Body[Id].Range.End < Body[Made.Subject].Range.Begin &&
                 !crossesConditional(Text, {Body[Made.Scope].Range.Begin,
                                            Body[Id].Range.Begin});
        });
    if (Earlier.empty())
      insertAround(Body.child(Made.Scope, 0), Declared, {});
    else
      insertAround(Earlier.back(), {}, Declared);
  }

  ByteRange Range = Body[Made.Subject].Range;
  if (Made.Kind == Form::Alias) {
    NodeId User = Parents[Made.Subject];
    while (Body[User].Kind == NodeKind::Cast && !Body[User].has(Node::Explicit))
      User = Parents[User];
    bool IsBare = Body[User].Kind == NodeKind::Assign ||
                  Body[User].Kind == NodeKind::Declare ||
                  Body[User].Kind == NodeKind::Call ||
                  Body[User].Kind == NodeKind::Evaluate;
    replace(Range.Begin, Range.Begin, (IsBare ? "" : "(") + Name + " = ");
    if (!IsBare)
      replace(Range.End, Range.End, ")");
  } else if (Made.Kind == Form::LateAssignment) {
    NodeId Place = Body.child(Body.child(Made.Subject, 0), 0);
    std::string Own = Target(Made.Subject, true);
    Body.walk(Body.child(Made.Statement, 0), [&](NodeId Id) {
      if (Body.shapeOf(Id) == Body.shapeOf(Place))
        Result.push_back({Body[Id].Range, Name});
      return true;
    });
    Result.push_back({Body[Place].Range, Own});
    Late = {{0, Print.expression(Place) + " = " + Name + ";"}};
  } else {
    bool IsBefore = Made.Kind == Form::CopyBefore;
    Lines Copy{{0, Target(Made.Statement, IsBefore) + " = " +
                       Print.expression(Made.Subject) + ";"}};
    insertAround(Made.Statement, IsBefore ? Copy : Lines(),
                 IsBefore ? Lines() : Copy);
  }
}

void Renderer::prepare() {
  const Preparation &Made = Open.site().Prepared;
  if (Made.hasTemporary())
    holdInTemporary();
  if (Made.Kind != Preparation::Form::Initialiser)
    return;
  const Node &Declared = Body[Made.Subject];
  bool IsPointer =
      Open.unit().Types[Body.Variables[Declared.Ref].Type].isPointer();
  replace(Declared.Range.End, Declared.Range.End,
          !IsPointer                ? " = -1"
          : Open.unit().DefinesNull ? " = NULL"
                                    : " = 0");
}

void Renderer::hoist(const Edit &Change) {
  NodeId Allocation = Open.site().Prepared.Subject;
  bool HasOwnLine = startsLine(Text, Body[Open.site().Statement].Range.Begin);
  Lines New = HasOwnLine ? linesWithRemark(Allocation)
                         : Print.linesOf(extent(Allocation));
  append_range(New, Print.statements(Change.Commands));
  insertAround(Open.site().Statement, New, {});
  remove(Allocation);
}

/// Takes the deferred initialisers from their declarations, and gives them as
/// assignments.
Lines Renderer::deferInitialisers() {
  const Site &Where = Open.site();
  Lines Assignments;
  for (NodeId Id : declarationsBetween(Body, Where.Prepared.FirstDeferred,
                                       Where.Statement)) {
    if (!hasComputedInitialiser(Body, Id))
      continue;
    append_range(Assignments, Print.linesOf(Body[Id].Range));
    Assignments.back().Text += ";";
    Result.push_back({*rangeOfInitialiser(Text, Body, Id), ""});
  }
  return Assignments;
}

/// A new check with the branch of the dead one is written as that check, with
/// its comments and its braces. False if the site has no such check.
bool Renderer::moveCheck(const Edit &Change) {
  const Site &Where = Open.site();
  if (Where.Prepared.Kind != Preparation::Form::DeadCheck)
    return false;
  NodeId Old = Where.Prepared.Statement;
  NodeId Operand = Where.Prepared.Subject;
  NodeId New = Change.Commands[0];
  const Function &Built = Open.body();
  Lines Assignments = deferInitialisers();
  Lines Check;
  if (Built[New].Kind != NodeKind::If || Built[New].ChildCount != 2 ||
      any_of(Built.children(Built.child(New, 1)), [&](NodeId Id) {
        return !Body[Old].Range.contains(Built[Id].Range);
      })) {
    Check = Print.statements(Change.Commands);
  } else {
    Replacement Test{Body[Body.child(Old, 0)].Range,
                     Print.expression(Built.child(New, 0))};
    if (Where.Statement == Old && Operand == NoId) {
      Result.push_back(std::move(Test));
      insertAround(Old, {}, Assignments);
      return true;
    }
    Check = Print.linesOf(extent(Old), {Test});
  }
  append_range(Check, Assignments);
  bool IsBefore = Where.Kind == Site::Form::Before;
  insertAround(Where.Statement, IsBefore ? Check : Lines(),
               IsBefore ? Lines() : Check);
  if (Operand == NoId)
    remove(Old);
  else
    for (ByteRange Cut : rangesOfAlternative(Text, Body, Old, Operand))
      Result.push_back({Cut, ""});
  return true;
}

} // namespace heapmend
