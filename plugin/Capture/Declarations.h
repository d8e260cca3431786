// The part of a unit outside function bodies: strings, types, files, callees
// and globals, each entered on first use.

#ifndef HEAPMEND_CAPTURE_DECLARATIONS_H
#define HEAPMEND_CAPTURE_DECLARATIONS_H

#include "Tree/Unit.h"
#include "clang/AST/Type.h"
#include "clang/Basic/SourceLocation.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringMap.h"

namespace clang {
class ASTContext;
class Decl;
class FieldDecl;
class FunctionDecl;
class InitListExpr;
class VarDecl;
} // namespace clang

namespace heapmend {

class Declarations {
public:
  Declarations(clang::ASTContext &Context, Unit &Into);

  clang::ASTContext &context() const { return Context; }

  unsigned pointerBits() const { return Result.pointerBits(); }

  StringId string(llvm::StringRef Text);
  /// Enters the type, with the fields of the record that it is or points to.
  TypeId type(clang::QualType Of);
  uint32_t file(clang::FileID Of);
  /// Also queues the function's body, if the unit has it.
  uint32_t callee(const clang::FunctionDecl *Of);
  /// Enters the function if it has no body, and attributes that stand for one.
  void noteAnnotations(const clang::FunctionDecl *Of);
  /// Also queues the variable's initialiser.
  uint32_t global(const clang::VarDecl *Of);
  StringId fieldName(const clang::FieldDecl *Of);

  /// A queued definition that is not captured yet, or null.
  const clang::FunctionDecl *nextBody();

  /// Calls \p Visit for each explicit element, with its bit offset and, in a
  /// record, its field.
  void forEachElement(const clang::InitListExpr *List,
                      llvm::function_ref<void(const clang::Expr *, int64_t,
                                              const clang::FieldDecl *)>
                          Visit);

private:
  Callee describe(const clang::FunctionDecl *Of);
  TypeId shallowType(clang::QualType Of);
  void addFields(TypeId Id, clang::QualType Of);
  StringId tag(const clang::RecordDecl *Of);
  void captureInitialiser(const clang::VarDecl *Of);
  void flatten(const clang::Expr *Value, int64_t BitOffset, StringId Field,
               Global &Into, unsigned Depth);
  InitialValue scalar(const clang::Expr *Value);

  clang::ASTContext &Context;
  Unit &Result;
  llvm::StringMap<StringId> Strings;
  llvm::DenseMap<void *, TypeId> Types;
  std::vector<bool> HasFields;
  llvm::DenseMap<clang::FileID, uint32_t> Files;
  llvm::DenseMap<const clang::Decl *, uint32_t> Entered;
  std::vector<const clang::FunctionDecl *> PendingBodies;
  size_t CapturedBodies = 0;
  std::vector<const clang::VarDecl *> PendingInitialisers;
};

/// The width of a bit-field, or 0 for any other field.
unsigned bitWidth(const clang::FieldDecl *Of);

} // namespace heapmend

#endif
