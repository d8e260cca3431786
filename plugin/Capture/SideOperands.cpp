// Expressions that run although the value does not come from them, or that
// stand in a type:
//
//   char rule[strlen(title)];      offsetof(struct text, bytes[strlen(line)])

#include "Capture/BodyCapture.h"
#include "clang/AST/ASTContext.h"
#include "clang/Basic/Builtins.h"

using namespace clang;

namespace heapmend {

/// The type that \p Of is built from, or null for a class that is not known.
static QualType innerType(QualType Of, const ASTContext &Context) {
  const clang::Type *Own = Of.getTypePtr();
  // A parameter's outermost length is lost as it decays.
  if (const auto *Adjusted = dyn_cast<AdjustedType>(Own))
    return Adjusted->getOriginalType();
  if (const auto *Array = dyn_cast<clang::ArrayType>(Own))
    return Array->getElementType();
  if (const auto *Code = dyn_cast<clang::FunctionType>(Own))
    return Code->getReturnType();
  if (const auto *Atomic = dyn_cast<AtomicType>(Own))
    return Atomic->getValueType();
  QualType Plainer = Of.getSingleStepDesugaredType(Context);
  return Plainer != Of ? Plainer : Own->getPointeeType();
}

BodyCapture::NodeList BodyCapture::lengthsOf(QualType Of, const Stmt *From) {
  NodeList Lengths;
  while (Of->isVariablyModifiedType()) {
    const clang::Type *Own = Of.getTypePtr();
    // Their lengths were computed where the name or the value was made.
    if (isa<TypedefType, DeducedType>(Own))
      break;
    if (const auto *Like = dyn_cast<TypeOfExprType>(Own)) {
      Lengths.push_back(expression(Like->getUnderlyingExpr()));
      break;
    }
    if (const auto *Array = dyn_cast<VariableArrayType>(Own))
      if (const Expr *Length = Array->getSizeExpr())
        Lengths.push_back(expression(Length));
    Of = innerType(Of, Context);
    if (Of.isNull()) {
      Lengths.push_back(useOfAll(From));
      break;
    }
  }
  return Lengths;
}

/// Each length initialises a variable with no name and no type.
void BodyCapture::declareLengths(QualType Of, const Stmt *From,
                                 NodeList &Declared) {
  for (NodeId Length : lengthsOf(Of, From)) {
    Result.Variables.emplace_back();
    Declared.push_back(implied(NodeKind::Declare, From,
                               implied(NodeKind::Cast, From, Length),
                               Result.Variables.size() - 1));
  }
}

BodyCapture::NodeList BodyCapture::sideOperandsOf(const Expr *E) {
  NodeList Operands;
  auto Add = [&](const Expr *Operand) {
    if (!Operand->isEvaluatable(Context))
      Operands.push_back(expression(Operand));
  };
  if (isa<ExplicitCastExpr, CompoundLiteralExpr, VAArgExpr>(E))
    return lengthsOf(E->getType(), E);
  if (const auto *Size = dyn_cast<UnaryExprOrTypeTraitExpr>(E)) {
    if (Size->getKind() != UETT_SizeOf)
      return {};
    if (Size->isArgumentType())
      return lengthsOf(Size->getArgumentType(), E);
    if (Size->getTypeOfArgument()->isVariableArrayType())
      Add(Size->getArgumentExpr());
  } else if (const auto *Offset = dyn_cast<OffsetOfExpr>(E)) {
    for (unsigned Index = 0; Index < Offset->getNumExpressions(); ++Index)
      Add(Offset->getIndexExpr(Index));
  } else if (const auto *Call = dyn_cast<CallExpr>(E)) {
    if (yieldsFirstArgument(Call) ||
        Call->getBuiltinCallee() == Builtin::BI__builtin_va_copy)
      for (const Expr *Argument : llvm::drop_begin(Call->arguments()))
        Add(Argument);
  }
  return Operands;
}

} // namespace heapmend
