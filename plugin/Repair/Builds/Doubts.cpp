#include "Repair/Builds/Doubts.h"
#include "Proof/GhostProgram.h"
#include "Proof/Slice.h"
#include "Pulse/Checkers/Bug.h"
#include "Repair/Builds/Holders.h"
#include "Repair/Builds/PathsOfEdit.h"
#include "Rewrite/TextEdit.h"
#include "Tree/Queries.h"
#include "llvm/ADT/Sequence.h"

using namespace llvm;

namespace heapmend {

BitVector variablesOfEdit(const Draft &Open, const Edit &Change) {
  std::vector<NodeId> Changed = Change.Commands;
  if (Change.Kind != Edit::Action::Insert)
    Changed.push_back(Open.site().Statement);
  return variablesBehind(Open, Changed);
}

namespace {

constexpr unsigned MaxCalleeDepth = 3;

/// Of a Member or a Global.
StringRef nameOfPlace(const Unit &Contents, const Node &Place) {
  return Place.Kind == NodeKind::Member
             ? Contents.fieldName(Place.Name)
             : Contents.string(Contents.Globals[Place.Ref].Name);
}

/// Whether the text gives a holder its value, or is a place that gets one's.
bool isAssignedWith(const Variation &One, const FunctionView &In,
                    const Holders &Held) {
  return In.Body.any(In.Body.Body, [&](NodeId Id) {
    const Node &Own = In.Body[Id];
    if (Held.isFedBy(Id))
      return Own.Kind != NodeKind::Constant && One.Range.contains(Own.Range);
    return Own.Kind == NodeKind::Assign && !One.Range.contains(Own.Range) &&
           One.Range.contains(In.Body[In.Body.child(Id, 0)].Range) &&
           Held.isIn(In.Body.child(Id, 1));
  });
}

/// Whether it may change which branch of its function runs.
bool steers(const Variation &One, const FunctionView &In) {
  const Unit &Contents = *In.Links.Contents;
  return One.Jumps || One.PicksBranch ||
         any_of(In.Body.Variables, [&](const Variable &Own) {
           return Contents.Types[Own.Type].isInteger() &&
                  One.Escaping.count(Contents.string(Own.Name)) != 0;
         });
}

bool isAddressOfNumber(const FunctionView &In, NodeId Id) {
  return In.Body[Id].Kind == NodeKind::AddressOf &&
         In.typeOf(In.Body.child(Id, 0)).isInteger();
}

bool getsAddressOfNumber(const FunctionView &In, NodeId Call) {
  return any_of(In.Body.children(Call), [&](NodeId Passed) {
    return isAddressOfNumber(In, In.Body.uncast(Passed));
  });
}

/// Whether it is a call whose integer result is used, or that gets the address
/// of an integer.
bool givesNumber(const FunctionView &In, NodeId Id) {
  const Function &Body = In.Body;
  if (Body[Id].Kind != NodeKind::Call)
    return false;
  return (In.typeOf(Id).isInteger() && !Body[Id].has(Node::Ignored)) ||
         getsAddressOfNumber(In, Id);
}

/// Whether the call gets only numbers, and places for them. What a callee makes
/// of a string or a struct, the proof seldom knows.
bool getsOnlyNumbers(const FunctionView &In, NodeId Call) {
  return all_of(In.Body.children(Call).drop_front(), [&](NodeId Passed) {
    Passed = In.Body.uncast(Passed);
    return In.typeOf(Passed).isInteger() || isAddressOfNumber(In, Passed);
  });
}

bool isArgument(const Function &Body, NodeId Value) {
  return Body.any(Body.Body, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Call &&
           any_of(Body.children(Id),
                  [&](NodeId Passed) { return Body.uncast(Passed) == Value; });
  });
}

/// The names in the text but for those of the function's strings, whose
/// characters lead to nothing.
std::set<StringRef> namesOfStructures(const Variation &One,
                                      const FunctionView &In) {
  const Unit &Contents = *In.Links.Contents;
  std::set<StringRef> Names = One.Names;
  for (const Variable &Own : In.Body.Variables)
    if (Contents.Types[Own.Type].isPointer() &&
        Contents.pointee(Own.Type).isInteger() &&
        Contents.pointee(Own.Type).Size == 1)
      Names.erase(Contents.string(Own.Name));
  return Names;
}

class DoubtFinder {
public:
  DoubtFinder(const FixSiteContext &At, FunctionBuilds &Builds,
              const Edit &Change, const Adaptation &Adapted);

