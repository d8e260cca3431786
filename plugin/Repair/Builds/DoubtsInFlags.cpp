// Varying text that never gets the object, but sets a global or a field that
// decides what becomes of it:
//
//   wanted = 0;
//   refresh();           // has `wanted = 1;` under an `#if`
//   if (wanted)
//     last = line;

#include "Repair/Builds/DoubtFinder.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

/// Whether the value that is read may come to choose a branch. A pointer does
/// so only by a test of its own.
static bool mayDecide(const FunctionView &In, ArrayRef<NodeId> Parents,
                      NodeId Read) {
  const Function &Body = In.Body;
  NodeId Use = Parents[Read];
  while (Body[Use].Kind == NodeKind::Cast)
    Use = Parents[Use];
  NodeKind Kind = Body[Use].Kind;
  if (In.typeOf(Read).isPointer())
    return Body[Use].Op == Operator::Not || isComparison(Body[Use].Op) ||
           (Kind >= NodeKind::If && Kind <= NodeKind::For) ||
           (Kind >= NodeKind::And && Kind <= NodeKind::Conditional);
  return In.typeOf(Read).isInteger() && libraryCalledBy(In, Use).empty();
}

/// Notes those that the function reads before \p End, itself or in a callee
/// whose result the proof may know. Text that sets a field of a holder has to
/// name the holder, and is doubted for that.
void DoubtFinder::noteFlags(const FunctionView &In, const Holders *Held,
                            uint32_t End) {
  const Function &Body = In.Body;
  const Unit &Contents = *In.Links.Contents;
  std::vector<NodeId> Parents = Body.parents();
  auto Takes = [&](NodeId Id) { return takesObject(In, *Held, Id); };
  auto Decides = [&](NodeId Id) { return Takes(Id) || Body[Id].isJump(); };
  // Where only callees of the project take it, just the tests around them and
  // around jumps count.
  bool TakesItself = !Held || Body.any(Body.Body, [&](NodeId Id) {
    return Takes(Id) && (Body[Id].Kind == NodeKind::Assign ||
                         !libraryCalledBy(In, Id).empty());
  });
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Range.Begin >= End || Body[Id].isStatement())
      return true;
    if (!TakesItself &&
        (Body[Id].Kind == NodeKind::Load || Body[Id].Kind == NodeKind::Call)) {
      NodeId Around = statementAround(Body, Parents, Id);
      if (Body[Around].Kind == NodeKind::Evaluate || !Body.any(Around, Decides))
        return true;
    }
    if (Body[Id].Kind == NodeKind::Call && !Body[Id].has(Node::Ignored) &&
        mayDecide(In, Parents, Id))
      for (ProcedureId Next : Of.Facts.targetsOf(In, Id))
        if (hasBody(Next) && Of.Prover.hasEntered(Next) &&
            FlagReaders.insert(Next).second)
          noteFlags(FunctionView::of(Of.Linked, Next), nullptr, NoId);
    if (Body[Id].Kind != NodeKind::Load || !mayDecide(In, Parents, Id))
      return true;
    NodeId Place = wholeArray(Body, Body.child(Id, 0));
    if (Body[Place].Kind == NodeKind::Global)
      Flags[In.locationOf(Place)] =
          Contents.string(Contents.Globals[Body[Place].Ref].Name);
    else if (Body[Place].Kind == NodeKind::Member &&
             !(Held && Held->isIn(Body.child(Place, 0))))
      Flags[In.locationOf(Place)] = Contents.fieldName(Body[Place].Name);
    return true;
  });
}

/// Whether the name at \p At, with its arguments if it is a macro, is assigned,
/// stepped or has its address taken.
static bool isSetAt(ArrayRef<WrittenToken> Code, size_t At) {
  size_t End = At + 1;
  while (End < Code.size() && Code[End].isOneOf({"[", "(", ")"}))
    End = closingBracket(Code, End) + 1;
  while (At > 1 && Code[At - 1].isOneOf({".", "->"}))
    At -= 2;
  while (At > 0 && Code[At - 1].Text == "(")
    --At;
  bool IsAddressed = At > 1 && Code[At - 1].Text == "&" &&
                     !Code[At - 2].isName() && Code[At - 2].Text != "]";
  return (End < Code.size() && Code[End].isAssignment()) || IsAddressed ||
         (At > 0 && Code[At - 1].isOneOf({"++", "--"}));
}

