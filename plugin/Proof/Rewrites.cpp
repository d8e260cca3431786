#include "Proof/Rewrites.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {
namespace {

/// What a statement may read of memory, or set there.
struct Accesses {
  std::set<MemoryLocation> Places;
  bool OfText = false;
  bool OfAnything = false;

  bool isEmpty() const { return Places.empty() && !OfText && !OfAnything; }
  bool overlaps(MemoryLocation Place) const {
    return OfAnything || Places.count(Place) != 0 ||
           Places.count(AnyLocation) != 0 ||
           (Place == AnyLocation && !isEmpty());
  }
};

class RewriteCheck {
public:
  RewriteCheck(const Draft &Open, const flow::Code &Opened,
               const ProgramFacts &Facts)
      : Open(Open), Opened(Opened), Facts(Facts), Body(Open.original()),
        Parents(Body.parents()), Made(Open.site().Prepared) {}

  bool isEvaluatedFirst(NodeId Expression, NodeId Statement) const;
  bool holdsWithoutEffects() const;
  bool mayHoist(const RecordedEffects &Does) const;

private:
  bool isPlainVariable(uint32_t Variable) const {
    return Variable != NoId && !Opened.Blocks.InMemory[Variable] &&
           Body.Variables[Variable].Cleanup == NoId;
  }
  bool isAlwaysEvaluated(NodeId Expression, NodeId Statement) const;
  bool mayCopyBefore() const;
  bool mayAssignLate() const;
  bool maySetStatus() const;
  bool mayTestEarly() const;
  bool mayTestApart() const;
  bool mayDeferInitialisers() const;
  std::optional<Accesses>
  accessesOfAllocation(const RecordedEffects &Does) const;
  bool mayCross(NodeId Statement, const Accesses &Moved,
                const RecordedEffects &Does) const;

