// Reads and writes of a state's heap. Whether a pointer is valid is the
// caller's concern; a constant address reads as anything and ignores writes.

#ifndef HEAPMEND_PULSE_DOMAIN_MEMORY_H
#define HEAPMEND_PULSE_DOMAIN_MEMORY_H

#include "Pulse/Domain/Journal.h"

namespace heapmend {

struct Address {
  TermId Base = NoTerm;
  int64_t Bits = 0;

  static Address of(Value Pointer, int64_t ExtraBits = 0) {
    constexpr int64_t Far = UnboundedBits / 16;
    return {Pointer.Base,
            std::clamp(Pointer.Offset, -Far, Far) * 8 + ExtraBits};
  }
};

class Memory {
public:
  Memory(Journal &Log, const Program &Linked, const StaticFacts &Facts,
         Scalar Pointer)
      : Pointer(Pointer), Log(Log), Terms(Log.Terms), Linked(Linked),
        Facts(Facts) {}

  const Scalar Pointer; ///< As the target keeps one in memory.

  /// Adds to \p Aliased the roots of pointers that the cell may also hold,
  /// because an index is not known.
  Value load(const State &From, Address At, Scalar Type,
             llvm::SmallVectorImpl<TermId> &Aliased);
  /// Blurs those at once.
  Value load(State &From, Address At, Scalar Type);
  void store(State &To, Address At, Scalar Type, Value Held);

  void zero(State &To, Address At, int64_t Bits, CauseId Origin);
  /// The range now reads as the contents at \p Source, an object that nothing
  /// writes to. This is a write of plain data: pointers stay where they are.
  void overwriteData(State &To, Address At, int64_t Bits, Address Source);
  /// The object's characters, or with \p AllNumbers all but its pointers, now
  /// read as anything.
  void overwriteText(State &To, TermId Root, TermId Epoch,
                     bool AllNumbers = false);
  /// \p From and \p To may be the same state.
  void copy(const State &From, Address Source, State &To, Address Target,
            int64_t Bits);

  /// Marks the object and all that it reaches.
  void markDeep(State &In, TermId Root, Marking What);
  /// Likewise, but not on the object itself.
  void markHeld(State &In, TermId Root, Marking What);
  /// A forgotten pointer is stored, released or given away. It may be any of
  /// the blurred objects, so they are excused.
  void exposeBlurred(State &In, Value Pointer);
  /// Unknown code, named by \p Epoch, may have changed all that \p Root reaches
  /// and kept what those objects held, which gets \p Kept.
  void havoc(State &In, TermId Root, TermId Epoch, Marking Kept);
  /// For the block that a cell held before it was forgotten: in memory that
  /// outlives the function it has escaped, and elsewhere \p Otherwise.
  Marking markOfContent(const Cell &Forgotten, Marking Otherwise) const;
  /// Unknown code may have changed what the path stored in globals.
  void havocGlobals(State &In);

  /// Whether a flag on the object can matter to this function or its callers.
  bool isTracked(TermId Root) const;
  /// Whether the scalar may be what keeps a tracked object alive.
  bool holdsObject(const Cell &Held) const;
  /// Whether \p Root is \p Ancestor, or was read through it.
  bool descendsFrom(TermId Root, TermId Ancestor) const;

private:
  TermId identity(const State &In, TermId Base);
  Value content(TermId Source, int64_t BitOffset, Scalar Type);
  bool readConstant(Address At, Scalar Type, Value &Result);
  bool isImmutable(TermId Root) const;
  void put(State &To, Address At, int64_t Bits, Cell::Form Kind, Value Held,
           Scalar Type = {});
  void dropAliases(State &To, Address At, int64_t Bits);
  void compact(State &In, TermId Root);
  uint32_t unlinkingOf(const State &In, TermId Node) const;

  Journal &Log;
  TermTable &Terms;
  const Program &Linked;
  const StaticFacts &Facts;
};

} // namespace heapmend

#endif
