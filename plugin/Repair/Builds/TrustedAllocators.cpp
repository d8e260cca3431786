// An allocator is taken to accept its own blocks in every build, however it
// keeps its accounts there.

#include "Repair/Builds/DoubtFinder.h"

using namespace llvm;

namespace heapmend {

/// Whether the function knows no type of a block, and writes nothing but an
/// allocator's statistics.
static bool isPartOfAllocator(const FunctionView &In,
                              const ProgramFacts &Facts) {
  const Unit &Contents = *In.Links.Contents;
  auto IsUntyped = [&](TypeId Of) {
    const Type &Own = Contents.Types[Of];
    return Own.isPointer() ? Contents.pointee(Of).Kind == TypeKind::Void ||
                                 (Contents.pointee(Of).isInteger() &&
                                  Contents.pointee(Of).Size > 1)
                           : !Own.isAggregate();
  };
  const std::vector<MemoryLocation> &Writes = Facts[In.Id].Writes;
  return !Writes.empty() &&
         all_of(
             Writes,
             [&](MemoryLocation Place) { return Facts.isStatistic(Place); }) &&
         IsUntyped(In.Body.Result) &&
         all_of(ArrayRef<Variable>(In.Body.Variables)
                    .take_front(In.Body.ParameterCount),
                [&](const Variable &One) { return IsUntyped(One.Type); });
}

/// Whether the edit only adds calls that settle an allocator's account. The
/// proof has then shown that the blocks are that allocator's.
bool DoubtFinder::onlyReturnsBlocks() const {
  bool HasCall = false;
  bool Settles = Change.Kind == Edit::Action::Insert && !Skips;
  forEachNewNode([&](NodeId Id) {
    if (Patched.Body[Id].Kind != NodeKind::Call)
      return;
    FunctionFacts Does = Of.Facts.factsOf(Patched, Id);
    HasCall = true;
    Settles &=
        Does.Released != 0 && any_of(Does.Writes, [&](MemoryLocation Place) {
          return Of.Facts.isStatistic(Place);
        });
  });
  return HasCall && Settles;
}

/// Whether no text of the callee is in doubt. Its own callees may be.
bool DoubtFinder::isTrusted(ProcedureId Callee) const {
  return OnlyReturnsBlocks && Callee != Patched.Id &&
         isPartOfAllocator(FunctionView::of(Of.Linked, Callee), Of.Facts);
}

ArrayRef<Variation> DoubtFinder::variationsOfCallee(ProcedureId Id) {
  ArrayRef<Variation> All = Builds.variationsOf(Id);
  return isTrusted(Id) ? ArrayRef<Variation>() : All;
}

} // namespace heapmend
