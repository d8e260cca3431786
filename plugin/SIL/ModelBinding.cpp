#include "SIL/ModelBinding.h"
#include "llvm/ADT/STLExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

bool pointsToBytes(const Unit &Contents, TypeId Id) {
  return Contents.Types[Id].isPointer() && Contents.pointee(Id).isInteger() &&
         Contents.pointee(Id).Size == 1;
}

/// A model has no header to take a record from, and what is a `va_list` or a
/// socket's address on one system is a pointer on another.
bool isSameKind(const Type &Modelled, const Type &Declared) {
  return Declared.Kind == TypeKind::Record || Modelled.Kind == Declared.Kind ||
         (Modelled.isInteger() && Declared.isInteger());
}

} // namespace

bool hasTypeOfModel(const Program &Linked, ProcedureId Model,
                    const Unit &Declaring, const Callee &Declared) {
  const Unit &Models = Linked.unitOf(Model);
  const Callee &Modelled = Linked.declaration(Model);
  // The user knows which function is meant, and may leave parameters out or
  // write `void *` for any.
  bool IsUsers = Linked.linksOf(Model).Role == UnitRole::UserModel;
  bool NamesVarargs =
      Declared.has(Callee::Variadic) && !Modelled.has(Callee::Variadic);
  bool HasSameCount =
      NamesVarargs ? Modelled.Parameters.size() >= Declared.Parameters.size()
                   : Modelled.Parameters.size() == Declared.Parameters.size() &&
                         Modelled.has(Callee::Variadic) ==
                             Declared.has(Callee::Variadic);
  if (!IsUsers && !HasSameCount)
    return false;
  return all_of(zip(Modelled.Parameters, Declared.Parameters), [&](auto Pair) {
    auto [Own, Theirs] = Pair;
    bool IsAlike = isSameKind(Models.Types[Own], Declaring.Types[Theirs]);
    if (IsUsers)
      return IsAlike || (Models.Types[Own].isPointer() &&
                         Models.pointee(Own).Kind == TypeKind::Void);
    return IsAlike &&
           (!pointsToBytes(Models, Own) || pointsToBytes(Declaring, Theirs));
  });
}

} // namespace heapmend
