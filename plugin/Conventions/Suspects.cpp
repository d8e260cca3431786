#include "Conventions/Suspects.h"
#include "Support/Hash.h"

using namespace llvm;

namespace heapmend {

namespace {

class SuspectFinder {
public:
  SuspectFinder(const FunctionView &In, const Ownership &Known)
      : In(In), Body(In.Body), Contents(*In.Links.Contents), Known(Known),
        Flow(In, Known), Events(fieldEventsOf(Flow)) {}

  std::vector<Suspect> run() {
    for (NodeId Id : Flow.Order)
      if (Body[Id].Kind == NodeKind::Call)
        addResult(Id);
    for (const FieldEvent &One : Events)
      if (Body[One.At].Kind == NodeKind::Call)
        addFilling(One);
      else if (Body[One.At].Kind == NodeKind::Assign && One.Path &&
               (One.Path.IsIndirect || One.Path.Global != NoId))
        addStore(One);
    for (const Teardown &One : teardownsOf(Flow, Events))
      addForgotten(One);
    if (Known.isEntry(In.Id))
      for (NodeId Id : Flow.Order)
        if (Body[Id].Kind == NodeKind::Load && In.typeOf(Id).isPointer())
          addUnset(Id);
    return std::move(Found);
  }

private:
  void addResult(NodeId Call);
  void addFilling(const FieldEvent &Event);
  void addStore(const FieldEvent &Event);
  void addForgotten(const Teardown &Of);
  void addUnset(NodeId Load);
  bool isSetter(const FieldEvent &Event) const;
  MemoryLocation skippedLink(NodeId Value) const;
  bool isLink(const FieldEvent &Event, MemoryLocation Link) const;
  bool copiesOption(const FieldEvent &Event) const;

  const FunctionView &In;
  const Function &Body;
  const Unit &Contents;
  const Ownership &Known;
  ValueFlow Flow;
  std::vector<FieldEvent> Events;
  std::vector<Suspect> Found;
};

void SuspectFinder::addResult(NodeId Call) {
  const Contract &Called = Flow.contractOf(Call);
  uint32_t Named = Body.directCallee(Call);
  // A model's summary says what else it acquires, such as a descriptor.
  bool IsModel = Named != NoId && In.Linked.isModel(In.Links.Callees[Named]);
  if (!Called.ReturnsOwned &&
      !(IsModel && Called.Acquires && Called.Fields.empty()))
    return;
  // What is returned at once is not lost, and elements are not told apart.
  NodeId Value = Call;
  NodeId User = Flow.userOf(Value);
  if (Body[User].Kind != NodeKind::Return &&
      (Body[User].Kind != NodeKind::Assign ||
       Body[Body.child(User, 0)].Kind != NodeKind::Subscript))
    Found.push_back({Suspect::Form::Returned, {{Call}}, {}});
}

void SuspectFinder::addFilling(const FieldEvent &Event) {
  FieldPath Holder = Event.Path;
  if (Event.Kind != FieldEvent::Form::Fills || Holder.Variable == NoId ||
      Holder.Variable < Body.ParameterCount ||
      (Holder.IsIndirect &&
       (Flow.sourcesOfVariable(Holder.Variable) != ValueFlow::New ||
        !ValueFlow::find(Flow.sinksOfVariable(Holder.Variable),
                         ValueFlow::Fate::Released))))
    return;
  Holder.BitOffset -= Event.InnerOffset;
  auto Same = find_if(Found, [&](const Suspect &One) {
    return One.Kind == Suspect::Form::Filled && One.Holder == Holder;
  });
  Suspect &Own =
      Same != Found.end()
          ? *Same
          : Found.emplace_back(Suspect{Suspect::Form::Filled, {}, Holder});
  if (!Own.siteAt(Event.At))
    Own.Sites.push_back(
        {Event.At, Event.Argument, Event.InnerOffset, Event.IsCertain});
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

/// Whether the function is run for each of the user's options, and copies the
/// text of one.
bool SuspectFinder::copiesOption(const FieldEvent &Event) const {
  NodeId Value = Body.uncast(Body.child(Event.At, 1));
  return Known.isRepeated(In.Id) && Body[Value].Kind == NodeKind::Call &&
         any_of(Body.children(Value).drop_front(), [&](NodeId Given) {
           return Body.variableRead(Body.uncast(Given)) < Body.ParameterCount &&
                  In.typeOf(Given).isPointer() &&
                  Contents.pointee(Body[Given].Type).Size == 1;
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
  for (const Field &One : Record.Fields) {
    MemoryLocation Place = locationOfField(Contents.string(One.Name));
    if (const FieldHabits &Habits = Known.habitsOf(Place); Habits.isForgotten())
      Found.push_back(
          {Suspect::Form::Forgotten,
           {{Of.Releases.back()}},
           {Of.Variable, NoId, true, One.BitOffset + Habits.InnerOffset},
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

} // namespace

const Suspect::Site *Suspect::siteAt(NodeId Node) const {
  auto Found =
      find_if(Sites, [&](const Site &One) { return One.Node == Node; });
  return Found == Sites.end() ? nullptr : &*Found;
}

uint64_t Suspect::digest() const {
  uint64_t Hash =
      mixed(Field, Kind, Holder.Variable, Holder.BitOffset, NeedsWitness);
  for (const Site &One : Sites)
    Hash = mixed(Hash, One.Node, One.Argument, One.BitOffset, One.IsCertain);
  return Hash;
}

std::vector<Suspect> suspectsOf(const FunctionView &In,
                                const Ownership &Known) {
  return SuspectFinder(In, Known).run();
}

} // namespace heapmend