  std::vector<ProgramPoint> run();

private:
  /// A callee, its parameters that lead to the object, whether its result does,
  /// and the globals that do.
  using Visit =
      std::tuple<ProcedureId, std::vector<uint32_t>, bool, std::set<GlobalId>>;

  void doubt(ProcedureId In, uint32_t Offset);
  void forEachNewNode(function_ref<void(NodeId)> Visitor) const;
  BitVector objectsOfEdit() const;
  bool suitsRelease(const MacroFamily &Allocators) const;
  bool releasesHere(const Variation &One, const FunctionView &In) const;
  bool takesObject(const FunctionView &In, const Holders &Held,
                   NodeId Id) const;
  bool runsWithEdit(uint32_t Offset) const;
  bool isFirstUse(const Variation &One, const Holders &Held) const;
  bool isNewlySkipped(const Variation &One) const;
  bool bearsOnObject(const Variation &One, const FunctionView &In,
                     const Holders &Held) const;
  bool bearsOnEdit(const Variation &One, const Holders &Held);
  bool isUsedAlready(function_ref<bool(const Node &)> Matches);
  uint32_t birthOf(const BitVector &Objects) const;
  void checkFunction(const Holders &Held);
  uint32_t sureUseOf(const Holders &Held) const;
  uint32_t lastUseIn(const FunctionView &In, const Holders &Held,
                     unsigned Depth) const;
  bool hasBody(ProcedureId Id) const {
    return Of.Linked.isProjectCode(Id) &&
           Of.Linked.definition(Id)->Body != NoId;
  }
  void checkRivals(ProcedureId Id, const FunctionView &Caller, NodeId Call);
  void checkResult(ProcedureId Id, const FunctionView &Caller, NodeId Call);
  void checkCalls(const FunctionView &In, const Holders &Held, unsigned Depth);
  void checkCallee(const Visit &Next, unsigned Depth);
  bool isOfFileScope(ArrayRef<WrittenToken> Code, size_t Index) const;
  void checkName(StringRef Name);
  void checkText();
  void addFamiliesOf(ProcedureId Destructor, unsigned Depth);
  void checkMentions(ProcedureId Near, StringRef Name);
  void checkEffects(ProcedureId Id, const FunctionView &Caller, NodeId Call,
                    unsigned Depth);
  void checkIdleCalls();
  void checkNewCall(NodeId Call);
  void checkOwner(NodeId Place);

