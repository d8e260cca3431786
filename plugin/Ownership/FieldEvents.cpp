#include "Ownership/FieldEvents.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

using Change = FieldEvent::Form;

/// A struct with more is a context, whose far fields no caller asks about.
static constexpr size_t MaxFieldEffects = 64;

static void addCallEvents(const ValueFlow &Flow, NodeId Call,
                          std::vector<FieldEvent> &Events) {
  const Function &Body = Flow.Body;
  for (const FieldEffect &Done : Flow.contractOf(Call).Fields) {
    NodeId Given = Flow.argument(Call, Done.Argument);
    FieldEvent New{Change::Resets, Call,         NoId, {},
                   Done.BitOffset, Done.Argument};
    if (Given != NoId) {
      New.Path = Flow.pathBehind(Given);
      if (Given = Body.uncast(Given); Body[Given].Kind == NodeKind::AddressOf)
        New.Place = Body.child(Given, 0);
    } else if (NodeId User = Flow.Parents[Call];
               Body[User].Kind == NodeKind::Declare) {
      New.Path.Variable = Body[User].Ref;
    } else if (Body[User].Kind == NodeKind::Assign) {
      New.Path = Flow.pathOfPlace(New.Place = Body.child(User, 0));
    }
    New.Path.BitOffset += Done.BitOffset;
    if (Done.MayRelease) {
      New.Kind = Change::Releases;
      Events.push_back(New);
    }
    if (NodeId Asked =
            Done.Condition == NoId ? NoId : Flow.argument(Call, Done.Condition);
        Asked != NoId)
      New.Condition = Body.uncast(Asked);
    bool IsOff = New.Condition != NoId &&
                 Body[New.Condition].Kind == NodeKind::Constant &&
                 Body[New.Condition].Value == 0;
    New.IsCertain = Done.IsCertain;
    New.MayLend = Done.MayLend;
    New.Kind = Done.Fills && !IsOff ? Change::Fills : Change::Resets;
    Events.push_back(New);
  }
}

/// A caller's struct that is filled and then copied shares its blocks.
static void addCopyEvents(const ValueFlow &Flow, NodeId Load,
                          std::vector<FieldEvent> &Events) {
  FieldPath Copied = Flow.pathOfPlace(Flow.Body.child(Load, 0));
  if (!Copied.IsIndirect || Copied.Variable == NoId)
    return;
  for (size_t Index = 0, Count = Events.size(); Index < Count; ++Index)
    if (FieldPath Path = Events[Index].Path;
        Events[Index].Kind == Change::Fills && Path.IsIndirect &&
        Path.Variable == Copied.Variable &&
        Path.BitOffset >= Copied.BitOffset &&
        Path.BitOffset < Copied.BitOffset + Flow.In.typeOf(Load).Size * 8)
      Events.push_back({Change::Resets, Load, NoId, Path});
}

std::vector<FieldEvent> fieldEventsOf(const ValueFlow &Flow) {
  const Function &Body = Flow.Body;
  std::vector<FieldEvent> Events;
  for (NodeId Id : Flow.Order) {
    NodeKind Kind = Body[Id].Kind;
    if (Kind == NodeKind::Call)
      addCallEvents(Flow, Id, Events);
    if (Kind == NodeKind::Load && Flow.In.typeOf(Id).isAggregate())
      addCopyEvents(Flow, Id, Events);
    if ((Kind != NodeKind::Assign && Kind != NodeKind::Load) ||
        !Flow.In.typeOf(Id).isPointer())
      continue;
    NodeId Place = Body.child(Id, 0);
    if (Body[Place].Kind == NodeKind::Variable)
      continue;
    FieldPath Path = Flow.pathOfPlace(Place);
    if (Kind == NodeKind::Assign) {
      unsigned From = Flow.sourcesOf(Body.child(Id, 1), Id);
      Events.push_back({From == ValueFlow::New              ? Change::Fills
                        : (From & ~ValueFlow::Literal) == 0 ? Change::Resets
                                                            : Change::Borrows,
                        Id, Place, Path});
      continue;
    }
    ValueFlow::Sinks To = Flow.sinksOf(Id);
    const auto *Given = ValueFlow::find(To, ValueFlow::Fate::Returned);
    if (!Given && Body[Place].Kind == NodeKind::Dereference)
      for (const ValueFlow::Sink &One : To)
        if (One.Kind == ValueFlow::Fate::Kept && Flow.hasContainer(One.At) &&
            Flow.In.Links.Contents->pointee(Body[Id].Type).Kind ==
                TypeKind::Record)
          Given = &One;
    if (const auto *Freed = ValueFlow::find(To, ValueFlow::Fate::Released))
      Events.push_back({Change::Releases, Freed->At, Place, Path});
    // What has just been filled in is handed over if it is returned, or from an
    // out-parameter given to a callee that keeps it.
    else if (Given && any_of(Events, [&](const FieldEvent &Earlier) {
               return Earlier.Kind == Change::Fills && Earlier.Path == Path;
             }))
      Events.push_back({Change::Resets, Given->At, Place, Path});
  }
  return Events;
}

