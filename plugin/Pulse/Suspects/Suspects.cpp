#include "Pulse/Suspects/SuspectFinder.h"
#include "Support/Hash.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

std::vector<Suspect> SuspectFinder::run() {
  for (NodeId Id : Flow.Order)
    if (Body[Id].Kind == NodeKind::Call) {
      addResult(Id);
      addHold(Id);
    }
  for (const FieldEvent &One : Events)
    if (Body[One.At].Kind == NodeKind::Call)
      addFilling(One);
    else if (Body[One.At].Kind == NodeKind::Assign && One.Path &&
             (One.Path.IsIndirect || One.Path.Global != NoId))
      addStore(One);
  for (NodeId Id : Flow.Order)
    if (Body[Id].Kind == NodeKind::Call) {
      addPresumedFillings(Id);
      addAbandoned(Id);
    }
  for (const Teardown &One : teardownsOf(Flow, Events))
    addForgotten(One);
  if (Known.isEntry(In.Id))
    for (NodeId Id : Flow.Order)
      if (Body[Id].Kind == NodeKind::Load && In.typeOf(Id).isPointer())
        addUnset(Id);
  return std::move(Found);
}

/// Whether the destructor of such structs releases what is there.
bool SuspectFinder::isReleasedByDestructor(const Type &Record,
                                           int64_t BitOffset) const {
  StringRef Tag = Contents.string(Record.Tag);
  return Known.destructorOf(Tag) != In.Id &&
         Known.destructorReleases(Tag, BitOffset);
}

/// Whether the node stores to a new struct, whose destructor would release the
/// value.
bool SuspectFinder::isAdopted(NodeId Store) const {
  if (Body[Store].Kind != NodeKind::Assign || !In.typeOf(Store).isPointer() ||
      Contents.pointee(Body[Store].Type).IsConst)
    return false;
  FieldPath To = Flow.pathOfPlace(Body.child(Store, 0));
  return To.IsIndirect && To.Variable != NoId &&
         Flow.sourcesOfVariable(To.Variable) == ValueFlow::New &&
         isReleasedByDestructor(
             Contents.pointee(Body.Variables[To.Variable].Type), To.BitOffset);
}

/// Whether the test reads a flag that \p Call is given the address of, and that
/// is read in no other way: `p = look_up(&is_copy); if (is_copy) free(p);`.
bool SuspectFinder::isVerdictOf(NodeId Call, NodeId Test) const {
  uint32_t Flag = Body.variableRead(Body.uncast(Test));
  auto IsAddress = [&](NodeId Given) {
    Given = Body.uncast(Given);
    return Body[Given].Kind == NodeKind::AddressOf &&
           Body[Body.child(Given, 0)].Kind == NodeKind::Variable &&
           Body[Body.child(Given, 0)].Ref == Flag;
  };
  return Flag != NoId && any_of(Body.children(Call), IsAddress) &&
         none_of(Flow.Order, [&](NodeId Id) {
           return Body[Id].Kind == NodeKind::Load &&
                  Body.variableRead(Id) == Flag &&
                  Body[Flow.userOf(Id)].Kind != NodeKind::If;
         });
}

/// Any test around a release may be such a guard if the block may be lent. Else
/// it takes one that asks a function or a field about the block, or the maker's
/// verdict, and guards nothing more.
void SuspectFinder::addGuards(Suspect &To, const ValueFlow::Sinks &Sinks,
                              bool MayBeLent) const {
  auto IsOffer = [&](NodeId Call) {
    return any_of(Sinks,
                  [&](const ValueFlow::Sink &One) { return One.At == Call; });
  };
  for (const ValueFlow::Sink &One : Sinks) {
    if (One.Kind != ValueFlow::Fate::Released)
      continue;
    uint32_t Pointer =
        Body.variableRead(Body.uncast(Body.children(One.At).back()));
    auto ReadsPointer = [&](NodeId Id) {
      return Body.variableRead(Id) == Pointer;
    };
    auto ShowsPointer = [&](NodeId Id) {
      bool Asks = Body[Id].Kind == NodeKind::Member ||
                  (Body[Id].Kind == NodeKind::Call && !IsOffer(Id));
      return Asks && Body.any(Id, ReadsPointer);
    };
    auto ReadsMore = [&](NodeId Id) {
      return Body[Id].Kind == NodeKind::Call ||
             (Body[Id].Kind == NodeKind::Load && !ReadsPointer(Id));
    };
    bool IsAlone = true;
    for (NodeId Id = One.At; Id != Body.Body; Id = Flow.Parents[Id]) {
      NodeId Outer = Flow.Parents[Id];
      if (Body[Outer].Kind == NodeKind::Block) {
        IsAlone &= Body[Outer].ChildCount == 1;
        if (Body[Body.children(Outer).back()].isJump())
          break;
      }
      NodeId Test = Body.child(Outer, 0);
      if (Body[Outer].Kind != NodeKind::If || Id == Test ||
          !Body.any(Test, ReadsMore))
        continue;
      if (MayBeLent ||
          (IsAlone && Pointer != NoId && Body[Outer].ChildCount == 2 &&
           (Body.any(Test, ShowsPointer) ||
            isVerdictOf(To.Sites[0].Node, Test))))
        Body.walk(Test, [&](NodeId Part) {
          To.Guards.push_back(Part);
          return true;
        });
      break;
    }
  }
}

