#include "Proof/GhostProgram.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

namespace {

using Form = Marker::Form;
using Telling = GhostProgram::Telling;

/// `goto a;` before `goto b;` is no new exit, but more or less of the clean-up.
bool swapsLabel(const Draft &Open, NodeId Statement) {
  return Open.body()[Statement].Kind == NodeKind::Goto &&
         Open.site().Kind == Site::Form::Before &&
         Open.body()[Open.site().Statement].Kind == NodeKind::Goto;
}

bool isLastResort(const Draft &Open, NodeId Statement,
                  const ErrorConvention &Failing) {
  return Failing.mayEndProgram() &&
         Open.body()[Statement].Kind == NodeKind::Evaluate &&
         Open.body().any(Statement, [&](NodeId Id) {
           return Open.body()[Id].Kind == NodeKind::Function &&
                  Open.spelling(Id) == Failing.lastResort().Callee;
         });
}

bool isFatal(const Draft &Open, NodeId Statement,
             const ErrorConvention &Failing) {
  const FailureReport *Model = Failing.reportLike(Open.body()[Statement]);
  return (Model && Model->Kind == FailureReport::Form::Fatal) ||
         isLastResort(Open, Statement, Failing);
}

/// Whether the statement is a copy of one in the branch of the dead check.
bool isOfDeadCheck(const Draft &Open, NodeId Statement) {
  const Node &Own = Open.body()[Statement];
  return Open.deadBranch() != NoId && !Own.has(Node::Synthetic) &&
         Open.original()[Open.site().Prepared.Statement].Range.contains(
             Own.Range);
}

bool isExit(const Draft &Open, NodeId Statement,
            const ErrorConvention &Failing) {
  return Open.body()[Statement].isJump()
             ? !swapsLabel(Open, Statement)
             : Open.body()[Statement].isStatement() &&
                   isFatal(Open, Statement, Failing);
}

/// The statements from one label up to another, if that is all that lies there.
std::optional<std::vector<NodeId>>
statementsBetween(const Function &Body, uint32_t From, uint32_t To) {
  std::optional<std::vector<NodeId>> Found;
  Body.any(Body.Body, [&](NodeId Block) {
    if (Body[Block].Kind != NodeKind::Block)
      return false;
    std::optional<std::vector<NodeId>> Row;
    for (NodeId Id : Body.children(Block)) {
      for (; Body[Id].Kind == NodeKind::Label; Id = Body.child(Id, 0))
        if (Body[Id].Ref == From)
          Row.emplace();
        else if (Body[Id].Ref == To)
          return (Found = Row).has_value();
      if (Row && (Body[Id].Kind == NodeKind::Declarations ||
                  Body.any(Id, [&](NodeId Part) {
                    return Body[Part].isJump() || Body[Part].isLabel();
                  })))
        return false;
      if (Row)
        Row->push_back(Id);
    }
    return false;
  });
  return Found;
}

class GhostBuilder {
public:
  GhostBuilder(const Draft &Given, const ErrorConvention &Failing,
               function_ref<bool(NodeId)> Releases = nullptr,
               bool RepeatsReleases = false)
      : Open(Given), Failing(Failing), Releases(Releases),
        RepeatsReleases(RepeatsReleases) {}

  std::optional<GhostProgram> ofPatch(const Edit &Change);
  GhostProgram ofOriginal(const Edit &Change);

private:
  NodeId marker(Form Kind);
  NodeId removal(NodeId Statement);
  NodeId block(ArrayRef<NodeId> Statements) {
    return Open.add(NodeKind::Block, VoidType, Statements);
  }
  NodeId cast(NodeId Root, Role As);
  Role roleOnExit(NodeId Statement);
  void swapLabel(NodeId Goto, std::vector<NodeId> &Into);
  std::vector<NodeId> rewrite(std::vector<NodeId> Commands, bool FollowsPatch);
  void findNullPlaces(const Edit &Change);
  void markRetests();
  void markOwnLoops();
  GhostProgram finish(const Edit &Change);

