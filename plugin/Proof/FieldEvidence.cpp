#include "Proof/FieldEvidence.h"
#include "Proof/DestructorPairs.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {
namespace {

/// This many functions are searched, and this many lines cited.
constexpr size_t MaxFunctionsWithFields = 200;
constexpr size_t MaxFieldPrecedents = 3;

/// `v->f` or `v.f`, perhaps with further members in between.
struct FieldOfVariable {
  NodeId Member = NoId;
  NodeId Mention = NoId; ///< Of the variable.

  /// The field that the argument reads or takes the address of.
  static std::optional<FieldOfVariable> passedAs(const Function &Body,
                                                 NodeId Argument) {
    Argument = Body.uncast(Argument);
    if (Body[Argument].Kind != NodeKind::Load &&
        Body[Argument].Kind != NodeKind::AddressOf)
      return std::nullopt;
    NodeId Member = Body.child(Argument, 0);
    NodeId Root = Member;
    while (Body[Root].Kind == NodeKind::Member)
      Root = Body.child(Root, 0);
    if (Root != Member && Body[Root].Kind == NodeKind::Dereference &&
        Body.variableRead(Body.child(Root, 0)) != NoId)
      Root = Body.child(Body.uncast(Body.child(Root, 0)), 0);
    if (Root == Member || Body[Root].Kind != NodeKind::Variable)
      return std::nullopt;
    return FieldOfVariable{Member, Root};
  }
};

class FieldPrecedents {
public:
  FieldPrecedents(flow::Interpreter &Machine, const ProgramFacts &Facts,
                  const flow::Code &Opened, NodeId Hole, const ReleaseCall &New,
                  FieldOfVariable Released)
      : Machine(Machine), Facts(Facts), View(Opened.View), Body(View.Body),
        Hole(Hole), New(New), Place(New.In.locationOf(Released.Member)),
        Own(Machine, Facts, Opened, New.In.Body[Released.Mention].Ref),
        AfterHole(Own.after(Hole)) {}

  /// Whether the struct is taken apart here, and nothing comes back to the
  /// field.
  bool isAbandoned() const;
  std::vector<ProgramPoint> lines() const;
  /// Whether the call at \p Line releases the same field, and under no test.
  bool isUnguardedTwin(ProgramPoint Line) const;

private:
  bool releasesOnlyStruct(NodeId Call) const;
  bool isTeardown() const;
  void addLinesOf(const FunctionView &In, bool OfSameField,
                  std::vector<ProgramPoint> &Into) const;

