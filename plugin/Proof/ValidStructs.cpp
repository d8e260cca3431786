// What a new call of a destructor may rely on beyond the state: the invariants
// of a valid struct, which Ownership/ has checked.

#include "Proof/EditMonitor.h"

using namespace llvm;

namespace heapmend {

using flow::Access;
using flow::ObjectId;

/// Whether only functions that keep the invariant have run, up to the hole.
bool EditMonitor::keepsCount(const CountedArray &Invariant) {
  auto [Entry, IsNew] = KeptCounts.try_emplace(&Invariant);
  if (IsNew)
    Entry->second =
        none_of(Invariant.Spoilers,
                [&](ProgramPoint One) {
                  return One.In == In.Whole.View.Id ||
                         In.Machine.hasFollowed(One.In);
                }) &&
        raiseWithoutElement(In.Original.code().View, In.Original.code().Blocks,
                            Invariant, In.Original.hole()) == NoId;
  return Entry->second;
}

/// The state does not know how many elements of an array are set. A destructor
/// that stays below the count of a valid struct comes only to those that are.
void EditMonitor::takeElementAsSet(const Value &Pointer, const Access &How,
                                   Value &Held, Position Where) {
  if (Where.Calls == 0 || !How.Type.isPointer())
    return;
  ArrayRef<CountedArray> Arrays = In.Known.countedArrays();
  if (!Held.Targets.empty() && any_of(Arrays, [&](const CountedArray &One) {
        return One.Array == How.Place;
      }))
    for (ObjectId Id : Held.Targets)
      ArrayReaders[flow::siteNumberOf(Id)].emplace(How.Place, Where.In);
  if (!Held.has(Value::Undefined) || Held.Targets.empty() ||
      Pointer.Targets.empty())
    return;
  auto IsSet = [&](std::pair<MemoryLocation, ProcedureId> Read) {
    return any_of(Arrays, [&](const CountedArray &One) {
      return One.Array == Read.first && One.Element == How.Place &&
             One.Sweepers.count(Read.second) != 0 && keepsCount(One);
    });
  };
  if (all_of(Pointer.Targets, [&](ObjectId Id) {
        auto Reads = ArrayReaders.find(flow::siteNumberOf(Id));
        return Reads != ArrayReaders.end() && all_of(Reads->second, IsSet);
      }))
    Held.Traits &= ~Value::Undefined;
}

/// The state does not follow the byte that tells a header's width, so the
/// function must leave it alone.
void EditMonitor::checkHeaders(const State &At, ArrayRef<Value> Given) {
  const FunctionView &View = In.Whole.View;
  if (any_of(Given,
             [](const Value &One) { return One.has(Value::PastHeader); }) &&
      View.Body.any(View.Body.Body, [&](NodeId Id) {
        return marksHeader(*View.Links.Contents, View.Body, Id);
      }))
    fail(Obligation::IsOwn, At.Now);
}

/// For the release of an object itself. A node that is linked with its like is
/// part of a list, which only a walk releases. And what a method has put in an
/// owning field needs the destructor.
void EditMonitor::noteLostParts(const State &At, const Value &Given,
                                Position Where) {
  if (In.Ghost.IsOwnLoop[At.Now] ||
      (Where.Calls != 0 && !is_contained(HandedNames, Given.Id)))
    return;
  for (ObjectId Id : Given.Targets) {
    Value Parts = At.find(Id)->contents(At.PointerType);
    bool IsLinkedTo =
        Where.Calls == 0 && any_of(At.Objects, [&](const flow::Object &One) {
          return flow::standsForMany(One.Id) &&
                 flow::siteNumberOf(One.Id) == flow::siteNumberOf(Id) &&
                 is_contained(One.contents(At.PointerType).Targets, Id);
        });
    if (IsLinkedTo ||
        (flow::standsForMany(Id) && is_contained(Parts.Targets, Id)) ||
        (Where.Calls == 0 && Parts.has(Value::Entrusted)))
      Lost.try_emplace(
          flow::siteNumberOf(Id),
          Unproved{Obligation::LeavesNoPart, In.Machine.siteOf(Id).Node});
  }
}

} // namespace heapmend