  Draft Open;
  const ErrorConvention &Failing;
  /// Whether a call of the given draft is sure to be a release.
  function_ref<bool(NodeId)> Releases;
  bool RepeatsReleases;
  GhostProgram Made;
  bool IsExpressible = true;
};

NodeId GhostBuilder::marker(Form Kind) {
  NodeId Id = Open.add(NodeKind::Empty, VoidType);
  Made.Markers[Id].Kind = Kind;
  return Id;
}

NodeId GhostBuilder::cast(NodeId Root, Role As) {
  Made.Roles.resize(Open.body().Nodes.size());
  Open.body().walk(Root, [&](NodeId Id) {
    Made.Roles[Id] = As;
    return true;
  });
  return Root;
}

NodeId GhostBuilder::removal(NodeId Statement) {
  Marker New{Form::Removes, cast(Open.clone(Statement), Role::Removed), {}};
  const Function &Body = Open.original();
  Body.walk(Statement, [&](NodeId Call) {
    if (Body[Call].Kind == NodeKind::Call)
      for (NodeId Passed : Body.children(Call).drop_front())
        if (Body[Body.uncast(Passed)].Kind != NodeKind::Constant &&
            !Body.hasSideEffects(Passed))
          New.Arguments.push_back(
              cast(Open.add(NodeKind::Return, VoidType, Open.clone(Passed)),
                   Role::Removed));
    return true;
  });
  Made.Removes = true;
  NodeId Id = marker(Form::Removes);
  Made.Markers[Id] = std::move(New);
  return Id;
}

void GhostBuilder::swapLabel(NodeId Goto, std::vector<NodeId> &Into) {
  const Function &Body = Open.original();
  uint32_t Old = Body[Open.site().Statement].Ref;
  uint32_t New = Open.body()[Goto].Ref;
  auto More = statementsBetween(Body, New, Old);
  auto Fewer = statementsBetween(Body, Old, New);
  IsExpressible &= More || Fewer;
  for (NodeId Statement : More.value_or(Fewer.value_or(std::vector<NodeId>())))
    Into.push_back(More ? cast(Open.clone(Statement), Role::Added)
                        : removal(Statement));
  Into.push_back(marker(Form::Ends));
  Into.push_back(Open.add(NodeKind::Goto, VoidType, {}, More ? Old : New));
}

std::vector<NodeId> GhostBuilder::rewrite(std::vector<NodeId> Commands,
                                          bool FollowsPatch) {
  bool Leaves = !Commands.empty() && isExit(Open, Commands.back(), Failing);
  if (Leaves && !FollowsPatch)
    return {marker(Form::Parts)};
  std::vector<NodeId> Result;
  if (Leaves)
    Result.push_back(Made.Exits.emplace_back(marker(Form::Leaves)));
  if (Leaves && isOfDeadCheck(Open, Commands.back()))
    Made.Tells = Telling::AsItsAuthorDid;
  else if (Leaves && Failing.needsReport() && none_of(Commands, [&](NodeId Id) {
             return Failing.reportLike(Open.body()[Id]);
           }))
    Made.Tells = Telling::Nothing;
  for (NodeId Id : Commands) {
    NodeKind Kind = Open.body()[Id].Kind;
    std::vector<NodeId> Parts = Open.body().children(Id);
    if (Leaves) {
      Result.push_back(cast(Id, roleOnExit(Id)));
    } else if (Kind == NodeKind::Goto) {
      swapLabel(Id, Result);
    } else if (Open.body()[Id].has(Node::Synthetic) &&
               (Kind == NodeKind::If || Kind == NodeKind::While)) {
      cast(Parts[0], Role::Added);
      for (NodeId &Branch : drop_begin(Parts))
        Branch = block(rewrite(Open.body()[Branch].Kind == NodeKind::Block
                                   ? Open.body().children(Branch)
                                   : ArrayRef<NodeId>(Branch),
                               FollowsPatch));
      Result.push_back(Open.add(Kind, VoidType, Parts));
    } else if (FollowsPatch) {
      Result.push_back(cast(Id, Role::Added));
    }
  }
  return Result;
}

/// What has no precedent in the program's text is held to the rules for new
/// code, and so is a release for as long as that can be proved.
Role GhostBuilder::roleOnExit(NodeId Statement) {
  const Function &Body = Open.body();
  if (Failing.reportLike(Body[Statement])) {
    Made.Reports.push_back(Statement);
    return Role::Repeated;
  }
  Made.UsesLastResort |= isLastResort(Open, Statement, Failing);
  if (isLastResort(Open, Statement, Failing) || isOfDeadCheck(Open, Statement))
    return Role::Repeated;
  NodeId Step = Body[Statement].Kind == NodeKind::Evaluate
                    ? Body.child(Statement, 0)
                    : Statement;
  bool IsRelease = Body.any(Step, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Call && Releases(Id);
  });
  if (!IsRelease && !Body[Step].has(Node::Synthetic))
    return Role::Repeated;
  bool IsFamiliar =
      containsKind(Body, Step, NodeKind::Call) &&
      containsShape(Open.original(), Open.original().Body, Body.shapeOf(Step));
  Made.HasFamiliarRelease |= IsFamiliar;
  return IsFamiliar && RepeatsReleases ? Role::Repeated : Role::Leaving;
}

