#include "Tree/Verify.h"

using namespace llvm;

namespace heapmend {
namespace {

struct Arity {
  uint32_t Least;
  uint32_t Most;
};

Arity arity(NodeKind Kind) {
  switch (Kind) {
  case NodeKind::Block:
  case NodeKind::Declarations:
  case NodeKind::Assembly:
  case NodeKind::Aggregate:
  case NodeKind::Unknown:
    return {0, NoId};
  case NodeKind::Call:
    return {1, NoId};
  case NodeKind::Goto:
  case NodeKind::Break:
  case NodeKind::Continue:
  case NodeKind::Empty:
  case NodeKind::Constant:
  case NodeKind::String:
  case NodeKind::Variable:
  case NodeKind::Global:
  case NodeKind::Function:
    return {0, 0};
  case NodeKind::Declare:
  case NodeKind::Return:
    return {0, 1};
  case NodeKind::While:
  case NodeKind::DoWhile:
  case NodeKind::Switch:
  case NodeKind::Subscript:
  case NodeKind::Binary:
  case NodeKind::Assign:
  case NodeKind::Update:
  case NodeKind::And:
  case NodeKind::Or:
  case NodeKind::OrElse:
  case NodeKind::Comma:
    return {2, 2};
  case NodeKind::If:
    return {2, 3};
  case NodeKind::Case:
  case NodeKind::Conditional:
    return {3, 3};
  case NodeKind::For:
    return {4, 4};
  default:
    return {1, 1};
  }
}

bool hasValidRef(const Unit &U, const Function &F, const Node &N) {
  switch (N.Kind) {
  case NodeKind::Declare:
  case NodeKind::Variable:
    return N.Ref < F.Variables.size();
  case NodeKind::Label:
  case NodeKind::Goto:
    return N.Ref < F.Labels.size();
  case NodeKind::Global:
    return N.Ref < U.Globals.size();
  case NodeKind::Function:
    return N.Ref < U.Callees.size();
  default:
    return true;
  }
}

bool isValidNode(const Unit &U, const Function &F, const Node &N) {
  return N.Kind <= NodeKind::Last && N.Op <= Operator::Last &&
         N.Type < U.Types.size() && N.Name < U.Strings.size() &&
         N.Macro < U.Strings.size() && N.Range.Begin <= N.Range.End &&
         N.ChildCount >= arity(N.Kind).Least &&
         N.ChildCount <= arity(N.Kind).Most &&
         uint64_t(N.FirstChild) + N.ChildCount <= F.Children.size() &&
         hasValidRef(U, F, N);
}

/// Children come before their only parent, so there are no cycles.
bool formsTree(const Function &F) {
  std::vector<unsigned> Heights(F.Nodes.size(), 1);
  std::vector<bool> HasParent(F.Nodes.size());
  for (NodeId Id = 0; Id < F.Nodes.size(); ++Id)
    for (NodeId Child : F.children(Id)) {
      if (Child >= Id || HasParent[Child] || Heights[Child] > 4 * MaxNesting)
        return false;
      HasParent[Child] = true;
      Heights[Id] = std::max(Heights[Id], Heights[Child] + 1);
    }
  return true;
}

bool isValidFunction(const Unit &U, const Function &F) {
  auto IsValidVariable = [&](const Variable &V) {
    return V.Name < U.Strings.size() && V.Type < U.Types.size() &&
           (V.Cleanup == NoId || V.Cleanup < U.Callees.size());
  };
  return F.Callee < U.Callees.size() && F.File < U.Header.Files.size() &&
         F.Result < U.Types.size() && F.ParameterCount <= F.Variables.size() &&
         F.VisibleUnaries <= U.Unaries.size() &&
         (F.Body == NoId || F.Body < F.Nodes.size()) &&
         all_of(F.Variables, IsValidVariable) &&
         all_of(F.Labels, [&](StringId L) { return L < U.Strings.size(); }) &&
         all_of(F.Nodes, [&](const Node &N) { return isValidNode(U, F, N); }) &&
         formsTree(F);
}

bool isValidInitialValue(const Unit &U, const InitialValue &V) {
  using Form = InitialValue::Form;
  return V.Kind <= Form::Last && V.Field < U.Strings.size() &&
         (V.Kind != Form::Function || V.Ref < U.Callees.size()) &&
         (V.Kind != Form::Global || V.Ref < U.Globals.size());
}

} // namespace

bool isWellFormed(const Unit &Checked) {
  auto IsString = [&](StringId Id) { return Id < Checked.Strings.size(); };
  auto IsType = [&](TypeId Id) { return Id < Checked.Types.size(); };
  auto IsValidType = [&](const Type &T) {
    return T.Kind <= TypeKind::Last && T.Size >= 0 && IsType(T.Element) &&
           IsString(T.Spelling) && IsString(T.Tag) &&
           all_of(T.Fields, [&](const Field &F) {
             return IsString(F.Name) && IsType(F.Type);
           });
  };
  auto IsValidCallee = [&](const Callee &C) {
    return IsString(C.Name) && all_of(C.Parameters, IsType);
  };
  auto IsValidAnnotated = [&](const AnnotatedFunction &A) {
    return IsValidCallee(A.Declared) && IsType(A.Result) &&
           IsString(A.Allocator);
  };
  auto IsValidGlobal = [&](const Global &G) {
    return IsString(G.Name) && IsType(G.Type) &&
           all_of(G.Initialiser, [&](const InitialValue &V) {
             return isValidInitialValue(Checked, V);
           });
  };
  auto IsValidWrapper = [&](const CallWrapper &W) {
    return IsString(W.Macro) && IsString(W.Function);
  };
  return IsString(0) && IsType(VoidPointerType) &&
         Checked.Types[VoidPointerType].Size <= 16 &&
         all_of(Checked.Types, IsValidType) &&
         all_of(Checked.Callees, IsValidCallee) &&
         all_of(Checked.Globals, IsValidGlobal) &&
         all_of(Checked.Unaries, IsString) &&
         all_of(Checked.Wrappers, IsValidWrapper) &&
         all_of(Checked.Annotated, IsValidAnnotated) &&
         all_of(Checked.OutOfMemoryCodes,
                [&](const NamedConstant &C) { return IsString(C.Name); }) &&
         all_of(Checked.Functions,
                [&](const Function &F) { return isValidFunction(Checked, F); });
}

} // namespace heapmend
