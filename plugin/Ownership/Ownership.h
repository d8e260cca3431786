// Who owns what, as the whole project shows it, for the finder, the prover and
// the search: each function's contract, the fields that own their blocks, and
// the invariants of arrays and counts.
//
//   user->name = strdup(name);   // in user_new
//   free(user->name);            // in user_free: so `user.name` owns its block

#ifndef HEAPMEND_OWNERSHIP_OWNERSHIP_H
#define HEAPMEND_OWNERSHIP_OWNERSHIP_H

#include "Ownership/Arrays.h"
#include "Ownership/CallerHabits.h"
#include "Ownership/Counts.h"
#include "Ownership/OwnershipOverrides.h"
#include "SIL/CallGraph.h"
#include "llvm/ADT/StringSet.h"
#include <unordered_map>

namespace heapmend {

/// What the project does with a field or a global.
struct FieldHabits {
  std::string Name;
  ProgramPoint Filled;
  /// Where the pointer that is filled lies, if the field is itself a struct.
  int64_t InnerOffset = 0;
  ProgramPoint Released;
  /// It is a list's link, along which this loop releases nodes up to a null.
  ProgramPoint Walked;
  /// It is also given pointers that may be someone else's.
  bool Borrows = false;
  /// Its block is released for good, or moved elsewhere.
  bool IsEmptied = false;
  bool IsDeclaredOwner = false;
  /// A constructor leaves it null.
  ProgramPoint LeftNull;
  /// A function tests it for null and then reads through it.
  ProgramPoint Tested;
  /// The functions that read through it after such a test, and without one.
  unsigned CarefulReaders = 0;
  unsigned CarelessReaders = 0;

  bool owns() const {
    return IsDeclaredOwner || (Filled && Released && !Borrows);
  }
  /// It gets new blocks, and nothing ever releases the last.
  bool isForgotten() const { return (IsDeclaredOwner || Filled) && !IsEmptied; }
};

class Ownership {
public:
  Ownership(const Program &Linked, const CallGraph &Calls,
            const ProgramFacts &Facts, const OwnershipOverrides &Overrides);

  const Contract &operator[](ProcedureId Id) const {
    return Id < Contracts.size() ? Contracts[Id] : Unknown;
  }
  /// What holds whichever of its targets a Call node runs.
  Contract ofCall(const FunctionView &In, NodeId Call) const;
  /// What its callers do with the function's result.
  ResultHabits usesOfResult(ProcedureId Id) const {
    return Id < Results.size() ? Results[Id] : ResultHabits();
  }

  const FieldHabits &habitsOf(MemoryLocation Place) const;
  /// Of every field and global, sorted by name.
  std::vector<const FieldHabits *> allHabits() const;
  /// The function that releases most of a struct, or NoId.
  ProcedureId destructorOf(llvm::StringRef Record) const {
    return Destructors.lookup(Record).In;
  }
  /// Whether that function releases the block at the offset.
  bool destructorReleases(llvm::StringRef Record, int64_t BitOffset) const;
  llvm::ArrayRef<CountedArray> countedArrays() const { return Arrays; }
  const ReferenceCounts &counts() const { return Counts; }
  /// Of all that a proof may learn here.
  uint64_t digestOfInvariants() const { return Invariants; }

  // Slots.cpp: for a call of a method that the program does not implement.
  /// Whether the argument is a buffer that comes with its length.
  bool slotBorrows(const FunctionView &In, NodeId Call, NodeId Argument) const;
  /// If the argument is a struct on the stack, its fields that own their
  /// blocks.
  llvm::SmallVector<int64_t, 4> fieldsFilledBySlot(const FunctionView &In,
                                                   NodeId Call,
                                                   NodeId Argument) const;

  /// Whether some function returns new structs of the type.
  bool hasConstructor(llvm::StringRef Record) const {
    return Constructed.contains(Record);
  }
  /// Whether those who have such a struct on the stack mostly clear it.
  bool isCleared(llvm::StringRef Record) const {
    return Cleared.contains(Record);
  }
  /// Whether the program is likely to call the function again and again.
  bool isRepeated(ProcedureId Id) const {
    return Id < IsRepeated.size() && IsRepeated[Id];
  }
  /// Whether only code outside the program calls it.
  bool isEntry(ProcedureId Id) const {
    return Id < IsEntry.size() && IsEntry[Id];
  }

private:
  struct Destructor {
    ProcedureId In = NoId;
    /// Ranks the functions that take one struct apart: by whether it releases
    /// the struct, by whether it hands no field on, and by how many releases it
    /// has.
    std::tuple<bool, bool, size_t> Share;
    uint32_t Argument = 0;
  };

  void start(const Program &Linked, ProcedureId Id);
  bool callsOpenSlot(const FunctionView &In, NodeId Call) const;
  void findReferences(const ValueFlow &Flow);
  void hashInvariants(const Program &Linked);
  void findDestroyed(const ValueFlow &Flow);
  bool returnsOwned(const FunctionEvents &Of, unsigned From) const;
  void findOwnerOfResult(const FunctionEvents &Of);
  void overrule(const Program &Linked, ProcedureId Id,
                const OwnershipOverrides &Overrides);

  // Repetition.cpp
  void findRepetition(const Program &Linked, const CallGraph &Calls,
                      llvm::ArrayRef<const FunctionEvents *> All);

  // FieldHabits.cpp
  FieldHabits *habitsOfPlace(const ValueFlow &Flow, NodeId Place);
  void noteFields(const ValueFlow &Flow, llvm::ArrayRef<FieldEvent> Events);
  void noteReaders(const ValueFlow &Flow, llvm::ArrayRef<FieldEvent> Events);
  void noteOtherUse(const ValueFlow &Flow, NodeId Id);

  const ProgramFacts &Facts;
  std::vector<CountedArray> Arrays;
  ReferenceCounts Counts;
  uint64_t Invariants = 0;
  Contract Unknown;
  std::vector<Contract> Contracts;
  std::vector<ResultHabits> Results;
  std::unordered_map<MemoryLocation, FieldHabits> Fields;
  llvm::StringMap<Destructor> Destructors;
  llvm::StringSet<> Constructed;
  llvm::StringSet<> Cleared;
  llvm::BitVector IsRepeated;
  llvm::BitVector IsEntry;
};

/// A variable whose struct a function takes apart.
struct Teardown {
  uint32_t Variable = NoId;
  TypeId Record = 0;
  /// The calls that release its fields, and the struct itself.
  llvm::SmallVector<NodeId, 4> Releases;
  bool ReleasesStruct = false;
};

std::vector<Teardown> teardownsOf(const ValueFlow &Flow,
                                  llvm::ArrayRef<FieldEvent> Events);

} // namespace heapmend

#endif