/// The number for which `if (count == 0) return;` leaves the function before
/// the statement, or NoId.
static uint32_t leavingCount(const ValueFlow &Flow, NodeId Statement) {
  const Function &Body = Flow.Body;
  for (NodeId Earlier : Body.children(Body.Body).take_until(
           [&](NodeId Id) { return Id == Statement; })) {
    if (Body[Earlier].Kind != NodeKind::If ||
        Body[Body.child(Earlier, 1)].Kind != NodeKind::Return)
      continue;
    NodeId Test = Body.child(Earlier, 0);
    if ((Body[Test].Op == Operator::Not ||
         (Body[Test].Op == Operator::Equal &&
          Body[Body.uncast(Body.child(Test, 1))].Kind == NodeKind::Constant &&
          Body[Body.uncast(Body.child(Test, 1))].Value == 0)) &&
        Flow.In.typeOf(Body.child(Test, 0)).isInteger())
      return Body.variableRead(Body.uncast(Body.child(Test, 0)));
  }
  return NoId;
}

/// The parameter that has to be nonzero for the event to happen, or NoId.
static uint32_t conditionOf(const ValueFlow &Flow, const FieldEvent &Event) {
  const Function &Body = Flow.Body;
  uint32_t Index =
      Event.Condition == NoId ? NoId : Body.variableRead(Event.Condition);
  for (NodeId Id = Event.At; Id != Body.Body && Index >= Body.ParameterCount;
       Id = Flow.Parents[Id]) {
    NodeId Outer = Flow.Parents[Id];
    if (Outer == Body.Body)
      Index = leavingCount(Flow, Id);
    if (Body[Outer].Kind != NodeKind::If || Body.child(Outer, 1) != Id)
      continue;
    NodeId Test = Body.child(Outer, 0);
    if (Body[Test].Op == Operator::NotEqual ||
        Body[Test].Op == Operator::Greater)
      Test = Body.child(Test, 0);
    Index = Body.variableRead(Body.uncast(Test));
  }
  return Index < Body.ParameterCount && Index != Event.Path.Variable ? Index
                                                                     : NoId;
}

/// Whether the condition asks about the room that the field has: it reads a
/// number beside it, or has a function look at the struct.
static bool asksForRoom(const ValueFlow &Flow, NodeId Condition,
                        const FieldPath &Field) {
  const Function &Body = Flow.Body;
  return Body.any(Condition, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Call)
      return Body[Id].ChildCount == 2 &&
             Flow.pathBehind(Body.child(Id, 1)).Variable == Field.Variable;
    if (Body[Id].Kind != NodeKind::Load)
      return false;
    FieldPath Read = Flow.pathOfPlace(Body.child(Id, 0));
    return Read.Variable == Field.Variable && Read.IsIndirect &&
           std::abs(Read.BitOffset - Field.BitOffset) <= NearbyBits;
  });
}

static bool isCertain(const ValueFlow &Flow, const FieldEvent &Event) {
  const Function &Body = Flow.Body;
  for (NodeId Id = Event.At; Id != Body.Body; Id = Flow.Parents[Id]) {
    const Node &Outer = Body[Flow.Parents[Id]];
    NodeId First = Body.child(Flow.Parents[Id], 0);
    bool IsBranch =
        Outer.Kind == NodeKind::If || Outer.Kind == NodeKind::Switch ||
        Outer.Kind == NodeKind::While || Outer.Kind == NodeKind::For;
    if (IsBranch && Id != First && !asksForRoom(Flow, First, Event.Path))
      return false;
  }
  return Event.IsCertain;
}

