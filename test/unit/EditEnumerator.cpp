// Makes every small edit to the `task` functions of a store, whether or not it
// makes sense, and asks the prover about each. utils/fuzz/edits.py runs the
// results.
//
//   heapmend-edits [--summaries] LIB STORE RELEASER...
//
// It prints one JSON object a line: the function, the kind of edit, the
// obligation that blocks it if any does, and the text of the edited function.
// With --summaries the prover treats every callee as too large to step into.

#include "Conventions/LikelyCleanup.h"
#include "Driver/Loader.h"
#include "Driver/Models.h"
#include "Proof/RefinementCheck.h"
#include "Rewrite/TextEdit.h"
#include "Support/Failure.h"
#include "Tree/Store.h"
#include "Tree/UnitFile.h"
#include "llvm/Support/JSON.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace llvm;
using namespace heapmend;

namespace {

/// The edits at one site.
class Enumerator {
public:
  Enumerator(const FunctionView &In, const ProgramFacts &Facts,
             const Ownership &Known, flow::Interpreter &Machine,
             RecordedCalls &Recorded, const ErrorConvention &Failing,
             StringRef Text, const Style &Layout, Site Where)
      : In(In), Contents(*In.Links.Contents), Facts(Facts), Failing(Failing),
        Text(Text), Layout(Layout), Links(In.Links),
        Open(Contents, In.Body, std::move(Where)),
        Owners(In.Linked, Facts, In.Id),
        Proof(Machine, Recorded, Owners, Facts, Known, In.Linked, In.Id, Links,
              Open, Failing) {}

  void run(ArrayRef<std::string> Releasers);

private:
  void findPlaces();
  void findReleases(ArrayRef<std::string> Releasers);
  void findConditions();
  void tryInsertions();
  void tryRemovals();
  void tryExits();
  void emit(StringRef Kind, const Edit &Change);
  void insert(StringRef Kind, std::vector<NodeId> Commands,
              NodeId Condition = NoId);
  const Type &typeOf(NodeId Id) const {
    return Contents.Types[Open.body()[Id].Type];
  }
  NodeId nothingFor(NodeId Place) {
    bool IsPointer = typeOf(Place).isPointer();
    return Open.constant(Open.body()[Place].Type, IsPointer ? 0 : -1,
                         IsPointer ? "NULL" : "-1");
  }