/// Whether the text may write a flag that it does not name: with all of its
/// struct, or through a plain pointer.
bool DoubtFinder::overwritesFlag(ArrayRef<WrittenToken> Code,
                                 const FunctionView &In) const {
  const Unit &Contents = *In.Links.Contents;
  auto MayHold = [&](TypeId Of) {
    bool IsPointer = Contents.Types[Of].isPointer();
    if (IsPointer)
      Of = Contents.Types[Of].Element;
    if (Contents.Types[Of].Kind != TypeKind::Record)
      return IsPointer && IsFlagAddressed;
    return any_of(make_first_range(Flags), [&](MemoryLocation Place) {
      return hasScalarField(Contents, Of, Place);
    });
  };
  for (size_t At = 0; At + 1 < Code.size(); ++At) {
    size_t Begin = At - (At != 0 && Code[At - 1].Text == "&");
    bool IsFilled =
        Begin > 1 && Code[Begin - 1].Text == "(" && Code[At + 1].Text == "," &&
        Code[Begin - 2].isOneOf({"memset", "memcpy", "memmove", "bzero"});
    bool IsWhole = !Code[At + 1].isOneOf({".", "->"}) &&
                   (At == 0 || !Code[At - 1].isOneOf({".", "->"}));
    bool IsFollowed =
        (At != 0 && Code[At - 1].Text == "*") || Code[At + 1].Text == "[";
    auto IsHolder = [&](const auto &One) {
      return Contents.string(One.Name) == Code[At].Text && MayHold(One.Type) &&
             (IsFilled || IsFollowed || !Contents.Types[One.Type].isPointer());
    };
    if (Code[At].isName() &&
        (IsFilled || (IsWhole && isSetAt(Code, At) && Begin == At)) &&
        (any_of(In.Body.Variables, IsHolder) ||
         any_of(Contents.Globals, IsHolder)))
      return true;
  }
  return false;
}

/// Whether a flag's name is in the text, or in a macro that it uses.
bool DoubtFinder::namesFlag(ArrayRef<WrittenToken> Code, ProcedureId In,
                            unsigned Depth) {
  return any_of(Code, [&](const WrittenToken &Word) {
    return is_contained(make_second_range(Flags), Word.Text) ||
           (Word.isName() && Depth <= MaxCalleeDepth &&
            any_of(Builds.filesOf(In).definitionsOf(Word.Text),
                   [&](const MacroDefinition &Macro) {
                     return namesFlag(Macro.Replacement, In, Depth + 1);
                   }));
  });
}

/// For text in the file of \p In, with the macros and functions that it names.
/// Whatever has a flag's name counts, since it may be copied to the flag or
/// point to it.
bool DoubtFinder::setsFlag(ArrayRef<WrittenToken> Code, ProcedureId In,
                           unsigned Depth) {
  const WrittenFile &File = Builds.fileOf(In);
  for (size_t At = 0; At < Code.size(); ++At) {
    bool IsCalled = At + 1 < Code.size() && Code[At + 1].Text == "(";
    ArrayRef<WrittenToken> Use =
        Code.take_front(IsCalled ? closingBracket(Code, At + 1) : At + 1)
            .drop_front(At);
    if (Code[At].isName() && !Code[At].isKeyword() && isSetAt(Code, At) &&
        namesFlag(Use, In))
      return true;
    if (!Code[At].isName() || Code[At].isKeyword() || Depth > MaxCalleeDepth)
      continue;
    for (const MacroDefinition &Macro :
         Builds.filesOf(In).definitionsOf(Code[At].Text)) {
      bool SetsArgument =
          IsCalled &&
          any_of(Macro.Replacement,
                 [](const WrittenToken &One) { return One.isAssignment(); }) &&
          namesFlag(Use.drop_front(), In);
      if (SetsArgument || setsFlag(Macro.Replacement, In, Depth + 1))
        return true;
    }
    if (!IsCalled)
      continue;
    if (ProcedureId Id = Of.Linked.resolve(Of.Linked[In].Unit, Code[At].Text);
        Id != NoId && hasBody(Id)) {
      Of.Analysed.noteRead(Id);
      if (any_of(Of.Facts[Id].Writes,
                 [&](MemoryLocation Place) { return Flags.count(Place); }))
        return true;
      checkSetter(Id, Depth);
    }
    for (ByteRange Header : File.headersBeyond(Code[At].Text, {})) {
      WrittenCode Rest = writtenCodeOf(
          File.text(), {Header.End, static_cast<uint32_t>(File.text().size())});
      if (setsFlag(
              ArrayRef<WrittenToken>(Rest).take_front(closingBracket(Rest, 0)),
              In, Depth + 1))
        return true;
    }
  }
  return false;
}