  const FixSiteContext &At;
  const BugContext &Of;
  FunctionBuilds &Builds;
  const Edit &Change;
  const Adaptation &Adapted;
  const FunctionView Patched;
  const uint32_t Site;
  const PathsOfEdit Paths;
  /// No call before this offset gets the object.
  uint32_t Birth = 0;
  /// Holds in each build that has the edit.
  Outcomes Given;
  /// The edit keeps some code from running.
  const bool Skips;
  /// Of the varying allocators that the edit releases with; none if it has no
  /// release.
  std::optional<std::set<MacroFamily>> Families;
  std::set<ProcedureId> NewCallees;
  std::set<Visit> Visited;
  std::set<ProcedureId> CheckedResults;
  std::vector<ProgramPoint> Found;
};

DoubtFinder::DoubtFinder(const FixSiteContext &At, FunctionBuilds &Builds,
                         const Edit &Change, const Adaptation &Adapted)
    : At(At), Of(At.Of), Builds(Builds), Change(Change),
      Adapted(Adapted), Patched{Of.Linked, Of.Bug.In, At.links(),
                                At.Open.body()},
      Site(Of.Body[At.Open.site().Statement].Range.Begin),
      Paths(At.Open, Builds.branches(), Builds.variationsOf(Of.Bug.In)),
      Given(Builds.outcomesAround(Of.Bug.In)),
      Skips(Of.Bug.Kind == BugKind::NullDereference ||
            Change.CleanupLabel != NoId ||
            addsExit(At.Open, Change, At.Failing)) {
  for (auto [Test, Holds] : Adapted.When)
    Given.emplace(Builds.branches().spellingOf(Test), Holds);
}

void DoubtFinder::doubt(ProcedureId In, uint32_t Offset) {
  if (ProgramPoint New{In, NoId, Offset};
      Found.size() < MaxDoubts && !is_contained(Found, New))
    Found.push_back(New);
}

void DoubtFinder::forEachNewNode(function_ref<void(NodeId)> Visitor) const {
  std::vector<NodeId> Roots = Change.Commands;
  if (Change.Kind != Edit::Action::Insert)
    Roots.push_back(At.Open.site().Statement);
  for (NodeId Test : {Change.Subject, Change.Condition})
    if (Test != NoId && Test >= Of.Body.Nodes.size())
      Roots.push_back(Test);
  for (NodeId Root : Roots)
    Patched.Body.walk(Root, [&](NodeId Id) {
      Visitor(Id);
      return true;
    });
}

/// By variable, and then by global. A new exit is about what it tests and
/// releases, and not about what it reports.
BitVector DoubtFinder::objectsOfEdit() const {
  const Function &Body = Patched.Body;
  BitVector Objects(Body.Variables.size() + Of.Contents.Globals.size());
  auto Add = [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Variable)
      Objects.set(Body[Id].Ref);
    else if (Body[Id].Kind == NodeKind::Global &&
             !Of.Contents.isFunctionPointer(Body[Id].Type))
      Objects.set(Body.Variables.size() + Body[Id].Ref);
    return true;
  };
  forEachNewNode([&](NodeId Id) {
    ArrayRef<NodeId> Parts = Body.children(Id);
    if (Body[Id].Kind == NodeKind::Assign ||
        (Skips && Body[Id].Kind == NodeKind::If &&
         Body[Id].has(Node::Synthetic)))
      Body.walk(Parts[0], Add);
    if (Body[Id].Kind != NodeKind::Call)
      return;
    FunctionFacts Does = Of.Facts.factsOf(Patched, Id);
    for (size_t Index = 0; Index + 1 < Parts.size(); ++Index)
      if (!Skips || (Does.Released & (pointeeOf(Index) | contentsOf(Index))))
        Body.walk(Parts[Index + 1], Add);
  });
  // A result that gets a name goes on to its variable.
  for (NodeId Named : At.Open.site().Named)
    for (NodeId Id = 0; Id < Of.Body.Nodes.size(); ++Id) {
      const Node &Own = Of.Body[Id];
      if ((Own.Kind != NodeKind::Assign && Own.Kind != NodeKind::Declare) ||
          Own.ChildCount == 0 ||
          Of.Body.uncast(Of.Body.children(Id).back()) != Of.Body.uncast(Named))
        continue;
      if (Own.Kind == NodeKind::Declare)
        Objects.set(Own.Ref);
      else
        Of.Body.walk(Of.Body.child(Id, 0), Add);
    }
  return Objects.any() ? Objects : variablesOfEdit(At.Open, Change);
}

/// For allocators that make the object.
bool DoubtFinder::suitsRelease(const MacroFamily &Allocators) const {
  return !Families || Families->count(Allocators) != 0;
}

/// A destructor is taken to release its object in every build.
bool DoubtFinder::releasesHere(const Variation &One,
                               const FunctionView &In) const {
  return One.IsName && In.Body.any(In.Body.Body, [&](NodeId Id) {
    return In.Body[Id].Kind == NodeKind::Call &&
           One.Range.contains(In.Body[Id].Range) &&
           Of.Facts.factsOf(In, Id).Released != 0;
  });
}

