#include "Repair/Synthesis/Language.h"
#include "Rewrite/Printer.h"

using namespace llvm;

namespace heapmend {
namespace {

enum Symbol : uint8_t {
  PatchSymbol,
  CommandSymbol,
  BodySymbol,
  StepSymbol,
  ExitSymbol,
  GuardSymbol,
  AtomSymbol,
  NumberSymbol,
};

enum Tag : uint8_t {
  Insert,
  Delete,
  Skip,
  Relocate,
  Save,
  Jump,
  SkipUses,
  Pass, ///< Stands for its one child.
  If,
  IfElse,
  While,
  Sequence,
  GuardedSequence,
  Both,
  Either,
  Compare,
  Terminal,
};

constexpr unsigned SizeOfDeletion = 4;
constexpr unsigned SizeOfConnective = 2;
constexpr unsigned SizeOfLoop = 12;

class Builder {
public:
  Builder(FixSiteContext &At, const Ingredients &Parts, const Grammar &Rules,
          const Derivation &Drawn)
      : Open(At.Open), Parts(Parts), Rules(Rules), Rest(Drawn) {}

  Candidate run();

private:
  const Grammar::Rule &next() {
    const Grammar::Rule &Taken = Rules.rule(Rest.front());
    Rest = Rest.drop_front();
    return Taken;
  }
  NodeId use(const Ingredient &Part, std::string &Key) {
    Result.Size += Part.Cost;
    Key += std::to_string(Part.Node) + " ";
    return Part.Node;
  }
  NodeId block(ArrayRef<NodeId> Statements) {
    return Open.add(NodeKind::Block, VoidType, Statements);
  }
  using Topics = SmallVector<NodeId, 4>;
  NodeId guard(std::string &Key, Topics &Earlier);
  std::vector<NodeId> body(const Topics &Outer = {});
  std::vector<NodeId> command();

