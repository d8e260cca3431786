#include "SIL/Components.h"
#include "Support/Hash.h"
#include "llvm/ADT/GraphTraits.h"
#include "llvm/ADT/SCCIterator.h"

using namespace llvm;

namespace heapmend {
namespace {

struct Vertex {
  uint32_t Id = 0;
  std::vector<Vertex *> Successors;
};

} // namespace
} // namespace heapmend

template <> struct llvm::GraphTraits<heapmend::Vertex *> {
  using NodeRef = heapmend::Vertex *;
  using ChildIteratorType = std::vector<NodeRef>::iterator;
  static NodeRef getEntryNode(NodeRef Root) { return Root; }
  // NOLINTBEGIN(readability-identifier-naming): LLVM's names.
  static ChildIteratorType child_begin(NodeRef N) {
    return N->Successors.begin();
  }
  static ChildIteratorType child_end(NodeRef N) { return N->Successors.end(); }
  // NOLINTEND(readability-identifier-naming)
};

namespace heapmend {

Edges components(const Edges &Graph) {
  std::vector<Vertex> Vertices(Graph.size());
  Vertex Root;
  for (uint32_t Id = 0; Id < Graph.size(); ++Id) {
    Vertices[Id].Id = Id;
    Root.Successors.push_back(&Vertices[Id]);
    for (uint32_t To : Graph[Id])
      Vertices[Id].Successors.push_back(&Vertices[To]);
  }
  Edges Components;
  for (auto Next = scc_begin(&Root); !Next.isAtEnd(); ++Next) {
    if (Next->front() == &Root)
      continue;
    Components.emplace_back();
    for (const Vertex *Member : *Next)
      Components.back().push_back(Member->Id);
  }
  return Components;
}

std::vector<uint32_t> componentIndices(const Edges &Graph) {
  std::vector<uint32_t> Indices(Graph.size());
  uint32_t Index = 0;
  for (const std::vector<uint32_t> &Component : components(Graph)) {
    for (uint32_t Member : Component)
      Indices[Member] = Index;
    ++Index;
  }
  return Indices;
}

void mixInReachable(const Edges &Graph, std::vector<uint64_t> &Hashes) {
  for (const std::vector<uint32_t> &Component : components(Graph)) {
    uint64_t Reached = 0;
    for (uint32_t Member : Component)
      for (uint32_t Successor : Graph[Member])
        Reached += mixed(Hashes[Successor], 0);
    for (uint32_t Member : Component)
      Hashes[Member] = mixed(Hashes[Member], Reached);
  }
}

} // namespace heapmend