bool DoubtFinder::takesObject(const FunctionView &In, const Holders &Held,
                              NodeId Id) const {
  ArrayRef<NodeId> Parts = In.Body.children(Id);
  if (In.Body[Id].Kind == NodeKind::Assign)
    return Held.isIn(Parts[1]) && !isLocalPlace(In.Body, Parts[0]);
  if (In.Body[Id].Kind != NodeKind::Call)
    return false;
  FunctionFacts Does = Of.Facts.factsOf(In, Id);
  return Held.isAmongArguments(Id, Does.Kept | Does.Released);
}

bool DoubtFinder::runsWithEdit(uint32_t Offset) const {
  return Change.Kind != Edit::Action::Insert || Skips ||
         Paths.mayInclude(Offset);
}

/// Whether it has the first use of the object after the site.
bool DoubtFinder::isFirstUse(const Variation &One, const Holders &Held) const {
  uint32_t From = At.Open.offset();
  for (NodeId Named : At.Open.site().Named)
    From = std::max(From, Of.Body[Named].Range.End);
  uint32_t First = NoId;
  for (NodeId Id = 0; Id < Of.Body.Nodes.size(); ++Id)
    if (Of.Body[Id].Kind == NodeKind::Variable && Held.isIn(Id) &&
        Of.Body[Id].Range.Begin >= From)
      First = std::min(First, Of.Body[Id].Range.Begin);
  return One.Range.Begin <= First && First < One.Range.End;
}

/// Whether the edit skips it, and no exit that the function has does so too.
bool DoubtFinder::isNewlySkipped(const Variation &One) const {
  return Skips && One.Range.Begin >= At.Open.offset() &&
         none_of(Of.Body.Nodes, [&](const Node &Own) {
           return Own.Kind == NodeKind::Return && Own.Range.Begin > Site &&
                  Own.Range.End <= One.Range.Begin;
         });
}

/// Whether some build may keep, release or replace the object there.
bool DoubtFinder::bearsOnObject(const Variation &One, const FunctionView &In,
                                const Holders &Held) const {
  if (One.Allocators)
    return isAssignedWith(One, In, Held) && !suitsRelease(*One.Allocators);
  if (One.IsOpaque || (One.Pastes && Held.mayBePastedFrom(One.Names)) ||
      (One.GivesValue && isAssignedWith(One, In, Held)))
    return true;
  return Held.isAmong(One.Escaping) && !releasesHere(One, In);
}