void GhostBuilder::findNullPlaces(const Edit &Change) {
  const Function &Body = Open.body();
  for (NodeId Command : Change.Commands)
    if (Body[Command].Kind == NodeKind::If)
      for (NodeId Place :
           placesNullWhen(Open.unit(), Body, Body.child(Command, 0), true))
        Made.NullPlaces.push_back(Body.shapeOf(Place));
}

void GhostBuilder::markRetests() {
  const Function &Body = Open.original();
  Body.walk(Body.Body, [&](NodeId If) {
    if (Body[If].Kind == NodeKind::If &&
        any_of(placesTestedForNull(Open.unit(), Body, Body.child(If, 0)),
               [&](NodeId Place) {
                 return is_contained(Made.NullPlaces, Body.shapeOf(Place));
               }))
      Made.Markers[If].Kind = Form::Retests;
    return true;
  });
}

/// Such a loop is trusted to come to each element once, unless its array may
/// have been resized and its count with it.
void GhostBuilder::markOwnLoops() {
  const Function &Body = Made.Body;
  const Function &Original = Open.original();
  Made.IsOwnLoop.resize(Body.Nodes.size());
  auto MayBeResized = [&](NodeId Array) {
    return Original.any(Original.Body, [&](NodeId Id) {
      bool Takes = Original[Id].Kind == NodeKind::AddressOf ||
                   (Original[Id].Kind == NodeKind::Call &&
                    Open.unit().Types[Original[Id].Type].isPointer());
      return Takes && any_of(Original.children(Id), [&](NodeId Part) {
               Part = Original.uncast(Part);
               return Original.shapeOf(Original[Part].Kind == NodeKind::Load
                                           ? Original.child(Part, 0)
                                           : Part) == Body.shapeOf(Array);
             });
    });
  };
  Body.walk(Body.Body, [&](NodeId Loop) {
    if (!Body[Loop].isLoop() || Body[Loop].has(Node::Synthetic) ||
        Body[Loop].Macro != 0 ||
        (Made.Roles[Loop] != Role::Added &&
         Made.Roles[Loop] != Role::Leaving) ||
        Body.any(Loop, [&](NodeId Id) {
          return Body[Id].Kind == NodeKind::Subscript &&
                 Body[Body.child(Id, 0)].Kind == NodeKind::Load &&
                 MayBeResized(Body.child(Body.child(Id, 0), 0));
        }))
      return Body[Loop].isStatement();
    Body.walk(Loop, [&](NodeId Id) {
      Made.IsOwnLoop.set(Id);
      return true;
    });
    return false;
  });
}

GhostProgram GhostBuilder::finish(const Edit &Change) {
  Made.Body = Open.applied(Change);
  Made.Markers[Open.hole()].Kind = Form::Begins;
  Made.Roles.resize(Made.Body.Nodes.size());
  markOwnLoops();
  return std::move(Made);
}

