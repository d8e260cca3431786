#include "Proof/ReleaseEvidence.h"
#include "Proof/CallOutcomes.h"
#include "Proof/DestructorPairs.h"
#include "Proof/VariableUses.h"

using namespace llvm;

namespace heapmend {
namespace {

using UseForm = VariableUse::Form;

/// For one call, this many other functions are searched for a precedent.
constexpr size_t MaxOtherFunctions = 12;
/// A result is followed back through this many functions that only return it.
constexpr unsigned MaxForwarders = 2;

/// What a Call node calls, in terms that hold in every function: a procedure,
/// or the location of a pointer. 0 if it is neither.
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

/// Whether the expression only tests the variable for null.
bool testsOnly(const Function &Body, NodeId Test, uint32_t Variable) {
  return !Body.any(Test, [&](NodeId Id) {
    const Node &Own = Body[Id];
    return Own.Kind == NodeKind::Variable
               ? Own.Ref != Variable
               : Own.Kind != NodeKind::Load && Own.Kind != NodeKind::Cast &&
                     Own.Kind != NodeKind::Constant &&
                     Own.Kind != NodeKind::Unary && !isComparison(Own.Op);
  });
}

/// One variable of one function.
struct Holder {
  Holder(flow::Interpreter &Machine, const ProgramFacts &Facts,
         const flow::Code &Code, uint32_t Variable)
      : Machine(Machine), Code(Code), Body(Code.View.Body), Variable(Variable),
        Uses(Code, Facts, Variable), Redefinitions(Body.Nodes.size()) {
    Machine.charge(Body.Nodes.size());
    for (const VariableUse &One : Uses.All)
      if (One.redefines())
        Redefinitions.set(One.Write);
  }

  /// The paths on which the variable still has the object of \p Use.
  CallOutcomes after(const VariableUse &Use,
                     ArrayRef<NodeId> Stops = {}) const {
    BitVector Ends = Redefinitions;
    if (Use.Kind == UseForm::Made && Body[Use.Write].Kind != NodeKind::Declare)
      Ends.reset(Use.Write);
    for (NodeId Id : Stops)
      Ends.set(Id);
    CallOutcomes Paths(Code.Blocks, Use.Node, Ends);
    Machine.charge(Paths.work());
    return Paths;
  }
  CallOutcomes after(NodeId Id) const { return after({UseForm::Shared, Id}); }
  bool has(UseForm Kind) const {
    return any_of(Uses.All,
                  [&](const VariableUse &One) { return One.Kind == Kind; });
  }
  /// The program's calls that are given a pointer that \p Call is too. They may
  /// come by what \p Call has kept.
  std::vector<NodeId> relativesOf(NodeId Call) const;
  /// Whether a flag or a test decides on just this call, as in
  /// `if (is_copy) free(name);`.
  bool isConditional(NodeId Call) const;
  /// Whether the function branches on a number that \p Call may have set.
  bool testsOutputOf(NodeId Call) const;