/// Whether the function steps by hand the count that the call raises.
bool SuspectFinder::stepsCountOf(NodeId Call) const {
  uint32_t Named = Body.directCallee(Call);
  MemoryLocation Count = Named == NoId
                             ? AnyLocation
                             : Known.counts().countOf(In.Links.Callees[Named]);
  return Count != AnyLocation && !stepsOf(In, Count).empty();
}

/// A reference that is taken for an object in a variable is the function's own
/// if its main path drops it, and no path hands the object on.
void SuspectFinder::addHold(NodeId Call) {
  uint32_t Variable = Flow.contractOf(Call).Holds && Body[Call].ChildCount > 1
                          ? Body.variableRead(Body.uncast(Body.child(Call, 1)))
                          : NoId;
  if (Variable == NoId || stepsCountOf(Call) || !Flow.sinksOf(Call).empty())
    return;
  ValueFlow::Sinks To = Flow.sinksOfVariable(Variable);
  auto IsDrop = [&](const ValueFlow::Sink &One) {
    return One.Kind == ValueFlow::Fate::Released &&
           Body.variableRead(Body.uncast(Body.child(One.At, 1))) == Variable;
  };
  auto IsAnyDrop = [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Call &&
           Flow.contractOf(Id).Destroyed != 0 && Body[Id].ChildCount > 1 &&
           Body[Body.child(Id, 1)].Type == Body[Body.child(Call, 1)].Type &&
           !IsDrop({ValueFlow::Fate::Released, Id});
  };
  if (all_of(To, IsDrop) && none_of(Flow.Order, IsAnyDrop) &&
      any_of(To, [&](const ValueFlow::Sink &One) {
        return isOnMainPath(Body, One.At, Variable);
      }))
    Found.emplace_back(Suspect{Suspect::Form::Returned, {{Call, 0}}, {}})
        .IsReference = true;
}

/// Where other code drops what it has not taken, the reference that the call
/// gives may be for that.
bool SuspectFinder::mayBeDroppedElsewhere(NodeId Call) const {
  uint32_t Named = Body.directCallee(Call);
  const ReferenceCount *Count =
      Named == NoId ? nullptr : Known.counts().usedBy(In.Links.Callees[Named]);
  return Count &&
         (stepsCountOf(Call) || Count->IsDroppedByProxy ||
          (Count->Spoiler &&
           !ValueFlow::find(Flow.sinksOf(Call), ValueFlow::Fate::Released)));
}

void SuspectFinder::addResult(NodeId Call) {
  const Contract &Called = Flow.contractOf(Call);
  uint32_t Named = Body.directCallee(Call);
  NodeId Value = Call;
  NodeId User = Flow.userOf(Value);
  // A model's summary says what else it acquires, such as a descriptor.
  bool IsModel = Named != NoId && In.Linked.isModel(In.Links.Callees[Named]);
  if (!Flow.givesOwned(Call) &&
      !(Called.Acquires && !Called.DeclaredLending &&
        (IsModel ? Called.Fields.empty() : isAdopted(User))))
    return;
  // A result that is only tested is one that an argument has got too.
  if ((Body[User].Kind == NodeKind::If || Body[User].Op == Operator::Not ||
       isComparison(Body[User].Op)) &&
      Called.Written != 0)
    return;
  // What is returned at once is not lost, and elements are not told apart.
  if (Body[User].Kind == NodeKind::Return ||
      (Body[User].Kind == NodeKind::Assign &&
       Body[Body.child(User, 0)].Kind == NodeKind::Subscript))
    return;
  Suspect &New =
      Found.emplace_back(Suspect{Suspect::Form::Returned, {{Call}}, {}});
  New.IsReference = Called.GivesReference;
  if (New.IsReference && mayBeDroppedElsewhere(Call))
    New.Assumed = FindingRule::DroppedElsewhere;
  addGuards(New, Flow.sinksOf(Call), Called.MayLend);
}