  const FunctionView &In;
  const Unit &Contents;
  const ProgramFacts &Facts;
  const ErrorConvention &Failing;
  StringRef Text;
  const Style &Layout;
  LinkedUnit Links;
  Draft Open;
  sharing::SoleReferences Owners;
  RefinementCheck Proof;
  std::optional<Unproved> Blocker; ///< Of the last edit.
  std::vector<NodeId> Places;
  /// Each with the place that it releases.
  std::vector<std::pair<NodeId, NodeId>> Releases;
  std::vector<NodeId> Conditions;
};

void Enumerator::emit(StringRef Kind, const Edit &Change) {
  ProofResult Found = Proof.check(Change);
  Blocker = Found.Blocker;
  // An edit that rests on a guess may do harm, as a refuted one may.
  std::string Why = Blocker ? Blocker->describe("its line") : "";
  if (Found.isAssumed())
    Why = ("it assumes " + textOf(Found.Guesses[0].Rule).Name).str();
  std::string Edited = applyEdit(Text, renderEdit(Text, Layout, Open, Change));
  ByteRange Range = In.Body.Range;
  outs() << json::Object{{"function", In.Linked[In.Id].Name},
                         {"kind", Kind},
                         {"blocker", Why},
                         {"text", StringRef(Edited).slice(
                                      Range.Begin,
                                      Range.End + Edited.size() - Text.size())}}
         << "\n";
}

void Enumerator::insert(StringRef Kind, std::vector<NodeId> Commands,
                        NodeId Condition) {
  if (Condition != NoId)
    Commands = {
        Open.add(NodeKind::If, VoidType,
                 {Condition, Open.add(NodeKind::Block, VoidType, Commands)})};
  emit(Kind, {Edit::Action::Insert, std::move(Commands), NoId, {}});
}

/// The variables that can hold something, and the pointers in what they point
/// to.
void Enumerator::findPlaces() {
  for (uint32_t Index : Open.variablesInScope()) {
    NodeId Place = Open.variable(Index);
    if (!typeOf(Place).isPointer() &&
        !Contents.string(In.Body.Variables[Index].Name).contains("fd"))
      continue;
    Places.push_back(Place);
    if (!typeOf(Place).isPointer())
      continue;
    for (const Field &Member : Contents.Types[typeOf(Place).Element].Fields)
      if (Contents.Types[Member.Type].isPointer()) {
        Places.push_back(
            Open.member(Open.add(NodeKind::Dereference, typeOf(Place).Element,
                                 Open.load(Place)),
                        Member));
        break;
      }
  }
}

void Enumerator::findReleases(ArrayRef<std::string> Releasers) {
  for (const std::string &Name : Releasers) {
    ProcedureId Id = In.Linked.resolve(In.Linked[In.Id].Unit, Name);
    FunctionView Callee = FunctionView::of(In.Linked, Id);
    const Unit &Theirs = *Callee.Links.Contents;
    const Type &Wanted = Theirs.Types[Callee.Body.Variables[0].Type];
    StringRef Tag = Theirs.string(Theirs.Types[Wanted.Element].Tag);
    Links.Callees.push_back(Id);
    for (NodeId Place : Places) {
      const Type &Given = typeOf(Place);
      if (Given.isPointer() != Wanted.isPointer() ||
          (!Tag.empty() &&
           Tag != Contents.string(Contents.Types[Given.Element].Tag)))
        continue;
      NodeId Function =
          Open.add(NodeKind::Function, VoidType, {}, Links.Callees.size() - 1);
      Open.spell(Function, Name);
      Releases.emplace_back(Open.add(NodeKind::Evaluate, VoidType,
                                     Open.add(NodeKind::Call, VoidType,
                                              {Function, Open.load(Place)})),
                            Place);
    }
  }
}

/// The function's own tests that can be repeated here, both ways round.
void Enumerator::findConditions() {
  constexpr size_t MaxConditions = 6;
  const Function &Body = In.Body;
  std::vector<uint32_t> Scope = Open.variablesInScope();
  Body.walk(Body.Body, [&](NodeId If) {
    NodeId Test = Body[If].Kind == NodeKind::If ? Body.child(If, 0) : NoId;
    if (Test == NoId || Conditions.size() >= MaxConditions ||
        Body[Test].has(Node::Hidden) || Body.hasSideEffects(Test) ||
        Body[If].Range.End < Body[Open.site().Statement].Range.Begin ||
        Body.any(Test, [&](NodeId Id) {
          return Body[Id].Kind == NodeKind::Variable &&
                 !is_contained(Scope, Body[Id].Ref);
        }))
      return true;
    Conditions.push_back(Open.clone(Test));
    Conditions.push_back(Open.operation(Operator::Not, Conditions.back()));
    return true;
  });
}

void Enumerator::tryInsertions() {
  for (auto [Release, Place] : Releases) {
    StringRef Kind = typeOf(Place).isPointer() ? "release" : "close";
    insert(Kind, {Release});
    insert(Kind, {Release, Open.assignment(Place, nothingFor(Place))});
    for (NodeId Condition : Conditions)
      insert(Kind, {Release}, Condition);
  }
  for (NodeId Place : Places)
    insert("reset", {Open.assignment(Place, nothingFor(Place))});
}

void Enumerator::tryRemovals() {
  const Function &Body = In.Body;
  NodeId Statement = Open.site().Statement;
  if (Body[Statement].Kind != NodeKind::Evaluate)
    return;
  emit("deletion", {Edit::Action::Guard, {}, NoId, {}});
  for (NodeId Condition : Conditions)
    emit("deletion", {Edit::Action::Guard, {}, Condition, {}});
  NodeId Block = Body.parents()[Statement];
  for (NodeId Later : Body.children(Block))
    if (Body[Block].Kind == NodeKind::Block &&
        Body[Later].Range.Begin > Body[Statement].Range.Begin &&
        !Body[Later].isJump() && !Body[Later].isLabel())
      for (bool Copies : {false, true}) {
        std::vector<NodeId> Jumps;
        Body.walk(Block, [&](NodeId Id) {
          if (Copies && Body[Id].isJump() && !Body[Id].has(Node::Hidden) &&
              Body[Id].Range.Begin > Body[Statement].Range.Begin &&
              Body[Id].Range.End <= Body[Later].Range.End)
            Jumps.push_back(Id);
          return true;
        });
        if (Copies != Jumps.empty())
          emit("move", {Edit::Action::Move, {}, Later, Jumps});
      }
}

/// With no clean-up, with each single release, with the likely clean-up, and
/// with both; to each label, and with each failure value and with success.
void Enumerator::tryExits() {
  const Function &Body = In.Body;
  NodeId Statement = Open.site().Statement;
  std::vector<NodeId> Exits{
      Open.add(NodeKind::Return, VoidType, Open.constant(Body.Result, 0, "0"))};
  for (const FailureValue &One : Failing.failureValues().take_front())
    if (One.Value != 0)
      Exits.push_back(
          Open.add(NodeKind::Return, VoidType,
                   Open.constant(Body.Result, One.Value, One.Spelling)));
  for (uint32_t Label = 0; Label < Body.Labels.size(); ++Label) {
    Exits.push_back(Open.add(NodeKind::Goto, VoidType, {}, Label));
    if (Body[Statement].Kind == NodeKind::Goto && Body[Statement].Ref != Label)
      insert("label", {Exits.back()});
  }
  std::vector<std::vector<NodeId>> Preludes(2);
  for (NodeId Id : likelyCleanupAt(Open, Proof.opened().View,
                                   Proof.opened().Blocks, Facts, Failing))
    Preludes[1].push_back(
        Body[Id].isStatement()
            ? Open.clone(Id)
            : Open.add(NodeKind::Evaluate, VoidType, Open.clone(Id)));
  Preludes.resize(Preludes[1].empty() ? 1 : 2);
  for (size_t Plain = Preludes.size(); Plain-- > 0;)
    for (auto [Release, Place] : Releases)
      if (Open.body()[Place].Kind == NodeKind::Variable) {
        Preludes.push_back(Preludes[Plain]);
        Preludes.back().push_back(Release);
      }
  for (NodeId Place : Places) {
    if (Open.body()[Place].Kind != NodeKind::Variable ||
        !typeOf(Place).isPointer())
      continue;
    NodeId IsNull = Open.operation(Operator::Not, Open.load(Place));
    // Where no exit can be right, one will do.
    insert("exit", {Exits.back()}, IsNull);
    if (Blocker && (Blocker->Failed == Obligation::IsReached ||
                    Blocker->Failed == Obligation::OriginalFaults))
      continue;
    for (NodeId Exit : Exits)
      for (std::vector<NodeId> Commands : Preludes) {
        Commands.push_back(Exit);
        insert("exit", std::move(Commands), IsNull);
      }
  }
}

void Enumerator::run(ArrayRef<std::string> Releasers) {
  findPlaces();
  findReleases(Releasers);
  findConditions();
  tryInsertions();
  tryRemovals();
  tryExits();
}

Error printEdits(StringRef Library, StringRef Store,
                 ArrayRef<std::string> Releasers, bool PrefersSummaries) {
  Program Linked;
  for (const std::string &Path : unitsInStore(Store)) {
    ErrorOr<std::unique_ptr<MemoryBuffer>> File = MemoryBuffer::getFile(Path);
    if (!File)
      return createFileError(Path, File.getError());
    Expected<Unit> Read = decodeUnit((*File)->getBuffer());
    if (!Read)
      return Read.takeError();
    Linked.add(std::make_shared<Unit>(std::move(*Read)), UnitRole::Code, 0);
  }
  if (Error Problem = loadModels(Library, {}, Linked))
    return Problem;
  Linked.link();
  StaticFacts Static(Linked);
  ProgramFacts Facts(Linked, Static, 1);
  Ownership Known(Linked, CallGraph(Linked, Static), Facts, {});
  Sources Texts;
  for (ProcedureId Id = 0; Id < Linked.procedures().size(); ++Id) {
    // The generator's other functions are the library that these call.
    if (!Linked.isProjectCode(Id) ||
        !StringRef(Linked[Id].Name).contains("task"))
      continue;
    for (const std::string &Name : Releasers)
      if (Linked.resolve(Linked[Id].Unit, Name) == NoId)
        return failure("there is no function " + Name);
    FunctionView In = FunctionView::of(Linked, Id);
    const Function &Body = In.Body;
    StringRef Text = Texts.original(Linked.fileOf(Id).Path);
    Style Layout = inferStyle(Text, *In.Links.Contents, Body);
    ErrorConvention Failing(In, Facts, {}, FailureCause::OutOfMemory);
    flow::Interpreter Machine(Linked, Facts, [](ProcedureId) {});
    RecordedCalls Recorded;
    if (PrefersSummaries)
      Machine.preferSummaries();
    std::vector<NodeId> Parents = Body.parents();
    Body.walk(Body.Body, [&](NodeId At) {
      NodeKind Kind = Body[At].Kind;
      if (Body[At].isStatement() && Kind > NodeKind::Declare &&
          Kind != NodeKind::Empty && !Body[At].isLabel() &&
          (Body[Parents[At]].Kind != NodeKind::For ||
           Body.child(Parents[At], 3) == At))
        Enumerator(In, Facts, Known, Machine, Recorded, Failing, Text, Layout,
                   {Site::Form::Before, At, {}})
            .run(Releasers);
      // What a macro expands to has no text to edit.
      return Body[At].isStatement() && !Body[At].has(Node::Hidden);
    });
  }
  return Error::success();
}

} // namespace

int main(int Count, char **Words) {
  bool PrefersSummaries = Count > 1 && StringRef(Words[1]) == "--summaries";
  Words += PrefersSummaries;
  Count -= PrefersSummaries;
  if (Count < 3) {
    errs() << "usage: heapmend-edits [--summaries] LIB STORE RELEASER...\n";
    return 2;
  }
  if (Error Problem =
          printEdits(Words[1], Words[2],
                     std::vector<std::string>(Words + 3, Words + Count),
                     PrefersSummaries)) {
    errs() << "error: " << toString(std::move(Problem)) << "\n";
    return 2;
  }
  return 0;
}