  flow::Interpreter &Machine;
  const flow::Code &Code;
  const Function &Body;
  uint32_t Variable;
  VariableUses Uses;
  BitVector Redefinitions; ///< By node.
};

std::vector<NodeId> Holder::relativesOf(NodeId Call) const {
  std::vector<uint32_t> Given;
  for (NodeId Passed : Body.children(Call).drop_front())
    if (Code.View.typeOf(Passed).isPointer())
      Given.push_back(variablePassed(Body, Passed));
  std::vector<NodeId> Found = callsIn(Body);
  erase_if(Found, [&](NodeId Other) {
    ProcedureId Callee = namedCallee(Code.View, Other);
    if (Other == Call ||
        (Callee != NoId && !Code.View.Linked.isProjectCode(Callee) &&
         Code.View.Linked.declaration(Callee).has(Callee::System)))
      return true;
    // One with no arguments works on the program's globals.
    return Body[Other].ChildCount != 1 &&
           none_of(Body.children(Other).drop_front(), [&](NodeId Passed) {
             uint32_t Own = variablePassed(Body, Passed);
             return Own != NoId && is_contained(Given, Own);
           });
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

class EvidenceSearch {
public:
  EvidenceSearch(flow::Interpreter &Machine, const ProgramFacts &Facts,
                 const flow::Code &Opened, NodeId Hole,
                 const FunctionView &Edited, NodeId Release, uint32_t Position)
      : Machine(Machine), Facts(Facts), Linked(Edited.Linked), Hole(Hole),
        Edited(Edited), Release(Release), Position(Position),
        Own(Machine, Facts, Opened,
            variablePassed(Edited.Body,
                           Edited.Body.child(Release, Position + 1))),
        AfterHole(Own.after(Hole)) {}

  std::optional<AssumedRelease> run();

private:
  /// Something that is done with the object on the way to the hole.
  struct Doubt {
    const FunctionView &In; ///< The function that has Use's node.
    const VariableUse &Use;
    IntervalSet Outcomes; ///< Those of its call that come to the hole.
    /// By calleeKey: the relatives of its call before and after the hole.
    std::set<uint64_t> Before;
    std::set<uint64_t> After;
  };

  bool isPlainRelease() const;
  bool acceptsNull() const;
  bool isSameRelease(const Holder &In, NodeId Call) const;
  bool isSameUse(const Doubt &Asked, const Holder &In,
                 const VariableUse &Theirs) const;
  std::vector<NodeId> barriers(const Doubt &Asked, const Holder &In,
                               const VariableUse &Theirs) const;
  bool answers(const Doubt &Asked, const Holder &In, const VariableUse &Theirs);
  bool answersElsewhere(const Doubt &Asked, ProcedureId Id);
  bool hasPrecedent(const Doubt &Asked);
  bool forwardsPrecedents(const Doubt &Asked, unsigned Depth = 0);
  bool isHarmless(const VariableUse &Use);

  flow::Interpreter &Machine;
  const ProgramFacts &Facts;
  const Program &Linked;
  NodeId Hole;
  const FunctionView &Edited;
  NodeId Release;
  uint32_t Position;
  Holder Own;
  CallOutcomes AfterHole;
  std::vector<ProgramPoint> Evidence;
  std::vector<NodeId> Answered;
  /// The items of `trusted.borrowers` that would settle all the doubts so far.
  std::set<std::string> Borrowers;
  bool CanBeDeclared = true;
  bool CoversAllOutcomes = false; ///< Of the last precedent that was found.
};

/// It takes any block, as `free` does, and does not look inside.
bool EvidenceSearch::isPlainRelease() const {
  const Type &Declared =
      Edited.typeOf(Edited.Body.child(Release, Position + 1));
  SmallVector<ProcedureId, 1> Targets = Facts.targetsOf(Edited, Release);
  return Declared.isPointer() && !Targets.empty() &&
         all_of(Targets, [&](ProcedureId Id) {
           return (Facts[Id].Released & AllArguments) == pointeeOf(Position) &&
                  Facts[Id].Written == 0 && Linked.isModel(Id) &&
                  libraryOf(Linked, Id) == StandardLibrary;
         });
}

bool EvidenceSearch::acceptsNull() const {
  ProcedureId Callee = namedCallee(Edited, Release);
  const Function *Body = Callee == NoId ? nullptr : Linked.definition(Callee);
  if (isPlainRelease() || !Body || Body->Body == NoId)
    return isPlainRelease();
  // The first statement that names the parameter is a test of it.
  for (NodeId Statement : Body->children(Body->Body))
    if (Body->any(Statement, [&](NodeId Id) {
          return (*Body)[Id].Kind == NodeKind::Variable &&
                 (*Body)[Id].Ref == Position;
        }))
      return ((*Body)[Statement].Kind == NodeKind::If ||
              (*Body)[Statement].Kind == NodeKind::While) &&
             testsOnly(*Body, Body->child(Statement, 0), Position);
  return false;
}

bool EvidenceSearch::isSameRelease(const Holder &In, NodeId Call) const {
  const Function &Ours = Edited.Body;
  if (calleeKey(In.Code.View, Call) != calleeKey(Edited, Release) ||
      In.Body[Call].ChildCount != Ours[Release].ChildCount ||
      variablePassed(In.Body, In.Body.child(Call, Position + 1)) !=
          In.Variable ||
      !isForItsEffect(In.Code.View, Call))
    return false;
  // A flag may say how much is to be released.
  for (auto [A, B] : zip(In.Body.children(Call).drop_front(),
                         Ours.children(Release).drop_front())) {
    const Node &Theirs = In.Body[In.Body.uncast(A)];
    const Node &New = Ours[Ours.uncast(B)];
    if (Theirs.Kind != New.Kind ||
        (New.Kind == NodeKind::Constant && Theirs.Value != New.Value))
      return false;
  }
  return !In.isConditional(Call);
}

/// A constant, such as a flag or a null for a parent, may decide who owns the
/// object, so the two calls have to agree in theirs.
bool EvidenceSearch::isSameUse(const Doubt &Asked, const Holder &In,
                               const VariableUse &Theirs) const {
  const VariableUse &Ours = Asked.Use;
  if (Theirs.Kind != Ours.Kind || Theirs.Position != Ours.Position ||
      Theirs.IsByAddress != Ours.IsByAddress ||
      calleeKey(In.Code.View, Theirs.Node) != calleeKey(Asked.In, Ours.Node) ||
      (Ours.IsByAddress && Own.has(UseForm::Unset) && !In.has(UseForm::Unset)))
    return false;
  auto FlagIn = [](const Function &Body, NodeId Passed) {
    const Node &Plain = Body[Body.uncast(Passed)];
    return Plain.Kind == NodeKind::Constant ? std::optional(Plain.Value)
                                            : std::nullopt;
  };
  for (auto [A, B] : zip(In.Body.children(Theirs.Node).drop_front(),
                         Asked.In.Body.children(Ours.Node).drop_front()))
    if (FlagIn(In.Body, A) && FlagIn(Asked.In.Body, B) &&
        FlagIn(In.Body, A) != FlagIn(Asked.In.Body, B))
      return false;
  return true;
}

/// What the precedent's path must not pass, since the path to the hole does
/// not: what may take a kept pointer back, or finish building the object.
std::vector<NodeId> EvidenceSearch::barriers(const Doubt &Asked,
                                             const Holder &In,
                                             const VariableUse &Theirs) const {
  const FunctionView &View = In.Code.View;
  std::vector<NodeId> Found;
  if (Theirs.MayKeep)
    for (NodeId Call : In.relativesOf(Theirs.Node)) {
      uint64_t Key = calleeKey(View, Call);
      if (!isSameRelease(In, Call) && Asked.Before.count(Key) == 0 &&
          (Asked.After.count(Key) != 0 || isForItsEffect(View, Call)))
        Found.push_back(Call);
    }
  bool IsBareBlock =
      Theirs.Kind == UseForm::Stored ||
      (Theirs.Kind == UseForm::Made &&
       View.Links.Contents->pointee(In.Body[Theirs.Node].Type).Tag == 0);
  if (IsBareBlock && !isPlainRelease())
    for (const VariableUse &One : In.Uses.All)
      if (!One.redefines() && One.Node != Theirs.Node &&
          (One.Kind == UseForm::Stored ||
           (One.Kind == UseForm::Passed && !isSameRelease(In, One.Node))) &&
          (&In != &Own || !Own.after(One).reaches(Hole)))
        Found.push_back(One.Node);
  return Found;
}

/// Whether \p In releases its object after \p Theirs, for each outcome that
/// comes to the hole.
bool EvidenceSearch::answers(const Doubt &Asked, const Holder &In,
                             const VariableUse &Theirs) {
  if (Theirs.Kind == UseForm::Passed && !Theirs.IsByAddress &&
      In.testsOutputOf(Theirs.Node))
    return false;
  CallOutcomes Paths = In.after(Theirs, barriers(Asked, In, Theirs));
  IntervalSet Covered;
  std::vector<ProgramPoint> Lines;
  for (NodeId Call : callsIn(In.Body)) {
    if (Call == Theirs.Node || !isSameRelease(In, Call) ||
        Paths.at(Call).intersect(Asked.Outcomes).empty())
      continue;
    // A release on the way out says nothing of one before further work.
    if (!Asked.After.empty()) {
      CallOutcomes Later = In.after(Call);
      if (none_of(In.relativesOf(Theirs.Node),
                  [&](NodeId Id) { return Id != Call && Later.reaches(Id); }))
        continue;
    }
    Covered = Covered.unite(Paths.at(Call));
    Lines.push_back({In.Code.View.Id, Call});
  }
  if (Lines.empty() || Paths.isBlurred() || !Covered.includes(Asked.Outcomes))
    return false;
  CoversAllOutcomes = Covered.includes(Paths.all());
  append_range(Evidence, Lines);
  return true;
}

bool EvidenceSearch::answersElsewhere(const Doubt &Asked, ProcedureId Id) {
  flow::Code Code = Machine.lower(FunctionView::of(Linked, Id));
  const Function &Body = Code.View.Body;
  std::set<uint32_t> Released;
  for (NodeId Call : callsIn(Body))
    if (calleeKey(Code.View, Call) == calleeKey(Edited, Release) &&
        Body[Call].ChildCount > Position + 1)
      Released.insert(variablePassed(Body, Body.child(Call, Position + 1)));
  Released.erase(NoId);
  return any_of(Released, [&](uint32_t Variable) {
    Holder In(Machine, Facts, Code, Variable);
    return any_of(In.Uses.All, [&](const VariableUse &Theirs) {
      return isSameUse(Asked, In, Theirs) && answers(Asked, In, Theirs);
    });
  });
}

bool EvidenceSearch::hasPrecedent(const Doubt &Asked) {
  const VariableUse &Use = Asked.Use;
  if (&Asked.In == &Own.Code.View && answers(Asked, Own, Use))
    return true;
  bool IsComparable = Use.Kind == UseForm::Made ||
                      (Use.Kind == UseForm::Passed && Use.Position != NoId);
  uint64_t Key = IsComparable ? calleeKey(Asked.In, Use.Node) : 0;
  if (Key == 0)
    return false;
  for (const VariableUse &Other : Own.Uses.All)
    if (&Other != &Use && isSameUse(Asked, Own, Other) &&
        answers(Asked, Own, Other))
      return true;
  std::vector<ProcedureId> Others = Linked.linksOf(Edited.Id).Definitions;
  if (ProcedureId Callee = namedCallee(Asked.In, Use.Node);
      Callee != NoId && !Linked.isModel(Callee))
    copy_if(Machine.callersOf(Callee), std::back_inserter(Others),
            [&](ProcedureId Id) {
              return Linked[Id].Unit != Linked[Edited.Id].Unit;
            });
  size_t Searched = 0;
  for (ProcedureId Id : Others) {
    if (Id == Edited.Id || !Linked.isProjectCode(Id) ||
        Linked.definition(Id)->Body == NoId)
      continue;
    FunctionView In = FunctionView::of(Linked, Id);
    Machine.charge(In.Body.Nodes.size() / 16);
    std::vector<NodeId> Calls = callsIn(In.Body);
    auto HasCall = [&](uint64_t Wanted) {
      return any_of(Calls,
                    [&](NodeId Call) { return calleeKey(In, Call) == Wanted; });
    };
    if (!HasCall(Key) || !HasCall(calleeKey(Edited, Release)))
      continue;
    if (++Searched > MaxOtherFunctions)
      break;
    for (NodeId Call : Calls)
      for_each(Facts.targetsOf(In, Call),
               [&](ProcedureId Callee) { Machine.noteRead(Callee); });
    if (answersElsewhere(Asked, Id))
      return true;
  }
  return false;
}

/// Whether the maker gives only null and the results of calls that have
/// precedents, as in `return detach(&buffer);`.
bool EvidenceSearch::forwardsPrecedents(const Doubt &Asked, unsigned Depth) {
  ProcedureId Maker = namedCallee(Asked.In, Asked.Use.Node);
  if (Depth == MaxForwarders || Maker == NoId || !Linked.isProjectCode(Maker) ||
      Linked.definition(Maker)->Body == NoId)
    return false;
  Machine.noteRead(Maker);
  FunctionView In = FunctionView::of(Linked, Maker);
  bool Forwards = false;
  return !In.Body.any(In.Body.Body, [&](NodeId Id) {
    if (In.Body[Id].Kind != NodeKind::Return || In.Body[Id].ChildCount == 0)
      return false;
    VariableUse Inner{UseForm::Made, In.Body.uncast(In.Body.child(Id, 0))};
    const Node &Given = In.Body[Inner.Node];
    if (Given.Kind != NodeKind::Call)
      return Given.Kind != NodeKind::Constant || Given.Value != 0;
    Forwards = true;
    Doubt Next{In, Inner, Asked.Outcomes, {}, {}};
    return !hasPrecedent(Next) && !forwardsPrecedents(Next, Depth + 1);
  }) && Forwards;
}

bool EvidenceSearch::isHarmless(const VariableUse &Use) {
  std::vector<NodeId> Fills;
  for (const VariableUse &One : Own.Uses.All)
    if (Use.Kind == UseForm::Unset && One.IsByAddress)
      Fills.push_back(One.Node);
  CallOutcomes Paths = Own.after(Use, Fills);
  Doubt Asked{Own.Code.View, Use, Paths.at(Hole), {}, {}};
  const FunctionView &View = Own.Code.View;
  if (Use.Kind == UseForm::Made && View.typeOf(Use.Node).isPointer())
    Asked.Outcomes =
        Asked.Outcomes.intersect(IntervalSet::point(0).complement());
  if (Asked.Outcomes.empty() || Use.Kind == UseForm::Cleared ||
      (Use.Kind == UseForm::Stored && isPlainRelease()))
    return true;
  if (Use.Kind == UseForm::Unset || Use.Kind == UseForm::Other ||
      Use.Kind == UseForm::Shared)
    return false;
  if (Use.Kind == UseForm::Made && isPlainRelease())
    if (ProcedureId Maker = namedCallee(View, Use.Node);
        Maker != NoId && Linked.isModel(Maker) &&
        libraryOf(Linked, Maker) == StandardLibrary &&
        Facts[Maker].has(FunctionFacts::Acquires) &&
        namedCallee(Edited, Release) != NoId)
      return true;
  if (Use.MayKeep)
    for (NodeId Call : Own.relativesOf(Use.Node)) {
      if (AfterHole.reaches(Call))
        Asked.After.insert(calleeKey(View, Call));
      else if (Paths.reaches(Call) && Own.after(Call).reaches(Hole))
        Asked.Before.insert(calleeKey(View, Call));
    }
  // The function's own release, if it is told apart, speaks against it.
  auto IsOwnRelease = [&](NodeId Call) {
    return Paths.reaches(Call) && isSameRelease(Own, Call);
  };
  if (!hasPrecedent(Asked) &&
      (Use.Kind != UseForm::Made || any_of(callsIn(Own.Body), IsOwnRelease) ||
       !forwardsPrecedents(Asked)))
    return false;
  Answered.push_back(Use.Node);
  if (Use.Kind != UseForm::Passed)
    return true;
  ProcedureId Callee = namedCallee(View, Use.Node);
  CanBeDeclared &= Callee != NoId && Use.Position != NoId && !Use.IsByAddress &&
                   CoversAllOutcomes;
  if (CanBeDeclared)
    Borrowers.insert("    - {function: " + Linked[Callee].Name +
                     ", argument: " + std::to_string(Use.Position + 1) + "}\n");
  return true;
}

std::optional<AssumedRelease> EvidenceSearch::run() {
  const FunctionView &View = Own.Code.View;
  for (NodeId Call : callsIn(Own.Body))
    for (ProcedureId Callee : Facts.targetsOf(View, Call))
      Machine.noteRead(Callee);
  // What a parameter comes with is the caller's.
  bool MayBeCallers =
      Own.Variable < Own.Body.ParameterCount && Own.after(NoId).reaches(Hole);
  if (MayBeCallers ||
      any_of(Own.Uses.Reads,
             [&](NodeId Id) { return AfterHole.reaches(Id); }) ||
      !all_of(Own.Uses.All,
              [&](const VariableUse &One) { return isHarmless(One); }))
    return std::nullopt;
  // With nothing in doubt, only the function's own releases are left to cite.
  if (Evidence.empty())
    for (NodeId Call : callsIn(Own.Body))
      if (isSameRelease(Own, Call))
        Evidence.push_back({View.Id, Call});
  if (Evidence.empty())
    return std::nullopt;
  bool IsSibling =
      all_of(Evidence, [&](ProgramPoint Point) { return Point.In == View.Id; });
  NodeId Passed = Edited.Body.uncast(Edited.Body.child(Release, Position + 1));
  AssumedRelease Found{
      Release,
      Own.Variable,
      Edited.Body[Passed].Kind == NodeKind::Load && !acceptsNull(),
      {IsSibling ? GuessRule::SiblingRelease : GuessRule::UsualRelease, NoId,
       View.Links.Contents->string(Own.Body.Variables[Own.Variable].Name).str(),
       std::move(Evidence), IsSibling ? 2U : 3U},
      std::move(Answered)};
  if (CanBeDeclared && isPlainRelease())
    for (const std::string &Item : Borrowers)
      Found.Reason.Declared += Item;
  return Found;
}

} // namespace

std::optional<AssumedRelease> evidenceFor(flow::Interpreter &Machine,
                                          const ProgramFacts &Facts,
                                          const flow::Code &Opened, NodeId Hole,
                                          const FunctionView &Edited,
                                          NodeId Call) {
  const Function &Body = Edited.Body;
  ProcedureId Callee = namedCallee(Edited, Call);
  // A close has obligations that no precedent answers for.
  if (calleeKey(Edited, Call) == 0 ||
      (Callee != NoId &&
       (Edited.Linked.isProjectCode(Callee)
            ? hasQuieterRival(Machine, Facts, Edited.Linked, Callee)
            : Facts.process().has(Callee, ProcessFacts::Closes))))
    return std::nullopt;
  Origins Released = Facts.factsOf(Edited, Call).Released;
  for (uint32_t Position = Body[Call].ChildCount - 1; Position-- > 0;) {
    NodeId Passed = Body.child(Call, Position + 1);
    uint32_t Variable = variablePassed(Body, Passed);
    if (Variable < Opened.Blocks.VariableCount &&
        Edited.typeOf(Body.uncast(Passed)).isPointer() &&
        (Released & (pointeeOf(Position) | contentsOf(Position))) != 0)
      return EvidenceSearch(Machine, Facts, Opened, Hole, Edited, Call,
                            Position)
          .run();
  }
  return std::nullopt;
}

} // namespace heapmend
