// The varying text of callees, which the proof has run only as this build has
// them.

#include "Proof/GhostProgram.h"
#include "Repair/Builds/DoubtFinder.h"
#include "Repair/Builds/StandIns.h"
#include "Support/Words.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

static bool isAddressOfNumber(const FunctionView &In, NodeId Id) {
  return In.Body[Id].Kind == NodeKind::AddressOf &&
         In.typeOf(In.Body.child(Id, 0)).isInteger();
}

static bool getsAddressOfNumber(const FunctionView &In, NodeId Call) {
  return any_of(In.Body.children(Call), [&](NodeId Passed) {
    return isAddressOfNumber(In, In.Body.uncast(Passed));
  });
}

/// Whether it is a call whose integer result is used, or that gets the address
/// of an integer.
static bool givesNumber(const FunctionView &In, NodeId Id) {
  const Function &Body = In.Body;
  if (Body[Id].Kind != NodeKind::Call)
    return false;
  return (In.typeOf(Id).isInteger() && !Body[Id].has(Node::Ignored)) ||
         getsAddressOfNumber(In, Id);
}

/// Whether the call gets only numbers, and places for them. What a callee makes
/// of a string or a struct, the proof seldom knows.
static bool getsOnlyNumbers(const FunctionView &In, NodeId Call) {
  return all_of(In.Body.children(Call).drop_front(), [&](NodeId Passed) {
    Passed = In.Body.uncast(Passed);
    return In.typeOf(Passed).isInteger() || isAddressOfNumber(In, Passed);
  });
}

static bool goesToLibrary(const FunctionView &In, NodeId Value) {
  const Function &Body = In.Body;
  return Body.any(Body.Body, [&](NodeId Id) {
    return !libraryCalledBy(In, Id).empty() &&
           any_of(Body.children(Id),
                  [&](NodeId Passed) { return Body.uncast(Passed) == Value; });
  });
}

/// Whether the node may leave the object in a place, from which any later code
/// may take it back.
static bool storesObject(const FunctionView &In, const ProgramFacts &Facts,
                         const Holders &Held, NodeId Id) {
  const Function &Body = In.Body;
  if (Body[Id].Kind == NodeKind::Call)
    return Held.isAmongArguments(Id, Facts.factsOf(In, Id).Kept);
  return Body[Id].Kind == NodeKind::Assign && Held.isIn(Body.child(Id, 1)) &&
         !isLocalPlace(Body, Body.child(Id, 0));
}

static bool pointsToCharacters(const Unit &Contents, TypeId Id) {
  return Contents.Types[Id].isPointer() && Contents.pointee(Id).isInteger() &&
         Contents.pointee(Id).Size == 1;
}

/// Whether the function may take a holder of the object for characters, which
/// are then the bytes of a pointer.
static bool takesForBytes(const FunctionView &In, const Holders &Held) {
  const Unit &Contents = *In.Links.Contents;
  const Function &Body = In.Body;
  return Body.any(Body.Body, [&](NodeId Id) {
    bool IsText = pointsToCharacters(Contents, Body[Id].Type);
    if (Body[Id].Kind == NodeKind::AddressOf)
      return IsText && isInUnion(Contents, Body, Body.child(Id, 0)) &&
             Held.isIn(Id);
    if (Body[Id].Kind != NodeKind::Cast || !In.typeOf(Id).isPointer() ||
        Contents.pointee(Body[Id].Type).Kind == TypeKind::Void)
      return false;
    return IsText != pointsToCharacters(Contents, Body[Body.uncast(Id)].Type) &&
           Held.isIn(Id);
  });
}

/// The names in the text but for those of the function's strings, whose
/// characters lead to nothing.
static std::set<StringRef> namesOfStructures(const Variation &One,
                                             const FunctionView &In) {
  const Unit &Contents = *In.Links.Contents;
  std::set<StringRef> Names = One.Names;
  for (const Variable &Own : In.Body.Variables)
    if (pointsToCharacters(Contents, Own.Type))
      Names.erase(Contents.string(Own.Name));
  return Names;
}

