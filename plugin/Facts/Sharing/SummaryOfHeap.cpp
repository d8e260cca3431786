// The part of a function's graph that its callers can see.

#include "Facts/Sharing/FunctionHeap.h"

using namespace llvm;

namespace heapmend::sharing {

using Form = RegionName::Form;

/// Whether a release of what the field holds may have no store to it after.
bool FunctionHeap::mayDangle(Region Holding, const HeapCell &Part) const {
  Regions Held = Part.Held.All;
  Region Old = Heap.find({Form::Part, Holding, Part.Field});
  if (Old != NoId)
    Held.add(Old);
  Held.remove(Elsewhere);
  Held.remove(Statics);
  if (!Held.meets(Heap.Released))
    return false;
  ArrayRef<const Step *> Writers = Stores.at({Holding, Part.Field});
  return any_of(Steps, [&](const Step &Release) {
    return Release.Releases.meets(Held) &&
           ((Old != NoId && Release.Releases.has(Old)) ||
            any_of(
                Writers,
                [&](const Step *One) { return mayFollow(Release, *One); })) &&
           none_of(Writers, [&](const Step *One) {
             return One == &Release || mayFollow(*One, Release);
           });
  });
}

void FunctionHeap::addTo(HeapGraph &Summary) const {
  std::vector<Region> Theirs(Heap.size(), NoId);
  std::vector<Region> Pending;
  // A fresh block is named by the first way in which it is found.
  auto Exported = [&](auto &Recurse, Region One, MemoryLocation Way) -> Region {
    if (Theirs[One] != NoId)
      return Theirs[One];
    RegionName Name = Heap[One];
    if (Name.Kind == Form::Fixed)
      return Theirs[One] = One;
    if (Name.Kind == Form::Local ||
        (Name.Kind == Form::Fresh && Heap.Kept.has(One)))
      return Theirs[One] = Elsewhere;
    if (Name.Kind == Form::Fresh && Heap.Adopted.has(One))
      return Theirs[One] = Tracked;
    if (Name.Kind == Form::Fresh) {
      Name = {Form::Fresh, 0, Way, Name.Maker};
      Pending.push_back(One);
    } else if (Name.Kind != Form::Argument) {
      Name.Of = Recurse(Recurse, Name.Of, Way);
      if (Name.Of == Elsewhere)
        return Theirs[One] = Elsewhere;
    }
    return Theirs[One] = Summary.regionFor(Name);
  };
  auto Translated = [&](const Pointees &Held, MemoryLocation Way) {
    Pointees Found;
    Held.All.forEach([&](Region One) {
      Pointees Own(Exported(Exported, One, Way));
      Found.include(Held.Inside.has(One) ? Own.moved() : Own);
    });
    return Found;
  };
  auto AddCells = [&](Region One) {
    bool IsInherited = Heap[One].isInherited();
    for (HeapCell Part : Heap.cellsOf(One)) {
      Part.Dangles = Part.Dangles ||
                     (IsInherited && Part.IsPointer && mayDangle(One, Part));
      Part.Held =
          Translated(Part.Held, IsInherited ? Part.Field : ForOtherBlocks);
      Summary.store(Exported(Exported, One, ForOtherBlocks), Part);
    }
  };

  Pointees Result = Heap.Result;
  Heap.Released.forEach([&](Region One) {
    const RegionName &Name = Heap[One];
    if (Name.Kind != Form::Part || Name.Field == AnyLocation ||
        none_of(Heap.cellsOf(Name.Of),
                [&](const HeapCell &Part) { return Part.Field == Name.Field; }))
      return;
    Others->Replaced.insert(Name.Field);
    // Code that releases a field's block can tell it from a placeholder.
    if (Result.All.has(One))
      Result.All.remove(Statics);
  });
  Summary.grow(Summary.Result, Translated(Result, ForResult));
  for (Region One = FirstOwnRegion; One < Heap.size(); ++One) {
    if (!Heap[One].isInherited())
      continue;
    auto Itself = [&] { return Regions(Exported(Exported, One, AnyLocation)); };
    // The parts of a kept region are kept with it.
    if (!Heap.Kept.has(One))
      AddCells(One);
    else if (Heap[One].Kind == Form::Argument || !Heap.Kept.has(Heap[One].Of))
      Summary.grow(Summary.Kept, Itself());
    if (Heap.Released.has(One))
      Summary.grow(Summary.Released, Itself());
    if (Heap.Adopted.has(One))
      Summary.grow(Summary.Adopted, Itself());
  }
  while (!Pending.empty()) {
    Region One = Pending.back();
    Pending.pop_back();
    AddCells(One);
  }
}

} // namespace heapmend::sharing
