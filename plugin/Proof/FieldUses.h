// What code may do with one pointer field, in any struct that has it. It tells
// a release, to which a null is all the same, from every other read:
//
//   free(voice->wave);           // releases
//   play(voice->wave);           // reads

#ifndef HEAPMEND_PROOF_FIELDUSES_H
#define HEAPMEND_PROOF_FIELDUSES_H

#include "Facts/Flow/Interpreter.h"

namespace heapmend {

class FieldUses {
public:
  enum Use : uint8_t {
    Releases = 1,
    Reads = 2,
    Sets = 4,
    Discards = 8,   ///< It frees a struct that has the field.
    IsUnclear = 16, ///< It runs unseen code, or may count references.
    Jumps = 32,     ///< It may leave its callers without a return.
  };

  FieldUses(const flow::Interpreter &Machine, const ProgramFacts &Facts,
            MemoryLocation Place)
      : Machine(Machine), Facts(Facts), Place(Place) {}

  /// Releases or Reads, for a read of the field at the Member node.
  unsigned ofRead(const FunctionView &In, llvm::ArrayRef<NodeId> Parents,
                  NodeId Member) const;
  /// With all that the callees call.
  unsigned ofCall(const FunctionView &In, NodeId Call);

  /// Whether a value of the type has the field as a part.
  bool isPartOf(const FunctionView &In, TypeId Id) const;
  /// Whether the node makes a pointer by which the field can be reached without
  /// its name. That is its address, or a cast of its struct's.
  bool isDisguisedAt(const FunctionView &In, llvm::ArrayRef<NodeId> Parents,
                     NodeId Id) const;
  /// Whether the node takes the address of another part of such a struct, and
  /// something may step from there to the field.
  bool isBesideAt(const FunctionView &In, llvm::ArrayRef<NodeId> Parents,
                  NodeId Id) const;
  /// Whether the address goes to a callee that only stores through it.
  bool isResultOfCall(const FunctionView &In, llvm::ArrayRef<NodeId> Parents,
                      NodeId Address) const;

private:
  bool pointsToStruct(const FunctionView &In, NodeId Id) const;
  std::optional<FunctionView> calleeOf(const FunctionView &In,
                                       NodeId Call) const;
  bool staysWithin(const FunctionView &In, llvm::ArrayRef<NodeId> Parents,
                   NodeId Pointer, const Type &Part, unsigned Depth) const;
  bool isRelease(const FunctionView &In, NodeId Call, uint64_t Shape,
                 bool MayBeNull, unsigned Depth) const;
  bool isOnlyForRelease(const FunctionView &In, llvm::ArrayRef<NodeId> Parents,
                        NodeId Read, unsigned Depth) const;
  bool mayCountReferences(const FunctionView &In,
                          llvm::ArrayRef<NodeId> Parents) const;
  unsigned ofCall(const FunctionView &In, NodeId Call,
                  std::set<ProcedureId> &Seen);
  unsigned ofBody(const FunctionView &In, std::set<ProcedureId> &Seen);

  const flow::Interpreter &Machine;
  const ProgramFacts &Facts;
  const MemoryLocation Place;
  std::map<std::pair<ProcedureId, NodeId>, unsigned> OfCalls;
};

} // namespace heapmend

#endif