/// The proof has run the function with and without each statement under an
/// `#if`, and with any number for a name. It knows a macro by this build's
/// definition, and by the reads of the others.
bool DoubtFinder::bearsOnEdit(const Variation &One, const Holders &Held) {
  bool HoldsSite = One.Range.Begin <= Site && Site < One.Range.End;
  bool NamesObject = Held.isAmong(One.Names);
  if (One.IsIrregular && (HoldsSite || NamesObject))
    return true;
  bool IsCompiled = !One.IsName && any_of(Of.Body.Nodes, [&](const Node &Own) {
    return Builds.branches().indexAt(Own.Range.Begin) ==
           Builds.branches().indexAt(One.Range.Begin);
  });
  if (One.IsOpaque)
    return true;
  if (IsCompiled)
    return false;
  if (One.Acts && !One.RunsHere && isNewlySkipped(One))
    return true;
  // A lock on a file may go with its descriptor.
  if (One.Acts && !One.RunsHere && NamesObject &&
      Of.Bug.Kind == BugKind::ResourceLeak && !releasesHere(One, Patched))
    return true;
  if (!One.IsName)
    return false;
  // A run that crashes in the macro here may have no fault there.
  if (Of.Bug.Kind == BugKind::NullDereference && !One.Allocators &&
      isFirstUse(One, Held))
    return true;
  auto TakesBeforeEdit = [&](NodeId Id) {
    uint32_t Offset = Of.Body[Id].Range.Begin;
    return Offset < At.Open.offset() && takesObject(Patched, Held, Id) &&
           runsWithEdit(Offset);
  };
  return (One.Jumps && HoldsSite) || bearsOnObject(One, Patched, Held) ||
         (!Skips && One.Range.Begin < Site && !One.PicksBranch &&
          steers(One, Patched) && Of.Body.any(Of.Body.Body, TakesBeforeEdit));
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

void DoubtFinder::checkFunction(const Holders &Held) {
  for (const Variation &One : Builds.variationsOf(Of.Bug.In)) {
    bool IsApart =
        contradicts(Builds.branches().at(One.Range.Begin), Adapted.When) ||
        !runsWithEdit(One.Range.Begin);
    if ((!IsApart || One.IsIrregular) && bearsOnEdit(One, Held))
      doubt(Of.Bug.In, One.Range.Begin);
  }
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
/// last place that hands it on, or that names it after the edit.
uint32_t DoubtFinder::lastUseIn(const FunctionView &In, const Holders &Held,
                                unsigned Depth) const {
  uint32_t Last = 0;
  for (NodeId Id = 0; Id < Of.Linked.definition(In.Id)->Nodes.size(); ++Id) {
    const Node &Own = In.Body[Id];
    bool IsLater = Depth == 0 && Own.Range.Begin >= At.Open.offset();
    if (Own.Range.End > Last &&
        ((IsLater && Own.Kind == NodeKind::Load && Held.isIn(Id)) ||
         takesObject(In, Held, Id)) &&
        (Depth != 0 || runsWithEdit(Own.Range.Begin)))
      Last = Own.Range.End;
  }
  return Last;
}

/// The proof knows nothing of a definition that a build has in the place of
/// this one.
void DoubtFinder::checkRivals(ProcedureId Id, const FunctionView &Caller,
                              NodeId Call) {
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
  for (uint32_t Offset : File.mentionsBeyond(Of.Linked[Id].Name, Known)) {
    if (Own.contains({Offset, Offset + 1}))
      continue;
    size_t Open = File.text().find_first_of(";{}#", Offset);
    if (Open == StringRef::npos || File.text()[Open] != '{')
      continue;
    WrittenCode Header =
        writtenCodeOf(File.text(), {Offset, static_cast<uint32_t>(Open)});
    if (Header.size() > 2 && closingBracket(Header, 1) + 1 == Header.size())
      return doubt(Id, Own.Begin);
  }
}

/// The proof may have left out a branch for a number that only this build's
/// callee is sure to give. One that is only passed on is a size or the like.
void DoubtFinder::checkResult(ProcedureId Id, const FunctionView &Caller,
                              NodeId Call) {
  bool MayStore = getsAddressOfNumber(Caller, Call);
  if (!hasBody(Id) || !getsOnlyNumbers(Caller, Call) ||
      !(MayStore || Of.Prover.hasEntered(Id)) ||
      (!MayStore && isArgument(Caller.Body, Call)) ||
      !CheckedResults.insert(Id).second)
    return;
  checkRivals(Id, Caller, Call);
  for (const Variation &One : Builds.variationsOf(Id))
    if (!One.Allocators &&
        (One.Jumps || One.IsOperand || !One.Escaping.empty() ||
         One.IsIrregular || One.IsOpaque || (MayStore && One.Acts)))
      doubt(Id, One.Range.Begin);
  FunctionView In = FunctionView::of(Of.Linked, Id);
  for (NodeId Inner = 0; Inner < In.Body.Nodes.size(); ++Inner)
    if (givesNumber(In, Inner))
      for (ProcedureId Next : Of.Facts.targetsOf(In, Inner))
        checkResult(Next, In, Inner);
}

/// Follows the calls that make or can reach the object, and those whose results
/// may decide what becomes of it.
void DoubtFinder::checkCalls(const FunctionView &In, const Holders &Held,
                             unsigned Depth) {
  uint32_t LastUse = lastUseIn(In, Held, Depth);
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
      Visit Next{Id, Parameters, Makes, Globals};
      if (!Reaches || !hasBody(Id) || NewCallees.count(Id) != 0 ||
          (!Makes && Of.Linked.declaration(Id).has(Callee::PrintfLike)) ||
          !Visited.insert(Next).second)
        continue;
      checkRivals(Id, In, Call);
      checkCallee(Next, Depth + 1);
    }
  }
}