/// Whether all that the function does with the variable is to set it by
/// `malloc`, test it and return it.
static bool holdsUnsetBlock(const FunctionView &In, uint32_t Variable) {
  const Function &Body = In.Body;
  std::vector<NodeId> Parents = Body.parents();
  auto IsNew = [&](NodeId Value) {
    return libraryCalledBy(In, Body.uncast(Value)) == "malloc";
  };
  auto DoesMore = [&](NodeId Id) {
    const Node &Own = Body[Id];
    if (Own.Kind == NodeKind::Declare && Own.Ref == Variable)
      return Own.ChildCount != 0 && !IsNew(Body.child(Id, 0));
    if (Own.Kind != NodeKind::Variable || Own.Ref != Variable)
      return false;
    NodeId Use = Parents[Id];
    if (Body[Use].Kind == NodeKind::Assign)
      return !IsNew(Body.child(Use, 1)) ||
             Body[Parents[Use]].Kind != NodeKind::Evaluate;
    while (Body[Use].Kind == NodeKind::Load || Body[Use].Kind == NodeKind::Cast)
      Use = Parents[Use];
    return Body[Use].Op != Operator::Not && !isComparison(Body[Use].Op) &&
           !is_contained(std::array{NodeKind::If, NodeKind::And, NodeKind::Or,
                                    NodeKind::Return},
                         Body[Use].Kind);
  };
  return Variable >= Body.ParameterCount && !Body.any(Body.Body, DoesMore);
}

/// Whether only other builds have the text, and it is a `memset` of a block
/// that holds nothing yet. No proof relies on what such a block holds.
static bool fillsUnsetBlock(const Variation &One, const FunctionView &In,
                            StringRef Text) {
  WrittenCode Code = writtenCodeOf(Text, One.Range);
  if (One.RunsHere || One.IsIrregular || Code.size() < 5 ||
      Code[0].Text != "memset" || Code[3].Text != "," ||
      closingBracket(Code, 1) + 2 != Code.size())
    return false;
  for (size_t At = 3; At + 1 < Code.size(); ++At)
    if (Code[At].isAssignment() ||
        (Code[At].isName() && !Code[At].isUnevaluating() &&
         Code[At + 1].Text == "("))
      return false;
  bool IsLocal = false;
  for (uint32_t Index = 0; Index < In.Body.Variables.size(); ++Index) {
    if (In.Links.Contents->string(In.Body.Variables[Index].Name) !=
        Code[2].Text)
      continue;
    if (!holdsUnsetBlock(In, Index))
      return false;
    IsLocal = true;
  }
  return IsLocal;
}

/// Whether the edit is `p = NULL;` right after `free(p);`, and all that follows
/// does with `p` is to free it. Whatever callees do, that was a second release.
bool DoubtFinder::onlyDisarmsFrees() const {
  const Function &Body = Patched.Body;
  auto ExpressionOf = [&](NodeId Statement) {
    return Body[Statement].Kind == NodeKind::Evaluate ? Body.child(Statement, 0)
                                                      : Statement;
  };
  auto FreedBy = [&](NodeId Id) {
    return libraryCalledBy(Patched, Id) == "free" && Body[Id].Macro == 0 &&
                   Body[Id].ChildCount == 2
               ? Body.variableRead(Body.child(Id, 1))
               : NoId;
  };
  const auto &Where = At.Open.site();
  if (Change.Kind != Edit::Action::Insert || Change.Commands.size() != 1 ||
      !Where.isPlain() || Where.Kind != Site::Form::After ||
      !Paths.passesOnce())
    return false;
  uint32_t Freed = FreedBy(ExpressionOf(Where.Statement));
  NodeId Reset = ExpressionOf(Change.Commands[0]);
  if (Freed == NoId || Body[Reset].Kind != NodeKind::Assign ||
      shapeOfPlaceSetBy(Body, Reset) != Body.shapeOfVariable(Freed) ||
      Body.Variables[Freed].Cleanup != NoId)
    return false;
  const Node &Value = Body[Body.uncast(Body.child(Reset, 1))];
  bool IsUsed = false;
  Of.Body.walk(Of.Body.Body, [&](NodeId Id) {
    const Node &Own = Of.Body[Id];
    IsUsed |= Own.Kind == NodeKind::Variable && Own.Ref == Freed &&
              Own.Range.Begin >= At.Open.offset();
    return FreedBy(Id) != Freed;
  });
  return Value.Kind == NodeKind::Constant && Value.Value == 0 && !IsUsed;
}

/// Known only of a single string, which has no parts that may be older.
uint32_t DoubtFinder::birthOf(const BitVector &Objects) const {
  size_t Variable = Objects.find_first();
  auto TakesAddress = [&](NodeId Id) {
    return Of.Body[Id].Kind == NodeKind::AddressOf &&
           shapeOfPlaceSetBy(Of.Body, Id) == Of.Body.shapeOfVariable(Variable);
  };
  if (Change.Kind != Edit::Action::Insert || Skips || Objects.count() != 1 ||
      Variable >= Of.Body.Variables.size() ||
      !Of.Contents.pointee(Of.Body.Variables[Variable].Type).isInteger() ||
      Of.Body.any(Of.Body.Body, TakesAddress))
    return 0;
  Holders Any(Patched, Of.Facts, {Objects}, [](NodeId) { return true; });
  return Paths.birthOf(Variable, [&](NodeId Id) {
    return Of.Body[Id].Kind == NodeKind::Call &&
           Of.Facts.factsOf(Patched, Id).has(FunctionFacts::Acquires) &&
           !Any.isAmongArguments(Id, AllArguments);
  });
}