  flow::Interpreter &Machine;
  const ProgramFacts &Facts;
  const FunctionView &View;
  const Function &Body;
  NodeId Hole;
  const ReleaseCall &New;
  MemoryLocation Place;
  Holder Own;
  CallOutcomes AfterHole;
};

bool FieldPrecedents::releasesOnlyStruct(NodeId Call) const {
  if (Body[Call].ChildCount != 2 ||
      Body.variableRead(Body.child(Call, 1)) != Own.Variable)
    return false;
  return (Facts.factsOf(View, Call).Released & AllArguments) == pointeeOf(0);
}

/// Whether the function is given the struct, and all that it does with its
/// other fields is release them, or set them to constants.
bool FieldPrecedents::isTeardown() const {
  size_t Released = count_if(callsIn(Body), [&](NodeId Call) {
    if (Body[Call].ChildCount < 2)
      return false;
    std::optional<FieldOfVariable> Other =
        FieldOfVariable::passedAs(Body, Body.child(Call, 1));
    return Other && Body[Other->Mention].Ref == Own.Variable &&
           isForItsEffect(View, Call) &&
           (Facts.factsOf(View, Call).Released &
            (pointeeOf(0) | contentsOf(0))) != 0;
  });
  return Own.Variable < Body.ParameterCount && Released >= 2 &&
         !Own.has(VariableUse::Form::Shared);
}

bool FieldPrecedents::isAbandoned() const {
  std::vector<NodeId> Parents = Body.parents();
  bool IsFreed = false;
  bool IsUsed = Body.any(Body.Body, [&](NodeId Id) {
    bool IsField =
        Body[Id].Kind == NodeKind::Member && View.locationOf(Id) == Place;
    bool IsHolder =
        Body[Id].Kind == NodeKind::Variable && Body[Id].Ref == Own.Variable;
    if (!IsField && !IsHolder)
      return false;
    NodeId User = Parents[Id];
    while (Body[User].Kind == NodeKind::Load ||
           Body[User].Kind == NodeKind::Cast ||
           Body[User].Kind == NodeKind::Dereference)
      User = Parents[User];
    NodeId Statement = statementAround(Body, Parents, Id);
    // Reading a variable takes no instruction of its own.
    bool IsLater = AfterHole.reaches(Statement);
    for (NodeId Part = Id; Part != Statement; Part = Parents[Part])
      IsLater |= AfterHole.reaches(Part);
    if (!IsLater || (IsHolder && Body[User].Kind == NodeKind::Member))
      return false;
    bool Frees = IsHolder && Body[User].Kind == NodeKind::Call &&
                 releasesOnlyStruct(User);
    // A release in a branch leaves the struct in use on the other side.
    IsFreed |= Frees && Parents[Statement] == Parents[Hole];
    return !Frees;
  });
  const Type &Declared =
      View.Links.Contents->Types[Body.Variables[Own.Variable].Type];
  return !IsUsed && (IsFreed || Declared.isAggregate() || isTeardown());
}

void FieldPrecedents::addLinesOf(const FunctionView &In, bool OfSameField,
                                 std::vector<ProgramPoint> &Into) const {
  Machine.charge(In.Body.Nodes.size() / 16);
  for (NodeId Call : callsIn(In.Body)) {
    if (Into.size() == MaxFieldPrecedents || !New.isLike(In, Call))
      continue;
    std::optional<FieldOfVariable> Theirs = FieldOfVariable::passedAs(
        In.Body, In.Body.child(Call, New.Position + 1));
    if (Theirs && (In.locationOf(Theirs->Member) == Place) == OfSameField)
      Into.push_back({In.Id, Call});
  }
}

std::vector<ProgramPoint> FieldPrecedents::lines() const {
  const Program &Linked = View.Linked;
  std::vector<ProcedureId> Others = Linked.linksOf(View.Id).Definitions;
  size_t Neighbours = Others.size();
  if (ProcedureId Callee = namedCallee(New.In, New.Call);
      Callee != NoId && !Linked.isModel(Callee))
    copy_if(Machine.callersOf(Callee), std::back_inserter(Others),
            [&](ProcedureId Id) {
              return Linked[Id].Unit != Linked[View.Id].Unit;
            });
  Others.resize(std::min(Others.size(), Neighbours + MaxFunctionsWithFields));
  std::vector<ProgramPoint> Found;
  auto Search = [&](ArrayRef<ProcedureId> Functions, bool OfSameField) {
    for (ProcedureId Id : Functions)
      if (Id != View.Id && Linked.isProjectCode(Id) &&
          Linked.definition(Id)->Body != NoId)
        addLinesOf(FunctionView::of(Linked, Id), OfSameField, Found);
  };
  addLinesOf(View, true, Found);
  Search(Others, true);
  // Only a function that is given the struct can have forgotten a field that no
  // code releases.
  if (!Found.empty() || Own.Variable >= Body.ParameterCount)
    return Found;
  addLinesOf(View, false, Found);
  if (Found.empty() && !New.isPlain(Facts))
    Search(ArrayRef<ProcedureId>(Others).take_front(Neighbours), false);
  return Found;
}

bool FieldPrecedents::isUnguardedTwin(ProgramPoint Line) const {
  FunctionView In =
      Line.In == View.Id ? View : FunctionView::of(View.Linked, Line.In);
  NodeId Argument = In.Body.child(Line.Node, New.Position + 1);
  std::optional<FieldOfVariable> Theirs =
      FieldOfVariable::passedAs(In.Body, Argument);
  return Theirs && In.locationOf(Theirs->Member) == Place &&
         !In.Body.any(In.Body.Body, [&](NodeId Id) {
           return In.Body[Id].Kind == NodeKind::If &&
                  containsShape(In.Body, In.Body.child(Id, 0),
                                In.Body.shapeOf(Theirs->Member));
         });
}

} // namespace

std::optional<AssumedRelease> evidenceForField(flow::Interpreter &Machine,
                                               const ProgramFacts &Facts,
                                               const flow::Code &Opened,
                                               NodeId Hole,
                                               const ReleaseCall &New) {
  const Function &Body = New.In.Body;
  std::optional<FieldOfVariable> Released =
      FieldOfVariable::passedAs(Body, New.argument());
  if (!Released || Body[Released->Mention].Ref >= Opened.Blocks.VariableCount)
    return std::nullopt;
  FieldPrecedents Search(Machine, Facts, Opened, Hole, New, *Released);
  if (!Search.isAbandoned())
    return std::nullopt;
  std::vector<ProgramPoint> Lines = Search.lines();
  if (Lines.empty())
    return std::nullopt;
  AssumedRelease Found(New, Facts);
  Found.IsEmbedded =
      Body[Body.uncast(New.argument())].Kind == NodeKind::AddressOf;
  if (Found.Nulls == AssumedRelease::Null::Refused &&
      all_of(Lines,
             [&](ProgramPoint Line) { return Search.isUnguardedTwin(Line); }))
    Found.Nulls = AssumedRelease::Null::Unexpected;
  // The name is `record.field`.
  StringRef Name = New.In.Links.Contents->string(Body[Released->Member].Name);
  Found.Reasons.push_back({GuessRule::ForgottenField, NoId,
                           Name.rsplit('.').second.str(), std::move(Lines), 3});
  return Found;
}

} // namespace heapmend
