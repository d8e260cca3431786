#include "SIL/Retention.h"
#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/DenseMap.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Past this many parameters followed, the answer is "it may".
constexpr size_t MaxParametersFollowed = 128;

enum Fate : uint8_t { Dropped = 0, Returned = 1, Kept = 2 };

class Follower {
public:
  Follower(const Program &Linked, const StaticFacts &Facts,
           function_ref<void(ProcedureId)> Consulted)
      : Linked(Linked), Facts(Facts), Consulted(Consulted) {}

  unsigned fate(ProcedureId Id, unsigned Parameter);

private:
  struct Frame {
    const LinkedUnit &Links;
    const Function &Body;
    BitVector Holders;
    unsigned Fates = Dropped;
  };

  unsigned fateWithoutBody(ProcedureId Id) const;
  bool flows(Frame &In, NodeId Id);
  bool flowsThroughCall(Frame &In, NodeId Id);
  void assign(Frame &In, NodeId Target);

  const Program &Linked;
  const StaticFacts &Facts;
  function_ref<void(ProcedureId)> Consulted;
  /// A parameter that is still being followed counts as dropped.
  DenseMap<std::pair<ProcedureId, unsigned>, unsigned> Known;
};

unsigned Follower::fateWithoutBody(ProcedureId Id) const {
  switch (Linked[Id].Builtin) {
  case Intrinsic::None:
    return Facts.contractOf(Id) == NoId ? Kept : Returned;
  case Intrinsic::Release:
  case Intrinsic::Disown:
  case Intrinsic::Keep:
    return Kept;
  default:
    return Returned;
  }
}

unsigned Follower::fate(ProcedureId Id, unsigned Parameter) {
  Consulted(Id);
  const Function *Body = Linked.definition(Id);
  if (!Body)
    return fateWithoutBody(Id);
  if (Parameter >= Body->ParameterCount)
    return Linked.isModel(Id) || Linked.declaration(Id).has(Callee::PrintfLike)
               ? Dropped
               : Kept;
  if (Body->Body == NoId || Known.size() > MaxParametersFollowed)
    return Kept;
  auto [Entry, IsNew] = Known.try_emplace({Id, Parameter}, Dropped);
  if (!IsNew)
    return Entry->second;
  Frame In{Linked.linksOf(Id), *Body, BitVector(Body->Variables.size())};
  In.Holders.set(Parameter);
  for (size_t Before = 0; Before != In.Holders.count();) {
    Before = In.Holders.count();
    flows(In, Body->Body);
  }
  return Known[{Id, Parameter}] = In.Fates;
}

void Follower::assign(Frame &In, NodeId Target) {
  const Node &Place = In.Body[Target];
  if (Place.Kind == NodeKind::Variable || Place.Kind == NodeKind::Declare)
    In.Holders.set(Place.Ref);
  else
    In.Fates |= Kept;
}

bool Follower::flowsThroughCall(Frame &In, NodeId Id) {
  SmallVector<ProcedureId, 8> Callees;
  if (uint32_t Named = In.Body.directCallee(Id); Named != NoId)
    Callees.push_back(In.Links.Callees[Named]);
  else if (const Targets *Possible = Facts.targetsOf(In.Links, In.Body, Id))
    if (!Possible->IsOpen)
      append_range(Callees, Possible->Functions);
  // `(c ? f : g)(p)`
  if (NodeId Chosen = In.Body.child(Id, 0);
      In.Body[Chosen].Kind == NodeKind::Conditional) {
    for (NodeId Arm : In.Body.children(Chosen).drop_front())
      if (In.Body[Arm].Kind == NodeKind::AddressOf &&
          In.Body[In.Body.child(Arm, 0)].Kind == NodeKind::Function)
        Callees.push_back(In.Links.Callees[In.Body[In.Body.child(Arm, 0)].Ref]);
    Callees.resize(Callees.size() == 2 ? 2 : 0);
  }
  unsigned Fates = Dropped;
  for (unsigned Index = 1; Index < In.Body[Id].ChildCount; ++Index) {
    if (!flows(In, In.Body.child(Id, Index)))
      continue;
    Fates |= Callees.empty() ? Kept : Dropped;
    for (ProcedureId Target : Callees)
      Fates |= fate(Target, Index - 1);
  }
  In.Fates |= Fates & Kept;
  return (Fates & Returned) != 0;
}

/// Whether the value, or the address of the place, can lead into the object.
bool Follower::flows(Frame &In, NodeId Id) {
  const Function &Body = In.Body;
  const Node &Use = Body[Id];
  if (Use.Kind == NodeKind::Variable) {
    // Not under a Load, so its address is taken.
    In.Fates |= In.Holders[Use.Ref] ? Kept : Dropped;
    return false;
  }
  if (Use.Kind == NodeKind::Call)
    return flowsThroughCall(In, Id) &&
           In.Links.Contents->Types[Use.Type].Size == 8;
  bool AccessesFirst = Use.Kind == NodeKind::Load ||
                       Use.Kind == NodeKind::Assign ||
                       Use.Kind == NodeKind::Update;
  bool Flows = false;
  for (NodeId Child : Body.children(Id))
    if (!AccessesFirst || Child != Body.child(Id, 0))
      Flows |= flows(In, Child);
    else if (Body[Child].Kind != NodeKind::Variable)
      flows(In, Child);
    else if (Use.Kind != NodeKind::Assign)
      Flows |= In.Holders[Body[Child].Ref];
  if (!Flows)
    return false;
  switch (Use.Kind) {
  case NodeKind::Assign:
    assign(In, Body.child(Id, 0));
    return true;
  case NodeKind::Declare:
    assign(In, Id);
    return false;
  case NodeKind::Return:
    In.Fates |= Returned;
    return false;
  case NodeKind::Element:
  case NodeKind::Assembly:
  case NodeKind::Unknown:
    In.Fates |= Kept;
    return false;
  case NodeKind::Evaluate:
  case NodeKind::Block:
    // The last one may be the value of a statement expression.
    return true;
  default:
    return !Use.isStatement() && !isComparison(Use.Op) &&
           Use.Op != Operator::Not;
  }
}

} // namespace

bool mayRetain(const Program &Linked, const StaticFacts &Facts,
               ProcedureId Callee, unsigned Parameter,
               function_ref<void(ProcedureId)> Consulted) {
  return Follower(Linked, Facts, Consulted).fate(Callee, Parameter) != Dropped;
}

} // namespace heapmend
