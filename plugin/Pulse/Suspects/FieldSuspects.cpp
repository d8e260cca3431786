// The suspects among what a field held before the function ran.

#include "Pulse/Suspects/SuspectFinder.h"

using namespace llvm;

namespace heapmend {

/// A struct is freed without its destructor, which would release a field that
/// the function has used.
void SuspectFinder::addAbandoned(NodeId Call) {
  const Contract &Called = Flow.contractOf(Call);
  if (!Called.destroys(0) || !Called.Fields.empty() ||
      Body[Call].ChildCount != 2 || Called.Written != 0)
    return;
  uint32_t Index = Body.variableRead(Body.uncast(Body.child(Call, 1)));
  if (Index == NoId ||
      !Contents.Types[Body.Variables[Index].Type].isPointer() ||
      Flow.sourcesOfVariable(Index) != ValueFlow::Parameter)
    return;
  const Type &Record = Contents.pointee(Body.Variables[Index].Type);
  for (const Field &One : Record.Fields) {
    FieldPath Path{Flow.canonical(Index), NoId, true, One.BitOffset};
    auto IsRead = [&](NodeId Id) {
      return Body[Id].Kind == NodeKind::Load &&
             Flow.pathOfPlace(Body.child(Id, 0)) == Path;
    };
    if (Contents.Types[One.Type].isPointer() &&
        Contents.pointee(One.Type).Tag != Record.Tag &&
        isReleasedByDestructor(Record, One.BitOffset) &&
        none_of(Events,
                [&](const FieldEvent &Event) { return Event.Path == Path; }) &&
        any_of(Flow.Order, IsRead))
      Found.push_back({Suspect::Form::Forgotten,
                       {{Call}},
                       Path,
                       locationOfField(Contents.string(One.Name)),
                       true});
  }
}

/// Whether the function is there for the program's users to set this one field,
/// as often as they like.
bool SuspectFinder::isSetter(const FieldEvent &Event) const {
  return Known.isEntry(In.Id) && Event.Path.Variable < Body.ParameterCount &&
         Known.hasConstructor(Contents.string(
             Contents.pointee(Body.Variables[Event.Path.Variable].Type).Tag)) &&
         all_of(Events, [&](const FieldEvent &Other) {
           return Other.Path.Variable != Event.Path.Variable ||
                  Other.Path == Event.Path;
         });
}

/// The field, if the value is `node->field` and leads to another such node.
MemoryLocation SuspectFinder::skippedLink(NodeId Value) const {
  Value = Body.uncast(Value);
  if (Body[Value].Kind != NodeKind::Load)
    return AnyLocation;
  NodeId Link = Body.child(Value, 0);
  return Body[Link].Kind == NodeKind::Member &&
                 In.typeOf(Body.child(Link, 0)).Tag ==
                     Contents.pointee(Body[Link].Type).Tag
             ? In.locationOf(Link)
             : AnyLocation;
}

/// Whether the store is to a part of the list, and not to a cursor.
bool SuspectFinder::isLink(const FieldEvent &Event, MemoryLocation Link) const {
  if (Body[Event.Place].Kind != NodeKind::Dereference)
    return In.locationOf(Event.Place) == Link ||
           Known.habitsOf(In.locationOf(Event.Place)).owns();
  return Event.Path.Variable != NoId &&
         any_of(Flow.valuesOf(Event.Path.Variable), [&](NodeId Value) {
           return Body[Value].Kind == NodeKind::AddressOf &&
                  In.locationOf(Body.child(Value, 0)) == Link;
         });
}

/// Whether it reads a parameter, or a variable that is set from one.
bool SuspectFinder::isFromArgument(NodeId Value) const {
  auto IsParameter = [&](NodeId Id) {
    return Body.variableRead(Id) < Body.ParameterCount;
  };
  return Body.any(Value, [&](NodeId Id) {
    uint32_t Index = Body.variableRead(Id);
    return IsParameter(Id) ||
           (Index != NoId && any_of(Flow.valuesOf(Index), [&](NodeId Source) {
              return Body.any(Source, IsParameter);
            }));
  });
}

/// Whether the function is run for each of the user's options, and copies the
/// text of one; or copies some text of its arguments on every call.
bool SuspectFinder::copiesOption(const FieldEvent &Event) const {
  NodeId Value = Body.uncast(Body.child(Event.At, 1));
  bool IsAlways = Flow.Parents[Flow.Parents[Event.At]] == Body.Body;
  return Known.isRepeated(In.Id) && Body[Value].Kind == NodeKind::Call &&
         any_of(Body.children(Value).drop_front(), [&](NodeId Given) {
           return In.typeOf(Given).isPointer() &&
                  Contents.pointee(Body[Given].Type).Size == 1 &&
                  (IsAlways ? isFromArgument(Given)
                            : Body.variableRead(Body.uncast(Given)) <
                                  Body.ParameterCount);
         });
}

void SuspectFinder::addStore(const FieldEvent &Event) {
  Suspect New{Suspect::Form::Overwritten,
              {{Event.Place}},
              Event.Path,
              In.locationOf(Event.Place)};
  if (Event.Path.Variable != NoId &&
      Flow.sourcesOfVariable(Event.Path.Variable) == ValueFlow::New)
    return;
  if (Event.Kind == FieldEvent::Form::Fills) {
    const FieldHabits &Habits = Known.habitsOf(New.Field);
    bool IsGlobal = Body[Event.Place].Kind == NodeKind::Global;
    if (!Habits.owns() && !(IsGlobal && Habits.Filled && !Habits.Borrows))
      return;
    New.NeedsWitness = IsGlobal ? !copiesOption(Event) : !isSetter(Event);
  } else {
    New.Kind = Suspect::Form::Unlinked;
    New.Field = skippedLink(Body.child(Event.At, 1));
    New.NeedsWitness = true;
    if (!Known.habitsOf(New.Field).Released || !isLink(Event, New.Field))
      return;
  }
  Found.push_back(std::move(New));
}

void SuspectFinder::addForgotten(const Teardown &Of) {
  const Type &Record = Contents.Types[Of.Record];
  if (Known.destructorOf(Contents.string(Record.Tag)) != In.Id)
    return;
  bool IsLocal = !Contents.Types[Body.Variables[Of.Variable].Type].isPointer();
  for (const Field &One : Record.Fields) {
    MemoryLocation Place = locationOfField(Contents.string(One.Name));
    const FieldHabits &Habits = Known.habitsOf(Place);
    // What another file does to such a struct, it may never do to this one.
    if (Habits.isForgotten() &&
        (!IsLocal || !Habits.Filled ||
         (Habits.Filled.In != In.Id &&
          In.Linked[Habits.Filled.In].Unit == In.Linked[In.Id].Unit)))
      Found.push_back(
          {Suspect::Form::Forgotten,
           {{Of.Releases.back()}},
           {Of.Variable, NoId, !IsLocal, One.BitOffset + Habits.InnerOffset},
           Place});
  }
}

/// An entry gets its object in any state, that of a new one too.
void SuspectFinder::addUnset(NodeId Load) {
  NodeId Place = Body.child(Load, 0);
  Suspect New{Suspect::Form::Unset,
              {{Place}},
              Flow.pathOfPlace(Place),
              In.locationOf(Place)};
  const FieldHabits &Habits = Known.habitsOf(New.Field);
  if (New.Holder.IsIndirect && New.Holder.Variable < Body.ParameterCount &&
      Habits.LeftNull && Habits.CarefulReaders != 0 &&
      Habits.CarelessReaders == 1 && none_of(Found, [&](const Suspect &One) {
        return One.Kind == New.Kind && One.Holder == New.Holder;
      }))
    Found.push_back(std::move(New));
}

} // namespace heapmend