/// The end of the first statement after the hole that crashes on a null in any
/// build, or NoId.
uint32_t DoubtFinder::sureUseOf(const Holders &Held) const {
  const Function &Body = Patched.Body;
  auto IsHolder = [&](NodeId Id) {
    return Body[Body.uncast(Id)].Kind == NodeKind::Load && Held.isIn(Id);
  };
  auto Follows = [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    if (Kind == NodeKind::Dereference || Kind == NodeKind::Subscript)
      return IsHolder(Body.child(Id, 0));
    return !libraryCalledBy(Patched, Id).empty() &&
           Held.isAmongArguments(Id, Of.Facts.factsOf(Patched, Id).Written);
  };
  for (NodeId Next : At.Open.statementsAfterHole())
    if (Body[Next].Kind == NodeKind::Evaluate && Body.any(Next, Follows))
      return Body[Next].Range.End;
  return NoId;
}

/// Up to here, which branch runs may decide what becomes of the object: the
/// last place that hands it on or returns it, or that names it after the edit.
/// NoId if it is stored.
uint32_t DoubtFinder::lastUseIn(const FunctionView &In, const Holders &Held,
                                unsigned Depth) const {
  uint32_t Last = 0;
  for (NodeId Id = 0; Id < Of.Linked.definition(In.Id)->Nodes.size(); ++Id) {
    const Node &Own = In.Body[Id];
    bool IsLater = Depth == 0 && Own.Range.Begin >= At.Open.offset();
    if (Depth == 0 && !runsWithEdit(Own.Range.Begin))
      continue;
    if (storesObject(In, Of.Facts, Held, Id))
      return NoId;
    bool Returns =
        Depth != 0 && Own.Kind == NodeKind::Return && Own.ChildCount != 0 &&
        (Held.isIn(In.Body.child(Id, 0)) || Held.isFedBy(In.Body.child(Id, 0)));
    if (Own.Range.End > Last &&
        (Returns || (IsLater && Own.Kind == NodeKind::Load && Held.isIn(Id)) ||
         takesObject(In, Held, Id)))
      Last = Own.Range.End;
  }
  return Last;
}

/// The proof knows nothing of a definition that a build has in the place of
/// this one.
void DoubtFinder::checkRivals(ProcedureId Id, const FunctionView &Caller,
                              NodeId Call) {
  if (isTrusted(Id))
    return;
  const WrittenFile &File = Builds.fileOf(Id);
  ByteRange Own = Of.Linked.definition(Id)->Range;
  if (&File != &Builds.fileOf(Caller.Id) &&
      Builds.filesOf(Id).isChosen(Of.Linked.fileOf(Id).Path))
    return doubt(Id, Own.Begin);
  Outcomes Known =
      Builds.fileOf(Caller.Id).outcomesAt(Caller.Body[Call].Range.Begin);
  Known.insert(Given.begin(), Given.end());
  if (implies(Known, Builds.outcomesAround(Id)))
    return;
  for (ByteRange Header : File.headersBeyond(Of.Linked[Id].Name, Known))
    if (!Own.contains({Header.Begin, Header.Begin + 1}))
      return doubt(Id, Own.Begin);
}

/// For a name that only computes in every build, the function that it renames
/// in some. Else empty.
StringRef DoubtFinder::arithmeticAt(const Variation &One,
                                    const FunctionView &In) const {
  const WrittenFile &File = Builds.fileOf(In.Id);
  return !One.IsName ? ""
                     : renamedArithmetic(File.text()
                                             .substr(One.Range.Begin)
                                             .take_while(isWordCharacter),
                                         Builds.outcomesAround(In.Id), File,
                                         Builds.filesOf(In.Id));
}

/// Whether the text is a library's call on numbers, of whose result and stores
/// the proof knows nothing. So it has allowed for those of any other build.
bool DoubtFinder::leavesNumbersOpen(const Variation &One,
                                    const FunctionView &In) const {
  StringRef Called = arithmeticAt(One, In);
  const Function &Body = In.Body;
  return !Called.empty() && Body.any(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Call || !(Body[Id].Range == One.Range) ||
        libraryCalledBy(In, Id).empty() ||
        !endsWith(Called, libraryCalledBy(In, Id)) || !getsOnlyNumbers(In, Id))
      return false;
    return Of.Facts.onlyBorrows(
        Of.Facts.contractOr(In.Links.Callees[Body.directCallee(Id)]));
  });
}

