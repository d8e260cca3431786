#include "Ownership/Uncounted.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

namespace {

struct UncountedSearch {
  bool isRecord(const Type &One) const {
    return One.Tag != 0 && In.Links.Contents->string(One.Tag) == Record;
  }
  bool pointsToRecord(NodeId Id) const {
    return In.typeOf(Id).isPointer() &&
           isRecord(In.Links.Contents->pointee(In.Body[Id].Type));
  }
  bool setsCount(NodeId Id) const;
  bool givesReference(NodeId Id) const;
  bool startsCounted(GlobalId Id) const;
  bool isNewBlock(NodeId Value) const;
  bool isCountedAtOnce(NodeId Made) const;
  bool isUncounted(NodeId Id) const;

  const FunctionView &In;
  const ProgramFacts &Facts;
  MemoryLocation Count;
  StringRef Record;
};

bool UncountedSearch::setsCount(NodeId Id) const {
  const Node &Own = In.Body[Id];
  return (Own.Kind == NodeKind::Assign ||
          (Own.Kind == NodeKind::Update && Own.Op == Operator::Add)) &&
         In.Body[In.Body.child(Id, 0)].Kind == NodeKind::Member &&
         In.locationOf(In.Body.child(Id, 0)) == Count;
}

bool UncountedSearch::givesReference(NodeId Id) const {
  if (!setsCount(Id))
    return false;
  const Node &Amount = In.Body[In.Body.uncast(In.Body.child(Id, 1))];
  return Amount.Kind == NodeKind::Constant && Amount.Value > 0;
}

bool UncountedSearch::startsCounted(GlobalId Id) const {
  const Unit &Home = *In.Linked.units()[In.Linked.globals()[Id].Unit].Contents;
  return any_of(In.Linked.global(Id).Initialiser, [&](const InitialValue &One) {
    return One.Kind == InitialValue::Form::Integer && One.Value > 0 &&
           locationOfField(Home.string(One.Field)) == Count;
  });
}

bool UncountedSearch::isNewBlock(NodeId Value) const {
  const Function &Body = In.Body;
  auto Allocates = [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Call &&
           Facts.factsOf(In, Id).has(FunctionFacts::Acquires);
  };
  return Allocates(Value) ||
         any_of(valuesGivenTo(Body, Body.variableRead(Value)).All,
                [&](NodeId Given) { return Body.any(Given, Allocates); });
}

/// Whether a statement beside the allocation gives the reference, under no test
/// but of a pointer to such a struct.
bool UncountedSearch::isCountedAtOnce(NodeId Made) const {
  const Function &Body = In.Body;
  std::vector<NodeId> Parents = Body.parents();
  auto BlockAround = [&](NodeId Id) {
    auto TestsObject = [&](NodeId Test) {
      std::vector<NodeId> Places =
          placesTestedForNull(*In.Links.Contents, Body, Test);
      return Places.size() == 1 && pointsToRecord(Places[0]);
    };
    Id = Parents[statementAround(Body, Parents, Id)];
    while (Parents[Id] != NoId &&
           (Body[Id].Kind == NodeKind::If
                ? TestsObject(Body.child(Id, 0))
                : Body[Parents[Id]].Kind == NodeKind::If &&
                      TestsObject(Body.child(Parents[Id], 0))))
      Id = Parents[Id];
    return Id;
  };
  return Body.any(Body.Body, [&](NodeId Id) {
    return givesReference(Id) && BlockAround(Id) == BlockAround(Made);
  });
}

bool UncountedSearch::isUncounted(NodeId Id) const {
  const Function &Body = In.Body;
  switch (Body[Id].Kind) {
  case NodeKind::Assign:
    return isRecord(In.typeOf(Id)) || (setsCount(Id) && !givesReference(Id));
  case NodeKind::Cast:
    return pointsToRecord(Id) && !pointsToRecord(Body.uncast(Id)) &&
           isNewBlock(Body.uncast(Id)) && !isCountedAtOnce(Id);
  case NodeKind::Global:
    if (isRecord(In.typeOf(Id)))
      return !startsCounted(In.Links.Globals[Body[Id].Ref]);
    [[fallthrough]];
  // Storage that no constructor has given out.
  case NodeKind::Variable:
  case NodeKind::Member:
    return isRecord(In.typeOf(Id)) ||
           (In.typeOf(Id).Kind == TypeKind::Array &&
            isRecord(In.Links.Contents->Types[In.typeOf(Id).Element]));
  default:
    return false;
  }
}

} // namespace

NodeId findUncounted(const FunctionView &In, const ProgramFacts &Facts,
                     MemoryLocation Count, StringRef Record) {
  UncountedSearch Search{In, Facts, Count, Record};
  NodeId Found = NoId;
  In.Body.any(In.Body.Body, [&](NodeId Id) {
    Found = Search.isUncounted(Id) ? Id : NoId;
    return Found != NoId;
  });
  return Found;
}

} // namespace heapmend
