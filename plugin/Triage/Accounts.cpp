#include "Triage/Accounts.h"
#include "SIL/Lowering.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

void addFate(std::vector<PointerFate> &To, PointerFate New) {
  auto Same = find_if(To, [&](PointerFate Old) {
    return Old.At == New.At && Old.Kind == New.Kind;
  });
  if (Same == To.end())
    To.push_back(New);
  // One sure path makes a sure loss.
  else if (New.Rules.empty() || Same->Rules.empty())
    Same->Rules = {};
  else
    Same->Rules |= New.Rules;
}

class Accountant : public StepObserver {
public:
  Accountant(const FunctionView &In, const Graph &Code, Journal &Log,
             ByteRange Line);

  void before(ArrayRef<State> Paths, NodeId Node,
              const Instruction *Next) override;
  void after(ArrayRef<State> Paths, const Instruction &Done) override;
  LineAccount finish(const Run &Finished);

private:
  using Form = PointerFate::Form;
  /// A pointer's account: its variable, its expression, whether it is inside.
  using Name = std::tuple<uint32_t, NodeId, bool>;
  using Standing = std::tuple<TermId, Form, FindingRule>;

  bool isOnLine(NodeId Id) const;
  std::set<Standing> standingsOf(ArrayRef<State> Paths) const;
  PointerSource sourceOf(const State &Path, Value Pointer) const;
  void note(const State &Path, Name Of, Value Pointer);
  void noteVariable(const State &Path, uint32_t Index);

  const FunctionView &In;
  const Graph &Code;
  Journal &Log;
  TermTable &Terms;
  ByteRange Line;
  BitVector IsNamed;             ///< By variable.
  TermId ResultAddress = NoTerm; ///< Of a struct that is returned.
  bool IsReached = false;
  bool MayLeave = false; ///< The line jumps, or ends a block.
  std::set<Standing> Before;
  std::map<Name, std::set<std::pair<PointerSource, TermId>>> Values;
  std::map<TermId, std::vector<PointerFate>> Fates;
  std::set<TermId> Dereferenced;
};

Accountant::Accountant(const FunctionView &In, const Graph &Code, Journal &Log,
                       ByteRange Line)
    : In(In), Code(Code), Log(Log), Terms(Log.Terms), Line(Line),
      IsNamed(In.Body.Variables.size()) {
  if (In.Links.Contents->Types[In.Body.Result].isAggregate())
    ResultAddress = Terms.named(TermKind::Parameter, 0);
  In.Body.walk(In.Body.Body, [&](NodeId Id) {
    const Node &Own = In.Body[Id];
    if (!isOnLine(Id))
      return true;
    // A macro's own variables mean nothing to its user.
    if ((Own.Kind == NodeKind::Variable || Own.Kind == NodeKind::Declare) &&
        !Own.has(Node::Hidden))
      IsNamed.set(Own.Ref);
    MayLeave |= Own.isJump() || Own.isLabel() || Own.Kind == NodeKind::Block;
    return true;
  });
}

bool Accountant::isOnLine(NodeId Id) const {
  if (Id == NoId)
    return false;
  uint32_t Offset = faultOffset(In.Body, Id);
  return Line.contains({Offset, Offset});
}

PointerSource Accountant::sourceOf(const State &Path, Value Pointer) const {
  using Source = PointerSource::Form;
  if (Pointer.isConstant())
    return {Source::Null, Log.cause(Pointer.Origin).Node};
  TermId Root = Terms.root(Pointer);
  if (const Object *Known = Path.find(Root); Known && Known->has(Object::Owned))
    return {Source::Acquired, Log.cause(Known->Acquisition).Node};
  const Term *Own = &Terms[Root];
  if (Own->isStaticAddress())
    return {Source::NotOnHeap, NoId};
  if (Own->has(Term::Vague))
    return {Source::Forgotten, NoId};
  if (Own->Kind == TermKind::Parameter)
    return {Source::Parameter, NoId};
  bool IsRead = Own->Kind == TermKind::Content;
  // A version is named after the call that has made it.
  while (Own->hasOperands())
    Own = &Terms[Own->Kind == TermKind::Version ? Own->Right.Base
                                                : Own->Left.Base];
  auto Call = static_cast<NodeId>(Own->Left.Offset);
  if (Own->Kind < TermKind::Resource || Call >= In.Body.Nodes.size() ||
      In.Body[Call].Kind != NodeKind::Call)
    return {Own->Kind < TermKind::Local ? Source::Inherited : Source::Forgotten,
            NoId};
  return {IsRead ? Source::Written : Source::Result, Call};
}