/// The proof may have left out a branch for a number that only this build's
/// callee is sure to give. One that only a library gets is a size or the like.
void DoubtFinder::checkResult(ProcedureId Id, const FunctionView &Caller,
                              NodeId Call) {
  bool MayStore = getsAddressOfNumber(Caller, Call);
  if (!hasBody(Id) || !getsOnlyNumbers(Caller, Call) ||
      !(MayStore || Of.Prover.hasEntered(Id)) ||
      (!MayStore && goesToLibrary(Caller, Call)) ||
      !CheckedResults.insert(Id).second)
    return;
  checkRivals(Id, Caller, Call);
  FunctionView In = FunctionView::of(Of.Linked, Id);
  for (const Variation &One : variationsOfCallee(Id)) {
    bool Computes =
        One.IsOperand || !One.Escaping.empty() || !One.Walked.empty();
    if (One.Allocators)
      continue;
    bool DoesMore =
        One.Jumps || One.IsIrregular || One.IsOpaque || (MayStore && One.Acts);
    if (!DoesMore && (!Computes || leavesNumbersOpen(One, In)))
      continue;
    if (!DoesMore && !MayStore && (!One.Acts || !arithmeticAt(One, In).empty()))
      Found.OfResults.push_back({Id, NoId, One.Range.Begin});
    else
      doubt(Id, One.Range.Begin);
  }
  for (NodeId Inner = 0; Inner < In.Body.Nodes.size(); ++Inner)
    if (givesNumber(In, Inner))
      for (ProcedureId Next : Of.Facts.targetsOf(In, Inner))
        checkResult(Next, In, Inner);
}

/// Follows the calls that make or can reach the object, and those whose results
/// may decide what becomes of it.
void DoubtFinder::checkCalls(const FunctionView &In, const Holders &Held,
                             unsigned Depth, bool HasBytes) {
  uint32_t LastUse = lastUseIn(In, Held, Depth);
  // Of any other callee the proof has allowed for every branch.
  if (Depth == 0 || Of.Prover.hasEntered(In.Id))
    noteFlags(In, &Held, LastUse);
  HasBytes = HasBytes || takesForBytes(In, Held);
  // A new exit runs nothing after it, but it takes the crash there for certain.
  uint32_t End = Depth == 0 && Of.Bug.Kind == BugKind::NullDereference
                     ? sureUseOf(Held)
                     : NoId;
  std::set<GlobalId> Globals = Held.globals();
  // The draft also has the nodes of other edits.
  size_t Count = Of.Linked.definition(In.Id)->Nodes.size();
  for (NodeId Call = 0; Call < Count; ++Call) {
    uint32_t Offset = In.Body[Call].Range.Begin;
    if (In.Body[Call].Kind != NodeKind::Call || Offset >= End ||
        (Depth == 0 && !runsWithEdit(Offset)))
      continue;
    std::vector<uint32_t> Parameters;
    ArrayRef<NodeId> Arguments = In.Body.children(Call).drop_front();
    for (uint32_t Index = 0; Index < Arguments.size(); ++Index)
      if (Held.isIn(Arguments[Index]))
        Parameters.push_back(Index);
    bool Makes = Held.isFedBy(Call);
    bool Reaches = (Makes || !Parameters.empty() || !Globals.empty()) &&
                   (Depth != 0 || Offset >= Birth) && Depth < MaxCalleeDepth;
    for (ProcedureId Id : Of.Facts.targetsOf(In, Call)) {
      if (Offset < LastUse && givesNumber(In, Call))
        checkResult(Id, In, Call);
      Visit Next{Id, Parameters, Makes, Globals, HasBytes};
      if (!Reaches || !hasBody(Id) || NewCallees.count(Id) != 0 ||
          (!Makes && Of.Linked.declaration(Id).has(Callee::PrintfLike)) ||
          !Visited.insert(Next).second)
        continue;
      checkRivals(Id, In, Call);
      checkCallee(Next, Depth + 1);
    }
  }
}