/// The proof knows only this build's callee.
void DoubtFinder::checkCallee(const Visit &Next, unsigned Depth) {
  const auto &[Id, Parameters, HasResult, Globals] = Next;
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
  for (const Variation &One : Builds.variationsOf(Id)) {
    bool Handles = One.Acts && (!One.IsName || IsFile) && !One.Allocators &&
                   Held.isAmong(namesOfStructures(One, In)) &&
                   !releasesHere(One, In);
    if (Handles || bearsOnObject(One, In, Held) ||
        (HasSteps && steers(One, In)))
      doubt(Id, One.Range.Begin);
  }
  checkCalls(In, Held, Depth);
}

/// Whether the edit's file has such a node in every build that has the edit.
bool DoubtFinder::isUsedAlready(function_ref<bool(const Node &)> Matches) {
  const WrittenFile &File = Builds.fileOf(Of.Bug.In);
  return any_of(Of.Contents.Functions, [&](const Function &Body) {
    return Body.File == Of.Body.File &&
           any_of(Body.Nodes, [&](const Node &One) {
             return !One.has(Node::Hidden) && !One.has(Node::InMacroArgument) &&
                    Matches(One) &&
                    implies(Given, File.outcomesAt(One.Range.Begin));
           });
  });
}

/// A name that the edit writes has to be there, and mean the same, in each of
/// its builds.
void DoubtFinder::checkName(StringRef Name) {
  UnitText &Files = Builds.filesOf(Of.Bug.In);
  const WrittenFile &File = Builds.fileOf(Of.Bug.In);
  bool IsVarying = isVaryingMacro(Name, Given, Of.Linked, Files);
  bool IsCode =
      any_of(Files.definitionsOf(Name),
             [](const MacroDefinition &One) { return One.TakesArguments; });
  bool IsOwn = any_of(File.mentionsOf(Name), [&](uint32_t Offset) {
    return Of.Body.Range.contains({Offset, Offset + 1});
  });
  if (IsVarying && IsCode && !IsOwn && !familyOf(Name, Given, Of.Linked, Files))
    return doubt(Of.Bug.In, Site);
  auto IsInEachBuild = [&](uint32_t Offset) {
    return implies(Given, File.outcomesAt(Offset)) &&
           any_of(Of.Contents.Functions, [&](const Function &Body) {
             return Body.File == Of.Body.File && Body.Body != NoId &&
                    Body[Body.Body].Range.contains({Offset, Offset + 1});
           });
  };
  if ((IsVarying || Files.isDeclaredApart(Name, Given)) &&
      none_of(File.mentionsOf(Name), IsInEachBuild))
    doubt(Of.Bug.In, Site);
}

/// Whether the token names a function, a macro, a type or a constant of the
/// project.
bool DoubtFinder::isOfFileScope(ArrayRef<WrittenToken> Code,
                                size_t Index) const {
  const WrittenToken &One = Code[Index];
  auto IsDeclared = [&](size_t At) {
    return At != 0 && At + 1 < Code.size() && Code[At].Text == One.Text &&
           Code[At + 1].isOneOf({"=", ";"}) &&
           (Code[At - 1].Text == "*" ||
            (Code[At - 1].isName() && !Code[At - 1].isKeyword()));
  };
  auto IsNamed = [&](const Variable &Own) {
    return Of.Contents.string(Own.Name) == One.Text;
  };
  ProcedureId Called = Of.Linked.resolve(Of.Linked[Of.Bug.In].Unit, One.Text);
  return One.isName() && !One.isKeyword() &&
         (Index == 0 || !Code[Index - 1].isOneOf({".", "->"})) &&
         !One.isOneOf({"NULL", "goto", "break", "continue", "void", "char",
                       "int", "long", "unsigned", "const", "struct", "size_t",
                       "FILE", "stderr", "errno"}) &&
         none_of(Of.Body.Variables, IsNamed) &&
         none_of(seq<size_t>(0, Code.size()), IsDeclared) &&
         (Called == NoId || !Of.Linked.isModel(Called));
}

