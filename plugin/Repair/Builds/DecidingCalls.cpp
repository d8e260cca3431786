#include "Repair/Builds/DecidingCalls.h"

using namespace llvm;

namespace heapmend {
namespace {

class Surveyor {
public:
  Surveyor(const FunctionView &In, const ProgramFacts &Facts, const Draft &Open,
           const Holders &Held)
      : In(In), Body(In.Body), Facts(Facts), Open(Open), Held(Held),
        Parents(Body.parents()), Hole(Open.offset()) {}

  BitVector run();

private:
  bool surroundsHole(NodeId Id) const {
    return Id != Open.site().Statement &&
           Body[Id].Range.contains(Body[Open.site().Statement].Range);
  }
  uint32_t targetOf(NodeId Jump) const;
  void addSettersOf(NodeId Place);
  void addTest(NodeId Test);
  void addBranchesAround(NodeId Id);
  bool leavesBeforeSite(NodeId Id) const;
  bool takesObject(NodeId Id) const;
  uint32_t whereRunGoesOn() const;

  const FunctionView &In;
  const Function &Body;
  const ProgramFacts &Facts;
  const Draft &Open;
  const Holders &Held;
  const std::vector<NodeId> Parents;
  const uint32_t Hole;
  BitVector Found{static_cast<unsigned>(Body.Nodes.size())};
  BitVector IsTraced = Found; ///< By node.
};

/// The offset at which a run goes on after the statement; NoId for a `return`.
uint32_t Surveyor::targetOf(NodeId Jump) const {
  if (Body[Jump].Kind == NodeKind::Return)
    return NoId;
  for (const Node &One : Body.Nodes)
    if (Body[Jump].Kind == NodeKind::Goto && One.Kind == NodeKind::Label &&
        One.Ref == Body[Jump].Ref)
      return One.Range.Begin;
  return Body[Jump].Range.Begin;
}

/// \p Place is a Variable or a Global.
void Surveyor::addSettersOf(NodeId Place) {
  const Node &Read = Body[Place];
  auto IsSame = [&](NodeId Id) {
    return Body[Id].Kind == Read.Kind && Body[Id].Ref == Read.Ref;
  };
  Body.walk(Body.Body, [&](NodeId Id) {
    const Node &Own = Body[Id];
    ArrayRef<NodeId> Parts = Body.children(Id);
    bool Sets =
        Own.Kind == NodeKind::Declare
            ? Read.Kind == NodeKind::Variable && Own.Ref == Read.Ref &&
                  !Parts.empty()
            : Own.Kind == NodeKind::Assign && Body.any(Parts[0], IsSame);
    if (Sets && In.typeOf(Parts.back()).isInteger())
      addTest(Parts.back());
    if (Own.Kind != NodeKind::Call)
      return true;
    FunctionFacts Does = Facts.factsOf(In, Id);
    bool MaySet = Read.Kind == NodeKind::Global &&
                  is_contained(Does.Writes, In.locationOf(Place));
    for (size_t Index = 1; Index < Parts.size(); ++Index)
      MaySet |= (Does.Written & pointeeOf(Index - 1)) != 0 &&
                Body.any(Parts[Index], IsSame);
    if (MaySet)
      Found.set(Id);
    return true;
  });
}

void Surveyor::addTest(NodeId Test) {
  Body.walk(Test, [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    if (IsTraced[Id])
      return false;
    IsTraced.set(Id);
    if (Kind == NodeKind::Call)
      Found.set(Id);
    else if (Kind == NodeKind::Variable || Kind == NodeKind::Global)
      addSettersOf(Id);
    return Kind != NodeKind::Call;
  });
}

/// Those that the site is not in.
void Surveyor::addBranchesAround(NodeId Id) {
  for (; Parents[Id] != NoId && !surroundsHole(Parents[Id]); Id = Parents[Id]) {
    NodeKind Kind = Body[Parents[Id]].Kind;
    ArrayRef<NodeId> Parts = Body.children(Parents[Id]);
    bool Chooses = (Kind >= NodeKind::If && Kind <= NodeKind::Switch &&
                    Kind != NodeKind::DoWhile) ||
                   (Kind >= NodeKind::And && Kind <= NodeKind::OrElse);
    if (NodeId Test = Parts[Chooses && Kind == NodeKind::For];
        Chooses && Test != Id)
      addTest(Test);
    // A call that ends the branch may not return here.
    if (Kind == NodeKind::Block && Parts.back() != Id &&
        Body[Parts.back()].Kind == NodeKind::Evaluate)
      Found.set(Body.uncast(Body.child(Parts.back(), 0)));
  }
}

bool Surveyor::leavesBeforeSite(NodeId Id) const {
  for (; Id != NoId && !surroundsHole(Id); Id = Parents[Id]) {
    bool IsRow = Body[Id].Kind == NodeKind::Block && Body[Id].ChildCount != 0;
    NodeId Last = IsRow ? Body.children(Id).back() : Id;
    if (Body[Last].isJump() && targetOf(Last) > Hole)
      return true;
  }
  return false;
}

bool Surveyor::takesObject(NodeId Id) const {
  ArrayRef<NodeId> Parts = Body.children(Id);
  if (Body[Id].Kind == NodeKind::Assign)
    return Held.isIn(Parts[1]) && !isLocalPlace(Body, Parts[0]);
  if (Body[Id].Kind != NodeKind::Call)
    return false;
  FunctionFacts Does = Facts.factsOf(In, Id);
  return Held.isAmongArguments(Id, Does.Kept | Does.Released);
}

uint32_t Surveyor::whereRunGoesOn() const {
  NodeId Next = Open.site().Statement;
  if (Open.site().Kind != Site::Form::Before) {
    ArrayRef<NodeId> Later = Open.statementsAfterHole();
    if (Later.empty() || Later[0] >= Body.Nodes.size())
      return Body[Next].Range.End;
    Next = Later[0];
  }
  return targetOf(Next);
}

BitVector Surveyor::run() {
  uint32_t Onwards = whereRunGoesOn();
  bool HasMetUse = false;
  Body.walk(Body.Body, [&](NodeId Id) {
    const Node &Own = Body[Id];
    if (Own.Kind == NodeKind::Variable && Own.Range.Begin >= Onwards &&
        Held.isIn(Id) && !std::exchange(HasMetUse, true))
      addBranchesAround(Id);
    if (Own.Range.Begin >= Hole || !takesObject(Id) || leavesBeforeSite(Id))
      return true;
    addBranchesAround(Id);
    if (Own.Kind == NodeKind::Assign &&
        Body[Body.child(Id, 0)].Kind == NodeKind::Global)
      Found.set();
    return true;
  });
  return std::move(Found);
}

} // namespace

BitVector decidingCalls(const FunctionView &In, const ProgramFacts &Facts,
                        const Draft &Open, const Holders &Held) {
  return Surveyor(In, Facts, Open, Held).run();
}

} // namespace heapmend