/// Whether the text is a place that the code around it sets, or takes the
/// address of.
static bool isStoredTo(const Variation &One, const Function &Body) {
  return Body.any(Body.Body, [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    return (Kind == NodeKind::Assign || Kind == NodeKind::Update ||
            Kind == NodeKind::AddressOf) &&
           !One.Range.contains(Body[Id].Range) &&
           One.Range.contains(Body[Body.child(Id, 0)].Range);
  });
}

void DoubtFinder::checkSetter(ProcedureId Id, unsigned Depth) {
  if (Depth > MaxCalleeDepth || !hasBody(Id))
    return;
  auto [Entry, IsNew] = CheckedSetters.try_emplace(Id, Depth);
  if (!IsNew && Entry->second <= Depth)
    return;
  Entry->second = Depth;
  // The proof has then allowed for any value.
  if (!Of.Prover.hasEntered(Id) && all_of(Flags, [&](const auto &One) {
        return Of.Facts[Id].mayWrite(One.first);
      }))
    return;
  FunctionView In = FunctionView::of(Of.Linked, Id);
  // A value that is computed from others is as open here as in any build.
  std::vector<ByteRange> Stores;
  for (NodeId Part = 0; Part < In.Body.Nodes.size(); ++Part)
    if ((In.Body[Part].Kind == NodeKind::Assign ||
         In.Body[Part].Kind == NodeKind::Update) &&
        Of.Prover.hasEntered(Id) &&
        !containsKind(In.Body, In.Body.child(Part, 1), NodeKind::Load) &&
        In.typeOf(In.Body.child(Part, 0)).isInteger() &&
        Flags.count(In.locationOf(In.Body.child(Part, 0))) != 0)
      Stores.push_back(In.Body[Part].Range);
  StringRef Text = Builds.fileOf(Id).text();
  for (const Variation &One : variationsOfCallee(Id)) {
    WrittenCode Code = writtenCodeOf(Text, One.Range);
    bool AltersStore = any_of(Stores, [&](ByteRange Store) {
      return Store.contains(One.Range) ||
             (One.Range.Begin < Store.Begin && steers(One, In));
    });
    if (!One.Allocators &&
        (AltersStore || setsFlag(Code, Id, Depth) ||
         (One.IsName ? isStoredTo(One, In.Body) && namesFlag(Code, Id)
                     : overwritesFlag(Code, In))))
      doubt(Id, One.Range.Begin);
  }
  checkSetters(In, Depth);
}

void DoubtFinder::checkSetters(const FunctionView &In, unsigned Depth) {
  // The draft also has the nodes of other edits.
  size_t Count = Of.Linked.definition(In.Id)->Nodes.size();
  for (NodeId Id = 0; Id < Count; ++Id)
    IsFlagAddressed |= In.Body[Id].Kind == NodeKind::AddressOf &&
                       In.typeOf(In.Body.child(Id, 0)).isScalar() &&
                       Flags.count(In.locationOf(In.Body.child(Id, 0))) != 0;
  for (NodeId Call = 0; Call < Count; ++Call)
    if (In.Body[Call].Kind == NodeKind::Call &&
        (Depth != 0 || runsWithEdit(In.Body[Call].Range.Begin)))
      for (ProcedureId Id : Of.Facts.targetsOf(In, Call))
        checkSetter(Id, Depth + 1);
}

} // namespace heapmend