void DoubtFinder::checkText() {
  for (const Replacement &One :
       renderEdit(Of.Text, Of.Layout, At.Open, Adapted.Written)) {
    // What leaves a macro's arguments runs in builds that drop them.
    for (const Variation &Macro : Builds.variationsOf(Of.Bug.In))
      if (Macro.IsName && Macro.Range.Begin < One.Range.Begin &&
          One.Range.Begin < Macro.Range.End)
        doubt(Of.Bug.In, Macro.Range.Begin);
    WrittenCode Code =
        writtenCodeOf(One.Text, {0, static_cast<uint32_t>(One.Text.size())});
    StringRef Replaced = Of.Text.slice(One.Range.Begin, One.Range.End);
    for (size_t Index = 0; Index < Code.size(); ++Index)
      if (isOfFileScope(Code, Index) &&
          !containsWord(Replaced, Code[Index].Text))
        checkName(Code[Index].Text);
  }
  for (NodeId Named : At.Open.site().Named)
    for (const Variation &Macro : Builds.variationsOf(Of.Bug.In))
      if (Macro.IsName && !Macro.Allocators &&
          Macro.Range.contains(Of.Body[Named].Range))
        doubt(Of.Bug.In, Macro.Range.Begin);
}

void DoubtFinder::addFamiliesOf(ProcedureId Destructor, unsigned Depth) {
  if (Depth == MaxCalleeDepth || !hasBody(Destructor))
    return;
  for (const Variation &One : Builds.variationsOf(Destructor))
    if (One.Allocators)
      Families->insert(*One.Allocators);
  FunctionView In = FunctionView::of(Of.Linked, Destructor);
  for (NodeId Call = 0; Families->empty() && Call < In.Body.Nodes.size();
       ++Call)
    if (In.Body[Call].Kind == NodeKind::Call &&
        Of.Facts.factsOf(In, Call).Released != 0)
      for (ProcedureId Id : Of.Facts.targetsOf(In, Call))
        addFamiliesOf(Id, Depth + 1);
}

/// In the file of \p Near.
void DoubtFinder::checkMentions(ProcedureId Near, StringRef Name) {
  Outcomes Known = Builds.outcomesAround(Near);
  Known.insert(Given.begin(), Given.end());
  for (uint32_t Offset : Builds.fileOf(Near).mentionsBeyond(Name, Known))
    doubt(Near, Offset);
}

/// For a callee all of whose effects count. The proof has run only this build's
/// text of it.
void DoubtFinder::checkEffects(ProcedureId Id, const FunctionView &Caller,
                               NodeId Call, unsigned Depth) {
  if (Depth == MaxCalleeDepth || !hasBody(Id))
    return;
  checkRivals(Id, Caller, Call);
  for (const Variation &One : Builds.variationsOf(Id))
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
    if (Of.Body[Call].Kind != NodeKind::Call)
      continue;
    FunctionFacts Does = Of.Facts.factsOf(Patched, Call);
    if (Does.Effects == 0 && Does.Written == 0 && Does.Unbalanced.empty())
      for (ProcedureId Id : Of.Facts.targetsOf(Patched, Call))
        checkEffects(Id, Patched, Call, 0);
  }
}

