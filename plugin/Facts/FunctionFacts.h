// All that a call of one function may do, whatever path it takes:
//
//   void push(struct list *l, char *item) { l->items[l->count++] = item; }
//
// keeps `item`, writes through `l`, and raises the location `list.count`.

#ifndef HEAPMEND_FACTS_FUNCTIONFACTS_H
#define HEAPMEND_FACTS_FUNCTIONFACTS_H

#include "SIL/Borrowers.h"
#include "SIL/Locations.h"
#include "llvm/ADT/SmallVector.h"

namespace heapmend {

/// Where a value may come from: two bits for each argument, and Outside.
using Origins = uint32_t;

/// Later arguments, and those in a `...`, share the bits of this one.
constexpr unsigned LastArgument = 11;

/// The object that the argument points to.
constexpr Origins pointeeOf(size_t Argument) {
  return 1U << 2 * (Argument < LastArgument ? Argument : LastArgument);
}
/// Whatever that object leads to.
constexpr Origins contentsOf(size_t Argument) {
  return pointeeOf(Argument) << 1;
}
constexpr Origins AllArguments = (contentsOf(LastArgument) << 1) - 1;
/// Memory that was there before the call and is no argument's.
constexpr Origins Outside = AllArguments + 1;

/// A change that a later one can take back: a lock, a counter, a flag, a mask.
struct Toggle {
  enum class Way : uint8_t {
    Up,   ///< Locks, counts up, or sets a flag.
    Down, ///< The reverse.
    Sets, ///< Installs a setting, perhaps the one from before.
  };

  MemoryLocation Of = AnyLocation;
  Way Kind = Way::Up;
  /// It is a lock or a setting of the process, and no store of the program's.
  bool IsSystem = false;

  bool reverses(Toggle Earlier) const {
    return Of == Earlier.Of && (Kind == Way::Sets) == (Earlier.Kind == Kind) &&
           (Kind == Way::Sets || Earlier.Kind != Way::Sets);
  }
  bool operator==(Toggle Other) const {
    return Of == Other.Of && Kind == Other.Kind;
  }
};

using Toggles = llvm::SmallVector<Toggle, 2>;

struct FunctionFacts {
  enum Effect : uint8_t {
    Output = 1, ///< The world outside the process may notice the call.
    RunsUnknown = 2,
    Spawns = 4, ///< A child may inherit the open descriptors.
    ReturnsTwice = 8,
    Acquires = 16,
    Releases = 32,
    WritesAnywhere = 64,
    /// It may write memory that is neither its own nor reached from an
    /// argument.
    WritesOutside = 128,
  };

  Origins Kept = 0;
  Origins Released = 0;
  Origins Written = 0;
  Origins Returned = 0;
  uint8_t Effects = 0;
  /// The locations that it may write, sorted. Its own objects and a plain
  /// `*argument` are left out.
  std::vector<MemoryLocation> Writes;
  /// The toggles that it does not take back itself.
  Toggles Unbalanced;

  /// What it does more with than look at it.
  Origins handled() const { return Kept | Released | Written | Returned; }

  /// Of code with neither a body nor a model.
  static FunctionFacts unknown() {
    return {AllArguments,
            AllArguments,
            AllArguments,
            AllArguments | Outside,
            Output | RunsUnknown | WritesAnywhere,
            {},
            {}};
  }

  bool has(Effect Wanted) const { return (Effects & Wanted) != 0; }
  bool mayWrite(MemoryLocation Place) const;
  void addWrite(MemoryLocation Place);
  /// Adds what \p Other may do, but for its toggles. Returns whether that is
  /// anything new.
  bool include(const FunctionFacts &Other);
  uint64_t digest() const;
};

/// For an intrinsic, and for code that is not in sight.
FunctionFacts factsWithoutBody(const Program &Linked, ProcedureId Id);

/// The FunctionFacts::Effect bits that a contract's effect stands for.
uint8_t effectsOf(ContractEffect Kind);

} // namespace heapmend

#endif