/// Whether the function looks at what it has filled, may fail over that, and
/// never releases it.
static bool outlastsFailure(const ValueFlow &Flow, ArrayRef<FieldEvent> Events,
                            const FieldEvent &Fill) {
  const Function &Body = Flow.Body;
  auto IsEarlyExit = [&](NodeId If) {
    NodeId Exit = Body.child(If, 1);
    if (Body[Exit].Kind == NodeKind::Block && Body[Exit].ChildCount != 0)
      Exit = Body.children(Exit).back();
    if (Body[Exit].Kind != NodeKind::Return || Body[Exit].ChildCount == 0)
      return false;
    const Node &Status = Body[Body.uncast(Body.child(Exit, 0))];
    return Status.Kind == NodeKind::Constant ? Status.Value < 0
                                             : Status.Kind != NodeKind::Load;
  };
  auto ReadsStruct = [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Load &&
           Body[Body.child(Id, 0)].Kind == NodeKind::Member &&
           Flow.In.typeOf(Id).isInteger() &&
           Flow.pathOfPlace(Body.child(Id, 0)).Variable == Fill.Path.Variable;
  };
  // Its caller could not tell that failure from an earlier one.
  if (any_of(Flow.Order, [&](NodeId Id) {
        return Body[Id].Kind == NodeKind::Return &&
               Body[Id].Range.End <= Body[Fill.At].Range.Begin;
      }))
    return false;
  return none_of(Events,
                 [&](const FieldEvent &One) {
                   return One.Path == Fill.Path && One.At != Fill.At &&
                          One.Kind != Change::Fills;
                 }) &&
         any_of(Flow.Order, [&](NodeId Id) {
           return Body[Id].Kind == NodeKind::If &&
                  Body[Id].Range.Begin >= Body[Fill.At].Range.End &&
                  IsEarlyExit(Id) && Body.any(Body.child(Id, 0), ReadsStruct);
         });
}

std::vector<FieldEffect> fieldEffectsOf(const ValueFlow &Flow,
                                        ArrayRef<FieldEvent> Events) {
  const Function &Body = Flow.Body;
  bool ReturnsStruct = Flow.In.Links.Contents->Types[Body.Result].isAggregate();
  std::vector<FieldEffect> Effects;
  for (const FieldEvent &One : Events) {
    uint32_t Index = One.Path.Variable;
    if (Index == NoId)
      continue;
    if (One.Path.IsIndirect && Index < Body.ParameterCount)
      Index += ReturnsStruct;
    else if (ReturnsStruct && !One.Path.IsIndirect &&
             ValueFlow::find(Flow.sinksOfVariable(Index),
                             ValueFlow::Fate::Returned))
      Index = 0;
    else
      continue;
    size_t At = find_if(Effects,
                        [&](const FieldEffect &Known) {
                          return Known.Argument == Index &&
                                 Known.BitOffset == One.Path.BitOffset;
                        }) -
                Effects.begin();
    if (At == MaxFieldEffects)
      continue;
    if (At == Effects.size())
      Effects.push_back({Index, One.Path.BitOffset});
    FieldEffect &Own = Effects[At];
    Own.MayRelease |= One.Kind == Change::Releases;
    Own.MayLend |= One.MayLend || One.Kind == Change::Borrows;
    if (One.Kind == Change::Fills) {
      uint32_t Needed = conditionOf(Flow, One);
      Needed += Needed != NoId && ReturnsStruct;
      Own.Condition = !Own.Fills || Own.Condition == Needed ? Needed : NoId;
      Own.IsCertain = (Own.Fills && Own.IsCertain) || isCertain(Flow, One);
      Own.OutlastsFailure |=
          Own.IsCertain && outlastsFailure(Flow, Events, One);
      Own.Fills = true;
    } else if (One.Kind != Change::Borrows && Own.Fills &&
               !isOnErrorPath(Body, Flow.Parents, One.At)) {
      Own.Fills = false;
    }
  }
  for (FieldEffect &One : Effects) {
    const Unit &Contents = *Flow.In.Links.Contents;
    bool IsOut =
        !(ReturnsStruct && One.Argument == 0) &&
        Contents.pointee(Body.Variables[One.Argument - ReturnsStruct].Type)
            .isPointer();
    One.Fills &=
        !Flow.ownContract().destroys(One.Argument) && (IsOut || !One.MayLend);
    One.IsCertain &= !One.MayLend;
  }
  // A pointer that is only set, such as a cursor, says nothing of ownership.
  erase_if(Effects, [](const FieldEffect &One) {
    return One.MayLend && !One.Fills && !One.MayRelease;
  });
  for (FieldEffect &One : Effects)
    One.MayLend &= One.Fills;
  return Effects;
}

} // namespace heapmend
