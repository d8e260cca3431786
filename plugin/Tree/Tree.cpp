#include "Tree/Tree.h"
#include "Support/Hash.h"

namespace heapmend {

Operator mirrored(Operator Op) {
  switch (Op) {
  case Operator::Less:
    return Operator::Greater;
  case Operator::LessEqual:
    return Operator::GreaterEqual;
  case Operator::Greater:
    return Operator::Less;
  case Operator::GreaterEqual:
    return Operator::LessEqual;
  default:
    return Op;
  }
}

Operator negated(Operator Op) {
  switch (Op) {
  case Operator::Less:
    return Operator::GreaterEqual;
  case Operator::LessEqual:
    return Operator::Greater;
  case Operator::Greater:
    return Operator::LessEqual;
  case Operator::GreaterEqual:
    return Operator::Less;
  case Operator::Equal:
    return Operator::NotEqual;
  default:
    return Operator::Equal;
  }
}

const char *spelling(Operator Op) {
  static const char *const Spellings[] = {
      "",  "+", "-",  "*", "/",  "%",  "<<", ">>", "&", "|",
      "^", "<", "<=", ">", ">=", "==", "!=", "-",  "~", "!"};
  return Spellings[static_cast<unsigned>(Op)];
}

NodeId Function::add(Node New, llvm::ArrayRef<NodeId> Kids) {
  New.FirstChild = Children.size();
  New.ChildCount = Kids.size();
  Children.insert(Children.end(), Kids.begin(), Kids.end());
  Nodes.push_back(New);
  return Nodes.size() - 1;
}

void Function::walk(NodeId Root, llvm::function_ref<bool(NodeId)> Visit) const {
  if (Root == NoId || !Visit(Root))
    return;
  for (NodeId Child : children(Root))
    walk(Child, Visit);
}

bool Function::any(NodeId Root,
                   llvm::function_ref<bool(NodeId)> Matches) const {
  bool Found = false;
  walk(Root, [&](NodeId Id) {
    Found = Found || Matches(Id);
    return !Found;
  });
  return Found;
}

std::vector<NodeId> Function::parents() const {
  std::vector<NodeId> Parents(Nodes.size(), NoId);
  walk(Body, [&](NodeId Id) {
    for (NodeId Child : children(Id))
      Parents[Child] = Id;
    return true;
  });
  return Parents;
}

NodeId Function::uncast(NodeId Id) const {
  while (Nodes[Id].Kind == NodeKind::Cast)
    Id = child(Id, 0);
  return Id;
}

uint32_t Function::directCallee(NodeId Call) const {
  NodeId Target = uncast(child(Call, 0));
  while (Nodes[Target].Kind == NodeKind::AddressOf ||
         Nodes[Target].Kind == NodeKind::Dereference)
    Target = uncast(child(Target, 0));
  return Nodes[Target].Kind == NodeKind::Function ? Nodes[Target].Ref : NoId;
}

bool Function::hasSideEffects(NodeId Root) const {
  return any(Root, [&](NodeId Id) {
    switch (Nodes[Id].Kind) {
    case NodeKind::Call:
    case NodeKind::Assign:
    case NodeKind::Update:
    case NodeKind::Statements:
    case NodeKind::NextVararg:
    case NodeKind::Unknown:
      return true;
    default:
      return false;
    }
  });
}

uint64_t Function::shapeOfVariable(uint32_t Index) const {
  return mixed(0, Variables[Index].Name,
               Variables[Index].Name == 0 ? Index : 0);
}

uint64_t Function::shapeOf(NodeId Root) const {
  uint64_t Hash = 0;
  walk(Root, [&](NodeId Id) {
    const Node &Part = Nodes[Id];
    if (Part.Kind == NodeKind::Constant && Part.has(Node::Hidden) &&
        Part.Macro != 0)
      Hash = mixed(Hash, Part.Macro);
    else if (Part.Kind == NodeKind::Variable || Part.Kind == NodeKind::Declare)
      Hash = Hash * 31 + shapeOfVariable(Part.Ref);
    else if (Part.Kind != NodeKind::Cast &&
             (Part.Kind != NodeKind::AddressOf ||
              Nodes[child(Id, 0)].Kind != NodeKind::Function))
      Hash = mixed(Hash, Part.Kind, Part.Op, Part.Value, Part.Ref,
                   Part.ChildCount);
    return true;
  });
  return Hash;
}

uint32_t Function::variableRead(NodeId Id) const {
  Id = uncast(Id);
  return Nodes[Id].Kind == NodeKind::Load &&
                 Nodes[child(Id, 0)].Kind == NodeKind::Variable
             ? Nodes[child(Id, 0)].Ref
             : NoId;
}

} // namespace heapmend