Suspect &SuspectFinder::addSite(const FieldPath &Holder,
                                const Suspect::Site &New, bool NeedsWitness) {
  auto Same = find_if(Found, [&](const Suspect &One) {
    return One.Kind == Suspect::Form::Filled && One.Holder == Holder;
  });
  Suspect &Own =
      Same != Found.end()
          ? *Same
          : Found.emplace_back(Suspect{Suspect::Form::Filled, {}, Holder});
  const Type &Declared = Contents.Types[Body.Variables[Holder.Variable].Type];
  Own.NeedsWitness |= NeedsWitness;
  Own.IsCleared = Declared.Kind == TypeKind::Record &&
                  Known.isCleared(Contents.string(Declared.Tag));
  // One block stands for all that a call fills: the surest.
  auto Rank = [&](const Suspect::Site &One) {
    return std::pair(
        isReleasedByDestructor(Declared, Holder.BitOffset + One.BitOffset),
        One.IsCertain);
  };
  if (!Own.siteAt(New.Node))
    Own.Sites.push_back(New);
  else if (Own.Sites.back().Node == New.Node &&
           Rank(New) > Rank(Own.Sites.back()))
    Own.Sites.back() = New;
  return Own;
}

/// Whether the call fills a field of the caller's that the function sets to
/// null before, without a look, and releases on its way to the last return. So
/// what it leaves there is lost to the next call.
bool SuspectFinder::isScratch(const FieldEvent &Fill) const {
  bool IsWiped = false;
  for (const FieldEvent &One : Events) {
    if (!(One.Path == Fill.Path) || One.Argument != NoId)
      continue;
    if (&One < &Fill && (One.Kind != FieldEvent::Form::Resets ||
                         Body[One.At].Kind != NodeKind::Assign))
      return false;
    IsWiped |= &One < &Fill;
    if (One.Kind == FieldEvent::Form::Releases &&
        !isOnErrorPath(Body, Flow.Parents, One.At))
      return IsWiped && Fill.Path.IsIndirect &&
             !isUnderStatus(One.At, Fill.Path);
  }
  return false;
}

/// Whether a test of anything but the field decides if the node runs.
bool SuspectFinder::isUnderStatus(NodeId Id, const FieldPath &Field) const {
  for (; Id != Body.Body; Id = Flow.Parents[Id])
    if (NodeId Outer = Flow.Parents[Id];
        Body[Outer].Kind == NodeKind::If &&
        !Body.any(Body.child(Outer, 0), [&](NodeId Part) {
          return Body[Part].Kind == NodeKind::Load &&
                 Flow.pathOfPlace(Body.child(Part, 0)) == Field;
        }))
      return true;
  return false;
}

/// Whether a call sets the struct up on a buffer that is not a block of the
/// function's, and nothing here releases it. It may be unable to grow.
bool SuspectFinder::hasLentStorage(uint32_t Variable) const {
  auto Lends = [&](NodeId Call) {
    if (Body[Call].Kind != NodeKind::Call || Body[Call].ChildCount < 4 ||
        Flow.pathBehind(Body.child(Call, 1)).Variable != Variable)
      return false;
    NodeId Buffer = Body.child(Call, 2);
    uint32_t Given = Body.variableRead(Body.uncast(Buffer));
    const Contract &Called = Flow.contractOf(Call);
    return In.typeOf(Buffer).isPointer() &&
           Contents.pointee(Body[Buffer].Type).Size <= 1 &&
           In.typeOf(Body.child(Call, 3)).isInteger() && !Called.Acquires &&
           Called.mayTake(Flow.indexOf(Call, Buffer)) &&
           (Given == NoId || Flow.sourcesOfVariable(Given) != ValueFlow::New);
  };
  return any_of(Flow.Order, Lends) &&
         none_of(Events, [&](const FieldEvent &One) {
           return One.Kind == FieldEvent::Form::Releases &&
                  One.Path.Variable == Variable &&
                  none_of(Events, [&](const FieldEvent &Other) {
                    return Other.Kind == FieldEvent::Form::Fills &&
                           Other.At == One.At;
                  });
         });
}

