// What the edit writes: its names, its releases and the places that it touches.

#include "Repair/Builds/DoubtFinder.h"
#include "Repair/Builds/Expansion.h"
#include "Rewrite/TextEdit.h"
#include "Support/Words.h"
#include "llvm/ADT/Sequence.h"

using namespace llvm;

namespace heapmend {

/// Of a Member or a Global.
static StringRef nameOfPlace(const Unit &Contents, const Node &Place) {
  return Place.Kind == NodeKind::Member
             ? Contents.fieldName(Place.Name)
             : Contents.string(Contents.Globals[Place.Ref].Name);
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

/// In the file of \p Near.
void DoubtFinder::checkMentions(ProcedureId Near, StringRef Name) {
  Outcomes Known = Builds.outcomesAround(Near);
  Known.insert(Given.begin(), Given.end());
  for (uint32_t Offset : Builds.fileOf(Near).mentionsBeyond(Name, Known))
    doubt(Near, Offset);
}

/// Even text that only logs the field would now get a null from a copy's. The
/// proof has run the function's own in every build.
void DoubtFinder::checkReadersOfCopy(StringRef Name) {
  std::set<ProcedureId> Near;
  auto AddCallees = [&](ProcedureId Id) {
    FunctionView In = FunctionView::of(Of.Linked, Id);
    for (NodeId Call = 0; Call < In.Body.Nodes.size(); ++Call)
      if (In.Body[Call].Kind == NodeKind::Call)
        for (ProcedureId Callee : Of.Facts.targetsOf(In, Call))
          Near.insert(Callee);
  };
  Near.insert(Of.Bug.In);
  for (ProcedureId Caller : Of.Facts.callersOf(Of.Bug.In))
    Near.insert(Caller);
  for (unsigned Depth = 0; Depth < MaxCalleeDepth; ++Depth)
    for (ProcedureId Id : std::set<ProcedureId>(Near))
      if (hasBody(Id))
        AddCallees(Id);
  for (ProcedureId Id : Near) {
    if (!hasBody(Id))
      continue;
    for (const Variation &One : Builds.variationsOf(Id)) {
      WrittenCode Code =
          expanded(writtenCodeOf(Builds.fileOf(Id).text(), One.Range),
                   Builds.filesOf(Id));
      for (size_t At = 1; At < Code.size(); ++At)
        if (Code[At].Text == Name && Code[At - 1].isOneOf({".", "->"}) &&
            !One.Allocators && (Id != Of.Bug.In || One.IsName))
          doubt(Id, One.Range.Begin);
    }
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
  if (Of.Bug.IsOfCopy && IsField && Patched.typeOf(Place).isPointer())
    checkReadersOfCopy(Name);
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

} // namespace heapmend