std::optional<GhostProgram> GhostBuilder::ofPatch(const Edit &Change) {
  NodeId Statement = Open.site().Statement;
  findNullPlaces(Change);
  Edit Ghost{Change.Kind, {}, NoId, {}};
  switch (Change.Kind) {
  case Edit::Action::Insert:
    Ghost.Commands = rewrite(Change.Commands, true);
    Ghost.LastSkipped = Change.LastSkipped;
    if (Change.LastSkipped != NoId)
      Made.Tells = Failing.maySkipUses(Open.body(),
                                       Open.body().child(Change.Commands[0], 0))
                       ? Telling::AsItsAuthorDid
                       : Telling::Nothing;
    break;
  case Edit::Action::Guard:
    Ghost.Commands = {removal(Statement)};
    if (Change.Subject != NoId)
      Ghost.Commands = {Open.add(NodeKind::If, VoidType,
                                 {cast(Change.Subject, Role::Added),
                                  block({marker(Form::Ends), Statement}),
                                  Ghost.Commands[0]})};
    break;
  case Edit::Action::Move:
    Ghost.Commands = {removal(Statement)};
    Ghost.Subject = Change.Subject;
    Ghost.Uses = Change.Uses;
    if (Change.Condition != NoId)
      Ghost.Condition = cast(Change.Condition, Role::Added);
    Made.Markers[cast(Statement, Role::Moved)].Kind = Form::Restores;
    break;
  case Edit::Action::Save:
    Ghost.Kind = Edit::Action::Insert;
    Ghost.Commands = {
        cast(Open.add(NodeKind::Evaluate, VoidType, Open.clone(Change.Subject)),
             Role::Added)};
    for (NodeId Use : Change.Uses)
      cast(Use, Role::Replaced);
  }
  Made.AddsCall = any_of(Change.Commands, [&](NodeId Command) {
    return Open.body().any(Command, [&](NodeId Id) {
      return Open.body()[Id].Kind == NodeKind::Call;
    });
  });
  Made.IsScattered = Change.Kind >= Edit::Action::Move;
  Ghost.Commands.push_back(marker(Form::Ends));
  return IsExpressible ? std::optional(finish(Ghost)) : std::nullopt;
}

GhostProgram GhostBuilder::ofOriginal(const Edit &Change) {
  findNullPlaces(Change);
  markRetests();
  Edit Ghost{Edit::Action::Insert, rewrite(Change.Commands, false), NoId, {}};
  Ghost.Commands.push_back(marker(Form::Ends));
  return finish(Ghost);
}

/// A new loop along a list's link counts as the project's own, since the
/// project releases such lists in the same way.
void markListWalks(const FunctionView &In, const Ownership &Known,
                   BitVector &IsOwnLoop) {
  const Function &Body = In.Body;
  Body.walk(Body.Body, [&](NodeId Loop) {
    if (Body[Loop].isLoop() && Body[Loop].has(Node::Synthetic) &&
        Body.any(Body.children(Loop).back(), [&](NodeId Id) {
          return Body[Id].Kind == NodeKind::Assign &&
                 Known
                     .habitsOf(locationBehind(In.Linked, In.Links, Body,
                                              Body.child(Id, 1)))
                     .Walked;
        }))
      Body.walk(Loop, [&](NodeId Id) {
        IsOwnLoop.set(Id);
        return true;
      });
    return Body[Loop].isStatement();
  });
}

} // namespace

bool addsExit(const Draft &Open, const Edit &Change,
              const ErrorConvention &Failing) {
  return any_of(Change.Commands, [&](NodeId Command) {
    return Open.body().any(
        Command, [&](NodeId Id) { return isExit(Open, Id, Failing); });
  });
}

std::optional<GhostProgram> ghostOfPatch(const Draft &Open, const Edit &Change,
                                         const ErrorConvention &Failing,
                                         const FunctionView &In,
                                         const ProgramFacts &Facts,
                                         const Ownership &Known,
                                         bool RepeatsReleases) {
  auto Releases = [&](NodeId Call) {
    Origins Released = Facts.factsOf(In, Call).Released;
    return Released != 0 && Released != AllArguments;
  };
  std::optional<GhostProgram> Made =
      GhostBuilder(Open, Failing, Releases, RepeatsReleases).ofPatch(Change);
  if (Made)
    markListWalks({In.Linked, In.Id, In.Links, Made->Body}, Known,
                  Made->IsOwnLoop);
  return Made;
}

GhostProgram ghostOfOriginal(const Draft &Open, const Edit &Change,
                             const ErrorConvention &Failing) {
  return GhostBuilder(Open, Failing).ofOriginal(Change);
}

} // namespace heapmend
