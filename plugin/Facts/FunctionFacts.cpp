#include "Facts/FunctionFacts.h"
#include "Support/Hash.h"

using namespace llvm;

namespace heapmend {

/// A function that writes more locations than this may write any.
static constexpr size_t MaxWrites = 96;

uint8_t effectsOf(ContractEffect Kind) {
  switch (Kind) {
  case ContractEffect::Output:
  case ContractEffect::Sets:
    return FunctionFacts::Output;
  case ContractEffect::Spawns:
    return FunctionFacts::Output | FunctionFacts::Spawns;
  case ContractEffect::ReturnsTwice:
    return FunctionFacts::ReturnsTwice;
  default:
    return 0;
  }
}

FunctionFacts factsWithoutBody(const Program &Linked, ProcedureId Id) {
  FunctionFacts Known;
  switch (Linked[Id].Builtin) {
  case Intrinsic::None:
    if (!Linked.declaration(Id).has(Callee::Pure))
      return FunctionFacts::unknown();
    Known.Returned = AllArguments | Outside;
    break;
  case Intrinsic::Acquire:
    Known.Effects = FunctionFacts::Acquires;
    break;
  case Intrinsic::Release:
    Known.Effects = FunctionFacts::Releases;
    Known.Released = pointeeOf(0);
    break;
  case Intrinsic::Keep:
    Known.Written = pointeeOf(0) | contentsOf(0);
    [[fallthrough]];
  case Intrinsic::Disown:
    Known.Kept = pointeeOf(0) | contentsOf(0);
    break;
  case Intrinsic::Output:
    Known.Effects = FunctionFacts::Output;
    break;
  case Intrinsic::Write:
  case Intrinsic::WriteText:
  case Intrinsic::Fill:
  case Intrinsic::Copy:
    Known.Written = pointeeOf(0);
    [[fallthrough]];
  case Intrinsic::Read:
    Known.Returned = pointeeOf(0);
    break;
  case Intrinsic::Any:
  case Intrinsic::Guess:
    Known.Returned = Outside;
    break;
  default:
    break;
  }
  return Known;
}

bool FunctionFacts::mayWrite(MemoryLocation Place) const {
  return has(WritesAnywhere) ||
         (Place == AnyLocation
              ? !Writes.empty()
              : std::binary_search(Writes.begin(), Writes.end(), Place));
}

void FunctionFacts::addWrite(MemoryLocation Place) {
  auto At = llvm::lower_bound(Writes, Place);
  if (has(WritesAnywhere) || (At != Writes.end() && *At == Place))
    return;
  Writes.insert(At, Place);
  if (Writes.size() > MaxWrites) {
    Effects |= WritesAnywhere;
    Writes.clear();
  }
}

bool FunctionFacts::include(const FunctionFacts &Other) {
  auto Extent = [&] {
    return std::tuple(Kept, Released, Written, Returned, Effects,
                      Writes.size());
  };
  auto Before = Extent();
  Kept |= Other.Kept;
  Released |= Other.Released;
  Written |= Other.Written;
  Returned |= Other.Returned;
  Effects |= Other.Effects;
  if (has(WritesAnywhere))
    Writes.clear();
  for (MemoryLocation Place : Other.Writes)
    addWrite(Place);
  return Extent() != Before;
}

uint64_t FunctionFacts::digest() const {
  uint64_t Hash = mixed(0, Kept, Released, Written, Returned, Effects);
  for (MemoryLocation Place : Writes)
    Hash = mixed(Hash, Place);
  for (Toggle One : Unbalanced)
    Hash = mixed(Hash, One.Of, One.Kind);
  return Hash;
}

} // namespace heapmend
