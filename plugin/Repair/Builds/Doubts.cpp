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

class DoubtFinder {
public:
  DoubtFinder(const FixSiteContext &At, FunctionBuilds &Builds,
              const Edit &Change, const Adaptation &Adapted);

  std::vector<ProgramPoint> run();

private:
  /// A callee, its parameters that lead to the object, and whether its result
  /// does.
  using Visit = std::tuple<ProcedureId, std::vector<uint32_t>, bool>;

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
  bool goesToLibrary(ProcedureId In, const Outcomes &Known,
                     ArrayRef<WrittenToken> Code, size_t Index);
  void checkRivals(const Visit &Callee, const Outcomes &Known);
  void checkCalls(const FunctionView &In, const Holders &Held, unsigned Depth);
  void checkCallee(const Visit &Next, unsigned Depth);
  bool isOfFileScope(ArrayRef<WrittenToken> Code, size_t Index) const;
  void checkName(StringRef Name);
  void checkText();
  void addFamiliesOf(ProcedureId Destructor, unsigned Depth);
  void checkMentions(ProcedureId Near, StringRef Name);
  void checkDestructor(ProcedureId Id, unsigned Depth);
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

/// Whether the token is in the arguments of a library's function that is not
/// known to release them.
bool DoubtFinder::goesToLibrary(ProcedureId In, const Outcomes &Known,
                                ArrayRef<WrittenToken> Code, size_t Index) {
  for (size_t Open = Index; Open-- > 2;) {
    const WrittenToken &Name = Code[Open - 1];
    if (Code[Open].Text != "(" || !Name.isName() || Name.isKeyword() ||
        closingBracket(Code, Open) < Index)
      continue;
    ProcedureId Called = Of.Linked.resolve(Of.Linked[In].Unit, Name.Text);
    return !Name.isOneOf({"free", "fclose", "close"}) &&
           (Called == NoId || !Of.Linked.isProjectCode(Called)) &&
           !Builds.filesOf(In).isDeclaredApart(Name.Text, Known);
  }
  return false;
}

/// The callee's other definitions in its file, for the builds with \p Known.
void DoubtFinder::checkRivals(const Visit &Callee, const Outcomes &Known) {
  const auto &[Id, Parameters, HasResult] = Callee;
  if (implies(Known, Builds.outcomesAround(Id)))
    return;
  const WrittenFile &File = Builds.fileOf(Id);
  const Function &Here = *Of.Linked.definition(Id);
  ByteRange Own = Here.Range;
  // One that calls a library here is taken to call its like there.
  bool IsStub = none_of(
      Here.Nodes, [](const Node &One) { return One.Kind == NodeKind::Call; });
  bool GivesPointer =
      HasResult && Of.Linked.unitOf(Id).Types[Here.Result].isPointer();
  Escapes Uses = Builds.escapesIn(Id);
  for (uint32_t Offset : File.mentionsBeyond(Of.Linked[Id].Name, Known)) {
    size_t Open = File.text().find_first_of(";{}#", Offset);
    if (Own.contains({Offset, Offset + 1}) || Open == StringRef::npos ||
        File.text()[Open] != '{')
      continue;
    WrittenCode Code = writtenCodeOf(
        File.text(), {Offset, static_cast<uint32_t>(File.text().size())});
    size_t Body = closingBracket(Code, 1) + 1;
    if (Body >= Code.size() || Code[Body].Text != "{")
      continue;
    Code.resize(closingBracket(Code, Body));
    std::set<StringRef> Given;
    for (size_t Index = 2, Position = 0, Name = 0; Index < Body;
         Index = closingBracket(Code, Index) + 1) {
      if (Code[Index].isName())
        Name = Index;
      else if (Code[Index].isOneOf({",", ")"}) &&
               is_contained(Parameters, Position++))
        Given.insert(Code[Name].Text);
    }
    for (size_t Index = Body; Index + 1 < Code.size(); ++Index) {
      bool Takes = Given.count(Code[Index].Text) != 0 &&
                   Uses.mayEscape(Code, Index, true) &&
                   (IsStub || !goesToLibrary(Id, Known, Code, Index));
      bool Gives = GivesPointer && Code[Index].Text == "return" &&
                   !Code[Index + 1].isOneOf({"NULL", "0"});
      if (Takes || Gives)
        doubt(Id, Own.Begin);
    }
  }
}

/// Follows the calls that make or get the object.
void DoubtFinder::checkCalls(const FunctionView &In, const Holders &Held,
                             unsigned Depth) {
  // The draft also has the nodes of other edits.
  size_t Count = Of.Linked.definition(In.Id)->Nodes.size();
  for (NodeId Call = 0; Call < Count; ++Call) {
    uint32_t Offset = In.Body[Call].Range.Begin;
    if (In.Body[Call].Kind != NodeKind::Call ||
        (Depth == 0 && (Offset < Birth || !runsWithEdit(Offset))))
      continue;
    // A new exit runs nothing after it.
    if (Depth == 0 && Of.Bug.Kind == BugKind::NullDereference &&
        Offset >= At.Open.offset())
      continue;
    std::vector<uint32_t> Parameters;
    ArrayRef<NodeId> Arguments = In.Body.children(Call).drop_front();
    for (uint32_t Index = 0; Index < Arguments.size(); ++Index)
      if (Held.isIn(Arguments[Index]))
        Parameters.push_back(Index);
    if (Parameters.empty() && !Held.isFedBy(Call))
      continue;
    for (ProcedureId Id : Of.Facts.targetsOf(In, Call)) {
      Visit Next{Id, Parameters, Held.isFedBy(Call)};
      if (!Of.Linked.isProjectCode(Id) ||
          (!Held.isFedBy(Call) &&
           Of.Linked.declaration(Id).has(Callee::PrintfLike)) ||
          Of.Linked.definition(Id)->Body == NoId || NewCallees.count(Id) != 0 ||
          !Visited.insert(Next).second)
        continue;
      Outcomes Known = Builds.fileOf(In.Id).outcomesAt(Offset);
      Known.insert(Given.begin(), Given.end());
      checkRivals(Next, Known);
      if (Builds.filesOf(Id).isChosen(Of.Linked.fileOf(Id).Path) &&
          &Builds.fileOf(Id) != &Builds.fileOf(In.Id))
        doubt(Id, Of.Linked.definition(Id)->Range.Begin);
      checkCallee(Next, Depth + 1);
    }
  }
}

/// The proof knows only this build's callee.
void DoubtFinder::checkCallee(const Visit &Next, unsigned Depth) {
  const auto &[Id, Parameters, HasResult] = Next;
  FunctionView In = FunctionView::of(Of.Linked, Id);
  BitVector Seeds(In.Body.Variables.size());
  Origins Own = 0;
  for (uint32_t Index : Parameters)
    if (Index < In.Body.ParameterCount) {
      Seeds.set(Index);
      Own |= pointeeOf(Index) | contentsOf(Index);
    }
  Holders Held(
      In, Of.Facts,
      {std::move(Seeds), HasResult, Of.Bug.Kind == BugKind::ResourceLeak},
      [](NodeId) { return true; });
  const FunctionFacts &Does = Of.Facts[Id];
  bool IsDestructor = (Does.Released & Own) != 0 && In.Body.Result == VoidType;
  if (IsDestructor && !isStale(Of.Bug.Kind))
    return;
  // Its text may take the object in a branch that this build never runs.
  bool MayTake = Own != 0 && In.Body.any(In.Body.Body, [&](NodeId Part) {
    return takesObject(In, Held, Part);
  });
  bool Takes = ((Does.Kept | Does.Released) & Own) != 0;
  for (const Variation &One : Builds.variationsOf(Id)) {
    StringRef Text =
        Builds.fileOf(Id).text().slice(One.Range.Begin, One.Range.End);
    bool ReturnsOther = HasResult && !One.IsName &&
                        In.Links.Contents->Types[In.Body.Result].isPointer() &&
                        containsWord(Text, "return") &&
                        !containsWord(Text, "NULL");
    bool PicksOwner = One.PicksBranch ? MayTake || HasResult
                                      : MayTake && !Takes && steers(One, In);
    // A build without it keeps and releases no more than this one, unless it
    // copies or takes back what the callee keeps.
    bool IsSeen = !MayTake && !One.IsName && One.RunsHere && !HasResult &&
                  !isStale(Of.Bug.Kind);
    if ((!IsSeen && bearsOnObject(One, In, Held)) || ReturnsOther || PicksOwner)
      doubt(Id, One.Range.Begin);
  }
  if (Depth < MaxCalleeDepth)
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
  if (Depth == MaxCalleeDepth || !Of.Linked.isProjectCode(Destructor) ||
      Of.Linked.definition(Destructor)->Body == NoId)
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

/// The proof has run only this build's text of it on the object as it is here.
void DoubtFinder::checkDestructor(ProcedureId Id, unsigned Depth) {
  if (Depth == 0)
    NewCallees.insert(Id);
  if (Depth + 1 == MaxCalleeDepth || !Of.Linked.isProjectCode(Id) ||
      Of.Linked.definition(Id)->Body == NoId)
    return;
  for (const Variation &One : Builds.variationsOf(Id))
    if (!One.IsName && One.Acts && !One.RunsHere)
      doubt(Id, One.Range.Begin);
  FunctionView In = FunctionView::of(Of.Linked, Id);
  for (NodeId Call = 0; Call < In.Body.Nodes.size(); ++Call)
    if (In.Body[Call].Kind == NodeKind::Call &&
        Of.Facts.factsOf(In, Call).Released != 0)
      for (ProcedureId Part : Of.Facts.targetsOf(In, Call))
        checkDestructor(Part, Depth + 1);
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
    if (!isStale(Of.Bug.Kind))
      checkDestructor(Id, 0);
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
    if (!Of.Linked.isProjectCode(User) ||
        Of.Linked.definition(User)->Body == NoId)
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
