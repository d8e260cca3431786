#include "Proof/ReleaseEvidence.h"
#include "Proof/DestructorPairs.h"
#include "Proof/FieldEvidence.h"
#include "Proof/References.h"
#include "Proof/ReportedLosses.h"

using namespace llvm;

namespace heapmend {
namespace {

using UseForm = VariableUse::Form;

/// For one call, this many other functions are searched for a precedent.
constexpr size_t MaxOtherFunctions = 12;
constexpr size_t MaxCitedReleases = 3;
/// A result is followed back through this many functions that only return it.
constexpr unsigned MaxForwarders = 2;

class EvidenceSearch {
public:
  EvidenceSearch(flow::Interpreter &Machine, const ProgramFacts &Facts,
                 const Ownership &Known, const flow::Code &Opened, NodeId Hole,
                 const ReleaseCall &New)
      : Machine(Machine), Facts(Facts), Known(Known), Linked(New.In.Linked),
        Hole(Hole), Edited(New.In), New(New), IsPlain(New.isPlain(Facts)),
        Own(Machine, Facts, Opened,
            variablePassed(Edited.Body, New.argument())),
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

  bool isSameRelease(const Holder &In, NodeId Call) const;
  bool isSameUse(const Doubt &Asked, const Holder &In,
                 const VariableUse &Theirs) const;
  std::vector<NodeId> barriers(const Doubt &Asked, const Holder &In,
                               const VariableUse &Theirs) const;
  bool answers(const Doubt &Asked, const Holder &In, const VariableUse &Theirs);
  bool answersElsewhere(const Doubt &Asked, ProcedureId Id);
  bool hasPrecedent(const Doubt &Asked);
  bool forwardsPrecedents(const Doubt &Asked, unsigned Depth = 0);
  bool seemsToLeaveItOwn(const VariableUse &Use) const;
  bool hasRecordType() const;
  std::vector<ProgramPoint> releasesOfSameType() const;
  bool isHarmless(const VariableUse &Use);
  bool isAskedAbout(const VariableUse &Use) const;
  bool isOnlyLentToSlots() const;

