#include "Repair/Builds/Doubts.h"
#include "Proof/GhostProgram.h"
#include "Proof/Slice.h"
#include "Pulse/Checkers/Bug.h"
#include "Repair/Builds/DecidingCalls.h"
#include "Rewrite/TextEdit.h"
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

/// Past so many, the callees that are left are a doubt.
constexpr size_t MaxFollowedCallees = 512;
constexpr unsigned MaxDestructorDepth = 3;

/// Whether a call of it leaves nothing that others could see.
bool isIdle(const FunctionFacts &Does) {
  return (Does.Effects & ~FunctionFacts::Output) == 0 && Does.Writes.empty() &&
         Does.Written == 0 && Does.Unbalanced.empty();
}

/// Of a Member or a Global.
StringRef nameOfPlace(const Unit &Contents, const Node &Place) {
  return Place.Kind == NodeKind::Member
             ? Contents.fieldName(Place.Name)
             : Contents.string(Contents.Globals[Place.Ref].Name);
}

class DoubtFinder {
public:
  DoubtFinder(const FixSiteContext &At, FunctionBuilds &Builds,
              const Edit &Change, const Adaptation &Adapted);

  std::vector<ProgramPoint> run();

private:
  /// A callee, its parameters that lead to the object, whether its result does,
  /// and whether it decides a branch.
  using Visit = std::tuple<ProcedureId, std::vector<uint32_t>, bool, bool>;

  /// What the way through a callee bears on.
  enum class Sway : uint8_t { Nothing, Contents, Owner };

  void doubt(ProcedureId In, uint32_t Offset);
  void forEachNewNode(function_ref<void(NodeId)> Visitor) const;
  bool touches(const Variation &One, const FunctionView &In,
               const Holders &Held) const;
  bool suitsRelease(const MacroFamily &Allocators);
  bool isHarmlessHere(const Variation &One, bool Touches) const;
  bool isHarmlessInCallee(const Variation &One, bool Touches, Sway Has) const;
  bool hasRival(ProcedureId Callee, ProcedureId Caller, const Outcomes &Known);
  bool isUsedAlready(function_ref<bool(const Node &)> Matches);
  void checkFunction(const FunctionView &In, const Holders &Held);
  void checkPointer(const FunctionView &In, NodeId Call);
  void checkCalls(const FunctionView &In, const Holders &Held, bool IsDeciding);
  void checkCallee(const Visit &Next);
  bool isOfFileScope(ArrayRef<WrittenToken> Code, size_t Index) const;
  void checkName(StringRef Name);
  void checkText();
  void addFamiliesOf(ProcedureId Destructor, unsigned Depth);
  void checkMentions(ProcedureId Near, StringRef Name);
  void checkDestructor(ProcedureId Id);
  void checkNewCall(NodeId Call);
  void checkOwner(NodeId Place);

