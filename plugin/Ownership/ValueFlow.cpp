#include "Ownership/ValueFlow.h"
#include "Ownership/Ownership.h"

using namespace llvm;

namespace heapmend {

ValueFlow::ValueFlow(const FunctionView &In, const Ownership &Known)
    : In(In), Body(In.Body), Parents(Body.parents()),
      Variables(Body.Variables.size()), Known(Known) {
  auto Visit = [&](auto &Recurse, NodeId Id) -> void {
    for (NodeId Child : Body.children(Id))
      Recurse(Recurse, Child);
    Order.push_back(Id);
  };
  Visit(Visit, Body.Body);
  for (NodeId Id : Order) {
    const Node &Own = Body[Id];
    if (Own.Kind == NodeKind::Declare && Own.ChildCount != 0)
      Variables[Own.Ref].Values.push_back(Body.child(Id, 0));
    if (Own.Kind == NodeKind::Call && Body.directCallee(Id) == NoId)
      Indirect[Id] = Known.ofCall(In, Id);
    if (Own.Kind != NodeKind::Variable)
      continue;
    NodeId User = Parents[Id];
    if (Body[User].Kind == NodeKind::Load)
      Variables[Own.Ref].Loads.push_back(User);
    else if (Body[User].Kind == NodeKind::Assign)
      Variables[Own.Ref].Values.push_back(Body.child(User, 1));
    else if (Body[User].Kind == NodeKind::AddressOf)
      Variables[Own.Ref].Addresses.push_back(User);
  }
}

void ValueFlow::updateIndirectCalls() {
  for (auto &Call : Indirect)
    Call.second = Known.ofCall(In, Call.first);
}

const Contract &ValueFlow::contractOf(NodeId Call) const {
  uint32_t Named = Body.directCallee(Call);
  return Named == NoId ? Indirect.find(Call)->second
                       : Known[In.Links.Callees[Named]];
}

const Contract &ValueFlow::ownContract() const { return Known[In.Id]; }

bool ValueFlow::givesOwned(NodeId Call) const {
  const Contract &Called = contractOf(Call);
  NodeId Parent = Called.Parent == NoId ? NoId : argument(Call, Called.Parent);
  return Called.ReturnsOwned ||
         (Parent != NoId &&
          Body[Body.uncast(Parent)].Kind == NodeKind::Constant);
}

NodeId ValueFlow::argument(NodeId Call, unsigned Index) const {
  Index += !In.typeOf(Call).isAggregate();
  return Index == 0 || Index >= Body[Call].ChildCount ? NoId
                                                      : Body.child(Call, Index);
}

unsigned ValueFlow::indexOf(NodeId Call, NodeId Argument) const {
  ArrayRef<NodeId> Parts = Body.children(Call);
  return llvm::find(Parts, Argument) - Parts.begin() -
         !In.typeOf(Call).isAggregate();
}

NodeId ValueFlow::userOf(NodeId &Id) const {
  while (Body[Parents[Id]].Kind == NodeKind::Cast)
    Id = Parents[Id];
  return Parents[Id];
}

const ValueFlow::Sink *ValueFlow::find(const Sinks &Among, Fate Kind) {
  const Sink *Found =
      find_if(Among, [&](const Sink &One) { return One.Kind == Kind; });
  return Found == Among.end() ? nullptr : Found;
}

FieldPath ValueFlow::pathOfPlace(NodeId Place) const {
  int64_t Offset = 0;
  for (; Body[Place].Kind == NodeKind::Member; Place = Body.child(Place, 0))
    Offset += Body[Place].Value;
  FieldPath Path;
  if (Body[Place].Kind == NodeKind::Variable)
    Path.Variable = Body[Place].Ref;
  else if (Body[Place].Kind == NodeKind::Global)
    Path.Global = In.Links.Globals[Body[Place].Ref];
  else if (Body[Place].Kind == NodeKind::Dereference)
    Path = pathBehind(Body.child(Place, 0));
  Path.BitOffset += Offset;
  return Path;
}

FieldPath ValueFlow::pathBehind(NodeId Pointer) const {
  Pointer = Body.uncast(Pointer);
  if (Body[Pointer].Kind == NodeKind::AddressOf)
    return pathOfPlace(Body.child(Pointer, 0));
  uint32_t Index = Body.variableRead(Pointer);
  return {Index == NoId ? NoId : canonical(Index), NoId, true, 0};
}

uint32_t ValueFlow::canonical(uint32_t Index) const {
  if (Index < Body.ParameterCount || Variables[Index].Values.size() != 1)
    return Index;
  uint32_t Same = Body.variableRead(Body.uncast(Variables[Index].Values[0]));
  return Same < Body.ParameterCount && Variables[Same].Values.empty() ? Same
                                                                      : Index;
}

/// What the call that gets the address does to the pointer there, or null.
const FieldEffect *ValueFlow::effectOn(NodeId Address) const {
  NodeId Call = userOf(Address);
  if (Body[Call].Kind == NodeKind::Call)
    for (const FieldEffect &One : contractOf(Call).Fields)
      if (One.Argument == indexOf(Call, Address) && One.BitOffset == 0)
        return &One;
  return nullptr;
}

/// Whether the node runs only if the variable is not null.
bool ValueFlow::needsPointer(NodeId Id, uint32_t Variable) const {
  for (; Variable != NoId && Id != Body.Body; Id = Parents[Id]) {
    if (Body[Parents[Id]].Kind != NodeKind::If ||
        Body.child(Parents[Id], 1) != Id)
      continue;
    NodeId Test = Body.uncast(Body.child(Parents[Id], 0));
    if (Body[Test].Op == Operator::NotEqual &&
        Body[Body.uncast(Body.child(Test, 1))].Kind == NodeKind::Constant)
      Test = Body.uncast(Body.child(Test, 0));
    if (Body.variableRead(Test) == Variable)
      return true;
  }
  return false;
}

/// Whether the variable only ever has new blocks, or what is read from those.
bool ValueFlow::isPartOfNew(uint32_t Index) const {
  auto IsInner = [&](NodeId Value) {
    Value = Body.uncast(Value);
    uint32_t Outer = Body[Value].Kind == NodeKind::Load
                         ? pathOfPlace(Body.child(Value, 0)).Variable
                         : NoId;
    return Outer == Index || (Outer != NoId && sourcesOfVariable(Outer) == New);
  };
  return sourcesOfVariable(Index) == New ||
         (Index >= Body.ParameterCount && Variables[Index].Addresses.empty() &&
          all_of(Variables[Index].Values, IsInner));
}

bool ValueFlow::hasContainer(NodeId Call) const {
  return Body[Call].Kind == NodeKind::Call &&
         any_of(Body.children(Call).drop_front(), [&](NodeId Given) {
           NodeId Value = Body.uncast(Given);
           return In.typeOf(Given).isPointer() &&
                  !In.Links.Contents->pointee(Body[Given].Type).IsConst &&
                  !(Body[Value].Kind == NodeKind::Load &&
                    Body[Body.child(Value, 0)].Kind == NodeKind::Dereference) &&
                  sourcesOf(Given) > New;
         });
}

/// Whether a call that may keep a new block is most likely there to keep it.
bool ValueFlow::isEntering(NodeId Call) const {
  if (Body[Call].Kind != NodeKind::Call)
    return true;
  // It makes a child, which points back to its parent.
  NodeId Result = Call;
  if (NodeId User = userOf(Result); Body[User].Kind == NodeKind::Assign)
    if (FieldPath To = pathOfPlace(Body.child(User, 0));
        To.IsIndirect && To.Variable != NoId && In.typeOf(Call).isPointer() &&
        sourcesOfVariable(To.Variable) == New)
      return false;
  if (hasContainer(Call))
    return true;
  for (NodeId Id = Call; Id != Body.Body; Id = Parents[Id])
    if (const Node &Outer = Body[Parents[Id]];
        (Outer.Kind == NodeKind::If && Body.child(Parents[Id], 0) != Id) ||
        Outer.Kind == NodeKind::While || Outer.Kind == NodeKind::For)
      return false;
  return true;
}

/// A new block stays the function's own to give while it has no other sink.
unsigned ValueFlow::sharing(const Sinks &All, const Tracing &Asked) const {
  NodeId Wanted = Asked.Wanted;
  auto IsElsewhere = [&](const Sink &One) {
    // A `const` field is lent what the function releases by another name.
    if (One.Kind == Fate::Released && Body[Wanted].Kind == NodeKind::Assign)
      return In.Links.Contents->pointee(Body[Wanted].Type).IsConst;
    if (One.At == Wanted || One.Kind <= Fate::Resized ||
        needsPointer(One.At, Asked.Absent))
      return false;
    if (One.Kind == Fate::Returned)
      return Body[Wanted].Kind != NodeKind::Return;
    // Text that the function may go on to release has only been shown.
    if (One.Kind == Fate::Kept)
      return !find(All, Fate::Released) ||
             In.Links.Contents->pointee(Body[Body.child(Wanted, 0)].Type)
                     .Size != 1;
    if (Body[One.At].Kind != NodeKind::Assign)
      return true;
    // A link between new blocks, as from a child to its parent.
    FieldPath To = pathOfPlace(Body.child(One.At, 0));
    return To.Variable == NoId || !To.IsIndirect || !isPartOfNew(To.Variable) ||
           (Body[Wanted].Kind == NodeKind::Assign &&
            pathOfPlace(Body.child(Wanted, 0)).Variable == To.Variable);
  };
  unsigned Found = 0;
  for (const Sink &One : All)
    if (IsElsewhere(One))
      Found |= One.Kind != Fate::Kept ? Shared
               : isEntering(One.At)   ? Entered
                                      : Offered;
  return Found == 0 ? New : Found;
}

unsigned ValueFlow::traceVariable(uint32_t Index, Tracing &Asked) const {
  if (Asked.Seen[Index])
    return 0;
  Asked.Seen.set(Index);
  // `block = realloc(block, size)` leaves nothing of the argument.
  bool IsArgument = Index < Body.ParameterCount &&
                    (Variables[Index].Values.empty() ||
                     !find(sinksOfVariable(Index), Fate::Resized));
  unsigned Found = IsArgument ? Parameter : 0;
  for (NodeId Value : Variables[Index].Values)
    Found |= trace(Value, Asked);
  for (NodeId Address : Variables[Index].Addresses)
    if (const FieldEffect *Done = effectOn(Address); !Done || Done->MayLend)
      Found |= Borrowed;
    else if (Done->Fills)
      Found |=
          Asked.Wanted == NoId ? New : sharing(sinksOfVariable(Index), Asked);
  return Found;
}

unsigned ValueFlow::trace(NodeId Value, Tracing &Asked) const {
  Value = Body.uncast(Value);
  ArrayRef<NodeId> Parts = Body.children(Value);
  switch (Body[Value].Kind) {
  case NodeKind::Constant:
    return 0;
  case NodeKind::Conditional:
  case NodeKind::OrElse:
    return trace(Parts[Parts.size() - 2], Asked) | trace(Parts.back(), Asked);
  case NodeKind::Assign:
  case NodeKind::Comma:
    return trace(Parts[1], Asked);
  case NodeKind::AddressOf: {
    FieldPath Of = pathOfPlace(Parts[0]);
    return Body[Parts[0]].Kind == NodeKind::String || (Of && !Of.IsIndirect)
               ? Literal
               : Borrowed;
  }
  case NodeKind::Call:
    if (givesOwned(Value))
      return Asked.Wanted == NoId ? New : sharing(sinksOf(Value), Asked);
    if ((contractOf(Value).PassedThrough & 1) != 0 &&
        argument(Value, 0) != NoId)
      return trace(argument(Value, 0), Asked);
    return Body.directCallee(Value) == NoId ? Foreign : Borrowed;
  default:
    uint32_t Index = Body.variableRead(Value);
    return Index == NoId ? Borrowed : traceVariable(Index, Asked);
  }
}

unsigned ValueFlow::sourcesOf(NodeId Value, NodeId Wanted,
                              uint32_t Absent) const {
  Tracing Asked{Wanted, Absent, BitVector(Variables.size())};
  return trace(Value, Asked);
}

unsigned ValueFlow::sourcesOfVariable(uint32_t Index) const {
  Tracing Asked{NoId, NoId, BitVector(Variables.size())};
  return traceVariable(Index, Asked);
}

void ValueFlow::followVariable(uint32_t Index, Sinks &Found,
                               BitVector &Seen) const {
  if (Seen[Index])
    return;
  Seen.set(Index);
  for (NodeId Load : Variables[Index].Loads)
    follow(Load, Found, Seen);
  for (NodeId Address : Variables[Index].Addresses) {
    const FieldEffect *Done = effectOn(Address);
    NodeId User = userOf(Address);
    if (Done && !Done->Fills && Done->MayRelease)
      Found.push_back({Fate::Released, User});
    if (Body[User].Kind != NodeKind::Call ||
        ((Done ? contractOf(User).Kept * !Done->Fills
               : contractOf(User).Kept | contractOf(User).Released) &
         contentsOf(indexOf(User, Address))) != 0)
      Found.push_back({Fate::Kept, User});
  }
}

void ValueFlow::follow(NodeId Value, Sinks &Found, BitVector &Seen) const {
  NodeId User = userOf(Value);
  const Node &Use = Body[User];
  switch (Use.Kind) {
  case NodeKind::Declare:
    return followVariable(Use.Ref, Found, Seen);
  case NodeKind::Assign:
    if (const Node &Place = Body[Body.child(User, 0)];
        Place.Kind == NodeKind::Variable)
      followVariable(Place.Ref, Found, Seen);
    else
      Found.push_back({Fate::Stored, User});
    return follow(User, Found, Seen);
  case NodeKind::Element:
  case NodeKind::Unknown:
    return Found.push_back({Fate::Stored, User});
  case NodeKind::Return:
    return Found.push_back({Fate::Returned, User});
  case NodeKind::Conditional:
  case NodeKind::Comma:
    if (Body.child(User, 0) == Value)
      return;
    [[fallthrough]];
  case NodeKind::OrElse:
    return follow(User, Found, Seen);
  case NodeKind::Dereference: {
    // An intrusive list holds a node by the address of its link.
    while (Body[Parents[User]].Kind == NodeKind::Member)
      User = Parents[User];
    if (Body[Parents[User]].Kind != NodeKind::AddressOf ||
        In.typeOf(User).Kind != TypeKind::Record)
      return;
    Sinks OfPart;
    follow(Parents[User], OfPart, Seen);
    copy_if(OfPart, std::back_inserter(Found),
            [](const Sink &One) { return One.Kind == Fate::Kept; });
    return;
  }
  case NodeKind::Call:
    break;
  default:
    return;
  }
  if (Body.child(User, 0) == Value)
    return;
  const Contract &Called = contractOf(User);
  unsigned Index = indexOf(User, Value);
  if (Called.destroys(Index))
    Found.push_back({Fate::Released, User});
  else if (Called.ReturnsOwned && (Called.Kept & pointeeOf(Index)) == 0 &&
           Called.mayTake(Index))
    Found.push_back({Fate::Resized, User});
  else if (Called.mayTake(Index))
    Found.push_back({Fate::Kept, User});
  else if (Index < 32 && (Called.PassedThrough >> Index & 1) != 0)
    follow(User, Found, Seen);
}

std::pair<bool, bool> ValueFlow::isReadAndTested(NodeId Value) const {
  SmallVector<NodeId, 8> Uses{Value};
  if (NodeId User = userOf(Value); Body[User].Kind == NodeKind::Declare)
    append_range(Uses, Variables[Body[User].Ref].Loads);
  else if (Body[User].Kind == NodeKind::Assign &&
           Body[Body.child(User, 0)].Kind == NodeKind::Variable)
    append_range(Uses, Variables[Body[Body.child(User, 0)].Ref].Loads);
  bool IsRead = false;
  bool IsTested = false;
  for (NodeId Use : Uses) {
    NodeId User = userOf(Use);
    const Node &By = Body[User];
    IsRead |=
        By.Kind == NodeKind::Dereference || By.Kind == NodeKind::Subscript;
    IsTested |= By.Op == Operator::Not || By.Op == Operator::Equal ||
                By.Op == Operator::NotEqual || By.Kind == NodeKind::If ||
                By.isLoop() ||
                (By.Kind >= NodeKind::And && By.Kind <= NodeKind::OrElse);
  }
  return {IsRead, IsTested};
}

ValueFlow::Sinks ValueFlow::sinksOf(NodeId Value) const {
  Sinks Found;
  BitVector Seen(Variables.size());
  follow(Value, Found, Seen);
  return Found;
}

ValueFlow::Sinks ValueFlow::sinksOfVariable(uint32_t Index) const {
  Sinks Found;
  BitVector Seen(Variables.size());
  followVariable(Index, Found, Seen);
  return Found;
}

} // namespace heapmend