void DoubtFinder::checkNewCall(NodeId Call) {
  if (Of.Facts.factsOf(Patched, Call).Released == 0)
    return;
  NodeId Named = Patched.Body.child(Call, 0);
  while (Patched.Body[Named].ChildCount != 0)
    Named = Patched.Body.child(Named, 0);
  StringRef Spelling = At.Open.spelling(Named);
  if (Spelling.empty())
    Spelling = Of.Text.substr(Patched.Body[Named].Range.Begin);
  if (!Families)
    Families.emplace();
  if (std::optional<MacroFamily> Own =
          familyOf(Spelling.take_while(isWordCharacter), Given, Of.Linked,
                   Builds.filesOf(Of.Bug.In)))
    Families->insert(*Own);
  for (ProcedureId Id : Of.Facts.targetsOf(Patched, Call)) {
    // One that is deleted or moved has to release in every build.
    if (!isStale(Of.Bug.Kind)) {
      NewCallees.insert(Id);
      checkEffects(Id, Patched, Call, 0);
    }
    addFamiliesOf(Id, 0);
  }
}

/// What the whole program does with a field or a global is known only of the
/// text that it compiles.
void DoubtFinder::checkOwner(NodeId Place) {
  const Node &Own = Patched.Body[Place];
  bool IsField = Own.Kind == NodeKind::Member;
  StringRef Name = nameOfPlace(Of.Contents, Own);
  if (Name.empty())
    return;
  auto IsSame = [&](const Node &One) {
    return One.Kind == Own.Kind &&
           (IsField ? One.Name == Own.Name : One.Ref == Own.Ref);
  };
  // It may be missing there, or be of another type.
  auto Mentions = [&](const Variation &One) {
    return !One.IsName &&
           !implies(Given,
                    Builds.fileOf(Of.Bug.In).outcomesAt(One.Range.Begin)) &&
           containsWord(Of.Text.slice(One.Range.Begin, One.Range.End), Name);
  };
  if (Builds.filesOf(Of.Bug.In).isDeclaredApart(Name, Given) &&
      (!isUsedAlready(IsSame) ||
       any_of(Builds.variationsOf(Of.Bug.In), Mentions)))
    doubt(Of.Bug.In, Site);
  std::optional<sharing::OwningPlace> Owner =
      sharing::OwningPlace::of(Patched, Place);
  if (!Owner || !Of.Owners.hasConfirmed() || !Of.Owners.of(*Owner))
    return;
  std::set<ProcedureId> Users =
      sharing::usersOf(Of.Linked, *Owner).value_or(std::set<ProcedureId>());
  Users.insert(Of.Bug.In);
  std::set<const WrittenFile *> Seen;
  for (ProcedureId User : Users) {
    if (!hasBody(User))
      continue;
    for (const Variation &One : Builds.variationsOf(User))
      if (One.IsName && !One.Allocators && One.Acts &&
          containsWord(
              Builds.fileOf(User).text().slice(One.Range.Begin, One.Range.End),
              Name))
        doubt(User, One.Range.Begin);
    if (Seen.insert(&Builds.fileOf(User)).second)
      checkMentions(User, Name);
  }
}

std::vector<ProgramPoint> DoubtFinder::run() {
  forEachNewNode([&](NodeId Id) {
    NodeKind Kind = Patched.Body[Id].Kind;
    if (Kind == NodeKind::Call)
      checkNewCall(Id);
    else if (Kind == NodeKind::Member || Kind == NodeKind::Global)
      checkOwner(Id);
  });
  checkText();
  BitVector Objects = objectsOfEdit();
  Birth = birthOf(Objects);
  Holders Held(
      Patched, Of.Facts,
      {std::move(Objects), false, Of.Bug.Kind == BugKind::ResourceLeak},
      [&](NodeId Id) {
        return Id >= Of.Body.Nodes.size() ||
               runsWithEdit(Of.Body[Id].Range.Begin);
      });
  checkFunction(Held);
  checkCalls(Patched, Held, 0);
  if (Skips)
    checkIdleCalls();
  return std::move(Found);
}

} // namespace

std::vector<ProgramPoint> doubtsAbout(const FixSiteContext &At,
                                      FunctionBuilds &Builds,
                                      const Edit &Change,
                                      const Adaptation &Adapted) {
  return DoubtFinder(At, Builds, Change, Adapted).run();
}

} // namespace heapmend
