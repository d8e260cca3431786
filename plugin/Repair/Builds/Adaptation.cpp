#include "Repair/Builds/Adaptation.h"
#include "Rewrite/Lexical.h"
#include "Rewrite/OneLine.h"

using namespace llvm;

namespace heapmend {
namespace {

class Adapter {
public:
  Adapter(const BugContext &Of, FunctionBuilds &Builds, Draft &Open)
      : Of(Of), Body(Of.Body), Builds(Builds), Branches(Builds.branches()),
        Open(Open), Place(Body[Open.site().Statement].Range) {
    Made.When = Branches.at(Place.Begin);
  }

  Adaptation run(const Edit &Change, bool Exits);

private:
  void require(uint32_t Offset, BuildCondition &Into);
  void requireDefinition(uint32_t Variable, BuildCondition &Into);
  BuildCondition needsOf(NodeId Root, bool Releases);
  void requireTogether(const Edit &Change);
  NodeId line(std::string Text);
  void addUnder(const BuildCondition &When, ArrayRef<NodeId> Statements,
                std::vector<NodeId> &Into);
  void addUncompiledCleanup(std::vector<NodeId> &Into);
  NodeId adaptExit(NodeId Command, BuildCondition &OfWhole);

  const BugContext &Of;
  const Function &Body;
  FunctionBuilds &Builds;
  const Conditionals &Branches;
  Draft &Open;
  const ByteRange Place;
  Adaptation Made;
  uint32_t LastRequired = NoId;
};

void Adapter::require(uint32_t Offset, BuildCondition &Into) {
  BuildCondition More = beyond(Branches.at(Offset), Branches.at(Place.Begin));
  if (!More.empty())
    LastRequired = Offset;
  Into = both(std::move(Into), More);
}

/// A variable that only gets a block under an `#if` is released under it.
void Adapter::requireDefinition(uint32_t Variable, BuildCondition &Into) {
  std::optional<BuildCondition> Common;
  for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id) {
    const Node &Own = Body[Id];
    bool Sets = Own.Kind == NodeKind::Assign ||
                Own.Kind == NodeKind::AddressOf ||
                (Own.Kind == NodeKind::Declare && Own.ChildCount != 0);
    if (!Sets ||
        Body[Body.uncast(Body.children(Id).back())].Kind == NodeKind::Constant)
      continue;
    const Node &Set =
        Own.Kind == NodeKind::Declare ? Own : Body[Body.child(Id, 0)];
    if ((Set.Kind == NodeKind::Variable || Set.Kind == NodeKind::Declare) &&
        Set.Ref == Variable)
      Common = inCommon(Common.value_or(Branches.at(Own.Range.Begin)),
                        Branches.at(Own.Range.Begin));
  }
  if (Common && Variable >= Body.ParameterCount)
    Into = both(std::move(Into), beyond(*Common, Branches.at(Place.Begin)));
}

/// What a build needs to have the variables and labels that the code names.
BuildCondition Adapter::needsOf(NodeId Root, bool Releases) {
  BuildCondition Needs;
  const Function &Built = Open.body();
  Built.walk(Root, [&](NodeId Id) {
    const Node &Own = Built[Id];
    if (Own.Kind == NodeKind::Call && Releases)
      for (NodeId Passed : Built.children(Id).drop_front())
        if (uint32_t Variable = Built.variableRead(Passed); Variable != NoId)
          requireDefinition(Variable, Needs);
    if (Own.Kind != NodeKind::Variable && Own.Kind != NodeKind::Goto)
      return true;
    NodeKind Introduced =
        Own.Kind == NodeKind::Goto ? NodeKind::Label : NodeKind::Declare;
    for (const Node &One : Body.Nodes)
      if (One.Kind == Introduced && One.Ref == Own.Ref)
        require(One.Range.Begin, Needs);
    return true;
  });
  return Needs;
}

/// No build may have one end of a move without the other.
void Adapter::requireTogether(const Edit &Change) {
  std::vector<NodeId> Ends{Change.Subject, Change.LastSkipped};
  append_range(Ends, Change.Uses);
  for (NodeId End : Ends)
    if (End < Body.Nodes.size() &&
        !beyond(Made.When, Branches.at(Body[End].Range.Begin)).empty())
      Made.Lacking = Body[End].Range.Begin;
  // These rewrites take a statement away from its place.
  const Preparation &Prepared = Open.site().Prepared;
  if (Prepared.Kind >= Preparation::Form::DeadCheck ||
      Prepared.Kind == Preparation::Form::LateAssignment)
    for (NodeId End :
         {Prepared.Subject, Prepared.Statement, Prepared.FirstDeferred})
      if (End != NoId &&
          crossesConditional(Of.Text,
                             {std::min(Place.Begin, Body[End].Range.Begin),
                              std::max(Place.Begin, Body[End].Range.Begin)}))
        Made.Lacking = Body[End].Range.Begin;
}

NodeId Adapter::line(std::string Text) {
  NodeId Id = Open.add(NodeKind::Empty, VoidType);
  Open.spell(Id, std::move(Text));
  return Id;
}

void Adapter::addUnder(const BuildCondition &When, ArrayRef<NodeId> Statements,
                       std::vector<NodeId> &Into) {
  if (!When.empty())
    Into.push_back(line(Branches.directiveFor(When)));
  append_range(Into, Statements);
  if (!When.empty())
    Into.push_back(line("#endif"));
}

/// Where uncompiled text has had an effect before the hole, a new `return`
/// repeats that which stands right before the function's last, as `UNLOCK();`
/// does.
void Adapter::addUncompiledCleanup(std::vector<NodeId> &Into) {
  ArrayRef<BuildDifference> All =
      Builds.anyBuild(Made.When, UnseenCalls::MayDoAnything).Differences;
  auto ActsIn = [&](ByteRange Range) {
    return any_of(All, [&](const BuildDifference &One) {
      return One.HasEffect && Range.contains({One.Offset, One.Offset + 1});
    });
  };
  if (!ActsIn({0, Place.Begin}))
    return;
  // The end of the last statement that does more than release or return.
  uint32_t From = Place.End;
  for (NodeId Id : Body.children(Body.Body))
    if (Body[Id].Kind != NodeKind::Return && Body.any(Id, [&](NodeId Part) {
          return Body[Part].isJump() ||
                 (Body[Part].Kind == NodeKind::Call && !Of.isRelease(Part));
        }))
      From = std::max(From, Body[Id].Range.End);
  WrittenCode Code = writtenCodeOf(Of.Text, {From, Body.Range.End});
  for (size_t First = 0, At = 0; At < Code.size(); ++At) {
    if (Code[At].isOneOf({"return", "{", "if", "else", "while", "for"}))
      return;
    if (!Code[At].isOneOf({";", "}"}))
      continue;
    ByteRange Range{Code[std::exchange(First, At + 1)].Offset,
                    Code[At].Offset + 1};
    if (!ActsIn(Range) || hasDirective(Of.Text, Range))
      continue;
    addUnder(beyond(Branches.at(Range.Begin), Made.When),
             line(codeOnOneLine(Of.Text.slice(Range.Begin, Range.End))), Into);
    Made.Varying.push_back(Range.Begin);
  }
}

/// Puts each step of a new exit under the `#if` that its original has. What
/// the test or the jump needs, the whole edit does.
NodeId Adapter::adaptExit(NodeId Command, BuildCondition &OfWhole) {
  const Function &Built = Open.body();
  NodeKind Kind = Built[Command].Kind;
  if (Kind != NodeKind::If || Built[Command].ChildCount != 2 ||
      !Built[Command].has(Node::Synthetic)) {
    OfWhole = both(std::move(OfWhole), needsOf(Command, false));
    return Command;
  }
  NodeId Test = Built.child(Command, 0);
  NodeId Then = Built.child(Command, 1);
  std::vector<NodeId> Steps{Then};
  if (Built[Then].Kind == NodeKind::Block && Built[Then].has(Node::Synthetic))
    Steps = Built.children(Then);
  for (NodeId Part : {Test, Steps.back()})
    OfWhole = both(std::move(OfWhole), needsOf(Part, false));
  size_t Known = Made.Varying.size();
  std::vector<NodeId> Written;
  for (NodeId Step : ArrayRef<NodeId>(Steps).drop_back()) {
    BuildCondition Needs = needsOf(Step, false);
    if (!Built[Step].has(Node::Synthetic) &&
        Body.Range.contains(Built[Step].Range))
      require(Built[Step].Range.Begin, Needs);
    Needs = beyond(Needs, OfWhole);
    if (!Needs.empty())
      Made.Varying.push_back(LastRequired);
    addUnder(Needs, Step, Written);
    Made.When = both(std::move(Made.When), Needs);
  }
  if (Built[Steps.back()].Kind == NodeKind::Return)
    addUncompiledCleanup(Written);
  if (Made.Varying.size() == Known)
    return Command;
  Written.push_back(Steps.back());
  return Open.add(NodeKind::If, VoidType,
                  {Test, Open.add(NodeKind::Block, VoidType, Written)});
}

Adaptation Adapter::run(const Edit &Change, bool Exits) {
  Made.Written = Change;
  requireTogether(Change);
  bool HasOwnLines =
      Change.Kind == Edit::Action::Insert && Open.site().isPlain() &&
      Change.CleanupLabel == NoId && Change.LastSkipped == NoId &&
      startsLine(Of.Text, Place.Begin) &&
      restOfLine(Of.Text,
                 wholeStatement(Of.Text, Body[Open.site().Statement]).End) !=
          StringRef::npos;
  BuildCondition Needs;
  std::vector<NodeId> Commands = Change.Commands;
  for (NodeId &Command : Commands)
    if (Exits && HasOwnLines)
      Command = adaptExit(Command, Needs);
    else
      Needs = both(std::move(Needs), needsOf(Command, HasOwnLines));
  for (NodeId Test : {Change.Subject, Change.Condition})
    if (Test != NoId && Test >= Body.Nodes.size())
      Needs = both(std::move(Needs), needsOf(Test, false));
  for (const Node &One : Body.Nodes)
    if (One.Kind == NodeKind::Label && One.Ref == Change.CleanupLabel)
      require(One.Range.Begin, Needs);
  if (!HasOwnLines) {
    // Nor could a step that is copied from under an `#if` stay under it.
    for (NodeId Command : Change.Commands)
      Open.body().walk(Command, [&](NodeId Id) {
        const Node &Own = Open.body()[Id];
        if (Own.Kind == NodeKind::Evaluate && !Own.has(Node::Synthetic) &&
            Body.Range.contains(Own.Range))
          require(Own.Range.Begin, Needs);
        return true;
      });
    if (!Needs.empty())
      Made.Lacking = LastRequired;
    return std::move(Made);
  }
  Made.Written.Commands.clear();
  addUnder(Needs, Commands, Made.Written.Commands);
  Made.When = both(std::move(Made.When), Needs);
  return std::move(Made);
}

} // namespace

Adaptation adaptToBuilds(const BugContext &Of, FunctionBuilds &Builds,
                         Draft &Open, const Edit &Change, bool Exits) {
  return Adapter(Of, Builds, Open).run(Change, Exits);
}

} // namespace heapmend
