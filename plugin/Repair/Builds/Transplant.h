// An edit, made again in another version of its function: one that stands for
// any build, or another compilation of the same text.

#ifndef HEAPMEND_REPAIR_BUILDS_TRANSPLANT_H
#define HEAPMEND_REPAIR_BUILDS_TRANSPLANT_H

#include "Facts/ProgramFacts.h"
#include "Tree/Edit.h"
#include <optional>

namespace heapmend {

class Transplant {
public:
  /// \p From is the function of \p Open with the callees that its edits add.
  /// Within one procedure, the nodes of \p To have to extend those of \p From.
  Transplant(const FunctionView &From, const Draft &Open,
             const FunctionView &To);

  /// Null if the other version has no such site.
  const Draft *draft() const { return Theirs ? &*Theirs : nullptr; }
  const LinkedUnit &links() const { return Links; }
  /// The edit in draft(), until the next call. Nothing if it names what the
  /// other version does not have.
  std::optional<Edit> of(const Edit &Change);

private:
  bool isSameUnit() const { return From.Id == To.Id; }
  uint32_t missing() {
    IsComplete = false;
    return 0;
  }
  NodeId counterpartOf(NodeId Id);
  TypeId typeFor(TypeId Id);
  uint32_t variableFor(uint32_t Index);
  uint32_t labelFor(uint32_t Index);
  uint32_t calleeFor(NodeId Id);
  void relink(NodeId Id, Node &Copy, llvm::ArrayRef<NodeId> Children);
  NodeId copyOf(NodeId Id);

  FunctionView From;
  const Draft &Open;
  FunctionView To;
  LinkedUnit Links;
  std::optional<Draft> Theirs;
  size_t NodesOfSite = 0;
  bool IsComplete = true;
};

} // namespace heapmend

#endif
