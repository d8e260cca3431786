// Each kind of edit, as text.

#include "Rewrite/OneLine.h"
#include "Rewrite/Renderer.h"

using namespace llvm;

namespace heapmend {

/// `f(p);` with a guard on its result becomes `if (f(p) != 0) ...`.
bool Renderer::inlineResult(const Edit &Change) {
  const Site &Where = Open.site();
  const Function &Built = Open.body();
  if (Where.Named.size() != 1 ||
      Body[Where.Statement].Kind != NodeKind::Evaluate ||
      Body.uncast(Body.child(Where.Statement, 0)) !=
          Body.uncast(Where.Named[0]) ||
      Change.Commands.size() != 1 ||
      Built[Change.Commands[0]].Kind != NodeKind::If)
    return false;
  auto IsResult = [&](NodeId Id) {
    return Built[Id].Kind == NodeKind::Variable &&
           Built[Id].Ref == Open.temporary(0);
  };
  size_t Uses = 0;
  Built.walk(Change.Commands[0], [&](NodeId Id) {
    Uses += IsResult(Id);
    return true;
  });
  NodeId First = Change.Commands[0];
  while (Built[First].ChildCount != 0)
    First = Built.child(First, 0);
  if (Uses != 1 || !IsResult(First))
    return false;
  // The call keeps its lines, so a mark that no source holds stands in for it.
  constexpr char CallMark = '\0';
  Print.nameTemporary(0, std::string(1, CallMark));
  Lines New = Print.statements(Change.Commands);
  auto [Before, After] = StringRef(New[0].Text).split(CallMark);
  Lines Call = Print.linesOf(Body[Where.Named[0]].Range, {}, Before);
  Call.back().Text += After;
  append_range(Call, drop_begin(New));
  rewrite(Where.Statement, std::move(Call));
  return true;
}

void Renderer::insertElse(Lines Commands) {
  NodeId If = Open.site().Statement;
  NodeId Then = Body.child(If, 1);
  bool IsBraced = Body[Then].Kind == NodeKind::Block && Body[Then].Macro == 0;
  Lines Else = Print.control("else", "", std::move(Commands), IsBraced);
  size_t End = extent(Then).End;
  std::string Laid = laidOut(Else, Body[If].Range.Begin);
  if (IsBraced && Layout.CuddlesElse &&
      Layout.Placement == Style::Braces::SameLine)
    return replace(End, End, " " + StringRef(Laid).ltrim().str());
  if (size_t Rest = restOfLine(Text, End);
      Rest != StringRef::npos && !fallsIntoCase(End))
    End = Rest;
  replace(End, End, std::move(Laid));
}

void Renderer::jumpToCleanup(const Edit &Change) {
  const Site &Where = Open.site();
  Lines New;
  if (Where.Prepared.Kind == Preparation::Form::Status) {
    uint32_t Status = Body.variableRead(Where.Prepared.Subject);
    ByteRange Value = Body[Body.child(Where.Statement, 0)].Range;
    if (StringRef Spelled = Text.slice(Value.Begin, Value.End);
        Spelled.front() == '(' && Spelled.find(')') + 1 == Spelled.size())
      Value = {Value.Begin + 1, Value.End - 1};
    New = Print.linesOf(Value, {},
                        Open.unit().string(Body.Variables[Status].Name).str() +
                            " = ");
    New.back().Text += ";";
  }
  New.push_back(
      {0, "goto " + Open.unit().string(Body.Labels[Change.CleanupLabel]).str() +
              ";"});
  if (New.size() == 1)
    return replace(extent(Where.Statement).Begin, extent(Where.Statement).End,
                   New[0].Text);
  rewrite(Where.Statement, std::move(New));
}

void Renderer::skipUses(const Edit &Change) {
  NodeId First = Open.statementsAfterHole()[0];
  ByteRange Uses{extent(First).Begin, extent(Change.LastSkipped).End};
  Lines Guarded = Print.control(
      "if", Print.negation(Open.body().child(Change.Commands[0], 0)),
      Print.linesOf(Uses),
      First != Change.LastSkipped ||
          Body[Change.LastSkipped].Kind != NodeKind::Evaluate);
  replace(Uses.Begin, Uses.End,
          StringRef(laidOut(Guarded, Uses.Begin)).ltrim().str());
}

void Renderer::move(const Edit &Change) {
  NodeId Statement = Open.site().Statement;
  remove(Statement);
  Lines Moved = Print.linesOf(extent(Statement));
  if (Change.Condition != NoId)
    Moved = Print.control("if", Print.expression(Change.Condition),
                          std::move(Moved), false);
  for (NodeId Jump : Change.Uses)
    insertAround(Jump, Moved, {});
  if (Change.Subject != NoId)
    insertAround(Change.Subject, {}, Moved);
}

/// A reset after `free(p);` makes that `FREE_AND_NULL(p);`.
bool Renderer::useResettingMacro(const Edit &Change) {
  const Site &Where = Open.site();
  std::string Both =
      Where.isPlain() && Where.Kind == Site::Form::After &&
              Change.Commands.size() == 1
          ? Print.resettingCall(Where.Statement, Change.Commands[0])
          : "";
  if (Both.empty())
    return false;
  replace(extent(Where.Statement).Begin, extent(Where.Statement).End, Both);
  return true;
}

void Renderer::insert(const Edit &Change) {
  const Site &Where = Open.site();
  if (Change.CleanupLabel != NoId)
    return jumpToCleanup(Change);
  if (Change.LastSkipped != NoId)
    return skipUses(Change);
  if (Where.Prepared.Kind == Preparation::Form::Hoist)
    return hoist(Change);
  if (Where.Kind == Site::Form::Otherwise)
    return insertElse(Print.statements(Change.Commands));
  if (inlineResult(Change) || moveCheck(Change) || useResettingMacro(Change))
    return;
  NodeId Statement = Where.Statement;
  bool HasJoined = joinNextCheck(Change);
  if (HasJoined && Where.Named.empty())
    return;
  Lines Commands = HasJoined ? Lines() : Print.statements(Change.Commands);
  if (Where.Kind == Site::Form::InsideMacro) {
    NodeId Test = Where.MacroCondition;
    append_range(Commands, Print.linesOf(extent(Statement),
                                         {{Body[Test].Range,
                                           Where.LeavesWhenTrue ? "1" : "0"}}));
    std::string Condition =
        Where.LeavesWhenTrue ? Print.expression(Test) : Print.negation(Test);
    return rewrite(Statement, Print.control("if", codeOnOneLine(Condition),
                                            std::move(Commands), true));
  }
  if (Where.Named.empty()) {
    // A jump before a jump replaces it.
    if (Where.Kind == Site::Form::Before &&
        Body[Statement].Kind == NodeKind::Goto &&
        Open.body()[Change.Commands.back()].isJump())
      return Commands.size() == 1
                 ? replace(extent(Statement).Begin, extent(Statement).End,
                           Commands[0].Text)
                 : rewrite(Statement, std::move(Commands));
    return Where.Kind == Site::Form::Before
               ? insertAround(Statement, Commands, {})
               : insertAround(Statement, {}, Commands);
  }

  Lines New;
  TextEdit Uses;
  bool IsAtTop = false;
  for (size_t Index = 0; Index < Where.Named.size(); ++Index) {
    const Node &Named = Body[Where.Named[Index]];
    const std::string &Name = Print.temporaryName(Index);
    std::string Declaration = Print.declaration(Named.Type, Name);
    IsAtTop = declareAtTop(Statement, Declaration);
    // Each named expression holds the one before.
    append_range(New, Print.linesOf(Named.Range, Uses,
                                    (IsAtTop ? Name : Declaration) + " = "));
    New.back().Text += ";";
    Uses = {{Named.Range, Name}};
  }
  bool IsWholeStatement =
      Body[Statement].Kind == NodeKind::Evaluate &&
      Body.uncast(Body.child(Statement, 0)) == Body.uncast(Where.Named.back());
  if (Where.Kind == Site::Form::Before)
    append_range(New, Commands);
  if (!IsWholeStatement)
    append_range(New, Print.linesOf(extent(Statement), Uses));
  if (Where.Kind == Site::Form::After)
    append_range(New, Commands);
  rewrite(Statement, std::move(New));
}

void Renderer::save(const Edit &Change) {
  NodeId Statement = Open.site().Statement;
  std::string Name = Print.freshName(Change.Subject);
  std::string Declaration = Print.declaration(Body[Change.Subject].Type, Name);
  // The temporary must be in scope at every use.
  NodeId Holder = Statement;
  auto HoldsAll = [&](NodeId Block) {
    return Block != NoId && all_of(Change.Uses, [&](NodeId Use) {
             return Body[Block].Range.contains(Body[Use].Range);
           });
  };
  while (!HoldsAll(blockOf(Holder)))
    Holder = Parents[Holder];
  bool IsAtTop = declareAtTop(Holder, Declaration, Holder == Statement);
  if (!IsAtTop && Holder != Statement)
    insertAround(Holder, {{0, Declaration + ";"}}, {});
  std::string Target = IsAtTop || Holder != Statement ? Name : Declaration;
  insertAround(Statement,
               {{0, Target + " = " + Print.expression(Change.Subject) + ";"}},
               {});
  for (NodeId Use : Change.Uses)
    Result.push_back({Body[Use].Range, Name});
}

TextEdit Renderer::run(const Edit &Change) {
  NodeId Statement = Open.site().Statement;
  prepare();
  switch (Change.Kind) {
  case Edit::Action::Insert:
    insert(Change);
    break;
  case Edit::Action::Guard:
    if (Change.Subject == NoId)
      remove(Statement);
    else
      rewrite(Statement,
              Print.control("if", Print.expression(Change.Subject),
                            Print.linesOf(extent(Statement)), false));
    break;
  case Edit::Action::Move:
    move(Change);
    break;
  case Edit::Action::Save:
    save(Change);
    break;
  }
  if (!Late.empty())
    insertAround(Open.site().Prepared.Statement, {}, Late);
  keepComments();
  llvm::stable_sort(Result, [](const Replacement &A, const Replacement &B) {
    return std::pair(A.Range.Begin, A.Range.End) <
           std::pair(B.Range.Begin, B.Range.End);
  });
  return std::move(Result);
}

TextEdit renderEdit(StringRef Text, const Style &Layout, const Draft &Open,
                    const Edit &Change) {
  return Renderer(Text, Layout, Open).run(Change);
}

} // namespace heapmend