  const FixSiteContext &At;
  const BugContext &Of;
  FunctionBuilds &Builds;
  const Edit &Change;
  const Adaptation &Adapted;
  const FunctionView Patched;
  const uint32_t Site;
  /// Holds in each build that has the edit.
  Outcomes Given;
  /// The edit keeps some code from running.
  const bool Skips;
  /// Any call may be owed, start a child, or need a file to stay open.
  const bool MindsAnyCall = Skips || Of.Bug.Kind == BugKind::ResourceLeak;
  /// By node of the function.
  BitVector Deciding;
  /// Of the varying allocators that the edit releases with; none if it has no
  /// release.
  std::optional<std::set<MacroFamily>> Families;
  /// It writes such an allocator, and no other has touched the object yet.
  bool AwaitsAllocator = false;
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
      Given(Builds.outcomesAround(Of.Bug.In)),
      Skips(Of.Bug.Kind == BugKind::NullDereference ||
            Change.CleanupLabel != NoId ||
            addsExit(At.Open, Change, At.Failing)) {
  for (auto [Test, Holds] : Adapted.When)
    Given.emplace(Builds.branches().spellingOf(Test), Holds);
}

void DoubtFinder::doubt(ProcedureId In, uint32_t Offset) {
  if (ProgramPoint New{In, NoId, Offset}; !is_contained(Found, New))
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

/// Whether it names a holder, or gives one its value.
bool DoubtFinder::touches(const Variation &One, const FunctionView &In,
                          const Holders &Held) const {
  if (Held.isAmong(One.Names) || Held.isAmong(One.HiddenNames))
    return true;
  for (NodeId Id = 0; Id < In.Body.Nodes.size(); ++Id)
    if (Held.isFedBy(Id) && One.Range.contains(In.Body[Id].Range))
      return true;
  return false;
}

/// For allocators that touch the object.
bool DoubtFinder::suitsRelease(const MacroFamily &Allocators) {
  AwaitsAllocator = false;
  return !Families || Families->count(Allocators) != 0;
}

/// The proof has run the function with and without each statement under an
/// `#if`, and with any number for a name. It knows a macro by this build's
/// definition, and by the reads of the others.
bool DoubtFinder::isHarmlessHere(const Variation &One, bool Touches) const {
  if (One.IsIrregular)
    return false;
  // A run that skips a read here may have had no fault there.
  if (One.IsName && Skips)
    return One.onlyReads() && !(Touches && One.RunsHere);
  if (One.IsName && (One.Sets || One.Jumps))
    return false;
  bool IsCompiled = !One.IsName && any_of(Of.Body.Nodes, [&](const Node &Own) {
    return Builds.branches().indexAt(Own.Range.Begin) ==
           Builds.branches().indexAt(One.Range.Begin);
  });
  if (IsCompiled)
    return true;
  if (One.Acts && (Touches || MindsAnyCall))
    return false;
  if (Skips)
    return !One.Releases && !One.Fills;
  return !(One.Releases && One.IsName && Touches);
}

/// The proof knows only this build's callee.
bool DoubtFinder::isHarmlessInCallee(const Variation &One, bool Touches,
                                     Sway Has) const {
  if (One.IsIrregular || One.PicksBranch ||
      (One.GivesNumber && Has == Sway::Owner))
    return false;
  if ((One.Sets || One.Jumps) && (Touches || Has != Sway::Nothing))
    return false;
  return !Touches || !(One.Acts || One.Releases || (Skips && One.RunsHere));
}

/// Whether some build with \p Known may have another definition of the callee.
bool DoubtFinder::hasRival(ProcedureId Callee, ProcedureId Caller,
                           const Outcomes &Known) {
  const WrittenFile &File = Builds.fileOf(Callee);
  if (Builds.filesOf(Callee).isChosen(Of.Linked.fileOf(Callee).Path) &&
      &File != &Builds.fileOf(Caller))
    return true;
  Outcomes Own = Builds.outcomesAround(Callee);
  if (implies(Known, Own))
    return false;
  // A file of its own may be under a test that its callers spell otherwise.
  return Of.Linked[Callee].Unit == Of.Linked[Caller].Unit ||
         !File.mentionsBeyond(Of.Linked[Callee].Name, Own).empty();
}

void DoubtFinder::checkFunction(const FunctionView &In, const Holders &Held) {
  uint32_t Label = NoId;
  for (const Node &One : Of.Body.Nodes)
    if (One.Kind == NodeKind::Label && One.Ref == Change.CleanupLabel)
      Label = One.Range.Begin;
  for (const Variation &One : Builds.variationsOf(In.Id)) {
    if (contradicts(Builds.branches().at(One.Range.Begin), Adapted.When) &&
        !One.IsIrregular)
      continue;
    bool Touches = touches(One, In, Held);
    if (One.Allocators) {
      if (Touches && !suitsRelease(*One.Allocators))
        doubt(In.Id, One.Range.Begin);
      continue;
    }
    // Its arguments do not show that it uses the object, or gives it.
    bool HidesHolder = One.IsName && (Held.isAmong(One.HiddenNames) ||
                                      (Touches && !Held.isAmong(One.Names)));
    // The proof has seen this build's clean-up in place of the jump there.
    bool IsCleanup =
        One.Range.Begin >= Label && !(One.onlyReads() && One.RunsHere);
    if (HidesHolder || IsCleanup || !isHarmlessHere(One, Touches))
      doubt(In.Id, One.Range.Begin);
  }
}

/// Other builds may put other functions in the pointer that a call goes
/// through.
void DoubtFinder::checkPointer(const FunctionView &In, NodeId Call) {
  const Unit &Contents = *In.Links.Contents;
  NodeId Pointer = In.Body.child(Call, 0);
  while (In.Body[Pointer].Kind != NodeKind::Member &&
         In.Body[Pointer].ChildCount != 0)
    Pointer = In.Body.child(Pointer, 0);
  const Node &Own = In.Body[Pointer];
  if (Own.Kind == NodeKind::Variable) {
    for (const Variation &One : Builds.variationsOf(In.Id))
      if (One.Sets && One.Names.count(Contents.string(
                          In.Body.Variables[Own.Ref].Name)) != 0)
        doubt(In.Id, One.Range.Begin);
  }
  // One that a macro hides is judged with the macro.
  if ((Own.Kind != NodeKind::Member && Own.Kind != NodeKind::Global) ||
      Own.has(Node::Hidden))
    return;
  checkMentions(In.Id, nameOfPlace(Contents, Own));
  for (ProcedureId Id : Of.Facts.targetsOf(In, Call))
    if (Of.Linked.isProjectCode(Id)) {
      checkMentions(Id, nameOfPlace(Contents, Own));
      checkMentions(Id, Of.Linked[Id].Name);
    }
}

/// Follows the calls that make or get the object. An edit that skips code also
/// rests on those that do nothing here.
void DoubtFinder::checkCalls(const FunctionView &In, const Holders &Held,
                             bool IsDeciding) {
  // The draft also has the nodes of other edits.
  size_t Count = Of.Linked.definition(In.Id)->Nodes.size();
  for (NodeId Call = 0; Call < Count; ++Call) {
    if (In.Body[Call].Kind != NodeKind::Call)
      continue;
    std::vector<uint32_t> Parameters;
    ArrayRef<NodeId> Arguments = In.Body.children(Call).drop_front();
    for (uint32_t Index = 0; Index < Arguments.size(); ++Index)
      if (Held.isIn(Arguments[Index]))
        Parameters.push_back(Index);
    if (!Parameters.empty() || Held.isFedBy(Call))
      checkPointer(In, Call);
    for (ProcedureId Id : Of.Facts.targetsOf(In, Call)) {
      bool Decides = In.Id == Of.Bug.In
                         ? Deciding[Call]
                         : IsDeciding && (!In.Body[Call].has(Node::Ignored) ||
                                          isIdle(Of.Facts[Id]));
      bool IsFollowed = !Parameters.empty() || Held.isFedBy(Call) || Decides ||
                        (MindsAnyCall && isIdle(Of.Facts[Id]));
      // What a new destructor does with its object is its own affair.
      if (!IsFollowed || !Of.Linked.isProjectCode(Id) ||
          Of.Linked.definition(Id)->Body == NoId || NewCallees.count(Id) != 0)
        continue;
      Outcomes Known =
          Builds.fileOf(In.Id).outcomesAt(In.Body[Call].Range.Begin);
      Known.insert(Given.begin(), Given.end());
      // A build has the callee if it has the macro that names it.
      for (const MacroDefinition &Macro : Builds.filesOf(In.Id).definitionsOf(
               In.Links.Contents->string(In.Body[Call].Macro)))
        if (any_of(Macro.Replacement, [&](const WrittenToken &One) {
              return One.Text == Of.Linked[Id].Name;
            }))
          Known.insert(Macro.When.begin(), Macro.When.end());
      if (In.Body.directCallee(Call) != NoId && hasRival(Id, In.Id, Known))
        doubt(Id, Of.Linked.definition(Id)->Range.Begin);
      Visit Next{Id, Parameters, Held.isFedBy(Call), Decides};
      if (Visited.size() == MaxFollowedCallees)
        doubt(Of.Bug.In, Site);
      else if (Visited.insert(Next).second)
        checkCallee(Next);
    }
  }
}

void DoubtFinder::checkCallee(const Visit &Next) {
  const auto &[Id, Parameters, HasResult, Decides] = Next;
  FunctionView In = FunctionView::of(Of.Linked, Id);
  const FunctionFacts &Does = Of.Facts[Id];
  BitVector Seeds(In.Body.Variables.size());
  Sway Has = HasResult || Decides ? Sway::Owner : Sway::Nothing;
  for (uint32_t Index : Parameters) {
    // Any variable may get what is in the `...`.
    if (Index < In.Body.ParameterCount)
      Seeds.set(Index);
    else if (!Of.Linked.declaration(Id).has(Callee::PrintfLike))
      Seeds.set();
    Origins Own = pointeeOf(Index) | contentsOf(Index);
    if (((Does.Kept | Does.Released | Does.Returned) & Own) != 0)
      Has = Sway::Owner;
    else if (Skips || (Does.Written & Own) != 0)
      Has = std::max(Has, Sway::Contents);
  }
  Holders Held(
      In, Of.Facts,
      {std::move(Seeds), HasResult, Of.Bug.Kind == BugKind::ResourceLeak});
  for (const Variation &One : Builds.variationsOf(Id)) {
    bool Touches = touches(One, In, Held);
    bool IsHarmless = One.Allocators
                          ? !Touches || suitsRelease(*One.Allocators)
                          : isHarmlessInCallee(One, Touches, Has) &&
                                (One.onlyReads() ||
                                 !(Decides || (MindsAnyCall && isIdle(Does))));
    if (!IsHarmless)
      doubt(Id, One.Range.Begin);
  }
  checkCalls(In, Held, Decides);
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
  if (IsVarying && IsCode && !familyOf(Name, Given, Of.Linked, Files))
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
  if (Depth == MaxDestructorDepth || !Of.Linked.isProjectCode(Destructor) ||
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

/// In another build, it may do more than take its object apart.
void DoubtFinder::checkDestructor(ProcedureId Id) {
  if (!Of.Linked.isProjectCode(Id) || Of.Linked.definition(Id)->Body == NoId)
    return;
  FunctionView In = FunctionView::of(Of.Linked, Id);
  Holders Held(In, Of.Facts, {BitVector(In.Body.ParameterCount, true)});
  for (const Variation &One : Builds.variationsOf(Id))
    if (!One.Allocators && (One.Acts || One.Releases) &&
        (One.Sets || !touches(One, In, Held)) && !One.RunsHere)
      doubt(Id, One.Range.Begin);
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
                   Builds.filesOf(Of.Bug.In))) {
    Families->insert(*Own);
    AwaitsAllocator = true;
  }
  for (ProcedureId Id : Of.Facts.targetsOf(Patched, Call)) {
    // One that is deleted or moved has to release in every build.
    if (!isStale(Of.Bug.Kind) && NewCallees.insert(Id).second)
      checkDestructor(Id);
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
      if (One.IsName && !One.Allocators && !One.onlyReads() &&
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
  Holders Held(Patched, Of.Facts,
               {variablesOfEdit(At.Open, Change), false,
                Of.Bug.Kind == BugKind::ResourceLeak});
  FunctionView Original = FunctionView::of(Of.Linked, Of.Bug.In);
  Deciding = decidingCalls(Original, Of.Facts, At.Open, Held);
  checkFunction(Patched, Held);
  checkCalls(Patched, Held, false);
  if (AwaitsAllocator)
    doubt(Of.Bug.In, Site);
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