void SuspectFinder::addFilling(const FieldEvent &Event) {
  FieldPath Holder = Event.Path;
  if (Event.Kind != FieldEvent::Form::Fills || Holder.Variable == NoId)
    return;
  if (Holder.Variable < Body.ParameterCount
          ? !isScratch(Event)
          : Holder.IsIndirect &&
                (Flow.sourcesOfVariable(Holder.Variable) != ValueFlow::New ||
                 !ValueFlow::find(Flow.sinksOfVariable(Holder.Variable),
                                  ValueFlow::Fate::Released)))
    return;
  Holder.BitOffset -= Event.InnerOffset;
  Suspect &Own = addSite(
      Holder, {Event.At, Event.Argument, Event.InnerOffset, Event.IsCertain},
      Event.MayLend);
  if (hasLentStorage(Holder.Variable))
    Own.Assumed = FindingRule::LentStorage;
  if (Event.MayLend)
    addGuards(Own, Flow.sinksOfVariable(Holder.Variable), true);
}

/// A pointer that the function releases, and that only calls can have set, has
/// got its block from one of those.
void SuspectFinder::addPresumedFillings(NodeId Call) {
  const Contract &Called = Flow.contractOf(Call);
  uint32_t Named = Body.directCallee(Call);
  if (Named == NoId ||
      (!Called.Acquires && In.Linked.definition(In.Links.Callees[Named])))
    return;
  for (NodeId Given : Body.children(Call).drop_front()) {
    FieldPath Holder = Flow.pathBehind(Given);
    unsigned Index = Flow.indexOf(Call, Given);
    if (Holder.IsIndirect || Holder.Variable == NoId ||
        Holder.Variable < Body.ParameterCount || Holder.BitOffset != 0 ||
        (Called.Written & pointeeOf(Index)) == 0)
      continue;
    auto Add = [&](int64_t BitOffset, NodeId Release) {
      FieldPath Pointer{Holder.Variable, NoId, false, BitOffset};
      if (Release != Call &&
          Body[Call].Range.End <= Body[Release].Range.Begin &&
          none_of(Events, [&](const FieldEvent &One) {
            return One.Path == Pointer &&
                   (One.Kind == FieldEvent::Form::Fills ||
                    One.Kind == FieldEvent::Form::Borrows);
          }))
        addSite(Holder, {Call, Index, BitOffset, false}, true);
    };
    if (Contents.Types[Body.Variables[Holder.Variable].Type].isPointer()) {
      ValueFlow::Sinks To = Flow.sinksOfVariable(Holder.Variable);
      if (const auto *Freed = ValueFlow::find(To, ValueFlow::Fate::Released);
          Freed && !ValueFlow::find(To, ValueFlow::Fate::Stored) &&
          none_of(Flow.valuesOf(Holder.Variable), [&](NodeId Value) {
            return Body[Body.uncast(Value)].Kind == NodeKind::Call;
          }))
        Add(0, Freed->At);
      continue;
    }
    for (const FieldEvent &One : Events)
      if (One.Kind == FieldEvent::Form::Releases && One.Argument == NoId &&
          One.Path.Variable == Holder.Variable && !One.Path.IsIndirect)
        Add(One.Path.BitOffset, One.At);
  }
}

const Suspect::Site *Suspect::siteAt(NodeId Node) const {
  auto Found =
      find_if(Sites, [&](const Site &One) { return One.Node == Node; });
  return Found == Sites.end() ? nullptr : &*Found;
}

uint64_t Suspect::digest() const {
  uint64_t Hash =
      mixed(Field, Kind, Holder.Variable, Holder.BitOffset, NeedsWitness,
            IsCleared, IsReference, Test.Condition, Test.Definition);
  Hash = mixed(Hash, Assumed.bits());
  for (const Site &One : Sites)
    Hash = mixed(Hash, One.Node, One.Argument, One.BitOffset, One.IsCertain);
  for (NodeId Test : Guards)
    Hash = mixed(Hash, Test);
  return Hash;
}

std::vector<Suspect> suspectsOf(const FunctionView &In,
                                const Ownership &Known) {
  return SuspectFinder(In, Known).run();
}

} // namespace heapmend
