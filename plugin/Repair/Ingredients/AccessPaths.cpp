// The expressions that a patch can name, and which of them the culprit taints.

#include "Repair/Ingredients/Ingredients.h"
#include "Rewrite/Lexical.h"
#include "Rewrite/Printer.h"
#include "SIL/Lowering.h"
#include "llvm/ADT/StringSet.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr unsigned MaxDepth = 3;
/// A longer array is filled up to a count, so no constant names its elements.
constexpr int64_t MaxNamedElements = 4;
constexpr size_t MaxPlacesFromSource = 80;
/// Of those that are not tainted, and again of those that are.
constexpr size_t MaxAccessPaths = 200;

class AccessPathSearch {
public:
  explicit AccessPathSearch(FixSiteContext &At)
      : At(At), Open(At.Open), Contents(At.Of.Contents), Terms(At.Log.Terms),
        Print(At.Of.Text, At.Of.Layout, Open) {}

  std::vector<AccessPath> run();

private:
  const Type &typeOf(NodeId Id) const {
    return Contents.Types[Open.body()[Id].Type];
  }
  bool isTainted(const SavedState &In, Value Held, unsigned Depth = 0) const;
  void add(NodeId Place, NodeId Read, unsigned Depth, bool OnlyIfTainted);
  void addPlacesFromSource(ArrayRef<uint32_t> Scope);
  void followCells(NodeId Object,
                   const std::vector<std::optional<Value>> &Addresses,
                   unsigned Depth);
  void descend(NodeId Place, int64_t BitOffset, unsigned Depth);
  TypeId pointerTo(TypeId Record) const;

  FixSiteContext &At;
  Draft &Open;
  const Unit &Contents;
  const TermTable &Terms;
  Printer Print;
  StringSet<> Spelled;
  std::vector<AccessPath> Found;
};

/// The reads by which a tainted value came out of memory that the function has
/// not written; each is a Content term.
static SmallVector<TermId, 4> readsOfTainted(const TermTable &Terms,
                                             const SavedState &In) {
  SmallVector<TermId, 4> Reads;
  for (TermId Id : In.Tainted)
    for (; Terms[Id].Kind == TermKind::Content && !Terms[Id].Left.isConstant();
         Id = Terms.root(Terms[Id].Left))
      Reads.push_back(Id);
  return Reads;
}

/// Whether the value is, or leads to, something that the patch must deal with.
bool AccessPathSearch::isTainted(const SavedState &In, Value Held,
                                 unsigned Depth) const {
  if (Held.isConstant())
    return At.isOriginsNull(Held);
  TermId Root = Terms.root(Held);
  return is_contained(In.Tainted, Root) ||
         any_of(readsOfTainted(Terms, In),
                [&](TermId Read) {
                  return Terms.root(Terms[Read].Left) == Root;
                }) ||
         (Depth < MaxDepth && any_of(In.At.cellsOf(Root), [&](const Cell &One) {
            return One.Kind != Cell::Form::Mirror &&
                   isTainted(In, One.Held, Depth + 1);
          }));
}

void AccessPathSearch::add(NodeId Place, NodeId Read, unsigned Depth,
                           bool OnlyIfTainted) {
  if (Found.size() >= 2 * MaxAccessPaths ||
      !Spelled.insert(withoutBlanks(Print.expression(Read))).second)
    return;
  AccessPath New{Place, Read, Depth, false, At.valuesOf(Read)};
  for (size_t Index = 0; Index < New.Values.size(); ++Index)
    New.IsTainted |= At.saved()[Index].isSuspect() && New.Values[Index] &&
                     isTainted(At.saved()[Index], *New.Values[Index]);
  if (New.IsTainted || (!OnlyIfTainted && Found.size() < MaxAccessPaths))
    Found.push_back(std::move(New));
}

TypeId AccessPathSearch::pointerTo(TypeId Record) const {
  for (TypeId Id = 0; Id < Contents.Types.size(); ++Id)
    if (Contents.Types[Id].isPointer() && Contents.Types[Record].Tag != 0 &&
        Contents.pointee(Id).Tag == Contents.Types[Record].Tag &&
        Contents.pointee(Id).IsConst == Contents.Types[Record].IsConst)
      return Id;
  return NoId;
}

/// Names the scalar at \p BitOffset of \p Place, and each struct on the way.
void AccessPathSearch::descend(NodeId Place, int64_t BitOffset,
                               unsigned Depth) {
  const Type &Own = typeOf(Place);
  if (Own.isScalar()) {
    if (BitOffset == 0)
      add(Place, Open.load(Place), Depth, true);
    return;
  }
  if (Own.Kind == TypeKind::Array) {
    int64_t Stride = 8 * Contents.Types[Own.Element].Size;
    if (Stride == 0 || 8 * Own.Size / Stride > MaxNamedElements)
      return;
    // Only the element's size matters to the pointer that the array decays to.
    NodeId Start =
        Open.add(NodeKind::AddressOf, Open.body()[Place].Type, Place);
    NodeId Index = Open.constant(IntType, BitOffset / Stride,
                                 std::to_string(BitOffset / Stride));
    return descend(Open.add(NodeKind::Subscript, Own.Element, {Start, Index}),
                   BitOffset % Stride, Depth);
  }
  const Node &Written = Open.body()[Place];
  if (TypeId Pointer = pointerTo(Written.Type);
      Pointer != NoId && Written.Kind != NodeKind::Dereference &&
      (Written.Kind != NodeKind::Member || Written.Name != 0))
    add(NoId, Open.add(NodeKind::AddressOf, Pointer, Place), Depth, true);
  for (const Field &Member : Own.Fields)
    if (int64_t Inside = BitOffset - Member.BitOffset;
        Inside >= 0 && Inside < 8 * Contents.Types[Member.Type].Size)
      descend(Open.member(Place, Member), Inside, Depth);
}

