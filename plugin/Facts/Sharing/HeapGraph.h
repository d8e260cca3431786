// Which memory may point to which, field by field, during one call:
//
//   void set(struct user *u, char *s) { u->name = strdup(s); last = s; }
//
// has a cell `user.name` in argument 0 that holds a fresh block, and keeps
// argument 1. It says nothing of order, so what it leaves out cannot happen.

#ifndef HEAPMEND_FACTS_SHARING_HEAPGRAPH_H
#define HEAPMEND_FACTS_SHARING_HEAPGRAPH_H

#include "Facts/Allocator.h"
#include "SIL/Locations.h"
#include <array>

namespace heapmend::sharing {

using Region = uint32_t;

class Regions {
public:
  static constexpr Region Capacity = 256;

  Regions() = default;
  explicit Regions(Region One) { add(One); }

  void add(Region One) { Words[One / 64] |= uint64_t(1) << One % 64; }
  void remove(Region One) { Words[One / 64] &= ~(uint64_t(1) << One % 64); }
  bool has(Region One) const { return (Words[One / 64] >> One % 64 & 1) != 0; }
  bool empty() const { return *this == Regions(); }
  bool meets(const Regions &Other) const { return !(without(Other) == *this); }
  /// Returns whether any is new.
  bool include(const Regions &More) {
    Regions Before = *this;
    for (size_t Index = 0; Index < Words.size(); ++Index)
      Words[Index] |= More.Words[Index];
    return !(*this == Before);
  }
  Regions without(const Regions &Other) const {
    Regions Rest = *this;
    for (size_t Index = 0; Index < Words.size(); ++Index)
      Rest.Words[Index] &= ~Other.Words[Index];
    return Rest;
  }
  Regions within(const Regions &Other) const { return without(without(Other)); }
  template <class Visitor> void forEach(Visitor Visit) const {
    for (size_t Index = 0; Index < Words.size(); ++Index)
      for (uint64_t Rest = Words[Index]; Rest != 0; Rest &= Rest - 1)
        Visit(static_cast<Region>(64 * Index + __builtin_ctzll(Rest)));
  }
  bool operator==(const Regions &Other) const { return Words == Other.Words; }

private:
  std::array<uint64_t, Capacity / 64> Words{};
};

/// What a value may point to. It may always be null.
struct Pointees {
  Regions All;
  Regions Inside; ///< The regions into whose middle it may point.

  Pointees() = default;
  explicit Pointees(Region One) : All(One) {}
  explicit Pointees(const Regions &All) : All(All) {}
  Pointees moved() const {
    Pointees Anywhere = *this;
    Anywhere.Inside = All;
    return Anywhere;
  }
  bool include(const Pointees &More) {
    bool Moves = Inside.include(More.Inside);
    return All.include(More.All) || Moves;
  }
};

/// Every graph has these regions.
enum : Region {
  Elsewhere, ///< Whatever other code can reach; also any number.
  Statics,   ///< The global variables themselves.
  /// For SoleReferences: what the place in question holds, and its parts.
  Tracked,
  TrackedParts,
  FirstOwnRegion,
};

struct RegionName {
  enum class Form : uint8_t {
    Fixed,
    Argument, ///< What argument Of points to.
    Part,     ///< What Field of the region Of held when the call began.
    Rest,     ///< Likewise, all that the region Of led to.
    Fresh,    ///< The blocks that call Of makes for Field.
    Local,    ///< The variable Of.
  };
  Form Kind = Form::Fixed;
  uint32_t Of = 0;
  MemoryLocation Field = AnyLocation;
  Allocator Maker{};

  bool isInherited() const {
    return Kind >= Form::Argument && Kind <= Form::Rest;
  }
};

/// Stand in for the Field of a fresh block that the call returns, or that only
/// other fresh blocks hold. They are even, and a field's location is odd.
constexpr MemoryLocation ForResult = 2;
constexpr MemoryLocation ForOtherBlocks = 4;

/// The stores of one width to one field.
struct HeapCell {
  /// In place of a width: all of the region may be zeroed, or overwritten.
  static constexpr uint8_t Zeroed = 0;
  static constexpr uint8_t Overwritten = 255;

  MemoryLocation Field = AnyLocation;
  uint8_t Bits = 64;
  bool IsPointer = false;
  Pointees Held{};
  /// The call may return with a released block here.
  bool Dangles = false;
};

class HeapGraph {
public:
  explicit HeapGraph(bool TellsFields = true)
      : TellsFields(TellsFields), Names(FirstOwnRegion), Cells(FirstOwnRegion),
        Successors(FirstOwnRegion) {}

  Region size() const { return Names.size(); }
  const RegionName &operator[](Region One) const { return Names[One]; }
  llvm::ArrayRef<HeapCell> cellsOf(Region One) const { return Cells[One]; }
  /// The region of that name, or NoId.
  Region find(const RegionName &Wanted) const;
  /// Finds or adds the region. Once there are too many to tell apart, it gives
  /// Elsewhere, or without TellsFields the last one.
  Region regionFor(const RegionName &Wanted);

  /// What the field of the region may point to. An inherited region gets a Part
  /// for it.
  Pointees load(Region From, MemoryLocation Field);
  /// All that the regions lead to, with a Rest for each inherited one.
  Regions reachedFrom(const Regions &Start);
  /// With the regions that their cells lead to.
  Regions closure(Regions Of) const;
  void store(Region Into, const HeapCell &New);
  void keep(const Regions &More) { grow(Kept, closure(More)); }
  void grow(Regions &Set, const Regions &More) {
    HasGrown |= Set.include(More);
  }
  void grow(Pointees &Set, const Pointees &More) {
    HasGrown |= Set.include(More);
  }
  /// Whether other code may have stored to it what no region here stands for.
  bool isShared(Region One) const {
    return One <= Statics ||
           (Kept.has(One) && (TellsFields || !Names[One].isInherited()));
  }

  /// If not, each object is one cell under any type, and an argument's Rest
  /// stands for all that is ever found in it. What is stored there is kept.
  const bool TellsFields;
  Pointees Result;
  Regions Kept;
  Regions Released;
  Regions Adopted; ///< Stored in the place that SoleReferences asks about.
  bool HasGrown = false;

private:
  Region partOf(Region Whole, MemoryLocation Field);

  std::vector<RegionName> Names;
  std::vector<std::vector<HeapCell>> Cells;
  /// By region: what its cells hold, and the parts that were read from it.
  std::vector<Regions> Successors;
};

} // namespace heapmend::sharing

#endif