  const Draft &Open;
  const flow::Code &Opened;
  const ProgramFacts &Facts;
  const Function &Body;
  std::vector<NodeId> Parents;
  const Preparation &Made;
};

bool RewriteCheck::isAlwaysEvaluated(NodeId Expression,
                                     NodeId Statement) const {
  for (NodeId Inner = Expression; Inner != Statement; Inner = Parents[Inner]) {
    NodeId Outer = Parents[Inner];
    if (Outer == NoId)
      return false;
    NodeKind Kind = Body[Outer].Kind;
    bool IsOperation = Kind == NodeKind::Declare ||
                       (Kind >= NodeKind::Member && Kind <= NodeKind::Update) ||
                       (Kind >= NodeKind::Call && Kind <= NodeKind::Literal);
    bool IsRepeated = Body[Outer].isLoop() &&
                      (Kind != NodeKind::DoWhile ||
                       Body[Body.child(Outer, 1)].Kind != NodeKind::Constant ||
                       Body[Body.child(Outer, 1)].Value != 0);
    if (IsRepeated || Kind == NodeKind::Unknown ||
        (!IsOperation && Body.child(Outer, 0) != Inner))
      return false;
  }
  return true;
}

/// Whether it runs once, and nothing with an effect has to run before it.
bool RewriteCheck::isEvaluatedFirst(NodeId Expression, NodeId Statement) const {
  if (!isAlwaysEvaluated(Expression, Statement))
    return false;
  for (NodeId Inner = Expression; Inner != Statement; Inner = Parents[Inner]) {
    const Node &Outer = Body[Parents[Inner]];
    bool IsSequenced = Outer.isStatement() || (Outer.Kind >= NodeKind::And &&
                                               Outer.Kind <= NodeKind::Comma);
    if (!IsSequenced &&
        any_of(Body.children(Parents[Inner]), [&](NodeId Other) {
          return Other != Inner && Body.hasSideEffects(Other);
        }))
      return false;
  }
  return true;
}

/// The copy must not follow a pointer that the statement would not.
bool RewriteCheck::mayCopyBefore() const {
  return !Body.hasSideEffects(Made.Subject) &&
         (Body.variableRead(Made.Subject) != NoId ||
          isAlwaysEvaluated(Made.Subject, Made.Statement));
}

/// Where the check leaves, nothing may see that the variable has its old value.
bool RewriteCheck::mayAssignLate() const {
  const Node &Place = Body[Body.child(Body.child(Made.Subject, 0), 0)];
  ArrayRef<NodeId> Rest =
      Body.children(Parents[Made.Subject]).drop_until([&](NodeId Id) {
        return Id == Made.Subject;
      });
  NodeId Branch = Body.child(Made.Statement, 1);
  return Place.Kind == NodeKind::Variable && isPlainVariable(Place.Ref) &&
         Rest.size() > 1 && Rest[1] == Made.Statement &&
         Body[Made.Statement].ChildCount == 2 &&
         !Body.hasSideEffects(Body.child(Made.Statement, 0)) &&
         !mentionsAny(Body, Branch, Place.Ref) &&
         !Body.any(Branch, [&](NodeId Id) {
           return Body[Id].isLabel() ||
                  (Body[Id].isJump() && Body[Id].Kind != NodeKind::Return);
         });
}

/// The variable has to hold the result unchanged.
bool RewriteCheck::maySetStatus() const {
  uint32_t Status = Body.variableRead(Made.Subject);
  if (Status == NoId || Body.Variables[Status].Cleanup != NoId)
    return false;
  const Type &Own = Open.unit().Types[Body.Variables[Status].Type];
  const Type &Result = Open.unit().Types[Body.Result];
  const Node &Given = Body[Body.uncast(Body.child(Open.site().Statement, 0))];
  if (Own.Kind == Result.Kind && Own.Size >= Result.Size)
    return true;
  bool IsSmall = Given.Kind == NodeKind::Constant &&
                 (Own.Kind == TypeKind::Bool ? isUInt<1>(Given.Value)
                  : Own.IsSigned             ? isInt<8>(Given.Value)
                                             : isUInt<8>(Given.Value));
  return Own.isInteger() && IsSmall;
}

/// A check that moves up may pass a guard only if nothing in it needs one:
///
///   if (!owned) return 0;
///   if (!p) { free(buffer); return -1; }   // must stay below
bool RewriteCheck::mayTestEarly() const {
  ByteRange Passed{Open.offset(), Body[Made.Statement].Range.Begin};
  bool PassesGuard = Body.any(Body.Body, [&](NodeId Id) {
    const Node &Own = Body[Id];
    bool Chooses = Own.Kind == NodeKind::If || Own.Kind == NodeKind::Switch ||
                   Own.isLoop();
    return Passed.Begin <= Own.Range.Begin && Own.Range.Begin < Passed.End &&
           (Own.isJump() ||
            (Chooses && !Own.has(Node::Hidden) && Own.Macro == 0));
  });
  auto NeedsGuard = [&](NodeId Id) {
    const Node &Own = Body[Id];
    bool IsTotal =
        Own.Kind == NodeKind::Block || Own.Kind == NodeKind::Return ||
        Own.Kind == NodeKind::Constant || Own.Kind == NodeKind::Cast ||
        Own.Kind == NodeKind::Variable || Own.Kind == NodeKind::Load ||
        Own.Kind == NodeKind::Unary || Own.Kind == NodeKind::Or ||
        isComparison(Own.Op);
    return !IsTotal;
  };
  NodeId Test = Made.deadTest(Body);
  return !PassesGuard || (!Body.any(Test, NeedsGuard) &&
                          !Body.any(Body.child(Made.Statement, 1), NeedsGuard));
}

/// The operand has to give the same before the `if` as in its place, and must
/// not need the others to shield it.
bool RewriteCheck::mayTestApart() const {
  std::vector<NodeId> All = alternativesOf(Body, Body.child(Made.Statement, 0));
  auto Own = find(All, Made.Subject);
  // The branch is written twice, and so would its static variable be.
  bool Declares = Body.any(Body.child(Made.Statement, 1), [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Declarations &&
           !Body[Id].has(Node::Hidden);
  });
  return All.size() > 1 && Own != All.end() && !Declares &&
         std::none_of(All.begin(), Own,
                      [&](NodeId Id) { return Body.hasSideEffects(Id); }) &&
         !Body.any(Made.Subject, [&](NodeId Id) {
           const Node &Part = Body[Id];
           bool IsHarmless = Part.Kind == NodeKind::Constant ||
                             Part.Kind == NodeKind::Cast ||
                             Part.Kind == NodeKind::Load ||
                             Part.Op == Operator::Not || isComparison(Part.Op);
           return Part.Kind == NodeKind::Variable ? !isPlainVariable(Part.Ref)
                                                  : !IsHarmless;
         });
}

/// The initialisers keep their order, and pass only constant ones. So each has
/// to mean the same as an assignment, and no type may need its value.
bool RewriteCheck::mayDeferInitialisers() const {
  const Unit &Contents = Open.unit();
  std::vector<NodeId> All =
      declarationsBetween(Body, Made.FirstDeferred, Open.site().Statement);
  std::set<StringId> NamesUsed;
  for (NodeId Declare : All) {
    const Variable &Declared = Body.Variables[Body[Declare].Ref];
    for (TypeId Id = Declared.Type; Contents.Types[Id].isPointer() ||
                                    Contents.Types[Id].Kind == TypeKind::Array;
         Id = Contents.Types[Id].Element)
      if (Contents.Types[Id].Size == 0)
        return false;
    if (NamesUsed.count(Declared.Name) != 0 || Declared.Cleanup != NoId)
      return false;
    if (!hasComputedInitialiser(Body, Declare))
      continue;
    const Type &Own = Contents.Types[Declared.Type];
    if (!Own.isScalar() || Own.IsConst || Body.any(Declare, [&](NodeId Id) {
          return Body[Id].Kind >= NodeKind::Aggregate;
        }))
      return false;
    Body.walk(Declare, [&](NodeId Id) {
      if (Body[Id].Kind == NodeKind::Variable)
        NamesUsed.insert(Body.Variables[Body[Id].Ref].Name);
      else if (Body[Id].Kind == NodeKind::Global)
        NamesUsed.insert(Contents.Globals[Body[Id].Ref].Name);
      else if (Body[Id].Kind == NodeKind::Function)
        NamesUsed.insert(Contents.Callees[Body[Id].Ref].Name);
      return true;
    });
  }
  return !All.empty() && Open.site().Kind == Site::Form::Before;
}

bool RewriteCheck::holdsWithoutEffects() const {
  using Form = Preparation::Form;
  switch (Made.Kind) {
  // Only a run that reads an undefined value can tell.
  case Form::Initialiser:
    return Body[Made.Subject].ChildCount == 0;
  // These write nothing but a new variable.
  case Form::Alias:
    return true;
  case Form::CopyAfter:
    return Body.variableRead(Made.Subject) != NoId;
  case Form::CopyBefore:
    return mayCopyBefore();
  case Form::LateAssignment:
    return mayAssignLate();
  case Form::Status:
    return maySetStatus();
  case Form::DeadCheck:
    return mayTestEarly() && (Made.Subject == NoId || mayTestApart()) &&
           (Made.FirstDeferred == NoId || mayDeferInitialisers());
  default:
    return true;
  }
}

/// Nothing if the statement does more than compute a size and get memory.
std::optional<Accesses>
RewriteCheck::accessesOfAllocation(const RecordedEffects &Does) const {
  const FunctionView &In = Opened.View;
  Accesses Found;
  unsigned Stores = 0;
  bool DoesMore = Body.any(Made.Subject, [&](NodeId Id) {
    const Node &Own = Body[Id];
    Stores += Own.Kind == NodeKind::Assign || Own.Kind == NodeKind::Declare;
    if (Own.Kind == NodeKind::Load || Own.Kind == NodeKind::Assign)
      if (NodeId Place = Body.child(Id, 0);
          Body[Place].Kind != NodeKind::Variable ||
          !isPlainVariable(Body[Place].Ref))
        Found.Places.insert(In.locationOf(Place));
    // It may fault, as a read may.
    Found.OfAnything |=
        (Own.Op == Operator::Divide || Own.Op == Operator::Remainder) &&
        Body[Body.uncast(Body.children(Id).back())].Kind != NodeKind::Constant;
    if (Own.Kind != NodeKind::Call)
      return Own.Kind == NodeKind::Update || Own.Kind >= NodeKind::Statements;
    // The program's own code, and a library's, may read any setting.
    for (ProcedureId Callee : Facts.targetsOf(In, Id))
      Found.OfAnything |= !In.Linked.isModel(Callee) ||
                          libraryOf(In.Linked, Callee) != StandardLibrary;
    for (NodeId Passed : Body.children(Id).drop_front())
      if (In.typeOf(Passed).isPointer())
        (Open.unit().pointee(Body[Passed].Type).Size == 1 ? Found.OfText
                                                          : Found.OfAnything) =
            true;
    FunctionFacts Called = Facts.factsOf(In, Id);
    return Does[Id].Kinds != 0 || Does[Id].AcquiresHandle ||
           (Called.Kept | Called.Released | Called.Written) != 0;
  });
  return DoesMore || Stores != 1 ? std::nullopt : std::optional(Found);
}

bool RewriteCheck::mayCross(NodeId Statement, const Accesses &Moved,
                            const RecordedEffects &Does) const {
  if (Body[Statement].Kind != NodeKind::Evaluate &&
      Body[Statement].Kind != NodeKind::Declarations)
    return false;
  NodeId Store = Body.child(Made.Subject, 0);
  uint64_t Target = shapeOfPlaceSetBy(Body, Store);
  bool IsDeclared = Body[Store].Kind == NodeKind::Declare;
  bool SetsMemory =
      !IsDeclared && (Body[Body.child(Store, 0)].Kind != NodeKind::Variable ||
                      !isPlainVariable(Body[Body.child(Store, 0)].Ref));
  std::vector<uint32_t> Named = variablesIn(Body, Made.Subject);
  auto Interferes = [&](NodeId Id) {
    const Node &Own = Body[Id];
    if (Own.isJump() || Own.isLabel() || Own.Kind >= NodeKind::Statements)
      return true;
    // The block would be lost where a call does not come back, or does twice.
    // A call may also refill a library's buffer, or end the runs on which an
    // earlier read would fault.
    if (Own.Kind == NodeKind::Call &&
        ((!Moved.isEmpty() && libraryCalledBy(Opened.View, Id) != "free") ||
         Does[Id].has(NodeEffects::Unknown | NodeEffects::Spawns) ||
         (Facts.process().ofCall(Opened.View, Facts, Id) &
          (ProcessFacts::Jumps | ProcessFacts::Forks)) != 0))
      return true;
    if (Own.Kind == NodeKind::Declare && is_contained(Named, Own.Ref))
      return true;
    // A declaration that moves up must not hide another name.
    StringId Name =
        Own.Kind == NodeKind::Variable ? Body.Variables[Own.Ref].Name
        : Own.Kind == NodeKind::Global ? Open.unit().Globals[Own.Ref].Name
                                       : 0;
    if (IsDeclared ? Name != 0 && Name == Body.Variables[Body[Store].Ref].Name
                   : Body.shapeOf(Id) == Target)
      return true;
    if (shapeOfPlaceSetBy(Body, Id) != 0 && Own.Kind != NodeKind::Declare &&
        Body[Body.child(Id, 0)].Kind == NodeKind::Variable &&
        is_contained(Named, Body[Body.child(Id, 0)].Ref))
      return true;
    if (SetsMemory &&
        (Own.Kind == NodeKind::Call ||
         (Own.Kind == NodeKind::Load && Opened.View.typeOf(Id).isAggregate()) ||
         (Own.Kind == NodeKind::Load &&
          !isLocalPlace(Body, Body.child(Id, 0)) &&
          Moved.overlaps(Opened.View.locationOf(Body.child(Id, 0))))))
      return true;
    // A read that follows a release is a fault, wherever it goes.
    const NodeEffects &Theirs = Does[Id];
    return !Moved.isEmpty() &&
           (!Theirs.isOnly(NodeEffects::Stores | NodeEffects::Releases) ||
            (Moved.OfText && Theirs.WritesText) ||
            any_of(Theirs.Written, [&](MemoryLocation Place) {
              return Moved.overlaps(Place);
            }));
  };
  return !Body.any(Statement, Interferes);
}

/// Whether the allocation commutes with each statement that it moves above.
bool RewriteCheck::mayHoist(const RecordedEffects &Does) const {
  std::optional<Accesses> Moved = accessesOfAllocation(Does);
  ArrayRef<NodeId> Crossed =
      Body.children(Parents[Made.Subject])
          .take_until([&](NodeId Id) { return Id == Made.Subject; })
          .drop_until([&](NodeId Id) { return Id == Open.site().Statement; });
  return Moved && !Crossed.empty() &&
         shapeOfPlaceSetBy(Body, Body.child(Made.Subject, 0)) != 0 &&
         all_of(Crossed, [&](NodeId Id) { return mayCross(Id, *Moved, Does); });
}

} // namespace

std::optional<Unproved> checkRewrite(const Draft &Open,
                                     const flow::Code &Opened,
                                     const ProgramFacts &Facts,
                                     const RecordedEffects *Does) {
  const Site &Where = Open.site();
  if (Where.isPlain())
    return std::nullopt;
  bool Hoists = Where.Prepared.Kind == Preparation::Form::Hoist;
  assert((Does || !Hoists) &&
         "a hoist is judged by the effects that it crosses");
  RewriteCheck Check(Open, Opened, Facts);
  std::vector<NodeId> Early = Where.Named;
  if (Where.Kind == Site::Form::InsideMacro)
    Early.push_back(Where.MacroCondition);
  for (NodeId Expression : Early)
    if (!Check.isEvaluatedFirst(Expression, Where.Statement))
      return Unproved{Obligation::RewriteChangesNothing, Expression};
  if (Hoists ? Check.mayHoist(*Does) : Check.holdsWithoutEffects())
    return std::nullopt;
  return Unproved{Obligation::RewriteChangesNothing, Where.Prepared.Subject};
}

} // namespace heapmend