void Accountant::note(const State &Path, Name Of, Value Pointer) {
  TermId Root = Terms.root(Pointer);
  if (!Terms[Root].has(Term::Undefined) &&
      (Root != NoTerm || Pointer.Origin != 0))
    Values[Of].emplace(sourceOf(Path, Pointer), Root);
}

void Accountant::noteVariable(const State &Path, uint32_t Index) {
  const Type &Declared =
      In.Links.Contents->Types[In.Body.Variables[Index].Type];
  auto Consider = [&](Value Held, bool IsPointer, bool IsInside) {
    const Object *Known = Path.find(Terms.root(Held));
    bool IsOwned = Known && Known->has(Object::Owned);
    bool IsWanted = IsNamed[Index] ? IsOwned || (IsPointer && !IsInside)
                                   : IsOwned && Known->isHeld();
    // What a call has given may be a block that nothing shows to be one.
    if (!IsWanted && (MayLeave || IsNamed.none()) && IsPointer) {
      PointerSource::Form From = sourceOf(Path, Held).Kind;
      IsWanted = From == PointerSource::Form::Result ||
                 (From == PointerSource::Form::Acquired &&
                  !Known->has(Object::Released));
    }
    if (IsWanted)
      note(Path, {Index, NoId, IsInside}, Held);
  };
  if (!Code.InMemory[Index])
    return Consider(Path.Slots[Index], Declared.isPointer(), false);
  TermId Local = Terms.named(TermKind::Local, Index);
  for (const Cell &One : Path.cellsOf(Local))
    if (One.Kind == Cell::Form::Scalar)
      Consider(One.Held, One.Type.isPointer(), Declared.isAggregate());
  // A callee has written it, in a way that no cell records.
  const Object *Changed = Path.find(Local);
  if (Changed && Changed->Epoch != NoTerm && Path.cellsOf(Local).empty() &&
      (IsNamed[Index] || MayLeave || IsNamed.none()) &&
      (Declared.isPointer() || Declared.Kind == TypeKind::Record)) {
    PointerSource From = sourceOf(Path, Value::of(Changed->Epoch));
    if (From.Kind == PointerSource::Form::Result)
      From.Kind = PointerSource::Form::Written;
    Values[{Index, NoId, Declared.isAggregate()}].emplace(From, NoTerm);
  }
}

std::set<Accountant::Standing>
Accountant::standingsOf(ArrayRef<State> Paths) const {
  std::set<Standing> All;
  for (const State &Path : Paths) {
    for (const Object &Known : Path.Objects) {
      if (Known.has(Object::Released))
        All.emplace(Known.Root, Form::Released, FindingRule());
      else if (Known.has(Object::Escaped))
        All.emplace(Known.Root, Form::Stored, FindingRule());
      else if (Known.has(Object::Owned))
        for (FindingRule Rule : Known.Assumed.Rules.members())
          All.emplace(Known.Root, Form::Excused, Rule);
    }
    for (const Cell &One : Path.Cells)
      if (TermKind Holder = Terms[One.Root].Kind;
          One.Kind == Cell::Form::Scalar && Holder != TermKind::Local &&
          Terms.root(One.Held) != One.Root)
        All.emplace(Terms.root(One.Held),
                    Holder == TermKind::Resource ? Form::Nested
                    : One.Root == ResultAddress  ? Form::Returned
                                                 : Form::Stored,
                    FindingRule());
  }
  return All;
}

void Accountant::before(ArrayRef<State> Paths, NodeId Node,
                        const Instruction *Next) {
  if (Next)
    Before = standingsOf(Paths);
  // A declaration starts with no value in its variable.
  if (!isOnLine(Node) || (Next && Next->Code == Opcode::Begin))
    return;
  IsReached = true;
  for (const State &Path : Paths) {
    for (uint32_t Index = 0; Index < In.Body.Variables.size(); ++Index)
      noteVariable(Path, Index);
    if (Next && Next->A.isSlot() && Next->Code >= Opcode::Load &&
        Next->Code <= Opcode::Zero)
      Dereferenced.insert(Terms.root(Path.Slots[Next->A.Slot]));
  }
}

