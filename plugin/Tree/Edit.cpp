#include "Tree/Edit.h"

using namespace llvm;

namespace heapmend {
namespace {

NodeId addSynthetic(Function &To, NodeKind Kind, TypeId Type,
                    ArrayRef<NodeId> Children = {}, uint32_t Ref = 0) {
  Node New;
  New.Kind = Kind;
  New.Type = Type;
  New.Ref = Ref;
  New.Flags = Node::Synthetic;
  return To.add(New, Children);
}

NodeId readOf(Function &In, uint32_t Index) {
  TypeId Type = In.Variables[Index].Type;
  return addSynthetic(In, NodeKind::Load, Type,
                      addSynthetic(In, NodeKind::Variable, Type, {}, Index));
}

} // namespace

void setChildren(Function &In, NodeId Parent, ArrayRef<NodeId> Children) {
  In.Nodes[Parent].FirstChild = In.Children.size();
  In.Nodes[Parent].ChildCount = Children.size();
  append_range(In.Children, Children);
}

void replaceNode(Function &In, NodeId Old, ArrayRef<NodeId> New) {
  NodeId Parent = In.parents()[Old];
  std::vector<NodeId> Children = In.children(Parent);
  auto At = find(Children, Old);
  if (In[Parent].Kind == NodeKind::Block)
    Children.insert(Children.erase(At), New.begin(), New.end());
  else
    *At = New.size() == 1 ? New[0]
                          : addSynthetic(In, NodeKind::Block, VoidType, New);
  setChildren(In, Parent, Children);
}

Function withHoles(Function Original, ArrayRef<Site> Sites,
                   std::vector<NodeId> &Holes) {
  Original.Variables.push_back({0, IntType});
  for (const Site &Where : Sites) {
    Holes.push_back(addSynthetic(Original, NodeKind::Block, VoidType));
    NodeId Both[] = {Holes.back(), Where.Statement};
    if (Where.Kind == Site::Form::After)
      std::swap(Both[0], Both[1]);
    replaceNode(Original, Where.Statement, Both);
  }
  return Original;
}

Draft::Draft(const Unit &Contents, const Function &Original, Site At)
    : Contents(Contents), Original(Original), Where(std::move(At)),
      Body(Original) {
  Hole = add(NodeKind::Block, VoidType);
  std::vector<NodeId> Statements;
  for (NodeId Named : Where.Named) {
    uint32_t Index = Body.Variables.size();
    Body.Variables.push_back({0, Body[Named].Type});
    replaceNode(Body, Named, readOf(Body, Index));
    Statements.push_back(add(NodeKind::Declarations, VoidType,
                             add(NodeKind::Declare, VoidType, Named, Index)));
  }
  Body.Variables.push_back({0, IntType});

  prepare();
  if (Where.Kind == Site::Form::Otherwise) {
    std::vector<NodeId> Parts = Body.children(Where.Statement);
    Parts.push_back(Hole);
    setChildren(Body, Where.Statement, Parts);
    return;
  }
  if (Where.Kind == Site::Form::InsideMacro) {
    NodeId Test = Where.MacroCondition;
    replaceNode(Body, Test, constant(IntType, Where.LeavesWhenTrue, ""));
    if (!Where.LeavesWhenTrue)
      Test = operation(Operator::Not, Test);
    NodeId Inside = add(NodeKind::Block, VoidType, {Hole, Where.Statement});
    Statements.push_back(add(NodeKind::If, VoidType, {Test, Inside}));
  } else if (Where.Kind == Site::Form::Before) {
    append_range(Statements, ArrayRef<NodeId>{Hole, Where.Statement});
  } else {
    append_range(Statements, ArrayRef<NodeId>{Where.Statement, Hole});
  }
  replaceNode(Body, Where.Statement, Statements);
  if (Where.Prepared.Kind == Preparation::Form::DeadCheck)
    emptyCheck();
}

std::vector<uint32_t> Draft::variablesInScope() const {
  std::vector<uint32_t> Visible;
  auto Offer = [&](uint32_t Index) {
    StringId Name = Body.Variables[Index].Name;
    if (Name == 0 || none_of(Visible, [&](uint32_t Inner) {
          return Body.Variables[Inner].Name == Name;
        }))
      Visible.push_back(Index);
  };
  std::vector<NodeId> Parents = Body.parents();
  for (NodeId Inner = Hole; Parents[Inner] != NoId; Inner = Parents[Inner])
    for (NodeId Earlier :
         reverse(Body.children(Parents[Inner]).take_while([&](NodeId Sibling) {
           return Sibling != Inner;
         })))
      // A macro's own variables are not the maintainer's to name.
      if (Body[Earlier].Kind == NodeKind::Declarations)
        for (NodeId Declared : reverse(Body.children(Earlier)))
          if (!Body[Declared].has(Node::Hidden) || Body[Declared].Macro == 0 ||
              Body[Declared].Range.Begin != Body[Earlier].Range.Begin)
            Offer(Body[Declared].Ref);
  for (uint32_t Index = 0; Index < Body.ParameterCount; ++Index)
    if (Body.Variables[Index].Name != 0)
      Offer(Index);
  return Visible;
}

ArrayRef<NodeId> Draft::statementsAfterHole() const {
  NodeId Outer = Original.parents()[Where.Statement];
  return Original[Outer].Kind != NodeKind::Block || !Where.isPlain()
             ? ArrayRef<NodeId>()
             : Original.children(Outer)
                   .drop_until([&](NodeId Id) { return Id == Where.Statement; })
                   .drop_front(Where.Kind == Site::Form::After);
}

Function Draft::applied(const Edit &Change) const {
  Function Edited = Body;
  NodeId Statement = Where.Statement;
  switch (Change.Kind) {
  case Edit::Action::Insert:
    if (Change.LastSkipped != NoId) {
      Edited.Labels.push_back(0);
      NodeId Nothing = addSynthetic(Edited, NodeKind::Empty, VoidType);
      replaceNode(
          Edited, Change.LastSkipped,
          {Change.LastSkipped, addSynthetic(Edited, NodeKind::Label, VoidType,
                                            Nothing, spareLabel())});
    }
    break;
  case Edit::Action::Guard:
    if (Change.Subject == NoId)
      replaceNode(Edited, Statement, {});
    else
      replaceNode(Edited, Statement,
                  addSynthetic(Edited, NodeKind::If, VoidType,
                               {Change.Subject, Statement}));
    break;
  case Edit::Action::Move: {
    replaceNode(Edited, Statement, {});
    // The copies share their nodes, so a run tells of them all as one.
    NodeId Moved = Change.Condition == NoId
                       ? Statement
                       : addSynthetic(Edited, NodeKind::If, VoidType,
                                      {Change.Condition, Statement});
    for (NodeId Jump : Change.Uses)
      replaceNode(Edited, Jump, {Moved, Jump});
    if (Change.Subject != NoId)
      replaceNode(Edited, Change.Subject, {Change.Subject, Moved});
    break;
  }
  case Edit::Action::Save: {
    uint32_t Index = temporary(Where.Named.size());
    TypeId Type = Edited.Variables[Index].Type = Edited[Change.Subject].Type;
    for (NodeId Use : Change.Uses)
      replaceNode(Edited, Use, readOf(Edited, Index));
    NodeId Place = addSynthetic(Edited, NodeKind::Variable, Type, {}, Index);
    NodeId Store =
        addSynthetic(Edited, NodeKind::Assign, Type, {Place, Change.Subject});
    setChildren(Edited, Hole,
                addSynthetic(Edited, NodeKind::Evaluate, VoidType, Store));
    return Edited;
  }
  }
  setChildren(Edited, Hole, Change.Commands);
  return Edited;
}

NodeId Draft::add(NodeKind Kind, TypeId Type, ArrayRef<NodeId> Children,
                  uint32_t Ref) {
  return addSynthetic(Body, Kind, Type, Children, Ref);
}

NodeId Draft::variable(uint32_t Index) {
  return add(NodeKind::Variable, Body.Variables[Index].Type, {}, Index);
}

NodeId Draft::member(NodeId Record, const Field &Member) {
  NodeId Id = add(NodeKind::Member, Member.Type, Record);
  Body.Nodes[Id].Value = Member.BitOffset;
  Body.Nodes[Id].Name = Member.Name;
  return Id;
}

NodeId Draft::constant(TypeId Type, int64_t Value, std::string Spelling) {
  NodeId Id = add(NodeKind::Constant, Type);
  Body.Nodes[Id].Value = Value;
  spell(Id, std::move(Spelling));
  return Id;
}

NodeId Draft::operation(Operator Op, ArrayRef<NodeId> Operands) {
  NodeId Id = add(Operands.size() == 1 ? NodeKind::Unary : NodeKind::Binary,
                  IntType, Operands);
  Body.Nodes[Id].Op = Op;
  return Id;
}

NodeId Draft::assignment(NodeId Place, NodeId Value) {
  return add(NodeKind::Evaluate, VoidType,
             add(NodeKind::Assign, Body[Place].Type, {Place, Value}));
}

NodeId Draft::clone(const Function &From, NodeId Id) {
  std::vector<NodeId> Children = From.children(Id);
  for (NodeId &Child : Children)
    Child = clone(From, Child);
  Node Copy = From[Id];
  if (&From != &Original && Copy.Kind == NodeKind::Variable) {
    std::vector<uint32_t> Scope = variablesInScope();
    Copy.Ref = *find_if(Scope, [&](uint32_t Own) {
      return Body.Variables[Own].Name == From.Variables[Copy.Ref].Name;
    });
  }
  return Body.add(Copy, Children);
}

StringRef Draft::spelling(NodeId Id) const {
  auto Known = Spellings.find(Id);
  return Known == Spellings.end() ? StringRef() : Known->second;
}

void Draft::truncate(size_t Count) {
  if (Count == Body.Nodes.size())
    return;
  for (NodeId Id = Count; Id < Body.Nodes.size(); ++Id)
    Spellings.erase(Id);
  Body.Children.resize(Body[Count].FirstChild);
  Body.Nodes.resize(Count);
}

} // namespace heapmend