  flow::Interpreter &Machine;
  const ProgramFacts &Facts;
  const Ownership &Known;
  const Program &Linked;
  NodeId Hole;
  const FunctionView &Edited;
  const ReleaseCall &New;
  bool IsPlain;
  Holder Own;
  CallOutcomes AfterHole;
  std::vector<ProgramPoint> Evidence;
  std::vector<NodeId> Answered;
  /// The calls with no precedent, which seem to make or to borrow the object.
  std::vector<ProgramPoint> Unprecedented;
  /// For the last doubt: some function releases its object only after another
  /// outcome of the call.
  bool IsToldApart = false;
  /// The items of `trusted.borrowers` that would settle all the doubts so far.
  std::set<std::string> Borrowers;
  bool CanBeDeclared = true;
  bool CoversAllOutcomes = false; ///< Of the last precedent that was found.
};

bool EvidenceSearch::isSameRelease(const Holder &In, NodeId Call) const {
  return New.isLike(In.Code.View, Call) &&
         variablePassed(In.Body, In.Body.child(Call, New.Position + 1)) ==
             In.Variable &&
         !In.isConditional(Call);
}

/// A constant, such as a flag or a null for a parent, may decide who owns the
/// object, so the two calls have to agree in theirs. So may a getter's key.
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
  bool MayLend = Known[namedCallee(Asked.In, Ours.Node)].MayLend;
  for (auto [A, B] : zip(In.Body.children(Theirs.Node).drop_front(),
                         Asked.In.Body.children(Ours.Node).drop_front()))
    if ((FlagIn(In.Body, A) && FlagIn(Asked.In.Body, B) &&
         FlagIn(In.Body, A) != FlagIn(Asked.In.Body, B)) ||
        (MayLend && containsKind(In.Body, A, NodeKind::String) &&
         In.Body.shapeOf(A) != Asked.In.Body.shapeOf(B)))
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
  if (IsBareBlock && !IsPlain)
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
  if (Lines.empty() || Paths.isBlurred() || !Covered.includes(Asked.Outcomes)) {
    CallOutcomes Any = In.after(Theirs);
    // The function's own release may wait until the pointer is taken back.
    bool MayWait =
        &In == &Own && Theirs.MayKeep && Asked.After.empty() && Lines.empty();
    IsToldApart |= any_of(callsIn(In.Body), [&](NodeId Call) {
      return Any.reaches(Call) && isSameRelease(In, Call) &&
             (MayWait || !Any.at(Call).includes(Asked.Outcomes));
    });
    return false;
  }
  CoversAllOutcomes = Covered.includes(Paths.all());
  append_range(Evidence, Lines);
  return true;
}

bool EvidenceSearch::answersElsewhere(const Doubt &Asked, ProcedureId Id) {
  flow::Code Code = Machine.lower(FunctionView::of(Linked, Id));
  const Function &Body = Code.View.Body;
  std::set<uint32_t> Released;
  for (NodeId Call : callsIn(Body))
    if (calleeKey(Code.View, Call) == calleeKey(Edited, New.Call) &&
        Body[Call].ChildCount > New.Position + 1)
      Released.insert(variablePassed(Body, Body.child(Call, New.Position + 1)));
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
    if (!HasCall(Key) || !HasCall(calleeKey(Edited, New.Call)))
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

/// The finder has read the callee and still sees the object lost, which it does
/// not say of unseen code.
bool EvidenceSearch::seemsToLeaveItOwn(const VariableUse &Use) const {
  if ((Use.Kind != UseForm::Passed && Use.Kind != UseForm::Made) || IsToldApart)
    return false;
  const FunctionView &View = Own.Code.View;
  ProcedureId Callee = namedCallee(View, Use.Node);
  if (Callee == NoId || !Linked.isProjectCode(Callee) ||
      Linked.definition(Callee)->Body == NoId)
    return false;
  // Only its type can tell what releases an object that comes from there.
  bool MayMake = Use.Kind == UseForm::Made || Use.IsByAddress;
  return !MayMake || hasRecordType();
}

bool EvidenceSearch::hasRecordType() const {
  const Unit &Contents = *Edited.Links.Contents;
  TypeId Passed = Edited.Body[Edited.Body.uncast(New.argument())].Type;
  return !IsPlain && Contents.pointee(Passed).Tag != 0;
}

/// Where the project releases other variables with the same call.
std::vector<ProgramPoint> EvidenceSearch::releasesOfSameType() const {
  std::vector<ProgramPoint> Found;
  ProcedureId Callee = namedCallee(Edited, New.Call);
  if (Callee == NoId || !hasRecordType())
    return Found;
  for (ProcedureId Id : Machine.callersOf(Callee)) {
    if (Found.size() >= MaxCitedReleases || !Linked.isProjectCode(Id) ||
        Id == Callee)
      continue;
    FunctionView In = FunctionView::of(Linked, Id);
    Machine.charge(In.Body.Nodes.size() / 16);
    for (NodeId Call : callsIn(In.Body))
      if (New.isLike(In, Call) &&
          variablePassed(In.Body, In.Body.child(Call, New.Position + 1)) !=
              NoId) {
        Found.push_back({Id, Call});
        break;
      }
  }
  return Found;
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
      (Use.Kind == UseForm::Stored && IsPlain))
    return true;
  if (Use.Kind == UseForm::Unset || Use.Kind == UseForm::Other ||
      Use.Kind == UseForm::Shared)
    return false;
  if (Use.Kind == UseForm::Made && IsPlain)
    if (ProcedureId Maker = namedCallee(View, Use.Node);
        Maker != NoId && Linked.isModel(Maker) &&
        libraryOf(Linked, Maker) == StandardLibrary &&
        Facts[Maker].has(FunctionFacts::Acquires) &&
        namedCallee(Edited, New.Call) != NoId)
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
  IsToldApart = false;
  if (!hasPrecedent(Asked) &&
      (Use.Kind != UseForm::Made || any_of(callsIn(Own.Body), IsOwnRelease) ||
       !forwardsPrecedents(Asked))) {
    Unprecedented.push_back({View.Id, Use.Node});
    return seemsToLeaveItOwn(Use);
  }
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

/// Whether the way from a method's call to the hole may depend on who has the
/// block: it looks at the receiver, or compares an argument with a constant, as
/// it would a mode.
bool EvidenceSearch::isAskedAbout(const VariableUse &Use) const {
  const FunctionView &View = Own.Code.View;
  const Function &Body = Own.Body;
  std::vector<uint32_t> Receivers = variablesIn(Body, Body.child(Use.Node, 0));
  std::vector<uint32_t> Numbers;
  for (NodeId Given : Body.children(Use.Node).drop_front())
    if (uint32_t One = Body.variableRead(Body.uncast(Given));
        One != NoId && One != Own.Variable)
      (View.typeOf(Given).isInteger() ? Numbers : Receivers).push_back(One);
  return any_of(Own.testsBetween(Use, Hole), [&](NodeId Test) {
    std::vector<uint32_t> Read = variablesIn(Body, Test);
    return !Body.any(Test, [&](NodeId Part) { return Part == Use.Node; }) &&
           (mentionsAny(Body, Test, Receivers) ||
            (Read.size() == 1 && is_contained(Numbers, Read[0])));
  });
}

/// Whether a plain block has gone only to methods whose contract is to borrow
/// it, and the function's main path frees it with no further word to them.
bool EvidenceSearch::isOnlyLentToSlots() const {
  const FunctionView &View = Own.Code.View;
  const Function &Body = Own.Body;
  auto IsLent = [&](const VariableUse &Use) {
    if (Use.Kind == UseForm::Made)
      return !libraryCalledBy(View, Use.Node).empty();
    if (Use.Kind != UseForm::Passed)
      return Use.Kind != UseForm::Stored;
    CallOutcomes Paths = Own.after(Use);
    if (!Paths.reaches(Hole))
      return true;
    bool IsLast = none_of(callsIn(Body), [&](NodeId Call) {
      return Call != Use.Node && Paths.reaches(Call) &&
             Facts.factsOf(View, Call).has(FunctionFacts::RunsUnknown);
    });
    return IsLast && !isAskedAbout(Use) && !AfterHole.reaches(Use.Node) &&
           all_of(Body.children(Use.Node).drop_front(),
                  [&](NodeId Given) {
                    return !View.typeOf(Given).isPointer() ||
                           !mentionsAny(Body, Given, Own.Variable) ||
                           Known.slotBorrows(View, Use.Node, Given);
                  }) &&
           mentionsAny(Body, Use.Node, Own.Variable);
  };
  return IsPlain && Unprecedented.empty() && all_of(Own.Uses.All, IsLent) &&
         any_of(Own.Uses.All,
                [&](const VariableUse &Use) {
                  return Use.MayKeep && Own.after(Use).reaches(Hole);
                }) &&
         any_of(Evidence, [&](ProgramPoint One) {
           return One.In == View.Id &&
                  isOnMainPath(Body, One.Node, Own.Variable);
         });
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
  GuessRule Rule =
      all_of(Evidence, [&](ProgramPoint Point) { return Point.In == View.Id; })
          ? GuessRule::SiblingRelease
          : GuessRule::UsualRelease;
  if (Evidence.empty())
    std::tie(Rule, Evidence) =
        std::pair(GuessRule::UsualDestructor, releasesOfSameType());
  if (Evidence.empty())
    return std::nullopt;
  std::string Name =
      View.Links.Contents->string(Own.Body.Variables[Own.Variable].Name).str();
  AssumedRelease Found(New, Facts);
  Found.Answered = std::move(Answered);
  if (Rule == GuessRule::SiblingRelease && isOnlyLentToSlots())
    return Found;
  Found.Reasons.push_back({Rule, NoId, Name, std::move(Evidence),
                           Rule == GuessRule::SiblingRelease ? 2U : 3U});
  if (!Unprecedented.empty())
    Found.Reasons.push_back(
        {GuessRule::OwnObject, NoId, Name, std::move(Unprecedented)});
  else if (CanBeDeclared && IsPlain)
    for (const std::string &Item : Borrowers)
      Found.Reasons[0].Declared += Item;
  return Found;
}

} // namespace

AssumedRelease::AssumedRelease(const ReleaseCall &New,
                               const ProgramFacts &Facts)
    : Call(New.Call), Position(New.Position) {
  NodeId Passed = New.In.Body.uncast(New.argument());
  Shape = New.In.Body.shapeOf(Passed);
  bool MayBeNull = New.In.Body[Passed].Kind == NodeKind::Load;
  Nulls = MayBeNull && !New.acceptsNull(Facts) ? Null::Refused : Null::Accepted;
}

std::optional<AssumedRelease>
evidenceFor(flow::Interpreter &Machine, const ProgramFacts &Facts,
            const Ownership &Known, const flow::Code &Opened, NodeId Hole,
            const FunctionView &Edited, NodeId Call, const ReportedLoss *Lost) {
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
    if (!Edited.typeOf(Body.uncast(Passed)).isPointer() ||
        (Released & (pointeeOf(Position) | contentsOf(Position))) == 0)
      continue;
    ReleaseCall New{Edited, Call, Position};
    if (Variable != NoId && Variable >= Opened.Blocks.VariableCount)
      continue;
    std::optional<AssumedRelease> Found =
        Variable == NoId ? evidenceForField(Machine, Facts, Opened, Hole, New)
                         : evidenceForReference(Machine, Facts, Known, Opened,
                                                Hole, New, Variable);
    if (!Found && Variable != NoId)
      Found = EvidenceSearch(Machine, Facts, Known, Opened, Hole, New).run();
    if (!Found && Lost)
      Found = evidenceOfReport(Machine, Facts, Opened, Hole, New, *Lost);
    return Found;
  }
  return std::nullopt;
}

} // namespace heapmend