void AccessPathSearch::followCells(
    NodeId Object, const std::vector<std::optional<Value>> &Addresses,
    unsigned Depth) {
  SmallVector<int64_t, 8> Offsets;
  for (size_t Index = 0; Index < Addresses.size(); ++Index) {
    const SavedState &In = At.saved()[Index];
    if (!In.isSuspect() || !Addresses[Index])
      continue;
    Address Start = Address::of(*Addresses[Index]);
    for (const Cell &One : In.At.cellsOf(Terms.root(*Addresses[Index])))
      if (One.Base == Start.Base && One.Offset >= Start.Bits &&
          One.Kind == Cell::Form::Scalar && isTainted(In, One.Held) &&
          !is_contained(Offsets, One.Offset - Start.Bits))
        Offsets.push_back(One.Offset - Start.Bits);
    for (TermId Read : readsOfTainted(Terms, In))
      if (int64_t Offset = Address::of(Terms[Read].Left).Bits +
                           Terms[Read].Data - Start.Bits;
          Terms[Read].Left.Base == Start.Base && Offset >= 0 &&
          !is_contained(Offsets, Offset))
        Offsets.push_back(Offset);
  }
  for (int64_t Offset : Offsets)
    descend(Object, Offset, Depth);
}

/// These have the indices and casts that no walk over types would find.
void AccessPathSearch::addPlacesFromSource(ArrayRef<uint32_t> Scope) {
  const Function &Body = At.Of.Body;
  size_t Tried = 0;
  Body.walk(Body.Body, [&](NodeId Id) {
    const Node &Place = Body[Id];
    const Type &Own = Contents.Types[Place.Type];
    if (Place.Kind < NodeKind::Global || Place.Kind > NodeKind::Subscript ||
        (!Own.isPointer() && !(scalarOf(Own) == Scalar::integer())) ||
        Body.hasSideEffects(Id) || !isInScope(At, Id, Scope) ||
        Spelled.count(At.Of.spelling(Id)) || ++Tried > MaxPlacesFromSource)
      return true;
    unsigned Depth = 0;
    Body.walk(Id, [&](NodeId Part) {
      Depth += Body[Part].Kind == NodeKind::Dereference ||
               Body[Part].Kind == NodeKind::Subscript;
      return true;
    });
    NodeId Copy = Open.clone(Id);
    add(Copy, Open.load(Copy), std::max(Depth, 1U), true);
    return true;
  });
}

std::vector<AccessPath> AccessPathSearch::run() {
  std::vector<uint32_t> Scope = Open.variablesInScope();
  for (uint32_t Index : Scope)
    if (NodeId Place = Open.variable(Index); typeOf(Place).isScalar())
      add(Place, Open.load(Place), 0, false);
  addPlacesFromSource(Scope);
  for (uint32_t Index : Scope)
    if (NodeId Place = Open.variable(Index); typeOf(Place).isAggregate())
      followCells(
          Place,
          At.valuesOf(Open.add(NodeKind::AddressOf, VoidPointerType, Place)),
          1);
  for (size_t Index = 0; Index < Found.size(); ++Index) {
    AccessPath Pointer = Found[Index];
    if (Pointer.IsTainted && Pointer.Place != NoId &&
        Pointer.Depth < MaxDepth && typeOf(Pointer.Read).isPointer())
      followCells(Open.add(NodeKind::Dereference, typeOf(Pointer.Read).Element,
                           Pointer.Read),
                  Pointer.Values, Pointer.Depth + 1);
  }
  return std::move(Found);
}

} // namespace

std::vector<AccessPath> findAccessPaths(FixSiteContext &At) {
  return AccessPathSearch(At).run();
}

bool isInScope(const FixSiteContext &At, NodeId Id, ArrayRef<uint32_t> Scope) {
  const Function &Body = At.Of.Body;
  // A statement that a macro hides is still spelled by its invocation.
  if (Body[Id].isStatement() ? At.Of.visibleStatement(Id) != Id
                             : Body[Id].has(Node::Hidden))
    return false;
  SmallVector<uint32_t, 4> Declared;
  return !hasDirective(At.Of.Text, Body[Id].Range) &&
         !Body.any(Id, [&](NodeId Part) {
           const Node &Use = Body[Part];
           if (Use.Kind == NodeKind::Declare)
             Declared.push_back(Use.Ref);
           return Use.Kind == NodeKind::Label ||
                  (Use.Kind == NodeKind::Variable &&
                   !is_contained(Scope, Use.Ref) &&
                   !is_contained(Declared, Use.Ref));
         });
}

NodeId nullOf(FixSiteContext &At, TypeId Type) {
  return At.Open.constant(Type, 0, At.Of.Contents.DefinesNull ? "NULL" : "0");
}

} // namespace heapmend