/// Whether the callee stores nothing in any build, and does not return the
/// object. Else its characters may be the bytes of a pointer that it copies.
bool DoubtFinder::onlyInspects(const FunctionView &In, const Holders &Held) {
  const FunctionFacts &Does = Of.Facts[In.Id];
  auto ReturnsObject = [&](NodeId Id) {
    return In.Body[Id].Kind == NodeKind::Return &&
           In.Body[Id].ChildCount != 0 && Held.isIn(In.Body.child(Id, 0));
  };
  return (Does.Kept | Does.Released | Does.Written) == 0 &&
         (Does.Effects & ~FunctionFacts::Output) == 0 && Does.Writes.empty() &&
         !In.Body.any(In.Body.Body, ReturnsObject) &&
         all_of(Builds.variationsOf(In.Id), [](const Variation &One) {
           return !One.Acts || One.OnlySteps;
         });
}

/// The proof knows only this build's callee.
void DoubtFinder::checkCallee(const Visit &Next, unsigned Depth) {
  const auto &[Id, Parameters, HasResult, Globals, GetsBytes] = Next;
  FunctionView In = FunctionView::of(Of.Linked, Id);
  size_t Locals = In.Body.Variables.size();
  BitVector Seeds(Locals + In.Links.Globals.size());
  for (uint32_t Index : Parameters)
    if (Index < In.Body.ParameterCount)
      Seeds.set(Index);
  for (size_t Index = 0; !Globals.empty() && Index < In.Links.Globals.size();
       ++Index)
    Seeds[Locals + Index] = Globals.count(In.Links.Globals[Index]) != 0;
  bool IsFile = Of.Bug.Kind == BugKind::ResourceLeak;
  Holders Held(In, Of.Facts, {std::move(Seeds), HasResult, IsFile},
               [](NodeId) { return true; });
  // Which branch runs matters where one has such a step.
  auto IsStep = [&](NodeId Part) {
    const Node &Own = In.Body[Part];
    return takesObject(In, Held, Part) ||
           (Own.Kind == NodeKind::Assign &&
            Held.isIn(In.Body.child(Part, 0))) ||
           (Skips && Own.Kind == NodeKind::Load && Held.isIn(Part));
  };
  bool HasSteps = HasResult || In.Body.any(In.Body.Body, IsStep);
  bool HasBytes = GetsBytes || takesForBytes(In, Held);
  bool MayWalk = !HasSteps && onlyInspects(In, Held);
  for (const Variation &One : variationsOfCallee(Id)) {
    bool Handles =
        One.Acts && (!One.IsName || IsFile) && !One.Allocators &&
        Held.isAmong(HasBytes ? One.Names : namesOfStructures(One, In)) &&
        !releasesHere(One, In) &&
        (Skips || !fillsUnsetBlock(One, In, Builds.fileOf(Id).text()));
    if (Handles || bearsOnObject(One, In, Held) ||
        (HasSteps && steers(One, In)) || (!MayWalk && Held.isAmong(One.Walked)))
      doubt(Id, One.Range.Begin);
    else if (HasSteps && One.MayDecide && Of.Prover.hasEntered(Id))
      Found.OfResults.push_back({Id, NoId, One.Range.Begin});
  }
  checkCalls(In, Held, Depth, HasBytes);
}

/// For a callee all of whose effects count. The proof has run only this build's
/// text of it.
void DoubtFinder::checkEffects(ProcedureId Id, const FunctionView &Caller,
                               NodeId Call, unsigned Depth) {
  if (Depth == MaxCalleeDepth || !hasBody(Id))
    return;
  checkRivals(Id, Caller, Call);
  for (const Variation &One : variationsOfCallee(Id))
    if (One.Acts && !One.RunsHere && !One.Allocators)
      doubt(Id, One.Range.Begin);
  FunctionView In = FunctionView::of(Of.Linked, Id);
  for (NodeId Inner = 0; Inner < In.Body.Nodes.size(); ++Inner)
    if (In.Body[Inner].Kind == NodeKind::Call)
      for (ProcedureId Part : Of.Facts.targetsOf(In, Inner))
        if (Of.Facts[Part].Released != 0 || Of.Prover.hasEntered(Part))
          checkEffects(Part, In, Inner, Depth + 1);
}

/// The proof of an exit passes over a call that does nothing in this build. In
/// another it may take a lock, or give one back.
void DoubtFinder::checkIdleCalls() {
  for (NodeId Call = 0; Call < Of.Body.Nodes.size(); ++Call) {
    if (Of.Body[Call].Kind != NodeKind::Call ||
        !runsWithEdit(Of.Body[Call].Range.Begin))
      continue;
    FunctionFacts Does = Of.Facts.factsOf(Patched, Call);
    if (Does.Effects == 0 && Does.Written == 0 && Does.Unbalanced.empty())
      for (ProcedureId Id : Of.Facts.targetsOf(Patched, Call))
        checkEffects(Id, Patched, Call, 0);
  }
}

} // namespace heapmend
