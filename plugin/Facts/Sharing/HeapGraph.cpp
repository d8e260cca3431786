#include "Facts/Sharing/HeapGraph.h"

using namespace llvm;

namespace heapmend::sharing {

using Form = RegionName::Form;

/// What lies more fields than this from an argument is one region.
static constexpr unsigned MaxDepth = 3;
/// A function that reads more of its arguments than this counts as keeping the
/// rest, which leaves room for its blocks.
static constexpr Region MaxBeforeParts = 96;

Region HeapGraph::find(const RegionName &Wanted) const {
  for (Region One = FirstOwnRegion; One < size(); ++One)
    if (const RegionName &Own = Names[One];
        Own.Field == Wanted.Field && Own.Of == Wanted.Of &&
        Own.Kind == Wanted.Kind && Own.Maker == Wanted.Maker)
      return One;
  return NoId;
}

Region HeapGraph::regionFor(const RegionName &Wanted) {
  if (Region Known = find(Wanted); Known != NoId)
    return Known;
  // The facts must still say what becomes of an argument that is put there.
  if (size() == Regions::Capacity && !TellsFields)
    return size() - 1;
  if (size() == Regions::Capacity ||
      (Wanted.isInherited() && Wanted.Kind != Form::Argument &&
       size() >= MaxBeforeParts)) {
    if (Wanted.Kind == Form::Part || Wanted.Kind == Form::Rest)
      keep(Regions(Wanted.Of));
    return Elsewhere;
  }
  Names.push_back(Wanted);
  Cells.emplace_back();
  Successors.emplace_back();
  if (Wanted.Kind == Form::Part || Wanted.Kind == Form::Rest)
    Successors[Wanted.Of].add(size() - 1);
  HasGrown = true;
  return size() - 1;
}

Region HeapGraph::partOf(Region Whole, MemoryLocation Field) {
  if (Names[Whole].Kind == Form::Rest)
    return Whole;
  if (!TellsFields)
    return regionFor({Form::Rest, Whole});
  unsigned Depth = 0;
  for (Region Outer = Whole; Names[Outer].Kind == Form::Part;
       Outer = Names[Outer].Of)
    // A field that comes again links a list or a tree.
    if (++Depth == MaxDepth ||
        (Names[Outer].Field == Field && Field != AnyLocation))
      return regionFor({Form::Rest, Whole});
  return regionFor({Form::Part, Whole, Field});
}

Pointees HeapGraph::load(Region From, MemoryLocation Field) {
  Pointees Found;
  if (isShared(From))
    Found.All.add(Elsewhere);
  else if (Names[From].isInherited())
    Found.All.add(partOf(From, Field));
  for (const HeapCell &One : Cells[From])
    if (One.Field == Field || One.Field == AnyLocation || Field == AnyLocation)
      Found.include(One.Held);
  return Found;
}

Regions HeapGraph::closure(Regions Of) const {
  for (Regions Done; !(Done == Of);) {
    Regions New = Of.without(Done);
    Done = Of;
    New.forEach([&](Region One) { Of.include(Successors[One]); });
  }
  return Of;
}

Regions HeapGraph::reachedFrom(const Regions &Start) {
  Regions Found;
  Start.forEach([&](Region One) {
    for (const HeapCell &Part : Cells[One])
      Found.include(Part.Held.All);
  });
  Regions Holders = closure(Found);
  Holders.include(Start);
  Holders.forEach([&](Region One) {
    if (isShared(One))
      Found.add(Elsewhere);
    else if (One < FirstOwnRegion)
      Found.add(TrackedParts);
    else if (Names[One].isInherited())
      Found.add(Names[One].Kind == Form::Rest ? One
                                              : regionFor({Form::Rest, One}));
  });
  return closure(Found);
}

void HeapGraph::store(Region Into, const HeapCell &New) {
  if (isShared(Into) || (!TellsFields && Names[Into].isInherited())) {
    keep(New.Held.All);
    if (Names[Into].Kind < Form::Fresh)
      return;
  }
  Successors[Into].include(New.Held.All);
  auto Same = find_if(Cells[Into], [&](const HeapCell &Old) {
    return Old.Field == New.Field && Old.Bits == New.Bits &&
           Old.IsPointer == New.IsPointer;
  });
  if (Same == Cells[Into].end()) {
    Cells[Into].push_back(New);
    HasGrown = true;
    return;
  }
  grow(Same->Held, New.Held);
  HasGrown |= New.Dangles && !std::exchange(Same->Dangles, true);
}

} // namespace heapmend::sharing