  Draft &Open;
  const Ingredients &Parts;
  const Grammar &Rules;
  ArrayRef<uint32_t> Rest;
  Candidate Result;
};

/// An atom that comes again, or negated, is left out: where its value was
/// forgotten, the analysis would not see the contradiction. NoId if that leaves
/// nothing.
NodeId Builder::guard(std::string &Key, Topics &Earlier) {
  const Grammar::Rule &Own = next();
  if (Own.Tag == Compare) {
    // It is as easily true by chance as two tests are.
    Result.Atoms += 2;
    Key += "c" + std::to_string(Own.Payload) + " ";
    NodeId Left = use(Parts.Numbers[next().Payload], Key);
    NodeId Right = use(Parts.Numbers[next().Payload], Key);
    return Open.operation(static_cast<Operator>(Own.Payload), {Left, Right});
  }
  const Ingredient &Drawn = Parts.Atoms[next().Payload];
  NodeId Topic = Drawn.Topic == NoId ? Drawn.Node : Drawn.Topic;
  NodeId Atom = is_contained(Earlier, Topic) ? NoId : use(Drawn, Key);
  Earlier.push_back(Topic);
  Result.Atoms += Atom != NoId;
  NodeId Rest = Own.Tag == Pass ? NoId : guard(Key, Earlier);
  if (Atom == NoId || Rest == NoId)
    return Atom == NoId ? Rest : Atom;
  Key += Own.Tag == Both ? "&" : "|";
  Result.Size += SizeOfConnective;
  return Open.add(Own.Tag == Both ? NodeKind::And : NodeKind::Or, IntType,
                  {Atom, Rest});
}

std::vector<NodeId> Builder::body(const Topics &Outer) {
  struct Guarded {
    NodeId Condition = NoId;
    std::string Key;
  };
  std::map<uint32_t, Guarded> Steps;
  uint32_t Exit = NoId;
  for (bool More = true; More;) {
    const Grammar::Rule &Own = next();
    Guarded Under;
    if (Topics Earlier = Outer; Own.Tag == GuardedSequence)
      Under.Condition = guard(Under.Key, Earlier);
    if (const Grammar::Rule &Leaf = next(); Leaf.Left == ExitSymbol)
      Exit = Leaf.Payload;
    else if (none_of(make_first_range(Steps), [&](uint32_t Other) {
               // One name is released once, by one function.
               return Parts.Steps[Other].Argument != NoId &&
                      Parts.Steps[Other].Argument ==
                          Parts.Steps[Leaf.Payload].Argument;
             }))
      Steps.try_emplace(Leaf.Payload, std::move(Under));
    More = Own.Tag != Pass;
  }

  std::vector<NodeId> Statements;
  Result.Key += "{";
  for (const auto &[Index, Under] : Steps) {
    Result.Key += Under.Key + ";";
    Result.Steps.push_back(Index);
    NodeId Statement = use(Parts.Steps[Index], Result.Key);
    Statements.push_back(
        Under.Condition == NoId
            ? Statement
            : Open.add(NodeKind::If, VoidType, {Under.Condition, Statement}));
  }
  if (Exit != NoId) {
    Result.Exits.push_back(Exit);
    append_range(Statements, Parts.Exits[Exit].Preamble);
    Statements.push_back(use(Parts.Exits[Exit], Result.Key));
  }
  Result.Key += "}";
  return Statements;
}

std::vector<NodeId> Builder::command() {
  uint32_t Kind = next().Tag;
  Candidate Before = Result;
  Result.Key += std::to_string(Kind) + " ";
  if (Kind == Pass)
    return body();
  Topics Tested;
  std::vector<NodeId> Children{guard(Result.Key, Tested)};
  ArrayRef<uint32_t> FromBody = Rest;
  Children.push_back(block(body(Tested)));
  // One `if` right inside another reads worse than `&&`.
  if (const Function &Built = Open.body();
      Built[Children[1]].ChildCount == 1 &&
      Built[Built.child(Children[1], 0)].Kind == NodeKind::If)
    Result.Size += SizeOfConnective + 1;
  if (Kind == IfElse)
    Children.push_back(block(body(Tested)));
  // `if (c) X else X` is X.
  if (Kind == IfElse &&
      Open.body().shapeOf(Children[1]) == Open.body().shapeOf(Children[2])) {
    Result = std::move(Before);
    Result.Key += std::to_string(Pass) + " ";
    Rest = FromBody;
    return body();
  }
  Result.Size += Kind == If ? 0 : SizeOfLoop;
  return {Open.add(Kind == While ? NodeKind::While : NodeKind::If, VoidType,
                   Children)};
}

Candidate Builder::run() {
  const Grammar::Rule &Top = next();
  Edit &Change = Result.Change;
  Result.FirstNode = Open.body().Nodes.size();
  Result.Key = std::to_string(Top.Tag) + " ";
  switch (Top.Tag) {
  case Insert:
    Change.Commands = command();
    Result.Trial = block(Change.Commands);
    break;
  case Delete:
  case Skip:
    Change.Kind = Edit::Action::Guard;
    Result.Size = SizeOfDeletion;
    Result.Trial = Open.add(NodeKind::Break, VoidType);
    if (Top.Tag == Skip) {
      Topics Tested;
      NodeId OnBugsPath = guard(Result.Key, Tested);
      Change.Subject = Open.operation(Operator::Not, OnBugsPath);
      Result.Trial =
          Open.add(NodeKind::If, VoidType, {OnBugsPath, Result.Trial});
    }
    break;
  case Relocate:
    Change.Kind = Edit::Action::Move;
    Result.Key += std::to_string(Top.Payload) + " ";
    Change.Subject = use(Parts.Moves[Top.Payload], Result.Key);
    Change.Uses = Parts.Moves[Top.Payload].Jumps;
    Change.Condition = Parts.Moves[Top.Payload].Condition;
    break;
  case Jump:
    Change.CleanupLabel = Parts.CleanupJumps[Top.Payload].Label;
    Result.Trial = use(Parts.CleanupJumps[Top.Payload], Result.Key);
    Change.Commands = Open.body().children(Result.Trial);
    break;
  case SkipUses: {
    Topics Tested;
    NodeId IsNull = guard(Result.Key, Tested);
    Change.LastSkipped = use(Parts.LastUses[Top.Payload], Result.Key);
    NodeId Past = Open.add(NodeKind::Goto, VoidType, {}, Open.spareLabel());
    Change.Commands = {Open.add(NodeKind::If, VoidType, {IsNull, block(Past)})};
    Result.Trial = Open.add(NodeKind::If, VoidType,
                            {IsNull, Open.add(NodeKind::Break, VoidType)});
    break;
  }
  default:
    Change.Kind = Edit::Action::Save;
    Change.Subject = use(Parts.Savings[Top.Payload], Result.Key);
    Change.Uses = Parts.Savings[Top.Payload].Uses;
  }
  return std::move(Result);
}

} // namespace

ArrayRef<const char *> symbolNames() {
  static const char *const Names[] = {"Patch", "Command", "Body", "Step",
                                      "Exit",  "Guard",   "Atom", "Number"};
  return Names;
}

std::vector<Grammar::Rule> rulesFor(FixSiteContext &At,
                                    const Ingredients &Parts) {
  std::vector<Grammar::Rule> Rules;
  auto Add = [&](Symbol Left, std::string Name, Tag Kind,
                 std::vector<uint32_t> Right, double Prior,
                 size_t Payload = 0) {
    Rules.push_back({Left, std::move(Right), std::move(Name), Kind,
                     static_cast<uint32_t>(Payload), Prior});
  };
  Printer Print(At.Of.Text, At.Of.Layout, At.Open);
  auto AddTerminals = [&](Symbol Left, Tag Kind, StringRef Prefix,
                          const auto &List) {
    for (size_t Index = 0; Index < List.size(); ++Index) {
      NodeId Id = List[Index].Node;
      Add(Left,
          Prefix.str() + (At.Open.body()[Id].isStatement()
                              ? Print.summary(Id)
                              : Print.expression(Id)),
          Kind, {}, List[Index].Prior, Index);
    }
  };
  // A path that crashes has to be left, and one that goes on must not be.
  bool MustLeave = At.Of.Bug.Kind == BugKind::NullDereference;

  Add(PatchSymbol, "INSERT Command", Insert, {CommandSymbol}, 4);
  if (Parts.MayGuard) {
    Add(PatchSymbol, "COND false", Delete, {}, 1);
    Add(PatchSymbol, "COND Guard", Skip, {GuardSymbol}, 2);
  }
  auto LineOf = [&](NodeId Id) { return std::to_string(At.Of.lineOf(Id)); };
  for (const Move &One : Parts.Moves)
    Add(PatchSymbol,
        "MOVE to line " +
            LineOf(One.Node == NoId ? One.Jumps.back() : One.Node),
        Relocate, {}, One.Prior, &One - Parts.Moves.data());
  for (const CleanupJump &One : Parts.CleanupJumps)
    Add(PatchSymbol,
        "GOTO " + At.Of.Contents.string(At.Of.Body.Labels[One.Label]).str(),
        Jump, {}, One.Prior, &One - Parts.CleanupJumps.data());
  for (const Ingredient &One : Parts.LastUses)
    Add(PatchSymbol, "SKIP Guard to line " + LineOf(One.Node), SkipUses,
        {GuardSymbol}, One.Prior, &One - Parts.LastUses.data());
  AddTerminals(PatchSymbol, Save, "SAVE ", Parts.Savings);

  Add(CommandSymbol, "Body", Pass, {BodySymbol}, MustLeave ? 0.05 : 1);
  Add(CommandSymbol, "if Guard Body", If, {GuardSymbol, BodySymbol}, 2);
  Add(CommandSymbol, "if Guard Body else Body", IfElse,
      {GuardSymbol, BodySymbol, BodySymbol}, 0.02);
  Add(CommandSymbol, "while Guard Body", While, {GuardSymbol, BodySymbol},
      0.01);

  Add(BodySymbol, "Step", Pass, {StepSymbol}, MustLeave ? 0.03 : 1);
  Add(BodySymbol, "Exit", Pass, {ExitSymbol}, MustLeave ? 1 : 0.5);
  Add(BodySymbol, "Step Body", Sequence, {StepSymbol, BodySymbol}, 0.9);
  Add(BodySymbol, "(if Guard Step) Body", GuardedSequence,
      {GuardSymbol, StepSymbol, BodySymbol}, 0.08);

  Add(GuardSymbol, "Atom", Pass, {AtomSymbol}, 1);
  Add(GuardSymbol, "Atom && Guard", Both, {AtomSymbol, GuardSymbol}, 0.2);
  Add(GuardSymbol, "Atom || Guard", Either, {AtomSymbol, GuardSymbol}, 0.06);
  for (Operator Op : {Operator::Less, Operator::LessEqual, Operator::Equal,
                      Operator::NotEqual})
    if (Parts.Numbers.size() > 1)
      Add(GuardSymbol, std::string("Number ") + spelling(Op) + " Number",
          Compare, {NumberSymbol, NumberSymbol}, 0.005,
          static_cast<size_t>(Op));

  AddTerminals(StepSymbol, Terminal, "", Parts.Steps);
  AddTerminals(ExitSymbol, Terminal, "", Parts.Exits);
  AddTerminals(AtomSymbol, Terminal, "", Parts.Atoms);
  AddTerminals(NumberSymbol, Terminal, "", Parts.Numbers);
  return Rules;
}

Candidate buildCandidate(FixSiteContext &At, const Ingredients &Parts,
                         const Grammar &Rules, const Derivation &Drawn) {
  return Builder(At, Parts, Rules, Drawn).run();
}

} // namespace heapmend