void Accountant::after(ArrayRef<State> Paths, const Instruction &Done) {
  for (const Standing &Now : standingsOf(Paths))
    if (auto [Root, Kind, Rule] = Now; !Before.count(Now) && Root != NoTerm)
      addFate(Fates[Root],
              {Done.Node, Kind, Kind == Form::Excused ? Rule : RuleSet()});
  if (!isOnLine(Done.Node) ||
      (Done.Code != Opcode::Load && Done.Code != Opcode::Call))
    return;
  for (const State &Path : Paths) {
    Value Given = Path.Slots[Done.Result];
    if (Done.Type.isPointer() || Path.has(Terms.root(Given), Object::Owned))
      note(Path, {NoId, Done.Node, false}, Given);
    if (Done.Code == Opcode::Call)
      for (const Object &Known : Path.Objects) {
        const Cause &Made = Log.cause(Known.Acquisition);
        if (Known.has(Object::Owned) && Made.Node == Done.Node &&
            Made.IsIndirect)
          note(Path, {NoId, Done.Node, true}, Value::of(Known.Root));
        if (Known.Needed == Need::Valid &&
            Log.cause(Known.Access).Node == Done.Node)
          Dereferenced.insert(Known.Root);
      }
  }
}

LineAccount Accountant::finish(const Run &Finished) {
  for (const Outcome &End : Finished.Outcomes) {
    if (End.Kind == Outcome::Form::Return)
      addFate(Fates[Terms.root(End.At.Slots[0])], {End.Node, Form::Returned});
    for (const Object &Known : End.At.Objects)
      if (End.Kind == Outcome::Form::Abort && Known.isHeld() &&
          !any_of(Fates[Known.Root],
                  [](PointerFate One) { return One.Kind == Form::Stored; }))
        addFate(Fates[Known.Root], {End.Node, Form::HeldAtExit});
  }
  for (const Finding &Found : Finished.Findings)
    if (isLeak(Found.Kind))
      addFate(Fates[Terms.root(Found.Culprit)],
              {Log.cause(Found.Fault).Node, Form::Lost, Found.Assumed.Rules});
  Fates.erase(NoTerm);

  LineAccount Made{IsReached, {}};
  // Variables come first, and an expression adds nothing that one of them has.
  std::set<TermId> InVariables;
  for (const auto &[Of, Seen] : Values) {
    auto [Variable, Expression, IsInside] = Of;
    PointerAccount Own{Variable, Expression, IsInside, false, {}};
    bool IsNews = Variable != NoId;
    for (auto [Source, Root] : Seen) {
      IsNews |= Root != NoTerm && !InVariables.count(Root);
      if (Variable != NoId)
        InVariables.insert(Root);
      Own.IsDereferenced |= Root != NoTerm && Dereferenced.count(Root);
      std::vector<PointerFate> &Told = Own.Sources[Source];
      for (PointerFate One : Fates[Root])
        addFate(Told, One);
    }
    if (IsNews)
      Made.Pointers.push_back(std::move(Own));
  }
  return Made;
}

} // namespace

LineAccount accountFor(const Analysis &Analysed, ProcedureId Id,
                       ByteRange Line) {
  const Program &Linked = Analysed.program();
  FunctionView In = FunctionView::of(Linked, Id);
  Graph Code = lowerFunction(Linked, Analysed.facts(), In.Links, In.Body);
  Journal Log;
  Accountant Keeper(In, Code, Log, Line);
  RunOptions Options = Analysed.optionsFor(Id);
  Options.Followed = RuleSet::all();
  Options.Observer = &Keeper;
  SummaryProvider Callees(Analysed, Id);
  return Keeper.finish(Executor(Linked, Analysed.facts(), Log, Callees, Code,
                                In.Body.Nodes.size(), Options)
                           .runFromEntry());
}

} // namespace heapmend
