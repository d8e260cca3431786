#include "Capture/Declarations.h"
#include "Support/Hash.h"
#include "Support/Paths.h"
#include "Tree/Verify.h"
#include "clang/AST/ASTContext.h"
#include "clang/AST/Attr.h"
#include "clang/AST/Expr.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Basic/Version.h"

using namespace clang;
using llvm::StringRef;

namespace heapmend {
namespace {

/// Larger tables are data: only the functions in them matter to the analysis.
constexpr size_t MaxInitialValues = 256;

TypeKind kindOf(QualType Of) {
  if (Of->isVoidType())
    return TypeKind::Void;
  if (Of->isBooleanType())
    return TypeKind::Bool;
  if (Of->isIntegerType())
    return TypeKind::Integer;
  if (Of->isRealFloatingType())
    return TypeKind::Floating;
  if (Of->isPointerType() || Of->isNullPtrType())
    return TypeKind::Pointer;
  if (Of->isArrayType())
    return TypeKind::Array;
  if (Of->isRecordType())
    return TypeKind::Record;
  return Of->isFunctionType() ? TypeKind::Function : TypeKind::Other;
}

bool isVarargList(QualType Of, const ASTContext &Context) {
  while (const auto *Alias = Of->getAs<TypedefType>()) {
    if (Alias->getDecl() == Context.getBuiltinVaListDecl())
      return true;
    Of = Alias->desugar();
  }
  return false;
}

bool hasNullability(QualType Of, NullabilityKind Wanted) {
#if CLANG_VERSION_MAJOR >= 16
  auto Written = Of->getNullability();
#else
  llvm::Optional<NullabilityKind> Written;
  while (const auto *Marked = Of->getAs<AttributedType>()) {
    if ((Written = Marked->getImmediateNullability()))
      break;
    Of = Marked->getEquivalentType();
  }
#endif
  return Written && *Written == Wanted;
}

/// A later declaration need not repeat the qualifier.
bool resultIs(const FunctionDecl *Of, NullabilityKind Wanted) {
  return llvm::any_of(Of->redecls(), [&](const FunctionDecl *Declared) {
    return hasNullability(Declared->getReturnType(), Wanted);
  });
}

uint32_t nonNullParameters(const FunctionDecl *Of) {
  uint32_t Bits = 0;
  for (unsigned I = 0; I < std::min(Of->getNumParams(), 32U); ++I) {
    const ParmVarDecl *Parameter = Of->getParamDecl(I);
    bool Marked =
        Parameter->hasAttr<NonNullAttr>() ||
        hasNullability(Parameter->getType(), NullabilityKind::NonNull) ||
        llvm::any_of(Of->specific_attrs<NonNullAttr>(),
                     [&](auto *Mark) { return Mark->isNonNull(I); });
    if (Marked && Parameter->getType()->isPointerType())
      Bits |= 1U << I;
  }
  return Bits;
}

uint16_t flagsOf(const FunctionDecl *Of, const SourceManager &Sources) {
  const auto *Format = Of->getAttr<FormatAttr>();
  bool IsSystem =
      Of->getBuiltinID() != 0 ||
      llvm::any_of(Of->redecls(), [&](const FunctionDecl *Declared) {
        return Sources.isInSystemHeader(Declared->getLocation());
      });
  const std::pair<bool, Callee::Flag> Facts[] = {
      {!Of->isExternallyVisible(), Callee::Static},
      {IsSystem, Callee::System},
      {Of->isNoReturn(), Callee::NoReturn},
      {Of->hasAttr<AnalyzerNoReturnAttr>(), Callee::EndsAnalysis},
      {Of->hasAttr<ReturnsNonNullAttr>() ||
           resultIs(Of, NullabilityKind::NonNull),
       Callee::ReturnsNonNull},
      {Of->isVariadic(), Callee::Variadic},
      {Format && Format->getType()->getName().contains("printf"),
       Callee::PrintfLike},
      {Of->hasAttr<WeakAttr>(), Callee::Weak},
      {Of->hasAttr<PureAttr>() || Of->hasAttr<ConstAttr>(), Callee::Pure}};
  uint16_t Flags = 0;
  for (auto [Holds, Flag] : Facts)
    Flags |= Holds ? Flag : 0;
  return Flags;
}

} // namespace

unsigned bitWidth(const FieldDecl *Of) {
  if (!Of || !Of->isBitField())
    return 0;
#if CLANG_VERSION_MAJOR >= 20
  return Of->getBitWidthValue();
#else
  return Of->getBitWidthValue(Of->getASTContext());
#endif
}

Declarations::Declarations(ASTContext &Context, Unit &Into)
    : Context(Context), Result(Into) {
  Strings[""] = 0;
  Result.Types.clear();
  for (QualType Fixed : {Context.VoidTy, Context.IntTy, Context.VoidPtrTy})
    type(Fixed);
}

StringId Declarations::string(StringRef Text) {
  auto [Entry, IsNew] = Strings.try_emplace(Text, Result.Strings.size());
  if (IsNew)
    Result.Strings.add(Text);
  return Entry->second;
}

StringId Declarations::tag(const RecordDecl *Of) {
  if (Of->getIdentifier())
    return string(Of->getName());
  if (const TypedefNameDecl *Alias = Of->getTypedefNameForAnonDecl())
    return string(Alias->getName());
  // Every unit that sees an unnamed record sees the same first field.
  std::string Name = "{";
  if (!Of->field_empty())
    Name += Of->field_begin()->getName();
  if (const auto *Outer = dyn_cast<RecordDecl>(Of->getDeclContext()))
    Name += "@" + Result.string(tag(Outer)).str();
  return string(Name + "}");
}

StringId Declarations::fieldName(const FieldDecl *Of) {
  if (!Of || !Of->getIdentifier())
    return 0;
  if (auto Known = Entered.find(Of); Known != Entered.end())
    return Known->second;
  StringId Record = tag(Of->getParent());
  StringId Name =
      string(Result.string(Record).str() + "." + Of->getName().str());
  Entered[Of] = Name;
  return Name;
}

TypeId Declarations::shallowType(QualType Of) {
  if (Of.isNull())
    return VoidType;
  if (auto Known = Types.find(Of.getAsOpaquePtr()); Known != Types.end())
    return Known->second;
  QualType Plain = Of.getAtomicUnqualifiedType();
  Type New;
  New.Kind = kindOf(Plain);
  New.IsConst = Of.isConstQualified();
  New.IsSigned = Plain->isSignedIntegerOrEnumerationType();
  if (Plain->isObjectType() && !Plain->isIncompleteType() &&
      !Plain->isPlaceholderType() && !Plain->isSizelessType() &&
      Plain->isConstantSizeType())
    New.Size = Context.getTypeSizeInChars(Plain).getQuantity();
  New.HoldsAddress =
      New.isPointer() ||
      New.Size >= Context.getTypeSizeInChars(Context.VoidPtrTy).getQuantity();
  if (New.isPointer() && isVarargList(Of, Context))
    New.Tag = string("va_list");
  if (New.Kind == TypeKind::Integer && New.Size > 8)
    New.Kind = TypeKind::Other;
  if (New.isPointer())
    New.Element = shallowType(Plain->getPointeeType());
  else if (const clang::ArrayType *Array = Context.getAsArrayType(Plain))
    New.Element = shallowType(Array->getElementType());
  else if (const RecordDecl *Record = Plain->getAsRecordDecl())
    New.Tag = tag(Record);
  if (const RecordDecl *Record = Plain->getAsRecordDecl();
      Record && Record->getDefinition())
    New.IsInHeader = !Context.getSourceManager().isInMainFile(
        Record->getDefinition()->getLocation());
  Result.Types.push_back(std::move(New));
  HasFields.push_back(false);
  return Types[Of.getAsOpaquePtr()] = Result.Types.size() - 1;
}

void Declarations::addFields(TypeId Id, QualType Of) {
  const RecordDecl *Record = Of->getAsRecordDecl();
  Record = Record ? Record->getDefinition() : nullptr;
  if (!Record || Record->isInvalidDecl() || !Result.Types[Id].Fields.empty())
    return;
  std::vector<Field> Fields;
  for (const FieldDecl *Member : Record->fields()) {
    TypeId MemberType = shallowType(Member->getType());
    addFields(MemberType, Member->getType());
    Fields.push_back({fieldName(Member), MemberType,
                      static_cast<int64_t>(Context.getFieldOffset(Member))});
  }
  Result.Types[Id].Fields = std::move(Fields);
}

TypeId Declarations::type(QualType Of) {
  TypeId Id = shallowType(Of);
  if (Of.isNull() || HasFields[Id])
    return Id;
  HasFields[Id] = true;
  // Only a scalar is ever declared by a patch.
  if (Result.Types[Id].isScalar() && !Of->isFunctionPointerType())
    Result.Types[Id].Spelling = string(
        Of.getUnqualifiedType().getAsString(Context.getPrintingPolicy()));
  if (Of->isPointerType())
    addFields(Result.Types[Id].Element, Of->getPointeeType());
  else
    addFields(Id, Of);
  return Id;
}

uint32_t Declarations::file(FileID Of) {
  if (auto Known = Files.find(Of); Known != Files.end())
    return Known->second;
  const SourceManager &Sources = Context.getSourceManager();
  SourceLocation Start = Sources.getLocForStartOfFile(Of);
  SourceFile New{realPath(Result.Header.Directory, Sources.getFilename(Start)),
                 hashOfBytes(Sources.getBufferData(Of)),
                 // A pragma can make it one part-way through.
                 Sources.isInSystemHeader(Sources.getLocForEndOfFile(Of))};
  std::vector<SourceFile> &All = Result.Header.Files;
  auto Same = llvm::find_if(
      All, [&](const SourceFile &Old) { return Old.Path == New.Path; });
  uint32_t Index = Same - All.begin();
  if (Same == All.end())
    All.push_back(std::move(New));
  return Files[Of] = Index;
}

Callee Declarations::describe(const FunctionDecl *Of) {
  Callee New;
  StringRef Name = Of->getIdentifier() ? Of->getName() : "";
  if (Of->getBuiltinID() != 0)
    Name.consume_front("__builtin_");
  New.Name = string(Name);
  New.Flags = flagsOf(Of, Context.getSourceManager());
  New.NonNullParameters = nonNullParameters(Of);
  for (const ParmVarDecl *Parameter : Of->parameters())
    New.Parameters.push_back(shallowType(Parameter->getType()));
  return New;
}

void Declarations::noteAnnotations(const FunctionDecl *Of) {
  if (Of != Of->getMostRecentDecl() || Of->hasBody() || !Of->getIdentifier())
    return;
  AnnotatedFunction New;
  // A function that releases counts even if only a patch would call it.
  New.ReturnsNullable =
      Of->isReferenced() && resultIs(Of, NullabilityKind::Nullable);
  for (const FunctionDecl *Declared : Of->redecls())
    for (const auto *Mark : Declared->specific_attrs<OwnershipAttr>()) {
      OwnershipAttr::OwnershipKind Kind = Mark->getOwnKind();
      if (Kind == OwnershipAttr::Returns || New.Allocator == 0)
        New.Allocator = string(Mark->getModule()->getName());
      New.ReturnsOwned |= Kind == OwnershipAttr::Returns;
      for (ParamIdx Parameter : Mark->args())
        if (unsigned Index = Parameter.getASTIndex();
            Kind != OwnershipAttr::Returns && Index < 32)
          (Kind == OwnershipAttr::Takes ? New.TakenParameters
                                        : New.HeldParameters) |= 1U << Index;
    }
  if (New.Allocator == 0 && !New.ReturnsNullable)
    return;
  New.Declared = describe(Of);
  New.Result = shallowType(Of->getReturnType());
  Result.Annotated.push_back(std::move(New));
}

uint32_t Declarations::callee(const FunctionDecl *Of) {
  Of = Of->getMostRecentDecl();
  if (auto Known = Entered.find(Of); Known != Entered.end())
    return Known->second;
  Result.Callees.push_back(describe(Of));
  // Where Clang has refused a system header's assembly, the body lacks it.
  if (const FunctionDecl *Definition = nullptr;
      Of->hasBody(Definition) &&
      !(Context.getDiagnostics().hasUncompilableErrorOccurred() &&
        Context.getSourceManager().isInSystemHeader(Definition->getLocation())))
    PendingBodies.push_back(Definition);
  return Entered[Of] = Result.Callees.size() - 1;
}

uint32_t Declarations::global(const VarDecl *Of) {
  Of = Of->getMostRecentDecl();
  if (auto Known = Entered.find(Of); Known != Entered.end())
    return Known->second;
  Global New;
  std::string Name = Of->getName().str();
  if (const auto *Owner = dyn_cast<FunctionDecl>(Of->getDeclContext()))
    if (Of->isStaticLocal())
      Name = Owner->getNameAsString() + "." + Name;
  New.Name = string(Name);
  New.Type = type(Of->getType());
  if (!Of->isExternallyVisible())
    New.Flags |= Global::Static;
  if (Of->getType().isConstant(Context))
    New.Flags |= Global::Const;
  // Something that the program does not show may change a volatile, or replace
  // a weak definition.
  if (Of->hasDefinition() != VarDecl::DeclarationOnly &&
      !Of->getType().isVolatileQualified() && !Of->isWeak())
    New.Flags |= Global::Defined | Global::Complete;
  Result.Globals.push_back(std::move(New));
  PendingInitialisers.push_back(Of);
  return Entered[Of] = Result.Globals.size() - 1;
}

const FunctionDecl *Declarations::nextBody() {
  while (!PendingInitialisers.empty()) {
    const VarDecl *Next = PendingInitialisers.back();
    PendingInitialisers.pop_back();
    captureInitialiser(Next);
  }
  return CapturedBodies < PendingBodies.size() ? PendingBodies[CapturedBodies++]
                                               : nullptr;
}

void Declarations::forEachElement(
    const InitListExpr *List,
    llvm::function_ref<void(const Expr *, int64_t, const FieldDecl *)> Visit) {
  auto Offer = [&](unsigned Index, int64_t BitOffset, const FieldDecl *Member) {
    if (Index >= List->getNumInits())
      return;
    const Expr *Value = List->getInit(Index);
    if (Value && !isa<ImplicitValueInitExpr, NoInitExpr>(Value))
      Visit(Value, BitOffset, Member);
  };
  auto OfferField = [&](unsigned Index, const FieldDecl *Member) {
    Offer(Index, static_cast<int64_t>(Context.getFieldOffset(Member)), Member);
  };
  if (const clang::ArrayType *Array = Context.getAsArrayType(List->getType())) {
    int64_t Stride = Result.Types[shallowType(Array->getElementType())].Size;
    for (unsigned I = 0; I < List->getNumInits(); ++I)
      Offer(I, 8 * Stride * I, nullptr);
  } else if (const FieldDecl *Member = List->getInitializedFieldInUnion()) {
    OfferField(0, Member);
  } else if (const RecordDecl *Record = List->getType()->getAsRecordDecl()) {
    unsigned Index = 0;
    for (const FieldDecl *Next : Record->fields())
      if (!Next->isBitField() || Next->getIdentifier())
        OfferField(Index++, Next);
  }
}

void Declarations::captureInitialiser(const VarDecl *Of) {
  const Expr *Value = Of->getAnyInitializer();
  if (!Value)
    return;
  // Flattening enters more globals, which moves this one.
  uint32_t Index = Entered[Of];
  Global Filled = Result.Globals[Index];
  flatten(Value, 0, 0, Filled, 0);
  Result.Globals[Index] = std::move(Filled);
}

void Declarations::flatten(const Expr *Value, int64_t BitOffset, StringId Field,
                           Global &Into, unsigned Depth) {
  const auto *List = dyn_cast<InitListExpr>(Value->IgnoreParens());
  bool IsAggregate = Value->getType()->isAggregateType();
  if (List && IsAggregate && !List->isStringLiteralInit() &&
      Depth < MaxNesting) {
    forEachElement(
        List, [&](const Expr *Element, int64_t At, const FieldDecl *Member) {
          flatten(Element, BitOffset + At, Member ? fieldName(Member) : Field,
                  Into, Depth + 1);
        });
    return;
  }
  bool IsFull = Into.Initialiser.size() >= MaxInitialValues;
  if (IsAggregate || IsFull)
    Into.Flags &= ~Global::Complete;
  if (IsAggregate || (IsFull && !Value->getType()->isPointerType()))
    return;
  InitialValue Scalar = scalar(Value);
  Scalar.BitOffset = BitOffset;
  Scalar.Field = Field;
  if (!IsFull || Scalar.Kind == InitialValue::Form::Function)
    Into.Initialiser.push_back(Scalar);
}

InitialValue Declarations::scalar(const Expr *Value) {
  using Form = InitialValue::Form;
  InitialValue Scalar;
  Expr::EvalResult Evaluated;
  if (!Value->EvaluateAsRValue(Evaluated, Context))
    return Scalar;
  const APValue &Known = Evaluated.Val;
  if (Known.isInt() && Known.getInt().getBitWidth() <= 64) {
    Scalar.Kind = Form::Integer;
    Scalar.Value = Known.getInt().extend(65).trunc(64).getSExtValue();
  } else if (Known.isLValue()) {
    const auto *Target = Known.getLValueBase().dyn_cast<const ValueDecl *>();
    Scalar.Kind = Known.getLValueBase() ? Form::Address : Form::Integer;
    Scalar.Value = llvm::SignExtend64(Known.getLValueOffset().getQuantity(),
                                      pointerBits());
    if (const auto *Code = dyn_cast_or_null<FunctionDecl>(Target)) {
      Scalar.Kind = Form::Function;
      Scalar.Ref = callee(Code);
    } else if (const auto *Data = dyn_cast_or_null<VarDecl>(Target)) {
      Scalar.Kind = Form::Global;
      Scalar.Ref = global(Data);
    }
  }
  return Scalar;
}

} // namespace heapmend
