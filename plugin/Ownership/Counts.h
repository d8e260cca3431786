// Counts of references. Each reference is a thing that is owned:
//
//   page = page_find(key);    // raises `page.users`, and gives a reference
//   page_drop(page);          // lowers it, and frees the page at zero

#ifndef HEAPMEND_OWNERSHIP_COUNTS_H
#define HEAPMEND_OWNERSHIP_COUNTS_H

#include "Facts/ProgramFacts.h"
#include "Ownership/Standing.h"

namespace heapmend {

struct ReferenceCount {
  std::string Name;
  /// The functions that lower it once in their first argument, and do nothing
  /// else while a reference is left.
  std::set<ProcedureId> Droppers;
  /// Those that raise it in their first argument, and store no pointer.
  std::set<ProcedureId> Holders;
  /// Those that raise it in the object that they return, each with what keeps
  /// that from being all that it does.
  std::map<ProcedureId, ProgramPoint> Getters;
  /// A use by which the count is more than the references that are in sight:
  /// code reads it for an end of its own, drops one that it has not taken, or
  /// makes an object that starts with none.
  ProgramPoint Spoiler;
  /// Some function drops a reference to an object that it has only looked up.
  /// Another one keeps its reference for that.
  bool IsDroppedByProxy = false;
};

class ReferenceCounts {
public:
  ReferenceCounts(const Program &Linked, const ProgramFacts &Facts);

  const std::map<MemoryLocation, ReferenceCount> &all() const { return Counts; }
  /// The count that the function drops, holds or gets; else AnyLocation.
  MemoryLocation countOf(ProcedureId Id) const { return Users.lookup(Id); }
  /// That count's entry, or null.
  const ReferenceCount *usedBy(ProcedureId Id) const {
    return Users.count(Id) != 0 ? &Counts.at(countOf(Id)) : nullptr;
  }

private:
  void findTaker(const FunctionView &In, const ProgramFacts &Facts);
  void findReads(const FunctionView &In);
  std::map<MemoryLocation, std::vector<NodeId>>
  dropsIn(const FunctionView &In) const;
  void checkDrops(const FunctionView &In, const ProgramFacts &Facts,
                  MemoryLocation Place, llvm::ArrayRef<NodeId> Drops);

  std::map<MemoryLocation, ReferenceCount> Counts;
  llvm::DenseMap<ProcedureId, MemoryLocation> Users;
};

/// The Update nodes that step the field, up or down.
std::vector<NodeId> stepsOf(const FunctionView &In, MemoryLocation Count);

} // namespace heapmend

#endif
